//! What the staff pages need to know about source folders before they submit an ingest.

use std::{fs, path::PathBuf, sync::Arc};

use super::{Jobs, submission::IngestSubmission};
use crate::{
    archive::{
        blocking::blocking,
        error::{RequestError, Result},
        ingest::IngestRequest,
    },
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
    /// The folders directly inside the source roots. A root that cannot be read adds none.
    pub async fn source_folders(&self) -> Result<Vec<String>> {
        let config = Arc::clone(&self.config);
        blocking(move || {
            let entries = config.source_roots.iter().flat_map(fs::read_dir).flat_map(|root| {
                let is_folder = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|t| t.is_dir());
                root.flatten().filter(is_folder).take(MAX_SUGGESTIONS_PER_ROOT)
            });
            let mut folders: Vec<_> =
                entries.filter_map(|it| it.path().into_os_string().into_string().ok()).collect();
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
                RequestError::Conflict(format!("{reference} has no folder that can be named here"))
            })?,
            copy: self.accessions.keeps_copies(&accession).await?,
            reference: Some(accession.reference),
            ..IngestSubmission::default()
        })
    }
}
