//! The released `Archive`, which had every operation as a method. Each delegates to the struct that
//! does it now.

use std::{
    collections::BTreeMap,
    fs::File,
    num::NonZeroU32,
    ops::{Range, RangeInclusive},
    path::Path,
    sync::Arc,
};

use anyhow::Result;
use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, stream::BoxStream};
use tokio_util::sync::CancellationToken;

use super::{
    Original, Progress, Refused, Retried, Summary, Verified,
    browse::{Holdings, Listing, Listings},
    image::Subject,
    ingest::{Catalogued, Outcome, Request},
    jobs::{Submission, Ticket},
    presentation::{Asked, Body, ExportResult, ImportResult, Presentations, Publication},
    review::{
        Change, Effect, LogEntry, OpenCopy, Surveys, Target,
        accounts::{Secret, SignIn},
        survey::{Filter, Judged, Outlook, Set, Survey},
    },
    search::{Found, Hit, Searches},
};
use crate::{
    access::{Level, Permit, PositionRanges, Refusal, Role, View, Viewpoint},
    archive::{
        decisions::{DecisionRequest, DecisionTarget},
        documents::{DocumentBody, inflate},
        events::Agent,
        publishing::PublishRequest,
        retry::RetryOptions,
        review::FindingStatus,
        {self as live},
    },
    catalogue::{Account, ActId, Catalogue},
    config::Config,
    iiif::{
        UrlBuilder,
        presentation::{Hierarchy, Parts, PresentationConfig},
        search::{Highlight, SearchQuery},
    },
    images::Images,
    model::{
        Accession, Entry, EntryId, ImagePlan, Notice, Outline, Position, RawPath, Record, Rect,
        Reference, Size, VersionId,
    },
    render::RenderClient,
    screen::Finding,
    store::Store,
};

pub struct Archive {
    pub config: Config,
    pub catalogue: Catalogue,
    pub store: Store,
    pub deriver: RenderClient,
    pub images: Images,
    pub presentations: Presentations,
    pub listings: Listings,
    pub searches: Searches,
    pub surveys: Surveys,
    pub(in crate::compat) live: Arc<live::Archive>,
}

/// Unwraps the error, so that a released program's downcasts find the types that they did.
pub(super) fn untyped(error: live::Error) -> anyhow::Error {
    match error {
        live::Error::Request(error) => error.into(),
        live::Error::Image(error) => error.into(),
        live::Error::Busy(error) => error.into(),
        live::Error::Unavailable(error) | live::Error::Internal(error) => error,
    }
}

impl Archive {
    pub async fn open(config: Config) -> Result<Arc<Self>> {
        let live = live::Archive::from_config(config.to_live()).await.map_err(untyped)?;
        Ok(Arc::new(Self {
            config,
            catalogue: live.catalogue.clone(),
            store: live.store.clone(),
            deriver: live.previews.render_client.clone(),
            images: live.images.service.clone(),
            presentations: live.documents.configs.clone(),
            listings: Listings::default(),
            searches: Searches::default(),
            surveys: Surveys::default(),
            live: Arc::new(live),
        }))
    }

    pub async fn listing(&self, view: &View, folder: Position) -> Result<Arc<Listing>> {
        self.live.browse.list_folder(view, folder).await.map_err(untyped)
    }

    pub async fn folders_above(
        &self,
        view: &View,
        entry: &Entry,
        nearest: usize,
    ) -> Result<Vec<Entry>> {
        self.live.browse.folders_above(view, entry, nearest).await.map_err(untyped)
    }

    pub async fn cover(
        &self,
        view: &View,
        within: RangeInclusive<Position>,
    ) -> Result<Option<Arc<Record>>> {
        self.live.browse.cover(view, within).await.map_err(untyped)
    }

    pub async fn holdings(&self, viewpoint: Viewpoint) -> Result<Arc<Holdings>> {
        self.live.browse.holdings(viewpoint.into()).await.map_err(untyped)
    }

    pub async fn subject(&self, permit: &Permit, page: Option<NonZeroU32>) -> Result<Subject> {
        self.live.images.spec(permit, page).await.map_err(untyped)
    }

    pub async fn image(
        &self,
        permit: &Permit,
        page: Option<NonZeroU32>,
        plan: &ImagePlan,
    ) -> Result<Bytes> {
        Ok(self.live.images.draw(permit, page, plan).await.map_err(untyped)?.into_bytes().await?)
    }

    pub async fn notice_image(&self, notice: Notice, plan: &ImagePlan) -> Result<Bytes> {
        Ok(self.live.images.draw_notice(notice, plan).await.map_err(untyped)?.into_bytes().await?)
    }

    pub async fn outline(&self, permit: &Permit) -> Result<Arc<Outline>> {
        self.live.images.outline(permit).await.map_err(untyped)
    }

    pub async fn boxes(
        &self,
        permit: &Permit,
        page: NonZeroU32,
        ranges: &[Range<usize>],
    ) -> Result<Vec<Vec<Rect>>> {
        self.live.images.text_boxes(permit, page, ranges).await.map_err(untyped)
    }

    pub async fn ingest(
        &self,
        request: &Request,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<Outcome> {
        self.live
            .ingester
            .ingest(&Agent::local().name, &request.to_live(), progress, cancel)
            .await
            .map(Outcome::from_live)
            .map_err(untyped)
    }

    pub async fn catalogue_source(
        &self,
        request: &Request,
        progress: &Progress,
        cancel: &CancellationToken,
    ) -> Result<Catalogued> {
        self.live
            .ingester
            .catalogue_source(&Agent::local().name, &request.to_live(), progress, cancel)
            .await
            .map_err(untyped)
    }

    pub async fn complete(&self, catalogued: &Catalogued, progress: &Progress) -> Result<()> {
        self.live.ingester.finish_slow_work(catalogued, progress).await.map_err(untyped)
    }

    pub async fn outcome(&self, request: &Request, catalogued: &Catalogued) -> Result<Outcome> {
        self.live
            .ingester
            .outcome(&request.to_live(), catalogued)
            .await
            .map(Outcome::from_live)
            .map_err(untyped)
    }

    pub async fn queue_retry(&self, reference: &Reference, identify: bool) -> Result<()> {
        self.live.jobs.submit_retry(reference, identify).await.map_err(untyped)
    }

    pub async fn submit(
        &self,
        submission: Submission,
        actor: &str,
        key: Option<&str>,
    ) -> Result<Ticket> {
        self.live
            .jobs
            .submit_ingest(submission.to_live(), actor, key)
            .await
            .map(Ticket::from_live)
            .map_err(untyped)
    }

    pub async fn ticket(&self, id: &str) -> Result<Ticket> {
        self.live.jobs.ingest_by_id(id).await.map(Ticket::from_live).map_err(untyped)
    }

    pub async fn tickets(&self, before: Option<&str>, limit: i64) -> Result<Vec<Ticket>> {
        let jobs = self.live.jobs.list_ingests(before, limit).await.map_err(untyped)?;
        Ok(jobs.into_iter().map(Ticket::from_live).collect())
    }

    pub async fn cancel(&self, id: &str) -> Result<Ticket> {
        self.live.jobs.cancel_ingest(id).await.map(Ticket::from_live).map_err(untyped)
    }

    pub async fn prepare_queue(&self) -> Result<()> {
        self.live.worker.migrate_queue().await.map_err(untyped)
    }

    pub async fn work(self: &Arc<Self>, stop: &CancellationToken) {
        self.live.worker.run(stop).await
    }

    pub fn addresses(&self) -> UrlBuilder {
        self.live.accessions.urls()
    }

    pub async fn accession(&self, reference: &Reference) -> Result<Accession> {
        self.live.accessions.by_reference(reference).await.map_err(untyped)
    }

    pub async fn summaries(&self, after: Option<&Reference>, limit: i64) -> Result<Vec<Summary>> {
        self.live.accessions.summaries(after, limit).await.map_err(untyped)
    }

    pub async fn summary(&self, reference: &Reference) -> Result<Summary> {
        self.live.accessions.summary(reference).await.map_err(untyped)
    }

    pub async fn publish(&self, reference: &Reference, incomplete: bool) -> Result<Summary> {
        let request = PublishRequest { incomplete, ..PublishRequest::default() };
        let result = self.live.publishing.publish(&Agent::local(), reference, request).await;
        Ok(result.map_err(untyped)?.map_err(|error| Refused::Conflict(error.to_string()))?)
    }

    pub async fn withdraw(&self, reference: &Reference) -> Result<Summary> {
        self.live.publishing.withdraw(&Agent::local(), reference, false).await.map_err(untyped)
    }

    pub async fn remove(&self, reference: &Reference) -> Result<()> {
        self.live.removal.remove(&Agent::local().name, reference).await.map_err(untyped)
    }

    pub async fn original(&self, permit: &Permit) -> Result<Original> {
        self.live.originals.locate(permit).await.map_err(untyped)
    }

    pub async fn original_file(&self, permit: &Permit) -> Result<File> {
        self.live.originals.open(permit).await.map_err(untyped)
    }

    pub async fn text(&self, permit: &Permit) -> Result<String> {
        self.live.texts.read(permit).await.map_err(untyped)
    }

    pub async fn body(self: &Arc<Self>, publication: &Publication, gzip: bool) -> Result<Body> {
        Ok(match self.live.documents.body(publication, gzip).await.map_err(untyped)? {
            DocumentBody::Whole(document) => Body::Whole(document),
            DocumentBody::Gzipped(bytes) if gzip => {
                Body::Streamed(futures_util::stream::iter([Ok(bytes)]).boxed())
            }
            DocumentBody::Gzipped(bytes) => Body::Streamed(inflate(bytes).map_err(untyped).boxed()),
            DocumentBody::Streamed(chunks) => Body::Streamed(chunks.map_err(untyped).boxed()),
        })
    }

    pub fn chunks(
        self: &Arc<Self>,
        publication: &Publication,
        gzip: bool,
    ) -> BoxStream<'static, Result<Bytes>> {
        self.live.documents.stream(publication, gzip).map_err(untyped).boxed()
    }

    pub async fn hierarchy(&self, viewpoint: Viewpoint) -> Result<Arc<Hierarchy>> {
        self.live.documents.hierarchy(viewpoint.into()).await.map_err(untyped)
    }

    pub async fn export(
        self: &Arc<Self>,
        reference: &Reference,
        folder: &Path,
        passed: impl Fn(),
    ) -> Result<ExportResult> {
        self.live
            .exporter
            .export(&Agent::local().name, reference, folder, passed)
            .await
            .map_err(untyped)
    }

    pub async fn import(
        &self,
        file: &Path,
        reference: &Reference,
        publish: bool,
    ) -> Result<ImportResult> {
        self.live
            .importer
            .import(&Agent::local().name, file, reference, publish)
            .await
            .map_err(untyped)
    }

    pub async fn parts(&self, view: &Arc<View>) -> Result<Arc<Parts>> {
        self.live.documents.parts(view).await.map_err(untyped)
    }

    pub async fn manifest_holding(&self, view: &Arc<View>, entry: &Entry) -> Result<String> {
        self.live.documents.manifest_url(view, entry).await.map_err(untyped)
    }

    pub async fn publication(
        &self,
        asked: Asked,
        viewpoint: Viewpoint,
        setting: &Arc<PresentationConfig>,
    ) -> Result<Result<Publication, Refusal>> {
        self.live
            .documents
            .authorise(asked.into_live(), viewpoint.into(), setting)
            .await
            .map_err(untyped)
    }

    pub async fn retry(
        &self,
        reference: &Reference,
        identify: bool,
        progress: &Progress,
    ) -> Result<Retried> {
        self.live
            .retrier
            .retry(reference, RetryOptions { identify, no_ocr: false }, progress)
            .await
            .map_err(untyped)
    }

    pub async fn create_token(&self, name: Option<&str>, role: Role) -> Result<Secret> {
        self.live.auth.tokens.create(name, role).await.map_err(untyped)
    }

    pub async fn revoke_token(&self, which: &str) -> Result<()> {
        self.live.auth.tokens.revoke(which).await.map_err(untyped)
    }

    pub async fn add_account(
        &self,
        name: &str,
        role: Role,
        password: Option<&str>,
    ) -> Result<Account> {
        self.live.auth.accounts.create(name, role, password).await.map_err(untyped)
    }

    pub async fn account(&self, name: &str) -> Result<Account> {
        self.live.auth.accounts.by_name(name).await.map_err(untyped)
    }

    pub async fn set_password(&self, account: &Account, password: &str) -> Result<()> {
        self.live.auth.accounts.set_password(account, password).await.map_err(untyped)
    }

    pub async fn invite(&self, account: Option<&Account>) -> Result<String> {
        self.live.auth.invitations.create(account).await.map_err(untyped)
    }

    pub async fn accept_invitation(
        &self,
        key: &Secret,
        name: &str,
        password: &str,
    ) -> Result<(Secret, Role)> {
        self.live.auth.invitations.accept(key, name, password).await.map_err(untyped)
    }

    pub async fn sign_in(&self, name: &str, password: &str) -> Result<SignIn> {
        self.live.auth.sessions.sign_in(name, password).await.map_err(untyped)
    }

    pub async fn open_copies(
        &self,
        view: &View,
        positions: &PositionRanges,
        level: Level,
    ) -> Result<Vec<OpenCopy>> {
        self.live
            .duplicates
            .more_open_than(view, positions, level)
            .await
            .map(|it| it.copies)
            .map_err(untyped)
    }

    pub async fn copies(&self, view: &View, entry: &Entry) -> Result<Vec<OpenCopy>> {
        self.live.duplicates.of_entry(view, entry).await.map_err(untyped)
    }

    pub async fn decide(
        &self,
        view: &View,
        actor: &str,
        reason: Option<&str>,
        target: &Target,
        change: Change,
    ) -> Result<Option<ActId>> {
        let target = match target.clone() {
            Target::Named(names) => DecisionTarget::Named(names),
            Target::Matching(filter) => DecisionTarget::Selected(filter.into()),
        };
        let request = DecisionRequest::new(actor, reason, target, change);
        Ok(self.live.decisions.record(view, request).await.map_err(untyped)??.act)
    }

    pub async fn undo(
        &self,
        view: &View,
        actor: &str,
        reason: Option<&str>,
        id: ActId,
    ) -> Result<ActId> {
        self.live.decisions.undo(view, actor, reason, id, None).await.map_err(untyped)
    }

    pub async fn resolve_path(&self, view: &View, typed: &[u8]) -> Result<RawPath> {
        self.live.decisions.resolve_path(view, typed).await.map_err(untyped)
    }

    pub async fn log(
        &self,
        view: &View,
        before: Option<ActId>,
        limit: i64,
    ) -> Result<Vec<LogEntry>> {
        self.live.log.acts(view, before, limit).await.map_err(untyped)
    }

    pub async fn effect(&self, reference: &Reference, id: ActId) -> Result<Effect> {
        Ok(self.live.log.act_report(reference, id).await.map_err(untyped)?.effect)
    }

    pub async fn screen(&self, version: VersionId) -> Result<()> {
        self.live.screenings.screen_if_due(version).await.map_err(untyped)
    }

    pub async fn screen_at(&self, version: VersionId, revision: i64) -> Result<()> {
        self.live.screenings.screen_version(version, revision).await.map_err(untyped)
    }

    pub async fn read_sheet(
        &self,
        survey: &Survey,
        actor: &str,
        sheet: impl AsRef<[u8]> + Send + 'static,
    ) -> Result<Option<ActId>> {
        let plan = self.live.sheets.plan(&survey.view, sheet).await.map_err(untyped)?;
        self.live.sheets.apply(&survey.view, actor, &plan, None).await.map_err(untyped)
    }

    pub fn write_sheet(self: Arc<Self>, survey: Survey) -> impl Stream<Item = Result<Bytes>> {
        self.live.sheets.write_csv(survey).map_err(untyped)
    }

    pub async fn source_folders(&self) -> Result<Vec<String>> {
        self.live.jobs.source_folders().await.map_err(untyped)
    }

    pub async fn folder_of(&self, survey: &Survey, filter: &Filter) -> Result<Position> {
        self.live.review.filter_folder(survey, filter).await.map_err(untyped)
    }

    pub async fn matching(&self, survey: &Survey, filter: &Filter) -> Result<Set> {
        self.live.review.match_filter(survey, filter).await.map_err(untyped)
    }

    pub async fn survey(&self, reference: &Reference) -> Result<Survey> {
        self.live.review.index(reference).await.map_err(untyped)
    }

    pub async fn differences(&self, survey: &Survey) -> Result<Arc<[Set; 2]>> {
        self.live.review.added_and_changed(survey).await.map_err(untyped)
    }

    pub async fn findings(
        &self,
        survey: &Survey,
        positions: &[Position],
    ) -> Result<BTreeMap<Position, Vec<Judged>>> {
        let convert = |FindingStatus { finding, dismissed }| Judged {
            finding: Finding::from_live(finding),
            dismissed,
        };
        let found = self.live.review.findings(survey, positions).await.map_err(untyped)?;
        Ok(found
            .into_iter()
            .map(|(at, list)| (at, list.into_iter().map(convert).collect()))
            .collect())
    }

    pub async fn outlook(&self, survey: &Survey) -> Result<Outlook> {
        self.live.review.publish_preview(survey).await.map_err(untyped)
    }

    pub async fn on_canvases(&self, view: &Arc<View>, hits: Vec<Hit>) -> Result<Vec<Highlight>> {
        self.live.search.highlight_canvases(view, 0, hits).await.map_err(untyped)
    }

    pub async fn on_pages(
        &self,
        permit: &Permit,
        query: &SearchQuery,
        pages: RangeInclusive<u32>,
    ) -> Result<(Vec<Highlight>, Option<u32>)> {
        self.live.search.highlight_pages(permit, query, pages).await.map_err(untyped)
    }

    pub async fn page_size(&self, permit: &Permit, page: NonZeroU32) -> Result<Option<Size>> {
        self.live.images.page_size(permit, page).await.map_err(untyped)
    }

    pub async fn search(
        &self,
        view: &Arc<View>,
        query: &SearchQuery,
        within: RangeInclusive<Position>,
        from: usize,
        limit: usize,
    ) -> Result<Found> {
        self.live.search.find_hits(view, query, within, from, limit).await.map_err(untyped)
    }

    pub async fn autocomplete(
        &self,
        view: &Arc<View>,
        typed: &str,
        within: RangeInclusive<Position>,
    ) -> Result<Vec<String>> {
        self.live.search.autocomplete(view, typed, within).await.map_err(untyped)
    }

    pub async fn verify(&self, reference: &Reference, progress: &Progress) -> Result<Verified> {
        self.live.fixity.verify(&Agent::local().name, reference, progress).await.map_err(untyped)
    }

    pub async fn clock(&self) -> Result<i64> {
        self.live.views.clock().await.map_err(untyped)
    }

    pub async fn view(
        &self,
        reference: &Reference,
        viewpoint: Viewpoint,
    ) -> Result<Option<Arc<View>>> {
        self.live.views.view(reference, viewpoint).await.map_err(untyped)
    }

    pub async fn staff_view(&self, reference: &Reference) -> Result<Arc<View>> {
        self.live.views.staff_view(reference).await.map_err(untyped)
    }

    pub async fn find(
        &self,
        id: EntryId,
        viewpoint: Viewpoint,
    ) -> Result<Option<(Arc<View>, Arc<Record>)>> {
        let entry = self.live.views.find_entry(id, viewpoint.into()).await.map_err(untyped)?;
        Ok(entry.filter(|(view, _)| view.viewpoint == viewpoint))
    }

    pub async fn record(&self, view: &View, id: EntryId) -> Result<Option<Arc<Record>>> {
        self.live.views.record(view, id).await.map_err(untyped)
    }
}
