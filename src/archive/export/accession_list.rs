//! Which accessions a folder holds, and under what name each has its manifest.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    fs::File,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use anyhow::Context;
use serde::{Deserialize, Serialize};

use super::journal::{STATE_DIR, temp_file_in};
use crate::{
    archive::error::{RequestError, Result, ensure},
    iiif::is_safe_folder_path,
    model::Reference,
};

const FILE: &str = "accessions.json";

/// Holds the folder's lock, so that no other export writes to it.
pub(super) struct AccessionList {
    folder: PathBuf,
    accessions: BTreeMap<Reference, ExportedAccession>,
    _lock: File,
}

#[derive(Debug, Serialize, Deserialize)]
struct ExportedAccession {
    /// Its manifest's usual path was taken, as `PP/1`'s is by the file of `PP`.
    displaced: bool,
}

impl AccessionList {
    pub fn exists(folder: &Path) -> bool {
        folder.join(STATE_DIR).join(FILE).exists()
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let state_dir = folder.join(STATE_DIR);
        fs::create_dir_all(&state_dir)
            .with_context(|| format!("cannot write to {}", folder.display()))?;
        let lock = File::create(state_dir.join("lock"))?;
        let busy = format!("another export is writing to {}", folder.display());
        ensure!(lock.try_lock().is_ok(), RequestError::Conflict(busy));
        // Half-written files of an export that was killed. They may hold what is now closed.
        for file in fs::read_dir(&state_dir)? {
            let file = file?;
            if file.file_name().as_encoded_bytes().starts_with(b".tmp") {
                fs::remove_file(file.path())?;
            }
        }
        let accessions = match fs::read(state_dir.join(FILE)) {
            Err(error) if error.kind() == ErrorKind::NotFound => BTreeMap::new(),
            read => serde_json::from_slice(&read?)
                .with_context(|| format!("cannot read {}", state_dir.join(FILE).display()))?,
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

    /// On a collision the new accession is displaced, so that an exported address never changes.
    pub fn add(&mut self, reference: &Reference) -> Result<()> {
        let is_prefix_of =
            |outer: &Reference, inner: &Reference| inner.as_str().starts_with(&format!("{outer}/"));
        let mut undisplaced = self.accessions.iter().filter(|(_, exported)| !exported.displaced);
        let collides = undisplaced
            .any(|(other, _)| is_prefix_of(other, reference) || is_prefix_of(reference, other));
        let displaced = collides || !is_safe_folder_path(reference);
        self.accessions.entry(reference.clone()).or_insert(ExportedAccession { displaced });
        self.save()
    }

    pub fn remove(&mut self, reference: &Reference) -> Result<()> {
        self.accessions.remove(reference);
        self.save()
    }

    fn save(&self) -> Result<()> {
        let temp_file = temp_file_in(&self.folder)?;
        serde_json::to_writer_pretty(&temp_file, &self.accessions)?;
        temp_file.persist(self.folder.join(STATE_DIR).join(FILE)).map_err(|it| it.error)?;
        Ok(())
    }
}
