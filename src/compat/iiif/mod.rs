//! The released names of `fonds::iiif`. Each public module there re-exports its file here.

mod phrasebook;

#[doc(hidden)]
pub use crate::i18n::Translations as Phrasebook;
