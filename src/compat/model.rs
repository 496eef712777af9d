//! The released names in `fonds::model`.

#[doc(hidden)]
pub use crate::model::derivative::PixelSource as Pixels;
#[doc(hidden)]
pub use crate::model::derivative::TextLayout as Layout;
#[doc(hidden)]
pub use crate::model::id::MalformedIdError as MalformedId;
#[doc(hidden)]
pub use crate::model::quantity::pluralize as counted;
#[doc(hidden)]
pub use crate::model::reference::InvalidReferenceError as InvalidReference;
#[doc(hidden)]
pub use crate::model::string_enum::UnknownTermError as UnknownTerm;
use crate::model::{
    Behavior, Description, ImageEncoding, ImagePlan, LanguageMap, ProblemKind, Rect, Size, Tile,
    TileGrid,
};

#[deprecated]
#[doc(hidden)]
pub mod plan {
    pub use crate::model::{
        image_plan::{ImageEncoding as Encoding, ImagePlan as Plan, Quality, Rect, Rotation},
        outline::{Bookmark, Outline, OutlinePage as Leaf},
        tile_grid::{Tile, TileGrid as Grid},
    };
}

#[deprecated]
#[doc(hidden)]
pub mod words {
    pub use crate::model::tokenizer::{Word, distinct_words as distinct, split_words as split};
}

impl Behavior {
    #[deprecated]
    #[doc(hidden)]
    pub fn check(behaviors: &[Self], is_file: bool, is_root: bool) -> Result<(), String> {
        Self::validate(behaviors, is_file, is_root)
    }
}

impl Description {
    #[deprecated]
    #[doc(hidden)]
    pub fn rights_address(text: &str) -> Option<String> {
        Self::canonical_rights_url(text)
    }
}

impl ImageEncoding {
    #[deprecated]
    #[doc(hidden)]
    pub const fn longest_side(self) -> u32 {
        self.max_side()
    }
}

impl ImagePlan {
    #[deprecated]
    #[doc(hidden)]
    pub fn plain(region: Rect, size: Size) -> Self {
        Self::jpeg(region, size)
    }
}

impl LanguageMap {
    #[deprecated]
    #[doc(hidden)]
    pub fn choose(&self, preferred: &[impl AsRef<str>]) -> &[String] {
        self.best_match(preferred)
    }
}

impl ProblemKind {
    #[deprecated]
    #[doc(hidden)]
    pub const fn is_grave(self) -> bool {
        self.blocks_publishing()
    }
}

impl Size {
    #[deprecated]
    #[doc(hidden)]
    pub fn within(self, side: u32) -> Self {
        self.fit_within(side)
    }
}

impl TileGrid {
    #[deprecated]
    #[doc(hidden)]
    pub fn extent(self, level: u32) -> Size {
        self.tile_counts(level)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn number(self, tile: Tile) -> u64 {
        self.tile_index(tile)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn plan(self, tile: Tile) -> ImagePlan {
        self.tile_plan(tile)
    }

    #[deprecated]
    #[doc(hidden)]
    pub fn tile(self, plan: &ImagePlan) -> Option<Tile> {
        self.matching_tile(plan)
    }
}
