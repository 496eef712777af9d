//! Settles whether a caller may have a document, and what its bytes depend on, before any of it is
//! built. So access is checked ahead of every cache and every 304.

use std::{num::NonZeroU32, ops::Range, sync::Arc};

use anyhow::Result;
use chrono::Utc;

use crate::{
    access::{Permit, Perspective, Refusal, View, Viewpoint},
    archive::Archive,
    config::Flavour,
    iiif::{
        CanvasId, RangeId,
        presentation::{Layer, Part, Setting, is_divided},
    },
    model::{EntryId, EntryKind, Record, Reference},
};

/// A document, by what its address says.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Asked {
    Context,
    Manifest(Reference),
    Part(EntryId),
    Document(EntryId),
    Canvas(CanvasId, Layer),
    Range(RangeId),
    FileList(Reference),
    /// A level, or the top, and perhaps only a section of it.
    Collection(Option<Reference>, Option<Range<u64>>),
    /// The stream, or one of its pages.
    Activity(Option<u64>),
}

/// A document that its caller may have.
#[derive(Debug, Clone)]
pub struct Publication {
    /// Equal for two publications only if their bytes are.
    pub key: Key,
    /// Whether caches that serve other people may keep it.
    pub is_public: bool,
    pub(super) setting: Arc<Setting>,
    pub(super) subject: Subject,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Key {
    asked: Asked,
    flavour: Option<Flavour>,
    state: String,
    fingerprint: u64,
}

#[derive(Debug, Clone)]
pub(super) enum Subject {
    Context,
    Manifest(Arc<View>, Option<Part>),
    FileList(Arc<View>),
    Range(Arc<View>, Arc<Record>, Option<Part>),
    Canvas(Arc<View>, Arc<Record>, CanvasId, Layer),
    Pages(Permit, InDocument),
    Collection(Option<Reference>, Option<Range<u64>>, Perspective),
    Activity(Option<u64>),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum InDocument {
    Whole,
    Page(NonZeroU32, Layer),
    Bookmark(u32),
}

impl Archive {
    /// The inner error is for the caller, who may not have the document or know that it exists.
    pub(crate) async fn publication_for(
        &self,
        asked: Asked,
        perspective: Perspective,
        setting: &Arc<Setting>,
    ) -> Result<Result<Publication, Refusal>> {
        // Read first, so that no document is ever kept under a clock later than its facts.
        let clock = self.clock().await?;
        let subject = match self.subject_of(&asked, perspective).await {
            Ok(subject) => subject,
            Err(Denial::Refused(refusal)) => return Ok(Err(refusal)),
            Err(Denial::Failed(error)) => return Err(error),
        };
        let state = match &subject {
            Subject::Context => String::new(),
            Subject::Manifest(view, _)
            | Subject::FileList(view)
            | Subject::Range(view, ..)
            | Subject::Canvas(view, ..) => view.key(),
            Subject::Pages(permit, _) => permit.view().key(),
            Subject::Collection(..) | Subject::Activity(_) => site_state(clock, perspective),
        };
        let (flavour, fingerprint) = (setting.addresses.flavour(), self.presentations.fingerprint);
        let key = Key { asked, flavour, state, fingerprint };
        let is_public = perspective.is(Viewpoint::PUBLIC);
        Ok(Ok(Publication { key, is_public, setting: Arc::clone(setting), subject }))
    }

    async fn subject_of(&self, asked: &Asked, perspective: Perspective) -> Result<Subject, Denial> {
        let site = &self.config.site;
        Ok(match *asked {
            Asked::Context => Subject::Context,
            Asked::Activity(page) => Subject::Activity(page),
            Asked::Manifest(ref reference) => Subject::Manifest(
                self.view(reference, perspective.on(reference)).await?.ok_or(HIDDEN)?,
                None,
            ),
            Asked::FileList(ref reference) => {
                let view = self.view(reference, perspective.on(reference)).await?;
                let has_list = |view: &Arc<View>| site.file_list && view.version.source.is_some();
                Subject::FileList(view.filter(has_list).ok_or(HIDDEN)?)
            }
            Asked::Collection(ref level, ref section) => {
                if let Some(level) = level
                    && self.known_hierarchy(perspective).await?.below(Some(level)).is_empty()
                {
                    self.view(level, perspective.on(level)).await?.ok_or(HIDDEN)?;
                }
                Subject::Collection(level.clone(), section.clone(), perspective)
            }
            Asked::Part(first) => {
                let (view, part) = self.part_starting(first, perspective).await?;
                Subject::Manifest(view, Some(part))
            }
            Asked::Document(id) => self.pages(id, perspective, InDocument::Whole).await?,
            Asked::Canvas(CanvasId::Page(id, number), layer) => {
                self.pages(id, perspective, InDocument::Page(number, layer)).await?
            }
            Asked::Range(RangeId::Bookmark(id, number)) => {
                self.pages(id, perspective, InDocument::Bookmark(number)).await?
            }
            Asked::Canvas(id, layer) => {
                let (view, record) = self.listed(id.entry(), perspective).await?;
                Subject::Canvas(view, record, id, layer)
            }
            Asked::Range(RangeId::Entry(id)) => {
                let (view, record) = self.listed(id, perspective).await?;
                view.version.source.as_ref().ok_or(HIDDEN)?;
                Subject::Range(view, record, None)
            }
            Asked::Range(RangeId::Portion { folder, part }) => {
                let (view, part) = self.part_starting(part, perspective).await?;
                let record = self.record(&view, folder).await?.ok_or(HIDDEN)?;
                let folder = &record.entry;
                let overlaps =
                    folder.position <= *part.span.end() && *part.span.start() <= folder.last;
                (overlaps && part.divides(folder) && view.scope.lists(folder))
                    .then_some(())
                    .ok_or(HIDDEN)?;
                Subject::Range(view, record, Some(part))
            }
        })
    }

    async fn listed(
        &self,
        id: EntryId,
        perspective: Perspective,
    ) -> Result<(Arc<View>, Arc<Record>), Denial> {
        let found = self.find_entry(id, perspective).await?;
        found.filter(|(view, record)| view.scope.lists(&record.entry)).ok_or(HIDDEN)
    }

    async fn part_starting(
        &self,
        first: EntryId,
        perspective: Perspective,
    ) -> Result<(Arc<View>, Part), Denial> {
        let (view, record) = self.listed(first, perspective).await?;
        is_divided(&view, &self.config.site).then_some(()).ok_or(HIDDEN)?;
        let parts = self.parts(&view).await?;
        let part = parts.holding(record.entry.position).filter(|part| part.first == first);
        Ok((view, part.ok_or(HIDDEN)?.clone()))
    }

    /// Whether a withheld file has pages is withheld too.
    async fn pages(
        &self,
        id: EntryId,
        perspective: Perspective,
        within: InDocument,
    ) -> Result<Subject, Denial> {
        let found = self.find_entry(id, perspective).await?;
        let (view, record) =
            found.filter(|(_, found)| found.entry.kind == EntryKind::File).ok_or(HIDDEN)?;
        let permit = view.permit(record).map_err(Denial::Refused)?;
        permit.record().derivative.pages.ok_or(HIDDEN)?;
        Ok(Subject::Pages(permit, within))
    }
}

/// Differs whenever what `perspective` sees of the whole site could. Restrictions end with the day.
pub(super) fn site_state(clock: i64, Perspective { usual, previewed }: Perspective) -> String {
    let Viewpoint { audience, drafts } = usual;
    format!("{clock}.{audience}.{drafts}.{previewed:?}.{}", Utc::now().date_naive())
}

enum Denial {
    Refused(Refusal),
    Failed(anyhow::Error),
}

const HIDDEN: Denial = Denial::Refused(Refusal::Hidden);

impl From<anyhow::Error> for Denial {
    fn from(error: anyhow::Error) -> Self {
        Self::Failed(error)
    }
}
