//! Finds words in names, descriptions and text.

#[derive(Default)]
pub struct Searches {}
