//! The images of a file: finds what they are drawn from, and asks the image cache and its queue
//! (`crate::images`) for them. Everything but a notice requires a [`Permit`].

use std::{num::NonZeroU32, ops::Range, sync::Arc};

use super::{
    error::{RequestError, Result},
    mail::AttachedLine,
    originals::Originals,
};
use crate::{
    access::Permit,
    catalogue::Catalogue,
    images::{ImageBody, ImageSpec, Images},
    model::{
        Artifact, Digest, Format, ImagePlan, Notice, Outline, Pages, PixelSource, Recipe, Rect,
        Size, Still,
    },
    render::{
        draw::{ImageData, ImageSource},
        typeset::EXCERPT_BYTES,
    },
};

pub(crate) struct FileImages {
    catalogue: Catalogue,
    pub service: Images,
    originals: Arc<Originals>,
}

impl FileImages {
    pub(super) fn new(catalogue: &Catalogue, service: &Images, originals: &Arc<Originals>) -> Self {
        Self {
            catalogue: catalogue.clone(),
            service: service.clone(),
            originals: Arc::clone(originals),
        }
    }

    /// What a file's Canvas shows, or one of its pages.
    pub async fn spec(&self, permit: &Permit, page: Option<NonZeroU32>) -> Result<ImageSpec> {
        let attached = AttachedLine::load(&self.catalogue, permit).await?;
        self.spec_with(permit, page, attached.as_ref()).await
    }

    async fn spec_with(
        &self,
        permit: &Permit,
        page: Option<NonZeroU32>,
        attached: Option<&AttachedLine>,
    ) -> Result<ImageSpec> {
        let still = still_spec(permit, attached);
        let Some(page) = page else { return Ok(still) };
        let unknown = || RequestError::Unknown(format!("The file has no page {page}."));
        let index = page.get() - 1;
        let pages = permit.record().derivative.pages.filter(|pages| index < pages.count);
        let pages = pages.ok_or_else(unknown)?;
        if index == 0
            && matches!(still.source, ImageSource::Drawn { pixels: PixelSource::Picture, .. })
        {
            // The first page of a picture is its still, so one pyramid serves both.
            return Ok(still);
        }
        let size = self.page_size(permit, page).await?.ok_or_else(unknown)?;
        Ok(ImageSpec { size, ..page_spec(permit, pages, Some(index)).ok_or_else(unknown)? })
    }

    /// The picture that `plan` describes. The plan must be for the size of [`Self::spec`].
    pub async fn draw(
        &self,
        permit: &Permit,
        page: Option<NonZeroU32>,
        plan: &ImagePlan,
    ) -> Result<ImageBody> {
        let attached = AttachedLine::load(&self.catalogue, permit).await?;
        let spec = self.spec_with(permit, page, attached.as_ref()).await?;
        let input = async {
            let mut data = self.load_input(permit, &spec).await?;
            if let (ImageData::Excerpt(text), Some(line)) = (&mut data, &attached) {
                line.insert_into(text);
                text.truncate(text.floor_char_boundary(EXCERPT_BYTES));
            }
            Ok(data)
        };
        self.service.picture(&spec, plan, input).await
    }

    pub async fn draw_notice(&self, notice: Notice, plan: &ImagePlan) -> Result<ImageBody> {
        self.service.picture(&notice_spec(notice), plan, async { Ok(ImageData::Nothing) }).await
    }

    /// The sizes of a file's pages, and its bookmarks. Empty for a file that has no pages.
    pub async fn outline(&self, permit: &Permit) -> Result<Arc<Outline>> {
        let pages = permit.record().derivative.pages;
        match pages.and_then(|pages| Some((page_spec(permit, pages, None)?, pages.count))) {
            Some((file, count)) => {
                self.service.outline(&file, count, self.load_input(permit, &file)).await
            }
            None => Ok(Arc::default()),
        }
    }

    /// `None` for a page that the file does not have.
    pub async fn page_size(&self, permit: &Permit, page: NonZeroU32) -> Result<Option<Size>> {
        let outline = self.outline(permit).await?;
        Ok(outline.pages.get(page.get() as usize - 1).map(|page| page.size))
    }

    /// For each byte range of a page's stored text, a box around each line that it covers, in the
    /// pixels of that page's Canvas. Text that did not come from a PDF page has no boxes.
    pub async fn text_boxes(
        &self,
        permit: &Permit,
        page: NonZeroU32,
        ranges: &[Range<usize>],
    ) -> Result<Vec<Vec<Rect>>> {
        let pages = permit.record().derivative.pages.filter(|pages| page.get() <= pages.count);
        match pages.and_then(|pages| page_spec(permit, pages, Some(page.get() - 1))) {
            Some(page) => {
                self.service.text_boxes(&page, ranges, self.load_input(permit, &page)).await
            }
            None => Ok(vec![Vec::new(); ranges.len()]),
        }
    }

    async fn load_input(&self, permit: &Permit, spec: &ImageSpec) -> Result<ImageData> {
        // Boxed, so that a cache hit does not pay for the size of these futures.
        Box::pin(async {
            Ok(match &spec.source {
                ImageSource::Drawn { pixels: PixelSource::Picture | PixelSource::Pdf, .. } => {
                    ImageData::Original(self.originals.open_for_drawing(permit).await?)
                }
                ImageSource::Drawn { pixels: PixelSource::Converted, .. } => {
                    self.service.open_artifact(spec, Artifact::Pdf).await?
                }
                ImageSource::Drawn { pixels: PixelSource::Master, .. } => {
                    self.service.open_artifact(spec, Artifact::Master).await?
                }
                ImageSource::Typeset { recipe, .. } => {
                    let recipe = permit.record().entry.recipe.as_ref().unwrap_or(recipe);
                    let mut excerpt =
                        self.catalogue.derivatives().excerpt(spec.content, recipe).await?;
                    excerpt.truncate(excerpt.floor_char_boundary(EXCERPT_BYTES));
                    ImageData::Excerpt(excerpt)
                }
                ImageSource::Card { .. } | ImageSource::Notice(_) => ImageData::Nothing,
            })
        })
        .await
    }
}

pub fn notice_spec(notice: Notice) -> ImageSpec {
    ImageSpec { content: Digest([0; 32]), source: ImageSource::Notice(notice), size: Size::PAGE }
}

fn still_spec(permit: &Permit, attached: Option<&AttachedLine>) -> ImageSpec {
    let entry = &permit.record().entry;
    let still = permit.record().derivative.still;
    let source = match (still, entry.recipe.clone()) {
        (Still::Drawn { pixels, .. }, Some(recipe)) => {
            ImageSource::Drawn { pixels, recipe, page: None }
        }
        (Still::Typeset { layout }, Some(Recipe(name))) => {
            // The line is drawn too, so it must be in the key of the picture.
            let recipe = Recipe(name + attached.map_or("", AttachedLine::as_str));
            ImageSource::Typeset { layout, recipe }
        }
        _ => ImageSource::Card {
            name: entry.path.display_name(),
            format: entry.format.as_ref().map_or_else(|| Format::unknown().name, Format::title),
            bytes: entry.size().unwrap_or_default(),
        },
    };
    ImageSpec { content: permit.digest(), source, size: still.size() }
}

/// Its size is zero: only the outline has the size of a page.
fn page_spec(permit: &Permit, pages: Pages, page: Option<u32>) -> Option<ImageSpec> {
    let recipe = permit.record().entry.recipe.clone()?;
    let source = ImageSource::Drawn { pixels: pages.pixels, recipe, page };
    Some(ImageSpec { content: permit.digest(), source, size: Size::new(0, 0) })
}
