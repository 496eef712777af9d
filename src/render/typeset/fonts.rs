//! The typefaces: DejaVu, compiled in, and the machine's own for scripts that DejaVu lacks.

use std::{collections::BTreeSet, sync::Arc};

use cosmic_text::{Attrs, Family, FontSystem, SwashCache, Weight, fontdb};

pub const SANS: &str = "DejaVu Sans";
pub const SERIF: &str = "DejaVu Serif";
pub const MONO: &str = "DejaVu Sans Mono";

pub fn compiled_in() -> [&'static [u8]; 4] {
    use dejavu::{sans, sans_mono, serif};
    [sans::regular(), sans::bold(), serif::regular(), sans_mono::regular()]
}

/// The families of the machine's own fonts.
pub fn installed_families() -> BTreeSet<String> {
    let mut installed = fontdb::Database::new();
    installed.load_system_fonts();
    installed.faces().flat_map(|face| &face.families).map(|(name, _)| name.clone()).collect()
}

#[derive(Clone, Copy)]
pub enum Face {
    Sans,
    Bold,
    Serif,
    Mono,
}

impl Face {
    pub fn attributes(self) -> Attrs<'static> {
        let (family, weight) = match self {
            Self::Sans => (SANS, Weight::NORMAL),
            Self::Bold => (SANS, Weight::BOLD),
            Self::Serif => (SERIF, Weight::NORMAL),
            Self::Mono => (MONO, Weight::NORMAL),
        };
        Attrs::new().family(Family::Name(family)).weight(weight)
    }
}

pub struct Fonts {
    pub system: FontSystem,
    pub glyphs: SwashCache,
    has_installed: bool,
}

impl Fonts {
    pub fn new() -> Self {
        let mut faces = fontdb::Database::new();
        for font in compiled_in() {
            faces.load_font_source(fontdb::Source::Binary(Arc::new(font)));
        }
        // A fixed locale: the same text must give the same picture for every caller.
        let system = FontSystem::new_with_locale_and_db("en".to_owned(), faces);
        Self { system, glyphs: SwashCache::new(), has_installed: false }
    }

    /// Opens the machine's fonts, which takes a moment, only when `text` may need them.
    pub fn prepare_for(&mut self, text: &str) {
        let covered = |c: char| c < '\u{500}' || ('\u{2010}'..'\u{2030}').contains(&c);
        if !self.has_installed && !text.chars().all(covered) {
            self.system.db_mut().load_system_fonts();
            self.has_installed = true;
        }
        if self.glyphs.image_cache.len() > 20_000 {
            self.glyphs = SwashCache::new();
        }
    }
}
