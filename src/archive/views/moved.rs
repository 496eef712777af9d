//! Finds where an entry has moved to, so that its old addresses can redirect.

use std::collections::HashSet;

use super::Views;
use crate::{
    access::{Audience, CallerViewpoint},
    archive::error::Result,
    model::EntryId,
};

impl Views {
    /// The current id of the entry that had the id `old`, if the caller may know both its names.
    pub async fn moved_to(
        &self,
        old: EntryId,
        viewpoint: CallerViewpoint,
    ) -> Result<Option<EntryId>> {
        // A copy once had a Canvas and a page of its own. Its original's now offer it.
        if let Some((view, record)) = self.find_entry(old, viewpoint).await?
            && view.knows_copy(record.entry.position)
        {
            let copy = view.policy.copies().at(record.entry.position);
            return Ok(copy.and_then(|copy| Some(copy.original?.id)));
        }
        let mut moves = self.catalogue.path_changes().moves_from(old).await?;
        let Some(first) = moves.first().cloned() else { return Ok(None) };
        let Some(reference) = self.catalogue.accessions().reference_of_entry(old).await? else {
            return Ok(None);
        };
        let Some(view) = self.view(&reference, viewpoint.for_accession(&reference)).await? else {
            return Ok(None);
        };
        if view.viewpoint.audience != Audience::Staff {
            let decisions = self
                .catalogue
                .decisions_in_force()
                .load_with_ancestors(&view.accession, &first.old_path)
                .await?;
            if !first.was_published || decisions.is_hidden_on(&first.old_path, view.day) {
                return Ok(None);
            }
        }
        if self.record(&view, old).await?.is_some() {
            return Ok(None);
        }
        // Start from the entry that left the old path last, and follow each of its later moves.
        moves.retain(|step| step.version.0 <= view.version.id.0);
        let mut next = moves.pop();
        let mut visited = HashSet::new();
        while let Some(step) = next.filter(|step| visited.insert(step.version)) {
            let id = EntryId::new(&reference, &step.new_path);
            let later_versions = step.version.0 + 1..=view.version.id.0;
            let moves = self.catalogue.path_changes().moves_from(id).await?;
            next = moves.into_iter().find(|step| later_versions.contains(&step.version.0));
            if next.is_none() {
                let record = self.record(&view, id).await?;
                return Ok(record.filter(|record| view.scope.is_listed(&record.entry)).map(|_| id));
            }
        }
        Ok(None)
    }
}
