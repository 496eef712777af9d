//! The translated labels and notes in IIIF documents.

use std::sync::LazyLock;

use crate::i18n::{Translations, include_translations};

/// The phrases of `translations/*/iiif.toml`.
pub static IIIF_TRANSLATIONS: LazyLock<Translations> =
    LazyLock::new(|| include_translations!("iiif"));
