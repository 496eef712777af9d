//! `info.json`: an image's size, and the requests that its service supports.

use serde::Serialize;

use super::limits::SizeLimits;
use crate::{
    iiif::{SiteUrl, auth, auth::ProbeService},
    model::{ImageEncoding, LanguageMap, Quality, Size, TileGrid},
};

pub const CONTEXT: &str = "http://iiif.io/api/image/3/context.json";
pub const PROFILE: &str = "http://iiif.io/api/image/3/level2.json";

/// The supported features beyond compliance level 2.
const EXTRA_FEATURES: [&str; 5] =
    ["canonicalLinkHeader", "mirroring", "profileLinkHeader", "rotationArbitrary", "sizeUpscaling"];

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ImageInfo<'a> {
    #[serde(rename = "@context")]
    context: InfoContext,
    id: SiteUrl<'a>,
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
    extras: Option<ExtraCapabilities>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rights: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    part_of: Vec<ManifestLink<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    service: Vec<ProbeService<'a>>,
}

#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
enum InfoContext {
    ImageOnly(&'static str),
    WithAuth([&'static str; 2]),
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct Tiles {
    width: u32,
    height: u32,
    scale_factors: Vec<u32>,
}

#[derive(Debug, Clone, Serialize)]
struct ExtraCapabilities {
    #[serde(rename = "extraFormats")]
    formats: Vec<ImageEncoding>,
    #[serde(rename = "extraQualities")]
    qualities: &'static [Quality],
    #[serde(rename = "extraFeatures")]
    features: &'static [&'static str],
}

#[derive(Debug, Clone, Serialize)]
struct ManifestLink<'a> {
    id: SiteUrl<'a>,
    r#type: &'static str,
    label: LanguageMap,
}

impl<'a> ImageInfo<'a> {
    /// For an image that the live server renders.
    pub fn new(id: SiteUrl<'a>, image: Size, limits: SizeLimits) -> Self {
        let mut formats = ImageEncoding::ALL.to_vec();
        formats.retain(|format| !matches!(format, ImageEncoding::Jpeg | ImageEncoding::Png));
        let mut sizes: Vec<_> = level_sizes(image).collect();
        sizes.retain(|&size| limits.allows(size));
        Self {
            profile: "level2",
            sizes,
            extras: Some(ExtraCapabilities {
                formats,
                qualities: Quality::ALL,
                features: &EXTRA_FEATURES,
            }),
            ..Self::level0(id, image, limits)
        }
    }

    /// For an image in a static export, which has only the files of
    /// [`level0_files`](super::level0_files).
    pub fn level0(id: SiteUrl<'a>, image: Size, limits: SizeLimits) -> Self {
        let scale_factors = (0..TileGrid(image).levels()).map(|level| 1 << level).collect();
        // Universal Viewer offers no download if `maxWidth` is large, so it is included only when
        // the image exceeds it.
        let side = Some(limits.side).filter(|&side| image.fit_within(side) != image);
        Self {
            context: InfoContext::ImageOnly(CONTEXT),
            id,
            r#type: "ImageService3",
            protocol: "http://iiif.io/api/image",
            profile: "level0",
            width: image.width,
            height: image.height,
            max_width: side,
            max_height: side,
            max_area: limits.area,
            sizes: level0_sizes(image).collect(),
            tiles: [Tiles { width: TileGrid::TILE, height: TileGrid::TILE, scale_factors }],
            extras: None,
            rights: None,
            part_of: Vec::new(),
            service: Vec::new(),
        }
    }

    pub fn with_rights(self, rights: Option<String>) -> Self {
        Self { rights, ..self }
    }

    pub fn part_of(mut self, manifest: SiteUrl<'a>, label: LanguageMap) -> Self {
        self.part_of.push(ManifestLink { id: manifest, r#type: "Manifest", label });
        self
    }

    /// Tells viewers how to get access to an image that is not open.
    pub(crate) fn with_probe_service(mut self, probe: Option<ProbeService<'a>>) -> Self {
        if let Some(probe) = probe {
            self.context = InfoContext::WithAuth([auth::CONTEXT, CONTEXT]);
            self.service.push(probe);
        }
        self
    }
}

/// Smallest first. OpenSeadragon takes `sizes` for the sizes of the levels whenever there are
/// about as many, so no other size may be listed among them.
fn level_sizes(image: Size) -> impl Iterator<Item = Size> {
    (0..TileGrid(image).levels()).rev().map(move |level| TileGrid(image).level_size(level))
}

pub(super) fn level0_sizes(image: Size) -> impl Iterator<Item = Size> {
    level_sizes(image).filter(|&size| size.fit_within(Size::PAINTED) == size)
}
