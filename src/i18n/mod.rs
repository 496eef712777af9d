//! The program's own text in each language, and the plural and number rules of those languages.
//! Knows nothing of IIIF or HTTP: each caller loads its own file from `translations/`.

mod number;
mod translations;

pub(crate) use number::group_digits;
pub use translations::Translations;
pub(crate) use translations::include_translations;
