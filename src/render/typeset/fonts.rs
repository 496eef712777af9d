//! The fonts: DejaVu, compiled in, and the system's for scripts that DejaVu lacks.

use std::{collections::BTreeSet, sync::Arc};

use cosmic_text::{Attrs, Family, FontSystem, SwashCache, Weight, fontdb};

pub(crate) const SANS: &str = "DejaVu Sans";
pub(crate) const SERIF: &str = "DejaVu Serif";
pub(crate) const MONO: &str = "DejaVu Sans Mono";

pub(crate) fn compiled_in() -> [&'static [u8]; 4] {
    use dejavu::{sans, sans_mono, serif};
    [sans::regular(), sans::bold(), serif::regular(), sans_mono::regular()]
}

/// The family names of the system's fonts.
pub fn installed_families() -> BTreeSet<String> {
    let mut installed = fontdb::Database::new();
    installed.load_system_fonts();
    installed.faces().flat_map(|face| &face.families).map(|(name, _)| name.clone()).collect()
}

#[derive(Clone, Copy)]
pub(super) enum FontFace {
    Sans,
    Bold,
    Serif,
    Mono,
}

impl FontFace {
    pub(super) fn attributes(self) -> Attrs<'static> {
        let (family, weight) = match self {
            Self::Sans => (SANS, Weight::NORMAL),
            Self::Bold => (SANS, Weight::BOLD),
            Self::Serif => (SERIF, Weight::NORMAL),
            Self::Mono => (MONO, Weight::NORMAL),
        };
        Attrs::new().family(Family::Name(family)).weight(weight)
    }
}

pub(super) struct FontCache {
    pub(super) system: FontSystem,
    pub(super) glyphs: SwashCache,
    has_system_fonts: bool,
}

impl FontCache {
    pub(super) fn new() -> Self {
        let mut faces = fontdb::Database::new();
        for font in compiled_in() {
            faces.load_font_source(fontdb::Source::Binary(Arc::new(font)));
        }
        // A fixed locale: the same text must give the same picture for every caller.
        let system = FontSystem::new_with_locale_and_db("en".to_owned(), faces);
        Self { system, glyphs: SwashCache::new(), has_system_fonts: false }
    }

    /// Loads the system's fonts, which is slow, only when `text` may need them.
    pub(super) fn prepare_for(&mut self, text: &str) {
        let covered = |c: char| c < '\u{500}' || ('\u{2010}'..'\u{2030}').contains(&c);
        if !self.has_system_fonts && !text.chars().all(covered) {
            self.system.db_mut().load_system_fonts();
            self.has_system_fonts = true;
        }
        if self.glyphs.image_cache.len() > 20_000 {
            self.glyphs = SwashCache::new();
        }
    }
}
