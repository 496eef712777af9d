//! What the staff pages need to know about sources before they submit an ingest.

use std::{fs, path::PathBuf, sync::Arc};

use super::{Jobs, submission::IngestSubmission};
use crate::{
    archive::{
        blocking::blocking,
        error::{RequestError, Result},
        ingest::IngestRequest,
        staging::has_package_extension,
    },
    config::S3Address,
    model::Reference,
};

const MAX_SUGGESTIONS_PER_ROOT: usize = 200;

/// The accessions that an ingest could be meant for, or confused with.
pub(crate) struct SimilarAccessions {
    /// The accession that it would go to.
    pub reference: Reference,
    /// Others that have this source, unless the target has it too.
    pub same_folder: Vec<Reference>,
    /// The target's current source, if it differs. `Some(None)` for an imported accession.
    pub other_source: Option<Option<PathBuf>>,
}

impl Jobs {
    /// The folders and packages directly inside the source roots. A root that cannot be read adds
    /// none, and one in S3 adds only itself.
    pub async fn source_folders(&self) -> Result<Vec<String>> {
        let config = Arc::clone(&self.config);
        blocking(move || {
            let (remote, local): (Vec<_>, Vec<_>) =
                config.source_roots.iter().cloned().partition(|root| S3Address::is_meant(root));
            let entries = local.iter().flat_map(fs::read_dir).flat_map(|root| {
                root.flatten().filter(may_be_source).take(MAX_SUGGESTIONS_PER_ROOT)
            });
            let paths = entries.map(|entry| entry.path()).chain(remote);
            let mut folders: Vec<_> =
                paths.filter_map(|it| it.into_os_string().into_string().ok()).collect();
            folders.sort_unstable();
            folders
        })
        .await
    }

    pub async fn similar_accessions(
        &self,
        submission: &IngestSubmission,
    ) -> Result<SimilarAccessions> {
        let submission = submission.clone();
        let config = Arc::clone(&self.config);
        let IngestRequest { source, reference, .. } =
            blocking(move || submission.into_request(&config.source_roots)).await??;
        let sources = self.catalogue.accessions().matching_sources(&reference, &source).await?;
        let (target, others): (Vec<_>, Vec<_>) =
            sources.into_iter().partition(|(other, _)| *other == reference);
        if target.iter().any(|(_, current)| current.as_ref() == Some(&source)) {
            return Ok(SimilarAccessions { reference, same_folder: vec![], other_source: None });
        }
        Ok(SimilarAccessions {
            reference,
            same_folder: others.into_iter().map(|(other, _)| other).collect(),
            other_source: target.into_iter().next().map(|(_, current)| current),
        })
    }

    /// A draft from the accession's last source, with copies if its last ingest made them.
    pub async fn repeat_submission(&self, reference: &Reference) -> Result<IngestSubmission> {
        let accession = self.accessions.by_reference(reference).await?;
        let source = self.accessions.version(accession.latest).await?.source;
        let path = source.and_then(|source| source.into_os_string().into_string().ok());
        Ok(IngestSubmission {
            path: path.ok_or_else(|| {
                RequestError::Conflict(format!("{reference} has no source that can be named here"))
            })?,
            copy: self.accessions.keeps_copies(&accession).await?,
            reference: Some(accession.reference),
            ..IngestSubmission::default()
        })
    }
}

fn may_be_source(entry: &fs::DirEntry) -> bool {
    let is_package = || has_package_extension(entry.file_name().as_encoded_bytes());
    entry.file_type().is_ok_and(|kind| kind.is_dir() || kind.is_file() && is_package())
}
