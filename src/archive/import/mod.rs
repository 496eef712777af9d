//! Stores a manifest that was made elsewhere, as a version that has no source and no files.
//! `iiif::import` parses it.

use std::{collections::HashSet, io::Read, path::Path, sync::Arc};

use anyhow::Context;
use serde::Serialize;

use super::{
    accessions::Accessions,
    blocking::blocking,
    error::{RequestError, Result, ensure},
};
use crate::{
    catalogue::{AccessionLock, Catalogue, NewEvent, NewVersion},
    iiif::{
        import,
        import::{ImportedManifest, MAX_BYTES, Remark},
    },
    model::{
        Description, Entry, EntryId, EntryKind, EventKind, EventOutcome, RawPath, Reference,
        human_size,
    },
};

#[derive(Debug, Clone, Serialize)]
pub struct ImportResult {
    pub reference: Reference,
    pub version: i32,
    /// Whether the public sees this version.
    pub published: bool,
    pub manifest: String,
    /// The version of the Presentation API that the file was written in.
    pub presentation: u8,
    pub canvases: usize,
    pub remarks: Vec<Remark>,
}

pub(crate) struct Importer {
    catalogue: Catalogue,
    accessions: Arc<Accessions>,
}

impl Importer {
    pub(super) fn new(catalogue: &Catalogue, accessions: &Arc<Accessions>) -> Self {
        Self { catalogue: catalogue.clone(), accessions: Arc::clone(accessions) }
    }

    /// Importing the same manifest again makes no new version.
    pub async fn import(
        &self,
        agent: &str,
        file: &Path,
        reference: &Reference,
        publish: bool,
    ) -> Result<ImportResult> {
        let path = file.to_owned();
        let imported = blocking(move || read_manifest(&path)).await?;
        let imported = imported.with_context(|| format!("cannot import {}", file.display()))?;

        let mut lock = self.catalogue.locks().lock_accession(reference, || {}).await?;
        let is_unchanged = self.is_unchanged(reference, &imported).await?;
        let day = self.catalogue.gate().trusted_day().await?;
        if !is_unchanged {
            write_version(&mut lock, reference, &imported).await?;
        }
        let accession = self.accessions.by_reference(reference).await?;
        let version = self.accessions.version(accession.latest).await?;
        let event = NewEvent {
            reference,
            kind: EventKind::Ingest,
            agent,
            outcome: EventOutcome::Success,
            version: Some(version.number),
        };
        self.catalogue.event_log().add(event, format!("imported from {}", file.display())).await?;
        let mut remarks = imported.remarks;
        if publish {
            let raised = self
                .catalogue
                .publishing()
                .publish_unattended(accession.id, version.id, agent, day)
                .await?;
            remarks.extend(raised.into_iter().map(|it| Remark { message: it.message, times: 1 }));
        }
        let summary = self.accessions.summary(reference).await?;
        Ok(ImportResult {
            reference: summary.reference,
            version: summary.version,
            published: summary.published_version == Some(summary.version),
            manifest: summary.manifest,
            presentation: imported.version,
            canvases: imported.canvases,
            remarks,
        })
    }

    /// Fails if the reference belongs to an accession of files.
    async fn is_unchanged(
        &self,
        reference: &Reference,
        imported: &ImportedManifest,
    ) -> Result<bool> {
        let Some(details) = self.catalogue.accessions().details(reference).await? else {
            return Ok(false);
        };
        ensure!(
            details.latest.is_imported(),
            RequestError::Conflict(format!(
                "{reference} is an accession of files: choose another reference, or remove it first"
            ))
        );
        let stored = self.catalogue.imported_resources().in_version(details.latest.id).await?;
        let stored: HashSet<_> = stored.iter().map(|(id, body)| (&**id, &**body)).collect();
        Ok(stored == resources(imported).collect())
    }
}

async fn write_version(
    lock: &mut AccessionLock,
    reference: &Reference,
    imported: &ImportedManifest,
) -> Result<()> {
    let root = RawPath::root();
    let pending = lock.begin_version(None, &root).await?;
    let entry = Entry::new(EntryId::new(reference, &root), 0, root.clone(), EntryKind::Folder);
    lock.write_entries(pending, &vec![entry].into()).await?;
    lock.write_imported_resources(pending, &Vec::from_iter(resources(imported))).await?;
    let description = Description { title: imported.label.clone(), ..Description::default() };
    let new = NewVersion { descriptions: [(root, description)].into(), ..NewVersion::default() };
    lock.commit_version(pending, &new).await?;
    Ok(())
}

/// The id and the JSON of each resource.
fn resources(imported: &ImportedManifest) -> impl Iterator<Item = (&str, &str)> {
    imported.resources.iter().map(|resource| (&*resource.id, &*resource.body))
}

fn read_manifest(file: &Path) -> anyhow::Result<ImportedManifest> {
    let mut bytes = Vec::new();
    std::fs::File::open(file)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    anyhow::ensure!(bytes.len() as u64 <= MAX_BYTES, "it is larger than {}", human_size(MAX_BYTES));
    Ok(import::parse_manifest(&bytes)?)
}
