//! Stores a manifest that was made elsewhere as a version that has no source and no files.

use std::{collections::HashSet, io::Read, path::Path};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use crate::{
    archive::{Agent, Archive, Refused, blocking},
    catalogue::{NewEvent, NewVersion},
    iiif::import::{
        Imported, MAX_BYTES, Remark, {self},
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

impl Archive {
    /// Importing the same manifest again makes no new version.
    pub async fn import(
        &self,
        file: &Path,
        reference: &Reference,
        publish: bool,
    ) -> Result<ImportResult> {
        let path = file.to_owned();
        let imported = blocking(move || read(&path)).await?;
        let imported = imported.with_context(|| format!("cannot import {}", file.display()))?;
        let resources: Vec<_> = imported.resources.iter().map(|r| (&*r.id, &*r.body)).collect();

        let mut hold = self.catalogue.hold(reference, || {}).await?;
        let mut is_unchanged = None;
        if let Some(listing) = self.catalogue.listing(reference).await? {
            let advice = "is an accession of files: choose another reference, or remove it first";
            ensure!(
                listing.latest.source.is_none(),
                Refused::Conflict(format!("{reference} {advice}"))
            );
            let stored = self.catalogue.imported(listing.latest.id).await?;
            let stored: HashSet<_> = stored.iter().map(|(id, body)| (&**id, &**body)).collect();
            is_unchanged =
                (stored == resources.iter().copied().collect()).then_some(listing.accession);
        }
        let (agent, day) = (Agent::local().name, self.catalogue.trusted_day().await?);
        if is_unchanged.is_none() {
            let root = RawPath::root();
            let draft = hold.begin(None, &root).await?;
            let entry =
                Entry::new(EntryId::new(reference, &root), 0, root.clone(), EntryKind::Folder);
            hold.write(draft, &[entry]).await?;
            hold.write_imported(draft, &resources).await?;
            let description = Description { title: imported.label.clone(), ..<_>::default() };
            let new = NewVersion { descriptions: [(root, description)].into(), ..<_>::default() };
            hold.commit_version(draft, &new).await?;
        }
        let accession = self.accession(reference).await?;
        let version = self.version(accession.latest).await?;
        let (outcome, number) = (EventOutcome::Success, Some(version.number));
        let event = NewEvent {
            reference,
            kind: EventKind::Ingest,
            agent: &agent,
            outcome,
            version: number,
        };
        self.catalogue.add_event(event, format!("imported from {}", file.display())).await?;
        let mut remarks = imported.remarks;
        if publish {
            let raised =
                self.catalogue.publish_unattended(accession.id, version.id, &agent, day).await?;
            remarks.extend(raised.into_iter().map(|it| Remark { message: it.message, times: 1 }));
        }
        let summary = self.summary(reference).await?;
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
}

fn read(file: &Path) -> Result<Imported> {
    let mut bytes = Vec::new();
    std::fs::File::open(file)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, "it is larger than {}", human_size(MAX_BYTES));
    Ok(import::read(&bytes)?)
}
