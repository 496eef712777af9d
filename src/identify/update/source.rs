//! Where newer signature files come from, and which of them to fetch.

use anyhow::{Result, ensure};

use super::{
    candidate::Candidate,
    index::{INDEX_FILE, ReleaseIndex},
};
use crate::{
    config::DownloadSource,
    dependencies::Fetcher,
    identify::pronom::{SignatureKind, SignatureScan},
};

const NATIONAL_ARCHIVES: &str = "https://pronom.nationalarchives.gov.uk/";

#[derive(Debug, Clone)]
pub(crate) struct SignatureSource {
    place: DownloadSource,
    /// If not, it may have no signatures, and is given little time to answer.
    is_required: bool,
}

impl SignatureSource {
    /// One signature file, or a folder or site that has them.
    pub(crate) fn required(place: DownloadSource) -> Self {
        Self { place, is_required: true }
    }

    pub(crate) fn optional(place: DownloadSource) -> Self {
        Self { place, is_required: false }
    }

    /// The mirror, or else The National Archives.
    pub(crate) fn newest(mirror: Option<&DownloadSource>) -> Result<Self> {
        let original = || Ok::<_, url::ParseError>(DownloadSource::Url(NATIONAL_ARCHIVES.parse()?));
        Ok(Self::required(mirror.cloned().map_or_else(original, Ok)?))
    }

    pub(crate) fn place(&self) -> &DownloadSource {
        &self.place
    }

    /// Its newest file of each kind, unless that is plainly no newer than the `installed` one.
    pub(super) async fn fetch(&self, installed: &SignatureScan) -> Result<Vec<Candidate>> {
        let place = &self.place;
        let local = match place {
            DownloadSource::Path(path) if path.is_dir() => {
                SignatureScan::of(path)?.into_intact()?
            }
            DownloadSource::Url(url) if !url.path().to_lowercase().ends_with(".xml") => {
                SignatureScan::default()
            }
            _ => return Ok(vec![Candidate::fetch(place, None).await?]),
        };
        let fetcher = if self.is_required { Fetcher::PATIENT } else { Fetcher::QUICK };
        let index = ReleaseIndex::fetch(fetcher, place).await?;
        let mut candidates = Vec::new();
        let mut has_any = false;
        for kind in SignatureKind::ALL {
            let current = installed.newest(kind);
            let listed = index.as_ref().and_then(|index| index.latest(kind));
            has_any |= listed.is_some() || local.newest(kind).is_some();
            if let Some(listed) =
                listed.filter(|it| current.is_none_or(|c| it.may_be_newer_than(c)))
            {
                let source = place.join(&listed.location);
                let candidate = Candidate::fetch(&source, listed.sha256.as_deref()).await?;
                ensure!(candidate.header.kind == kind, "{source} is the other kind of signatures");
                candidates.push(candidate);
            }
            // A file that was put in a folder by hand is not in its index.
            let unlisted = local.newest(kind).filter(|file| {
                listed.is_none_or(|listed| !file.path.ends_with(listed.name()))
                    && current.is_none_or(|current| file.is_newer_than(current))
            });
            if let Some(file) = unlisted {
                let source = DownloadSource::Path(file.path.clone());
                candidates.push(Candidate::fetch(&source, None).await?);
            }
        }
        ensure!(has_any || !self.is_required, "{place} has no signatures, or no {INDEX_FILE}");
        Ok(candidates)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_newest_are_listed_by_the_national_archives_unless_there_is_a_mirror() {
        let index =
            |mirror| SignatureSource::newest(mirror).unwrap().place.join(INDEX_FILE).to_string();
        let mirror = DownloadSource::Path("/srv/mirror".into());
        assert_eq!(index(None), "https://pronom.nationalarchives.gov.uk/signatures.json");
        assert_eq!(index(Some(&mirror)), "/srv/mirror/signatures.json");
    }
}
