//! `info.json`: what an image is, and what can be asked of it.

use serde::Serialize;

use super::Ceiling;
use crate::{
    iiif::{
        Address,
        auth::{
            ProbeService, {self},
        },
    },
    model::{
        LanguageMap, Size,
        plan::{Encoding, Grid, Quality},
    },
};

pub const CONTEXT: &str = "http://iiif.io/api/image/3/context.json";
pub const PROFILE: &str = "http://iiif.io/api/image/3/level2.json";

/// Beyond those of level 2.
const FEATURES: [&str; 5] =
    ["canonicalLinkHeader", "mirroring", "profileLinkHeader", "rotationArbitrary", "sizeUpscaling"];

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Info<'a> {
    #[serde(rename = "@context")]
    context: Context,
    id: Address<'a>,
    r#type: &'static str,
    protocol: &'static str,
    profile: &'static str,
    width: u32,
    height: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_width: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_height: Option<u32>,
    max_area: u64,
    sizes: Vec<Size>,
    tiles: [Tiles; 1],
    #[serde(flatten)]
    extras: Option<Extras>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rights: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    part_of: Vec<Manifest<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    service: Vec<ProbeService<'a>>,
}

#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
enum Context {
    Alone(&'static str),
    WithExtension([&'static str; 2]),
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct Tiles {
    width: u32,
    height: u32,
    scale_factors: Vec<u32>,
}

#[derive(Debug, Clone, Serialize)]
struct Extras {
    #[serde(rename = "extraFormats")]
    formats: Vec<Encoding>,
    #[serde(rename = "extraQualities")]
    qualities: &'static [Quality],
    #[serde(rename = "extraFeatures")]
    features: &'static [&'static str],
}

#[derive(Debug, Clone, Serialize)]
struct Manifest<'a> {
    id: Address<'a>,
    r#type: &'static str,
    label: LanguageMap,
}

impl<'a> Info<'a> {
    /// Of an image that this server draws.
    pub fn new(id: Address<'a>, image: Size, ceiling: Ceiling) -> Self {
        let mut formats = Encoding::ALL.to_vec();
        formats.retain(|format| !matches!(format, Encoding::Jpeg | Encoding::Png));
        let mut sizes: Vec<_> = level_sizes(image).collect();
        sizes.retain(|&size| ceiling.admits(size));
        Self {
            profile: "level2",
            sizes,
            extras: Some(Extras { formats, qualities: Quality::ALL, features: &FEATURES }),
            ..Self::level0(id, image, ceiling)
        }
    }

    /// Of an image that is only the files of [`level0_files`](super::level0_files).
    pub fn level0(id: Address<'a>, image: Size, ceiling: Ceiling) -> Self {
        let scale_factors = (0..Grid(image).levels()).map(|level| 1 << level).collect();
        // Universal Viewer offers no download beside a large `maxWidth`, so it is given only where
        // the image itself passes it.
        let side = Some(ceiling.side).filter(|&side| image.within(side) != image);
        Self {
            context: Context::Alone(CONTEXT),
            id,
            r#type: "ImageService3",
            protocol: "http://iiif.io/api/image",
            profile: "level0",
            width: image.width,
            height: image.height,
            max_width: side,
            max_height: side,
            max_area: ceiling.area,
            sizes: level0_sizes(image).collect(),
            tiles: [Tiles { width: Grid::TILE, height: Grid::TILE, scale_factors }],
            extras: None,
            rights: None,
            part_of: Vec::new(),
            service: Vec::new(),
        }
    }

    pub fn with_rights(self, rights: Option<String>) -> Self {
        Self { rights, ..self }
    }

    pub fn part_of(mut self, manifest: Address<'a>, label: LanguageMap) -> Self {
        self.part_of.push(Manifest { id: manifest, r#type: "Manifest", label });
        self
    }

    /// Says how to get at an image that is not open.
    pub fn guarded_by(mut self, probe: Option<ProbeService<'a>>) -> Self {
        if let Some(probe) = probe {
            self.context = Context::WithExtension([auth::CONTEXT, CONTEXT]);
            self.service.push(probe);
        }
        self
    }
}

/// Smallest first. OpenSeadragon takes `sizes` for the sizes of the levels whenever there are
/// about as many, so no other size may be listed among them.
fn level_sizes(image: Size) -> impl Iterator<Item = Size> {
    (0..Grid(image).levels()).rev().map(move |level| Grid(image).level_size(level))
}

pub(super) fn level0_sizes(image: Size) -> impl Iterator<Item = Size> {
    level_sizes(image).filter(|&size| size.within(Size::PAINTED) == size)
}
