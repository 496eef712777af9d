//! Draws cards and sets text as a page.
