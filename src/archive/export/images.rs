//! The level 0 image services of an export.

use std::num::NonZeroU32;

use super::{ExportPass, error::PassResult, journal::stamp};
use crate::{
    access::Permit,
    archive::error::{Error, Result},
    iiif::{
        image::{ImageInfo, SizeLimits, level0_files},
        presentation::{accession_label, entry_rights},
    },
    images::ImageBody,
    model::{ImageId, ImagePlan, Notice, PixelSource, Record, Rect, Size, Still, TileGrid},
    render::typeset,
};

/// The most pixels in a PDF page. Such a page has no resolution of its own, and a banner of a few
/// kilobytes would otherwise become ten thousand tiles.
const PAGE_AREA: u64 = 50_000_000;

/// An image, and how many times it is halved for the export.
#[derive(Debug, Clone, Copy)]
struct Tiling {
    size: Size,
    halvings: u32,
}

impl Tiling {
    fn new(size: Size, is_vector: bool) -> Self {
        let fits =
            |&level: &u32| !is_vector || TileGrid(size).level_size(level).area() <= PAGE_AREA;
        Self { size, halvings: (0..u32::BITS).find(fits).unwrap_or_default() }
    }

    fn exported_size(self) -> Size {
        TileGrid(self.size).level_size(self.halvings)
    }

    /// Each path below the service, with its plan in the pixels of the image that is drawn.
    fn files(self, size_limits: SizeLimits) -> Vec<(String, ImagePlan)> {
        let mut files = level0_files(self.exported_size(), size_limits);
        for (_, ImagePlan { region, .. }) in &mut files {
            let [x, y, width, height] =
                [region.x, region.y, region.width, region.height].map(|n| n << self.halvings);
            let width = width.min(self.size.width - x);
            let height = height.min(self.size.height - y);
            *region = Rect { x, y, width, height };
        }
        // Manifests compute these two from the full image's size, which may round differently.
        for size in [self.size.thumbnail(), self.size.fit_within(Size::PAINTED)] {
            let path = format!("full/{},{}/0/default.jpg", size.width, size.height);
            if files.iter().all(|(known, _)| *known != path) {
                files.push((path, ImagePlan::whole(self.size, size)));
            }
        }
        files
    }
}

impl ExportPass<'_> {
    /// `input_stamp` is a hash of everything that the pixels depend on.
    pub(super) async fn write_image(
        &self,
        permit: &Permit,
        page: Option<NonZeroU32>,
        size: Size,
        input_stamp: u64,
    ) -> PassResult<()> {
        let view = permit.view();
        let Record { entry, derivative } = permit.record();
        let (image, pixels) = match (page, derivative.still) {
            (Some(page), _) => {
                (ImageId::Page(entry.id, page), derivative.pages.map(|pages| pages.pixels))
            }
            (None, Still::Drawn { pixels, .. }) => (ImageId::File(entry.id), Some(pixels)),
            (None, _) => (ImageId::File(entry.id), None),
        };
        let tiling =
            Tiling::new(size, matches!(pixels, Some(PixelSource::Pdf | PixelSource::Converted)));
        let draw = async |plan: &ImagePlan| self.exporter.images.draw(permit, page, plan).await;
        let manifest = self.presentation.addresses.manifest(&view.accession.reference);
        let info = self.write_tiles(image, tiling, input_stamp, draw).await?;
        let info =
            info.with_rights(entry_rights(view, &self.presentation.site, entry).map(str::to_owned));
        self.write_info(image, &info.part_of(manifest, accession_label(view)))
    }

    pub(super) async fn write_notice(&self, notice: Notice) -> PassResult<()> {
        let draw = async |plan: &ImagePlan| self.exporter.images.draw_notice(notice, plan).await;
        let image = ImageId::Notice(notice);
        let tiling = Tiling::new(Size::PAGE, false);
        self.write_info(
            image,
            &self.write_tiles(image, tiling, stamp(typeset::VERSION), draw).await?,
        )
    }

    /// Writes every file that a level 0 service must have, and returns its `info.json`.
    async fn write_tiles(
        &self,
        image: ImageId,
        tiling: Tiling,
        input_stamp: u64,
        draw: impl AsyncFn(&ImagePlan) -> Result<ImageBody>,
    ) -> PassResult<ImageInfo<'_>> {
        let size_limits = SizeLimits::new(&self.exporter.config.limits);
        let service = self.presentation.addresses.image_service(image);
        let folder = service.file_path();
        for (path, plan) in tiling.files(size_limits) {
            let path = format!("{folder}/{path}");
            let stamp = stamp((input_stamp, plan));
            if !self.journal.keep_if_unchanged(&path, stamp)? {
                let tile = draw(&plan).await?.into_bytes().await.map_err(Error::from)?;
                self.check_access_unchanged().await?;
                self.journal.write_stamped(&path, stamp, &tile)?;
            }
        }
        Ok(ImageInfo::level0(service, tiling.exported_size(), size_limits))
    }

    fn write_info(&self, image: ImageId, info: &ImageInfo<'_>) -> PassResult<()> {
        let path =
            format!("{}/info.json", self.presentation.addresses.image_service(image).file_path());
        Ok(self.journal.write(&path, &serde_json::to_vec(info)?)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Limits;

    #[test]
    fn a_banner_is_tiled_more_coarsely_to_its_very_edge_and_a_scan_is_not() {
        let size = Size::new(39_371, 59_055);
        assert_eq!(Tiling::new(size, false).exported_size(), size);
        let banner = Tiling::new(size, true);
        assert_eq!(banner.exported_size(), Size::new(4922, 7382));

        let files = banner.files(SizeLimits::new(&Limits::default()));
        let corner = files.iter().find(|(path, _)| path.starts_with("4608,7168,314,214/")).unwrap();
        assert_eq!(corner.1.region, Rect { x: 36_864, y: 57_344, width: 2507, height: 1711 });
        assert!(files.len() < 250);
    }
}
