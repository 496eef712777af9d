//! Which accessions a folder holds, and under what name each has its manifest.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs::{
        File, {self},
    },
    io::ErrorKind,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::ledger::{RECORDS, scratch};
use crate::{archive::Refused, iiif::fits_folders, model::Reference};

const FILE: &str = "accessions.json";

/// While it lives, no other export writes to the folder.
pub struct Register {
    folder: PathBuf,
    accessions: BTreeMap<Reference, Exported>,
    _lock: File,
}

#[derive(Debug, Serialize, Deserialize)]
struct Exported {
    /// Its manifest's usual path was taken, as `PP/1`'s is by the file of `PP`.
    displaced: bool,
}

impl Register {
    pub fn exists(folder: &Path) -> bool {
        folder.join(RECORDS).join(FILE).exists()
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let records = folder.join(RECORDS);
        fs::create_dir_all(&records)
            .with_context(|| format!("cannot write to {}", folder.display()))?;
        let lock = File::create(records.join("lock"))?;
        let busy = format!("another export is writing to {}", folder.display());
        ensure!(lock.try_lock().is_ok(), Refused::Conflict(busy));
        // Half-written files of an export that was killed. They may hold what is now closed.
        for file in fs::read_dir(&records)? {
            let file = file?;
            if file.file_name().as_encoded_bytes().starts_with(b".tmp") {
                fs::remove_file(file.path())?;
            }
        }
        let accessions = match fs::read(records.join(FILE)) {
            Err(error) if error.kind() == ErrorKind::NotFound => BTreeMap::new(),
            read => serde_json::from_slice(&read?)
                .with_context(|| format!("cannot read {}", records.join(FILE).display()))?,
        };
        Ok(Self { folder: folder.to_owned(), accessions, _lock: lock })
    }

    pub fn references(&self) -> impl Iterator<Item = &Reference> {
        self.accessions.keys()
    }

    pub fn displaced(&self) -> BTreeSet<Reference> {
        let displaced = self.accessions.iter().filter(|(_, exported)| exported.displaced);
        displaced.map(|(reference, _)| reference.clone()).collect()
    }

    /// The newcomer gives way, so that an address once exported stays as it is.
    pub fn add(&mut self, reference: &Reference) -> Result<()> {
        let holds =
            |outer: &Reference, inner: &Reference| inner.as_str().starts_with(&format!("{outer}/"));
        let mut in_place = self.accessions.iter().filter(|(_, exported)| !exported.displaced);
        let collides =
            in_place.any(|(other, _)| holds(other, reference) || holds(reference, other));
        let displaced = collides || !fits_folders(reference);
        self.accessions.entry(reference.clone()).or_insert(Exported { displaced });
        self.save()
    }

    pub fn remove(&mut self, reference: &Reference) -> Result<()> {
        self.accessions.remove(reference);
        self.save()
    }

    fn save(&self) -> Result<()> {
        let draft = scratch(&self.folder)?;
        serde_json::to_writer_pretty(&draft, &self.accessions)?;
        draft.persist(self.folder.join(RECORDS).join(FILE))?;
        Ok(())
    }
}
