//! Static export: writes what the public sees of an accession as plain files, at the paths of its
//! addresses. Several accessions can share a folder, and then share its collections and index page.
//!
//! The server never runs it, so it writes files without leaving the async thread.

mod accession_list;
mod content;
mod documents;
mod error;
mod images;
mod index;
mod journal;
mod packaged_copies;
mod pending_file;
mod withheld;

use std::{path::Path, sync::Arc};

use futures_util::{StreamExt, TryStreamExt, stream};
use serde::Serialize;

use self::{
    accession_list::AccessionList,
    error::{PassError, PassResult},
    journal::{FileCounts, Journal},
};
use super::{
    documents::Documents,
    error::{RequestError, Result, ensure},
    events::{EventDetails, Events},
    images::FileImages,
    originals::Originals,
    real_path::real_path,
    texts::Texts,
    views::Views,
};
use crate::{
    access::{View, Viewpoint},
    config::AppConfig,
    disk::{Reserve, is_same_volume},
    iiif::{UrlBuilder, presentation::PresentationConfig},
    model::{EntryId, EventKind, RawPath, Reference},
};

#[derive(Debug, Clone, Default, Serialize)]
pub struct ExportResult {
    /// `None` when the accession is no longer public, and was only removed.
    pub manifest: Option<String>,
    /// Numbers of files.
    pub written: u64,
    pub unchanged: u64,
    pub removed: u64,
    /// What is missing from the export, and why.
    pub problems: Vec<String>,
    pub warnings: Vec<String>,
}

impl ExportResult {
    fn add(&mut self, counts: FileCounts) {
        self.written += counts.written;
        self.unchanged += counts.unchanged;
        self.removed += counts.removed;
    }
}

pub(crate) struct Exporter {
    config: Arc<AppConfig>,
    events: Arc<Events>,
    views: Arc<Views>,
    originals: Arc<Originals>,
    texts: Arc<Texts>,
    images: Arc<FileImages>,
    documents: Arc<Documents>,
}

/// One attempt to write the files of one journal: an accession's, or those that accessions share.
struct ExportPass<'a> {
    exporter: &'a Exporter,
    presentation: &'a Arc<PresentationConfig>,
    journal: Journal,
    /// What the public saw of the accession when this pass began.
    view: Option<Arc<View>>,
}

impl Exporter {
    pub(super) fn new(
        config: &Arc<AppConfig>,
        events: &Arc<Events>,
        views: &Arc<Views>,
        originals: &Arc<Originals>,
        texts: &Arc<Texts>,
        images: &Arc<FileImages>,
        documents: &Arc<Documents>,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            events: Arc::clone(events),
            views: Arc::clone(views),
            originals: Arc::clone(originals),
            texts: Arc::clone(texts),
            images: Arc::clone(images),
            documents: Arc::clone(documents),
        }
    }

    /// If the accession is no longer public, removes what an earlier export of it wrote.
    /// `on_entry` is called after each entry.
    pub async fn export(
        &self,
        agent: &str,
        reference: &Reference,
        folder: &Path,
        on_entry: impl Fn(),
    ) -> Result<ExportResult> {
        let result = self.write_passes(reference, folder, on_entry).await;
        let describe = |(result, version): &(ExportResult, Option<i32>)| EventDetails {
            is_whole: result.problems.is_empty(),
            version: *version,
            detail: format!(
                "to {}: {} written, {} unchanged, {} removed",
                folder.display(),
                result.written,
                result.unchanged,
                result.removed
            ),
        };
        Ok(self.events.record(reference, EventKind::Export, agent, result, describe).await?.0)
    }

    /// Checks the folder, locks it, and adds the accession to its list.
    async fn open_folder(&self, reference: &Reference, folder: &Path) -> Result<AccessionList> {
        let view = self.views.view(reference, Viewpoint::PUBLIC).await?;
        let unpublished =
            || RequestError::Unknown(format!("nothing is published as \"{reference}\""));
        ensure!(view.is_some() || AccessionList::exists(folder), unpublished());
        if let Some(source) = view.as_ref().and_then(|view| view.version.source.as_ref()) {
            // Missing ancestors are created too, even those that a later `..` leaves again.
            let absolute = std::path::absolute(folder)?;
            let missing = absolute.ancestors().take_while(|path| !path.exists());
            ensure!(
                !missing.chain([folder]).any(|path| real_path(path).starts_with(source)),
                RequestError::Invalid(format!(
                    "{} lies inside the source, which must not change",
                    folder.display()
                ))
            );
        }
        let mut list = AccessionList::open(folder)?;
        match view {
            Some(_) => list.add(reference)?,
            None => ensure!(list.references().any(|other| other == reference), unpublished()),
        }
        Ok(list)
    }

    /// Also returns the number of the version that was written.
    async fn write_passes(
        &self,
        reference: &Reference,
        folder: &Path,
        on_entry: impl Fn(),
    ) -> Result<(ExportResult, Option<i32>)> {
        let mut list = self.open_folder(reference, folder).await?;
        let presentation = &Arc::new(PresentationConfig {
            addresses: UrlBuilder::for_export(self.config.base_url(), list.displaced()),
            ..PresentationConfig::clone(self.documents.configs.default_flavour())
        });

        // Another volume may be filled: that cannot stop a takedown.
        let reserve =
            is_same_volume(folder, &self.config.data_dir).then(|| Reserve::new(&self.config));

        // A pass ends early when access changes, and the next begins by removing what is withheld.
        let mut result = ExportResult::default();
        loop {
            let view = self.views.view(reference, Viewpoint::PUBLIC).await?;
            let begin_pass = |journal_name: &str| {
                let journal = Journal::open(folder, journal_name, reserve.clone())?;
                anyhow::Ok(ExportPass { exporter: self, presentation, journal, view: view.clone() })
            };
            let own = begin_pass(&EntryId::new(reference, &RawPath::root()).to_string())?;
            let shared = begin_pass("site")?;
            own.remove_withheld(&shared.journal).await?;
            let write = async {
                let problems = match &view {
                    Some(view) => own.write_accession(view, &on_entry).await?,
                    None => Vec::new(),
                };
                let listed = list.references().filter(|it| view.is_some() || *it != reference);
                let warnings = shared.write_site(listed).await?;
                own.check_access_unchanged().await.map(|()| (problems, warnings))
            };
            (result.problems, result.warnings) = match write.await {
                Ok(messages) => messages,
                Err(PassError::Failed(error)) => return Err(error),
                Err(PassError::AccessChanged) => {
                    result.add(FileCounts { unchanged: 0, ..own.journal.counts() });
                    continue;
                }
            };
            result.add(own.journal.close()?);
            result.add(shared.journal.close()?);
            if view.is_none() {
                list.remove(reference)?;
            }
            result.manifest =
                view.as_ref().map(|_| presentation.addresses.manifest(reference).to_string());
            return Ok((result, view.map(|view| view.version.number)));
        }
    }
}

impl ExportPass<'_> {
    /// Content is written before the documents that link to it. A file that cannot be exported
    /// stops nothing, and is returned as a problem.
    async fn write_accession(
        &self,
        view: &Arc<View>,
        on_entry: impl Fn(),
    ) -> PassResult<Vec<String>> {
        let Exporter { config, views, .. } = self.exporter;
        let windows = views.stream_records(view, 0..=views.root(view).await?.entry.last);
        let records = windows.map_ok(|it| stream::iter(it).map(PassResult::Ok)).try_flatten();
        let writes = records.map_ok(async |record| {
            let record = Arc::new(record);
            let content = self.write_content(view, &record).await;
            self.check_access_unchanged().await?;
            self.write_canvas_and_range(view, &record).await?;
            on_entry();
            Ok(content.err().map(|error| format!("{}: {error:#}", record.entry.path)))
        });
        let results = writes.try_buffered(config.cores.get());
        let problems = results.try_filter_map(async |problem| Ok(problem)).try_collect().await?;
        self.write_manifests(view).await?;
        self.write_accession_page(view).await?;
        Ok(problems)
    }
}
