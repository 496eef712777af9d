//! Decisions as a spreadsheet: out as CSV, and back in as CSV or xlsx.

mod columns;
mod read;
mod write;

use std::collections::HashMap;

use anyhow::Result;

use super::survey::Survey;
use crate::{
    access::{Decision, Level, Rule},
    model::{EntryId, LanguageMap},
    pipeline::Archive,
};

/// The most bytes in a sheet that comes in over HTTP.
pub const LARGEST: usize = 64 << 20;

/// What was decided on entries themselves, leaving aside the folders above them.
#[derive(Default)]
struct Own {
    rules: HashMap<EntryId, Rule>,
    is_included: HashMap<EntryId, bool>,
}

impl Archive {
    async fn own(&self, survey: &Survey, entries: &[EntryId]) -> Result<Own> {
        let mut own = Own::default();
        for (id, decision) in self.catalogue.standing_on(survey.view.accession.id, entries).await? {
            match decision {
                // An "open" in a sheet that has lain about would undo what was closed since.
                Decision::Access(rule) if rule.level != Level::Open => {
                    drop(own.rules.insert(id, rule))
                }
                Decision::Inclusion(is_in) => drop(own.is_included.insert(id, is_in)),
                _ => {}
            }
        }
        Ok(own)
    }
}

/// One language's values as a cell.
fn cell_of(map: &LanguageMap, language: &str) -> String {
    map.0.get(language).map(|values| values.join("\n")).unwrap_or_default()
}
