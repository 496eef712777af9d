//! Opens a file's bytes, in the source or in the store, and verifies that they are still the ones
//! that were catalogued. What callers outside `archive` get requires a [`Permit`].

mod copies;
mod errors;

use std::{fs::File, io};

pub(super) use errors::{error_to_problem, file_changed, means_file_is_gone};
use quick_cache::sync::Cache;

use self::errors::file_gone;
use super::{
    blocking::blocking,
    error::{RequestError, Result},
};
use crate::{
    access::Permit,
    catalogue::Catalogue,
    crawl::{FileOpener, Source, hash_file, stat_of},
    model::{Digest, Entry, RawPath, Stat, Version},
    store::{Store, StoreKey},
};

#[derive(Debug)]
pub enum Original {
    /// In the source. It holds the right bytes for as long as its `Stat` stays the same.
    InPlace(File, Stat),
    /// The copy that `ingest --copy` made.
    Stored(StoreKey),
}

/// Whatever is at an entry's path now, before its bytes are verified.
pub(super) type UnverifiedFile = io::Result<(File, Stat)>;

pub(crate) struct Originals {
    catalogue: Catalogue,
    pub(super) store: Store,
    /// Whether a file whose `Stat` has changed since its ingest still has its digest.
    rehashed: Cache<(Digest, Stat), bool>,
}

impl Originals {
    pub(super) fn new(catalogue: &Catalogue, store: &Store) -> Self {
        Self { catalogue: catalogue.clone(), store: store.clone(), rehashed: Cache::new(20_000) }
    }

    /// Fails with [`RequestError::Conflict`] if the file has changed, and [`RequestError::Gone`]
    /// if it is gone.
    pub async fn locate(&self, permit: &Permit) -> Result<Original> {
        let view = permit.view();
        let entry = &permit.record().entry;
        let located = self.locate_in(&view.version, entry).await;
        if located.is_ok() || view.accession.latest == view.version.id {
            return located;
        }
        // The source may have moved since this version. The latest version has its new path.
        match self.catalogue.versions().by_id(view.accession.latest).await? {
            Some(latest) if latest.source != view.version.source => {
                self.locate_in(&latest, entry).await.or(located)
            }
            _ => located,
        }
    }

    /// As [`Self::locate`], but always a local file, which a renderer needs.
    pub async fn open(&self, permit: &Permit) -> Result<File> {
        let (file, _) = self.open_located(self.locate(permit).await?).await?;
        Ok(file)
    }

    /// The text surrogate: the file's extracted text, with a form feed between pages.
    pub async fn extracted_text(&self, permit: &Permit) -> Result<String> {
        let Some(recipe) = &permit.record().entry.recipe else { return Ok(String::new()) };
        let mut text = String::new();
        let mut page = 1;
        for chunk in self.catalogue.texts().chunks(permit.digest(), recipe).await? {
            text.extend((page..chunk.page).map(|_| "\n\u{C}"));
            text.push_str(&chunk.body);
            page = chunk.page;
        }
        Ok(text)
    }

    /// The bytes of `entry`, at its path in the source of `version` or else in the store.
    pub(super) async fn locate_in(&self, version: &Version, entry: &Entry) -> Result<Original> {
        let mut files = open_unverified(version, std::slice::from_ref(entry)).await?;
        self.verify_original(entry, files.pop().ok_or_else(file_gone)?).await
    }

    /// Returns `file` if it is unchanged, else the copy in the store, else `file` if hashing it
    /// again gives the catalogued digest.
    pub(super) async fn verify_original(
        &self,
        entry: &Entry,
        file: UnverifiedFile,
    ) -> Result<Original> {
        let digest = entry.digest.ok_or_else(file_gone)?;
        let (file, stat) = match file {
            Ok((file, stat)) if Some(stat) == entry.stat => {
                return Ok(Original::InPlace(file, stat));
            }
            _ if !self.catalogue.contents().filter_copied(&[digest]).await?.is_empty() => {
                return Ok(Original::Stored(StoreKey::original(digest)));
            }
            Ok(touched) => touched,
            Err(error) if means_file_is_gone(&error) => return Err(file_gone().into()),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                return Err(RequestError::Conflict("the file may no longer be read".into()).into());
            }
            Err(error) => {
                return Err(anyhow::Error::new(error).context("cannot open the file").into());
            }
        };

        let key = (digest, stat);
        let rehash = async {
            let file = file.try_clone()?;
            let hashed = blocking(move || hash_file(&file, &[], |_| Ok(()))).await??;
            Result::<_>::Ok(hashed.is_some_and(|hashed| (hashed.digest, hashed.stat) == key))
        };
        if Some(stat.size) == entry.size()
            && self.rehashed.get_or_insert_async(&key, rehash).await?
        {
            return Ok(Original::InPlace(file, stat));
        }
        Err(file_changed().into())
    }

    /// The open file and, for one in the source, the `Stat` that it must still have after reading.
    pub(super) async fn open_located(&self, original: Original) -> Result<(File, Option<Stat>)> {
        match original {
            Original::InPlace(file, stat) => Ok((file, Some(stat))),
            Original::Stored(key) => {
                let missing =
                    || RequestError::Gone("the file's copy is missing from the store".into());
                Ok((self.store.open_file(&key).await?.ok_or_else(missing)?, None))
            }
        }
    }
}

/// Opens the files of several entries in one blocking task.
pub(super) async fn open_unverified(
    version: &Version,
    entries: &[Entry],
) -> Result<Vec<UnverifiedFile>> {
    let source = version.source.clone().ok_or_else(file_gone)?;
    let arrangement = version.arrangement.clone();
    let paths: Vec<RawPath> = entries.iter().map(|entry| entry.path.clone()).collect();
    blocking(move || {
        let mut opener = None;
        let mut open = |path: &RawPath| {
            let opener = match &mut opener {
                Some(opener) => opener,
                none => none.insert(FileOpener::new(&Source::reopen(&source)?, &arrangement)),
            };
            let file = opener.open(path)?;
            stat_of(&file).map(|stat| (file, stat))
        };
        paths.iter().map(&mut open).collect()
    })
    .await
}
