//! Finds words in names, descriptions and text.
