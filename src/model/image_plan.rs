//! A validated description of an image to draw. Independent of the request syntax and of how pixels
//! are produced.

use serde::{Deserialize, Serialize};

use super::{Size, string_enum};

/// A region of an image, in pixels.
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

/// An optional mirroring, then a clockwise rotation.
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

    /// The bounding box of a picture of `size` after rotation.
    pub fn bounds(self, size: Size) -> Size {
        let (sin, cos) = self.degrees().to_radians().sin_cos();
        let width = f64::from(size.width);
        let height = f64::from(size.height);
        let side =
            |along: f64, across: f64| (along * cos.abs() + across * sin.abs()).round() as u32;
        Size::new(side(width, height), side(height, width))
    }
}

string_enum! {
    pub enum Quality {
        Color = "color",
        Gray = "gray",
        Bitonal = "bitonal",
    }
}

string_enum! {
    /// The format of a drawn image, by its extension.
    pub enum ImageEncoding {
        Jpeg = "jpg",
        Png = "png",
        Webp = "webp",
        Gif = "gif",
        Tiff = "tif",
        Pdf = "pdf",
        Jpeg2000 = "jp2",
    }
}

impl ImageEncoding {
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

    /// The format's limit on width and height, in pixels.
    pub(crate) const fn max_side(self) -> u32 {
        match self {
            Self::Webp => 16_383,
            Self::Jpeg | Self::Pdf | Self::Gif => 65_500,
            Self::Png | Self::Tiff | Self::Jpeg2000 => u32::MAX,
        }
    }
}

/// The operations that produce one picture, in order. Equivalent requests have equal plans, so a
/// plan is also a cache key.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ImagePlan {
    /// Lies inside the image, and is not empty.
    pub region: Rect,
    /// What the region is scaled to. It is not empty.
    pub size: Size,
    pub rotation: Rotation,
    pub quality: Quality,
    pub encoding: ImageEncoding,
}

impl ImagePlan {
    /// A region, upright and in colour, as a JPEG of `size`.
    pub(crate) fn jpeg(region: Rect, size: Size) -> Self {
        let rotation = Rotation::default();
        Self { region, size, rotation, quality: Quality::Color, encoding: ImageEncoding::Jpeg }
    }

    /// All of an image of size `image`, as a JPEG of `size`.
    pub fn whole(image: Size, size: Size) -> Self {
        Self::jpeg(Rect::whole(image), size)
    }
}
