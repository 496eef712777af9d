//! Lists an accession's versions, and the files that differ between any two.

use chrono::{DateTime, Utc};
use serde::Serialize;

use super::Accessions;
use crate::{
    archive::error::Result,
    catalogue::{ChangeCounts, Difference},
    model::{Accession, EntryId, Reference, Version},
};

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Version)]
pub(crate) struct VersionSummary {
    pub version: i32,
    pub created: DateTime<Utc>,
    /// Whether the public sees this one.
    pub published: bool,
    pub whole: bool,
    pub files: u64,
    pub bytes: u64,
}

/// Two versions to compare. `from` is `None` for the empty state before version 1.
pub(crate) struct Comparison {
    accession: Accession,
    pub from: Option<Version>,
    pub to: Version,
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub(crate) struct FileDifference {
    /// `added`, `changed` or `removed`.
    #[schema(value_type = String)]
    pub change: Difference,
    pub path: String,
    #[schema(value_type = String)]
    pub id: EntryId,
    /// For an added file that was followed from another path.
    pub moved_from: Option<String>,
}

impl Accessions {
    /// Newest first.
    pub async fn versions(&self, reference: &Reference) -> Result<Vec<VersionSummary>> {
        let accession = self.by_reference(reference).await?;
        let summary = |version: Version| VersionSummary {
            version: version.number,
            created: version.created,
            published: accession.published == Some(version.id),
            whole: version.whole,
            files: version.tally.files,
            bytes: version.tally.bytes,
        };
        Ok(self.catalogue.versions().list(accession.id).await?.into_iter().map(summary).collect())
    }

    /// By default `to` is the latest version and `from` the last before it that was not pruned.
    /// Version 0 is empty.
    pub async fn comparison(
        &self,
        reference: &Reference,
        from: Option<i32>,
        to: Option<i32>,
    ) -> Result<Comparison> {
        let accession = self.by_reference(reference).await?;
        let to = self.version_by_number(&accession, to).await?;
        let from = match from {
            Some(0) => None,
            Some(number) => Some(self.version_by_number(&accession, Some(number)).await?),
            None => {
                let versions = self.catalogue.versions().list(accession.id).await?;
                versions.into_iter().find(|version| version.number < to.number)
            }
        };
        Ok(Comparison { accession, from, to })
    }

    pub async fn count_differences(&self, comparison: &Comparison) -> Result<ChangeCounts> {
        let from = comparison.from.as_ref().map(|from| from.id);
        Ok(self.catalogue.version_diffs().count(from, comparison.to.id).await?)
    }

    /// Ordered by path.
    pub async fn file_differences(
        &self,
        Comparison { accession, from, to }: &Comparison,
        only: Option<Difference>,
        (offset, limit): (i64, i64),
    ) -> Result<Vec<FileDifference>> {
        let from = from.as_ref().map(|from| from.id);
        let files =
            self.catalogue.version_diffs().list((from, to.id), only, (offset, limit)).await?;
        let paths: Vec<_> = files.iter().map(|(path, _)| path).collect();
        let old_paths = self
            .catalogue
            .path_changes()
            .previous_paths(accession.id, (from.unwrap_or(to.id), to.id), &paths)
            .await?;
        let difference = |(path, change): &(_, Difference)| FileDifference {
            change: *change,
            id: EntryId::new(&accession.reference, path),
            moved_from: old_paths
                .get(path)
                .filter(|_| *change != Difference::Removed)
                .map(ToString::to_string),
            path: path.to_string(),
        };
        Ok(files.iter().map(difference).collect())
    }
}
