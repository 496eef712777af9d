//! What to draw of an image, as checked values: a plan, the grid of tiles, a document's outline.
//! Knows nothing of how a request is spelled or how pixels are made.

use serde::{Deserialize, Serialize};

use super::{Size, terms};

/// A part of an image, in its pixels.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub const fn whole(size: Size) -> Self {
        Self { x: 0, y: 0, width: size.width, height: size.height }
    }

    pub const fn size(self) -> Size {
        Size::new(self.width, self.height)
    }
}

/// A mirroring, then a clockwise turn.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Rotation {
    pub mirrored: bool,
    /// In millionths of a degree, less than a full turn.
    pub angle: u32,
}

impl Rotation {
    pub const DEGREE: u32 = 1_000_000;

    pub fn degrees(self) -> f64 {
        f64::from(self.angle) / f64::from(Self::DEGREE)
    }

    /// `None` for an angle that leaves empty corners.
    pub fn quarter_turns(self) -> Option<u32> {
        let quarter = 90 * Self::DEGREE;
        self.angle.is_multiple_of(quarter).then_some(self.angle / quarter)
    }

    /// The smallest size that holds a picture of `size` once it is turned.
    pub fn bounds(self, size: Size) -> Size {
        let (sin, cos) = self.degrees().to_radians().sin_cos();
        let (width, height) = (f64::from(size.width), f64::from(size.height));
        let side =
            |along: f64, across: f64| (along * cos.abs() + across * sin.abs()).round() as u32;
        Size::new(side(width, height), side(height, width))
    }
}

terms! {
    pub enum Quality {
        Color = "color",
        Gray = "gray",
        Bitonal = "bitonal",
    }
}

terms! {
    /// The format of a drawn image, by its extension.
    pub enum Encoding {
        Jpeg = "jpg",
        Png = "png",
        Webp = "webp",
        Gif = "gif",
        Tiff = "tif",
        Pdf = "pdf",
        Jpeg2000 = "jp2",
    }
}

impl Encoding {
    pub const fn mime(self) -> &'static str {
        match self {
            Self::Jpeg => "image/jpeg",
            Self::Png => "image/png",
            Self::Webp => "image/webp",
            Self::Gif => "image/gif",
            Self::Tiff => "image/tiff",
            Self::Pdf => "application/pdf",
            Self::Jpeg2000 => "image/jp2",
        }
    }

    /// The most pixels that a side can have.
    pub const fn longest_side(self) -> u32 {
        match self {
            Self::Webp => 16_383,
            Self::Jpeg | Self::Pdf | Self::Gif => 65_500,
            Self::Png | Self::Tiff | Self::Jpeg2000 => u32::MAX,
        }
    }
}

/// The steps that make one picture, in their order. Requests that mean the same have equal plans,
/// so a plan is also a cache key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Plan {
    /// Lies inside the image, and is not empty.
    pub region: Rect,
    /// What the region is scaled to. It is not empty.
    pub size: Size,
    pub rotation: Rotation,
    pub quality: Quality,
    pub encoding: Encoding,
}

impl Plan {
    /// A region, upright and in colour, as a JPEG of `size`.
    pub fn plain(region: Rect, size: Size) -> Self {
        let rotation = Rotation::default();
        Self { region, size, rotation, quality: Quality::Color, encoding: Encoding::Jpeg }
    }

    /// All of an image of size `image`, as a JPEG of `size`.
    pub fn whole(image: Size, size: Size) -> Self {
        Self::plain(Rect::whole(image), size)
    }
}

/// The tiles of an image of this size. Level 0 is the image, each further level halves the one
/// before, and the last fits one tile.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Grid(pub Size);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tile {
    pub level: u32,
    pub column: u32,
    pub row: u32,
}

impl Grid {
    pub const TILE: u32 = 512;

    pub fn levels(self) -> u32 {
        let tiles = self.0.width.max(self.0.height).div_ceil(Self::TILE);
        tiles.next_power_of_two().ilog2() + 1
    }

    /// Rounded up, as viewers do.
    pub fn level_size(self, level: u32) -> Size {
        Size::new(self.0.width.div_ceil(1 << level), self.0.height.div_ceil(1 << level))
    }

    /// How many tiles a level has across and down.
    pub fn extent(self, level: u32) -> Size {
        let Size { width, height } = self.level_size(level);
        Size::new(width.div_ceil(Self::TILE), height.div_ceil(Self::TILE))
    }

    /// By level, then down, then across.
    pub fn tiles(self) -> impl Iterator<Item = Tile> {
        (0..self.levels()).flat_map(move |level| {
            let Size { width: columns, height: rows } = self.extent(level);
            (0..rows)
                .flat_map(move |row| (0..columns).map(move |column| Tile { level, column, row }))
        })
    }

    /// A tile's place in [`Self::tiles`].
    pub fn number(self, tile: Tile) -> u64 {
        let before: u64 = (0..tile.level).map(|level| self.extent(level).area()).sum();
        let columns = u64::from(self.extent(tile.level).width);
        before + u64::from(tile.row) * columns + u64::from(tile.column)
    }

    /// What a viewer asks for to get a tile.
    pub fn plan(self, Tile { level, column, row }: Tile) -> Plan {
        let span = Self::TILE.saturating_mul(1 << level);
        let (x, y) = (column * span, row * span);
        let (width, height) = (span.min(self.0.width - x), span.min(self.0.height - y));
        let region = Rect { x, y, width, height };
        Plan::plain(region, Self(region.size()).level_size(level))
    }

    /// The tile that has exactly the region and size of `plan`, if any has.
    pub fn tile(self, plan: &Plan) -> Option<Tile> {
        let at_corner = |level: u32| {
            let index = |pixel: u32| (pixel >> level) / Self::TILE;
            Tile { level, column: index(plan.region.x), row: index(plan.region.y) }
        };
        (0..self.levels()).map(at_corner).find(|&tile| {
            let own = self.plan(tile);
            (own.region, own.size) == (plan.region, plan.size)
        })
    }
}

/// The pages of a file that can be paged through, and its table of contents.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outline {
    pub pages: Vec<Leaf>,
    pub bookmarks: Vec<Bookmark>,
}

/// One page.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Leaf {
    pub size: Size,
    /// What the document itself calls the page, such as "iv".
    pub label: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bookmark {
    pub title: String,
    /// Counted from 1. `None` for a heading that leads to no page of this document.
    pub page: Option<u32>,
    pub children: Vec<Bookmark>,
}
