//! Finds a file's bytes, and makes sure that they are still the ones that were catalogued.

use std::{fs::File, io};

use anyhow::Result;
use quick_cache::sync::Cache;

use super::{Archive, Refused, blocking};
use crate::{
    access::Permit,
    crawl::{Opener, Source, hash, stat_of},
    model::{Digest, Entry, RawPath, Stat, Version},
    store::Key,
};

#[derive(Debug)]
pub enum Original {
    /// In the source. It holds the right bytes for as long as its `Stat` stays the same.
    InPlace(File, Stat),
    /// The copy that `ingest --copy` made.
    Stored(Key),
}

/// Whether a file that was touched since its ingest still has its digest.
pub(super) struct Rehashed(Cache<(Digest, Stat), bool>);

impl Rehashed {
    pub fn new() -> Self {
        Self(Cache::new(20_000))
    }
}

impl Archive {
    /// Fails with [`Refused::Conflict`] if the file has changed, [`Refused::Gone`] if it is gone.
    pub async fn original(&self, permit: &Permit) -> Result<Original> {
        let (view, entry) = (permit.view(), &permit.record().entry);
        let located = self.locate(&view.version, entry).await;
        if located.is_ok() || view.accession.latest == view.version.id {
            return located;
        }
        // The source may have moved since this version, and the latest knows where to.
        match self.catalogue.version(view.accession.latest).await? {
            Some(latest) if latest.source != view.version.source => {
                self.locate(&latest, entry).await.or(located)
            }
            _ => located,
        }
    }

    /// As [`Self::original`], for a renderer.
    pub async fn original_file(&self, permit: &Permit) -> Result<File> {
        self.opened(self.original(permit).await?).await.map(|(file, _)| file)
    }

    /// The text surrogate: the file's extracted text, with a form feed between pages.
    pub async fn text(&self, permit: &Permit) -> Result<String> {
        let Some(recipe) = &permit.record().entry.recipe else { return Ok(String::new()) };
        let (mut text, mut page) = (String::new(), 1);
        for part in self.catalogue.text(permit.digest(), recipe).await? {
            text.extend((page..part.page).map(|_| "\n\u{C}"));
            text.push_str(&part.body);
            page = part.page;
        }
        Ok(text)
    }

    /// The bytes of `entry`, at its path in the source of `version` or else in the store.
    pub(super) async fn locate(&self, version: &Version, entry: &Entry) -> Result<Original> {
        let opened =
            open_all(version, std::slice::from_ref(entry)).await?.pop().ok_or_else(gone)?;
        self.vouch(entry, opened).await
    }

    /// Decides between what was found at the path of `entry` and its copy.
    pub(super) async fn vouch(&self, entry: &Entry, opened: Opened) -> Result<Original> {
        let digest = entry.digest.ok_or_else(gone)?;
        let (file, stat) = match opened {
            Ok((file, stat)) if Some(stat) == entry.stat => {
                return Ok(Original::InPlace(file, stat));
            }
            _ if !self.catalogue.copied(&[digest]).await?.is_empty() => {
                return Ok(Original::Stored(Key::copy(digest)));
            }
            Ok(touched) => touched,
            Err(error) if is_gone(&error) => return Err(gone().into()),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                return Err(Refused::Conflict("the file may no longer be read".into()).into());
            }
            Err(error) => return Err(anyhow::Error::new(error).context("cannot open the file")),
        };

        let verify = async {
            let file = file.try_clone()?;
            let hashed = blocking(move || hash(&file, &[], |_| Ok(()))).await??;
            anyhow::Ok(hashed.is_some_and(|hashed| (hashed.digest, hashed.stat) == (digest, stat)))
        };
        let key = (digest, stat);
        if Some(stat.size) == entry.size()
            && self.rehashed.0.get_or_insert_async(&key, verify).await?
        {
            return Ok(Original::InPlace(file, stat));
        }
        Err(changed().into())
    }

    /// The open file, and for one in the source the `Stat` that it must keep.
    pub(super) async fn opened(&self, original: Original) -> Result<(File, Option<Stat>)> {
        match original {
            Original::InPlace(file, stat) => Ok((file, Some(stat))),
            Original::Stored(key) => {
                let lost = || Refused::Gone("the file's copy is missing from the store".into());
                Ok((self.store.file(&key).await?.ok_or_else(lost)?, None))
            }
        }
    }
}

/// What is at an entry's path now. Nothing is known yet of its bytes.
pub(super) type Opened = io::Result<(File, Stat)>;

/// Opens several files at the cost of one step off the runtime's threads.
pub(super) async fn open_all(version: &Version, entries: &[Entry]) -> Result<Vec<Opened>> {
    let (source, arrangement) =
        (version.source.clone().ok_or_else(gone)?, version.arrangement.clone());
    let paths: Vec<RawPath> = entries.iter().map(|entry| entry.path.clone()).collect();
    blocking(move || {
        let mut opener = None;
        let mut open = |path: &RawPath| {
            let opener = match &mut opener {
                Some(opener) => opener,
                none => none.insert(Opener::new(&Source::reopen(&source)?, &arrangement)),
            };
            let file = opener.open(path)?;
            stat_of(&file).map(|stat| (file, stat))
        };
        paths.iter().map(&mut open).collect()
    })
    .await
}

fn gone() -> Refused {
    Refused::Gone("the file is no longer where it was catalogued".into())
}

pub(super) fn changed() -> Refused {
    Refused::Conflict(
        "the file has changed since it was catalogued; ingest its folder again".into(),
    )
}

/// Also when a link or something else has taken the place of the file or a folder above it.
pub(super) fn is_gone(error: &io::Error) -> bool {
    use io::ErrorKind::{InvalidInput, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | InvalidInput)
        || error.raw_os_error() == Some(libc::ELOOP)
}
