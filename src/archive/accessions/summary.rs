//! The state and the counts of accessions, for lists.

use serde::Serialize;

use super::Accessions;
use crate::{
    archive::error::{RequestError, Result},
    catalogue::AccessionDetails,
    model::Reference,
};

/// How an accession stands. Counts are of its latest version.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Accession)]
pub struct AccessionSummary {
    #[schema(value_type = String)]
    pub reference: Reference,
    /// The number of the latest version.
    pub version: i32,
    /// Whether the public sees any version.
    pub published: bool,
    pub published_version: Option<i32>,
    /// Whether everything was read and verified.
    pub whole: bool,
    pub files: u64,
    pub folders: u64,
    pub bytes: u64,
    pub left_out: u64,
    pub manifest: String,
}

impl Accessions {
    pub async fn summary(&self, reference: &Reference) -> Result<AccessionSummary> {
        let details = self.catalogue.accessions().details(reference).await?;
        Ok(self.summarise(details.ok_or_else(|| RequestError::no_accession(reference))?))
    }

    /// Up to `limit` accessions whose references follow `after`.
    pub async fn summaries(
        &self,
        after: Option<&Reference>,
        limit: i64,
    ) -> Result<Vec<AccessionSummary>> {
        let all_details = self.catalogue.accessions().list_details(after, limit).await?;
        Ok(all_details.into_iter().map(|details| self.summarise(details)).collect())
    }

    pub(in crate::archive) fn summarise(&self, details: AccessionDetails) -> AccessionSummary {
        let AccessionDetails { accession, latest, published } = details;
        AccessionSummary {
            manifest: self.urls().manifest(&accession.reference).to_string(),
            reference: accession.reference,
            version: latest.number,
            published: published.is_some(),
            published_version: published,
            whole: latest.whole,
            files: latest.tally.files,
            folders: latest.tally.folders,
            bytes: latest.tally.bytes,
            left_out: latest.left_out,
        }
    }
}
