//! What applying a sheet would do.

use crate::{
    access::PathDecision,
    archive::decisions::ValueChange,
    catalogue::ActId,
    model::{Digest, pluralize},
};

#[derive(Debug, Default)]
pub(crate) struct SheetPlan {
    pub changes: Vec<ValueChange>,
    /// Cells that differ from the export only because the spreadsheet program rewrote them.
    pub rewritten: usize,
    pub(super) decisions: Vec<PathDecision>,
    /// The newest act when the plan was made.
    pub(super) newest_act: ActId,
}

impl SheetPlan {
    pub fn rewritten_note(&self) -> Option<String> {
        let cells = pluralize(self.rewritten as u64, "cell differs", "cells differ");
        let how = "only as a spreadsheet rewrites dates, numbers and letters by itself";
        (self.rewritten > 0)
            .then(|| format!("{cells} from the download {how}. That counts as no edit."))
    }

    /// Differs between any two plans that would change different things.
    pub fn digest(&self) -> Digest {
        let line = |it: &ValueChange| format!("{}{:?}", it.id, (&it.field, &it.old, &it.new));
        Digest::of(self.changes.iter().map(line).collect::<String>().as_bytes())
    }
}
