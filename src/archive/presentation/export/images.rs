//! The level 0 image services of an export.

use std::num::NonZeroU32;

use anyhow::Result;
use bytes::Bytes;

use super::{Exporter, ledger::stamp};
use crate::{
    access::Permit,
    iiif::{
        image::{Ceiling, Info, level0_files},
        presentation::{accession_label, rights},
    },
    model::{
        ImageId, Notice, Pixels, Size, Still,
        plan::{Grid, Plan, Rect},
    },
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
        let fits = |&level: &u32| !is_vector || Grid(size).level_size(level).area() <= PAGE_AREA;
        Self { size, halvings: (0..u32::BITS).find(fits).unwrap_or_default() }
    }

    fn offered(self) -> Size {
        Grid(self.size).level_size(self.halvings)
    }

    /// Each path below the service, with its plan in the pixels of the image that is drawn.
    fn files(self, ceiling: Ceiling) -> Vec<(String, Plan)> {
        let mut files = level0_files(self.offered(), ceiling);
        for (_, Plan { region, .. }) in &mut files {
            let [x, y, width, height] =
                [region.x, region.y, region.width, region.height].map(|n| n << self.halvings);
            let (width, height) =
                (width.min(self.size.width - x), height.min(self.size.height - y));
            *region = Rect { x, y, width, height };
        }
        // Manifests name these two by the whole image's size, which may round otherwise.
        for size in [self.size.thumbnail(), self.size.within(Size::PAINTED)] {
            let path = format!("full/{},{}/0/default.jpg", size.width, size.height);
            if files.iter().all(|(known, _)| *known != path) {
                files.push((path, Plan::whole(self.size, size)));
            }
        }
        files
    }
}

impl Exporter<'_> {
    /// `made` stands for all that the pixels follow from.
    pub(super) async fn picture(
        &self,
        permit: &Permit,
        page: Option<NonZeroU32>,
        size: Size,
        made: u64,
    ) -> Result<()> {
        let (view, entry, derivative) =
            (permit.view(), &permit.record().entry, &permit.record().derivative);
        let (image, pixels) = match (page, derivative.still) {
            (Some(page), _) => {
                (ImageId::Page(entry.id, page), derivative.pages.map(|pages| pages.pixels))
            }
            (None, Still::Drawn { pixels, .. }) => (ImageId::File(entry.id), Some(pixels)),
            (None, _) => (ImageId::File(entry.id), None),
        };
        let tiling = Tiling::new(size, matches!(pixels, Some(Pixels::Pdf | Pixels::Converted)));
        let draw = async |plan: &Plan| self.archive.image(permit, page, plan).await;
        let manifest = self.setting.addresses.manifest(&view.accession.reference);
        let info = self.tiles(image, tiling, made, draw).await?;
        let info = info.with_rights(rights(view, &self.setting.site, entry).map(str::to_owned));
        self.info(image, &info.part_of(manifest, accession_label(view)))
    }

    pub(super) async fn notice(&self, notice: Notice) -> Result<()> {
        let draw = async |plan: &Plan| self.archive.notice_image(notice, plan).await;
        let (image, tiling) = (ImageId::Notice(notice), Tiling::new(Size::PAGE, false));
        self.info(image, &self.tiles(image, tiling, stamp(typeset::VERSION), draw).await?)
    }

    /// Writes all that a level 0 service promises, and returns the promise.
    async fn tiles(
        &self,
        image: ImageId,
        tiling: Tiling,
        made: u64,
        draw: impl AsyncFn(&Plan) -> Result<Bytes>,
    ) -> Result<Info<'_>> {
        let ceiling = Ceiling::new(&self.archive.config.limits);
        let service = self.setting.addresses.image(image);
        let folder = service.file_path();
        for (path, plan) in tiling.files(ceiling) {
            let (path, stamp) = (format!("{folder}/{path}"), stamp((made, plan)));
            if !self.ledger.keep(&path, stamp)? {
                let tile = draw(&plan).await?;
                self.check_current().await?;
                self.ledger.put_stamped(&path, stamp, &tile)?;
            }
        }
        Ok(Info::level0(service, tiling.offered(), ceiling))
    }

    fn info(&self, image: ImageId, info: &Info<'_>) -> Result<()> {
        let path = format!("{}/info.json", self.setting.addresses.image(image).file_path());
        self.ledger.put(&path, &serde_json::to_vec(info)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Limits;

    #[test]
    fn a_banner_is_tiled_more_coarsely_to_its_very_edge_and_a_scan_is_not() {
        let size = Size::new(39_371, 59_055);
        assert_eq!(Tiling::new(size, false).offered(), size);
        let banner = Tiling::new(size, true);
        assert_eq!(banner.offered(), Size::new(4922, 7382));

        let files = banner.files(Ceiling::new(&Limits::default()));
        let corner = files.iter().find(|(path, _)| path.starts_with("4608,7168,314,214/")).unwrap();
        assert_eq!(corner.1.region, Rect { x: 36_864, y: 57_344, width: 2507, height: 1711 });
        assert!(files.len() < 250);
    }
}
