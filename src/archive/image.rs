//! Finds what a file's images are drawn from, and has them drawn. Only notices need no [`Permit`].

use std::{num::NonZeroU32, ops::Range, sync::Arc};

use anyhow::Result;
use bytes::Bytes;

use super::{Archive, Refused};
pub use crate::images::{Fault, Subject};
use crate::{
    access::Permit,
    images::{Material, Source},
    model::{
        Digest, Format, Notice, Pages, Pixels, Size, Still,
        plan::{Outline, Plan, Rect},
    },
    render::{renderer::Artifact, typeset::EXCERPT_BYTES},
};

impl Archive {
    /// What a file's Canvas shows, or one of its pages.
    pub async fn subject(&self, permit: &Permit, page: Option<NonZeroU32>) -> Result<Subject> {
        let Some(page) = page else { return Ok(still(permit)) };
        let unknown = || Refused::Unknown(format!("The file has no page {page}."));
        let number = page.get() - 1;
        let pages = permit.record().derivative.pages.filter(|pages| number < pages.count);
        let pages = pages.ok_or_else(unknown)?;
        let still = still(permit);
        if number == 0 && matches!(still.source, Source::Drawn { pixels: Pixels::Picture, .. }) {
            return Ok(still); // One pyramid serves both.
        }
        let outline = self.outline(permit).await?;
        let size = outline.pages.get(number as usize).ok_or_else(unknown)?.size;
        Ok(Subject { size, ..paged(permit, pages, Some(number)).ok_or_else(unknown)? })
    }

    /// The picture that `plan` describes. The plan must be for the size of [`Self::subject`].
    pub async fn image(
        &self,
        permit: &Permit,
        page: Option<NonZeroU32>,
        plan: &Plan,
    ) -> Result<Bytes> {
        let subject = self.subject(permit, page).await?;
        self.images.draw(&subject, plan, self.material(permit, &subject)).await
    }

    pub async fn notice_image(&self, notice: Notice, plan: &Plan) -> Result<Bytes> {
        self.images.draw(&notice_subject(notice), plan, async { Ok(Material::Nothing) }).await
    }

    /// Empty for a file that has no pages.
    pub async fn outline(&self, permit: &Permit) -> Result<Arc<Outline>> {
        let pages = permit.record().derivative.pages;
        match pages.and_then(|pages| Some((paged(permit, pages, None)?, pages.count))) {
            Some((file, count)) => {
                self.images.outline(&file, count, self.material(permit, &file)).await
            }
            None => Ok(Arc::default()),
        }
    }

    /// For each range of the bytes of a page's stored text, a box for each line that it runs
    /// over, in the pixels of that page's Canvas. No boxes for text that was never on a PDF page.
    pub async fn boxes(
        &self,
        permit: &Permit,
        page: NonZeroU32,
        ranges: &[Range<usize>],
    ) -> Result<Vec<Vec<Rect>>> {
        let pages = permit.record().derivative.pages.filter(|pages| page.get() <= pages.count);
        match pages.and_then(|pages| paged(permit, pages, Some(page.get() - 1))) {
            Some(page) => self.images.boxes(&page, ranges, self.material(permit, &page)).await,
            None => Ok(vec![Vec::new(); ranges.len()]),
        }
    }

    async fn material(&self, permit: &Permit, subject: &Subject) -> Result<Material> {
        // Boxed, so that an answer from a cache does not pay for the size of these futures.
        Box::pin(async {
            Ok(match &subject.source {
                Source::Drawn { pixels: Pixels::Picture | Pixels::Pdf, .. } => {
                    Material::Original(self.original_file(permit).await?)
                }
                Source::Drawn { pixels: Pixels::Converted, .. } => {
                    self.images.artifact(subject, Artifact::Pdf).await?
                }
                Source::Drawn { pixels: Pixels::Master, .. } => {
                    self.images.artifact(subject, Artifact::Master).await?
                }
                Source::Typeset { recipe, .. } => {
                    let mut excerpt = self.catalogue.excerpt(subject.content, recipe).await?;
                    excerpt.truncate(excerpt.floor_char_boundary(EXCERPT_BYTES));
                    Material::Excerpt(excerpt)
                }
                Source::Card { .. } | Source::Notice(_) => Material::Nothing,
            })
        })
        .await
    }
}

pub fn notice_subject(notice: Notice) -> Subject {
    Subject { content: Digest([0; 32]), source: Source::Notice(notice), size: Size::PAGE }
}

fn still(permit: &Permit) -> Subject {
    let (entry, still) = (&permit.record().entry, permit.record().derivative.still);
    let source = match (still, entry.recipe.clone()) {
        (Still::Drawn { pixels, .. }, Some(recipe)) => Source::Drawn { pixels, recipe, page: None },
        (Still::Typeset { layout }, Some(recipe)) => Source::Typeset { layout, recipe },
        _ => Source::Card {
            name: entry.path.display_name(),
            format: entry.format.as_ref().map_or_else(|| Format::unknown().name, Format::title),
            bytes: entry.size().unwrap_or_default(),
        },
    };
    Subject { content: permit.digest(), source, size: still.size() }
}

/// With no size yet: only the outline knows a page's.
fn paged(permit: &Permit, pages: Pages, page: Option<u32>) -> Option<Subject> {
    let source =
        Source::Drawn { pixels: pages.pixels, recipe: permit.record().entry.recipe.clone()?, page };
    Some(Subject { content: permit.digest(), source, size: Size::new(0, 0) })
}
