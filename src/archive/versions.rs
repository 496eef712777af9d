//! An accession's versions, what differs between any two, and where an entry has moved to.

use std::collections::HashSet;

use anyhow::Result;
use chrono::{DateTime, Utc};
use serde::Serialize;

use super::Archive;
use crate::{
    access::{Audience, Perspective},
    catalogue::{Changes, Difference},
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

/// Two versions. The first is `None` for the nothing before version 1.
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

impl Archive {
    /// Newest first.
    pub(crate) async fn versions(&self, reference: &Reference) -> Result<Vec<VersionSummary>> {
        let accession = self.accession(reference).await?;
        let summary = |version: Version| VersionSummary {
            version: version.number,
            created: version.created,
            published: accession.published == Some(version.id),
            whole: version.whole,
            files: version.tally.files,
            bytes: version.tally.bytes,
        };
        Ok(self.catalogue.versions(accession.id).await?.into_iter().map(summary).collect())
    }

    /// `to` is the latest unless it is given, and `from` the one before it. Version 0 is empty.
    pub(crate) async fn comparison(
        &self,
        reference: &Reference,
        from: Option<i32>,
        to: Option<i32>,
    ) -> Result<Comparison> {
        let accession = self.accession(reference).await?;
        let to = self.numbered_version(&accession, to).await?;
        let from = match from.unwrap_or(to.number - 1) {
            0 => None,
            number => Some(self.numbered_version(&accession, Some(number)).await?),
        };
        Ok(Comparison { accession, from, to })
    }

    pub(crate) async fn count_differences(
        &self,
        Comparison { from, to, .. }: &Comparison,
    ) -> Result<Changes> {
        Ok(self.catalogue.changes(from.as_ref().map(|from| from.id), to.id).await?)
    }

    /// By path: up to `limit`, after the first `skip`.
    pub(crate) async fn file_differences(
        &self,
        Comparison { accession, from, to }: &Comparison,
        only: Option<Difference>,
        (skip, limit): (i64, i64),
    ) -> Result<Vec<FileDifference>> {
        let from = from.as_ref().map(|from| from.id);
        let files = self.catalogue.differences((from, to.id), only, (skip, limit)).await?;
        let paths: Vec<_> = files.iter().map(|(path, _)| path).collect();
        let moved =
            self.catalogue.moved_from(accession.id, (from.unwrap_or(to.id), to.id), &paths).await?;
        let difference = |(path, change): &(_, Difference)| FileDifference {
            change: *change,
            id: EntryId::new(&accession.reference, path),
            moved_from: moved
                .get(path)
                .filter(|_| *change != Difference::Removed)
                .map(ToString::to_string),
            path: path.to_string(),
        };
        Ok(files.iter().map(difference).collect())
    }

    /// Where the entry that had the id `old` is now, if the caller may know both of its names.
    pub(crate) async fn moved_to(
        &self,
        old: EntryId,
        perspective: Perspective,
    ) -> Result<Option<EntryId>> {
        let mut moves = self.catalogue.moves_of(old).await?;
        let Some(first) = moves.first().cloned() else { return Ok(None) };
        let Some(reference) = self.catalogue.holder(old).await? else { return Ok(None) };
        let Some(view) = self.view(&reference, perspective.on(&reference)).await? else {
            return Ok(None);
        };
        if view.viewpoint.audience != Audience::Staff {
            let standings =
                self.catalogue.standings_down_to(&view.accession, &first.old_path).await?;
            if !first.was_published || standings.is_hidden_on(&first.old_path, view.day) {
                return Ok(None);
            }
        }
        if self.record(&view, old).await?.is_some() {
            return Ok(None);
        }
        // The entry that left the old path last, and then each of its later moves.
        moves.retain(|step| step.version.0 <= view.version.id.0);
        let (mut next, mut seen) = (moves.pop(), HashSet::new());
        while let Some(step) = next.filter(|step| seen.insert(step.version)) {
            let id = EntryId::new(&reference, &step.new_path);
            let later = step.version.0 + 1..=view.version.id.0;
            next = self
                .catalogue
                .moves_of(id)
                .await?
                .into_iter()
                .find(|it| later.contains(&it.version.0));
            if next.is_none() {
                let record = self.record(&view, id).await?;
                return Ok(record.filter(|record| view.scope.lists(&record.entry)).map(|_| id));
            }
        }
        Ok(None)
    }
}
