//! Writes what the public sees of an accession as plain files, at the paths of its addresses.
//! Several accessions can share a folder, and then share its collections and its index page.
//!
//! It runs only as a command, so it writes files on whichever thread it is on.

mod content;
mod documents;
mod images;
mod index;
mod ledger;
mod register;
mod withheld;

use std::{path::Path, sync::Arc};

use anyhow::{Result, ensure};
use futures_util::{StreamExt, TryStreamExt, stream};
use ledger::Ledger;
use register::Register;
use serde::Serialize;
use withheld::Outdated;

use crate::{
    access::{View, Viewpoint},
    archive::{Agent, Archive, Refused, events::Ended},
    iiif::{Addresses, presentation::Setting},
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

/// Writes the files of one ledger.
struct Exporter<'a> {
    archive: &'a Arc<Archive>,
    setting: &'a Arc<Setting>,
    ledger: Ledger,
    /// What the public saw of the accession when this pass began.
    view: Option<Arc<View>>,
}

impl Archive {
    /// Where the accession is no longer public, removes what an earlier export of it wrote.
    /// `passed` is called for each entry.
    pub async fn export(
        self: &Arc<Self>,
        reference: &Reference,
        folder: &Path,
        passed: impl Fn(),
    ) -> Result<ExportResult> {
        let exported = self.export_to(reference, folder, passed).await;
        let ended = |(it, version): &(ExportResult, Option<i32>)| Ended {
            is_whole: it.problems.is_empty(),
            version: *version,
            detail: format!(
                "to {}: {} written, {} unchanged, {} removed",
                folder.display(),
                it.written,
                it.unchanged,
                it.removed
            ),
        };
        let event = (reference, EventKind::Export, &*Agent::local().name);
        Ok(self.with_event(event, exported, ended).await?.0)
    }

    /// Also returns the number of the version that was written.
    async fn export_to(
        self: &Arc<Self>,
        reference: &Reference,
        folder: &Path,
        passed: impl Fn(),
    ) -> Result<(ExportResult, Option<i32>)> {
        let view = self.view(reference, Viewpoint::PUBLIC).await?;
        let unpublished = || Refused::Unknown(format!("nothing is published as \"{reference}\""));
        ensure!(view.is_some() || Register::exists(folder), unpublished());
        if let Some(source) = view.as_ref().and_then(|view| view.version.source.as_ref()) {
            let place = std::path::absolute(folder)?;
            let existing = place.ancestors().find_map(|above| above.canonicalize().ok());
            let refusal =
                format!("{} lies inside the source, which must not change", folder.display());
            ensure!(
                !existing.is_some_and(|place| place.starts_with(source)),
                Refused::Invalid(refusal)
            );
        }
        let mut register = Register::open(folder)?;
        match view {
            Some(_) => register.add(reference)?,
            None => ensure!(register.references().any(|other| other == reference), unpublished()),
        }
        let setting = &Arc::new(Setting {
            addresses: Addresses::exported(self.config.base_url(), register.displaced()),
            ..Setting::clone(self.presentations.setting(None))
        });
        let exporter = |name: &str, view| {
            anyhow::Ok(Exporter {
                archive: self,
                setting,
                ledger: Ledger::open(folder, name)?,
                view,
            })
        };

        // A pass ends early when access changes under it, and the next begins by removing.
        let mut result = ExportResult::default();
        loop {
            let view = self.view(reference, Viewpoint::PUBLIC).await?;
            let own =
                exporter(&EntryId::new(reference, &RawPath::root()).to_string(), view.clone())?;
            let shared = exporter("site", view.clone())?;
            own.remove_withheld(&shared.ledger).await?;
            let written = async {
                let problems = match &view {
                    Some(view) => own.accession(view, &passed).await?,
                    None => Vec::new(),
                };
                let others =
                    register.references().filter(|other| view.is_some() || *other != reference);
                let warnings = shared.site(others).await?;
                own.check_current().await.map(|()| (problems, warnings))
            };
            match written.await {
                Err(error) if error.is::<Outdated>() => {
                    result.add(ledger::Tally { unchanged: 0, ..own.ledger.tally() });
                    continue;
                }
                written => (result.problems, result.warnings) = written?,
            }
            result.add(own.ledger.close()?);
            result.add(shared.ledger.close()?);
            if view.is_none() {
                register.remove(reference)?;
            }
            result.manifest =
                view.as_ref().map(|_| setting.addresses.manifest(reference).to_string());
            return Ok((result, view.map(|view| view.version.number)));
        }
    }
}

impl ExportResult {
    fn add(&mut self, tally: ledger::Tally) {
        self.written += tally.written;
        self.unchanged += tally.unchanged;
        self.removed += tally.removed;
    }
}

impl Exporter<'_> {
    /// Content comes before the documents that name it. A file that cannot be had is a problem,
    /// and stops nothing.
    async fn accession(&self, view: &Arc<View>, passed: impl Fn()) -> Result<Vec<String>> {
        let root = self.archive.root(view).await?;
        let windows = self.archive.records(view, 0..=root.entry.last);
        let records = windows.map_ok(|records| stream::iter(records).map(anyhow::Ok)).try_flatten();
        let exports = records.map_ok(async |record| {
            let record = Arc::new(record);
            let content = self.content(view, &record).await;
            self.check_current().await?;
            self.resources(view, &record).await?;
            passed();
            Ok(content.err().map(|error| format!("{}: {error:#}", record.entry.path)))
        });
        let outcomes = exports.try_buffered(self.archive.config.cores.get());
        let problems = outcomes.try_filter_map(async |problem| Ok(problem)).try_collect().await?;
        self.manifests(view).await?;
        self.accession_page(view).await?;
        Ok(problems)
    }
}
