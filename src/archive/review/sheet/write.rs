//! Writes a row for each entry, with what was decided on it.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use anyhow::Result;
use bytes::Bytes;
use chrono::NaiveDate;
use futures_util::{Stream, stream};

use super::{Stamp, columns::Column};
use crate::{
    access::Level,
    archive::{
        Archive,
        report::inert,
        review::{
            survey::Survey,
            values::{EntryState, typed_path},
        },
    },
    model::{Entry, LanguageMap, Position},
};

const PAGE: i64 = 2000;

/// The cells of a row that say what stands on its entry. Empty ones are left out.
pub type Cells = HashMap<Column, String>;

pub fn cells(entry: &Entry, state: &EntryState, day: NaiveDate) -> Cells {
    let rule = state.standing.shown_rule(day).filter(|rule| rule.level != Level::Open);
    let (description, yes) = (state.description(), |holds: bool| holds.then(|| "yes".to_owned()));
    let plain = [
        (Column::Access, rule.map(|rule| rule.level.to_string())),
        (Column::Until, rule.and_then(|rule| Some(rule.until?.to_string()))),
        (Column::Reason, rule.and_then(|rule| rule.reason.clone())),
        (Column::Excluded, yes(state.standing.exclusion().is_some())),
        (Column::Reviewed, yes(state.standing.is_reviewed(entry.digest))),
        (Column::Rights, description.rights),
        (Column::Direction, description.viewing_direction.map(|way| way.to_string())),
        (Column::Sha256, entry.digest.map(|digest| digest.to_string())),
    ];
    let mut cells: Cells =
        plain.into_iter().filter_map(|(column, cell)| Some((column, cell?))).collect();
    for (column, map) in
        [(Column::Title as fn(_) -> _, description.title), (Column::Summary, description.summary)]
    {
        cells.extend(
            map.0.into_iter().map(|(language, values)| (column(tag(&language)), values.join("\n"))),
        );
    }
    cells
}

fn tag(language: &str) -> String {
    LanguageMap::canonical_tag(language).unwrap_or_else(|| language.to_owned())
}

struct Sheet {
    archive: Arc<Archive>,
    survey: Survey,
    columns: Vec<Column>,
    /// Taken with the first page, so that all are of one moment.
    stamp: Option<Stamp>,
}

impl Archive {
    /// The whole sheet as CSV, a page at a time.
    pub fn write_sheet(self: Arc<Self>, survey: Survey) -> impl Stream<Item = Result<Bytes>> {
        let described = survey.view.descriptions.values().flat_map(|d| [&d.title, &d.summary]);
        let mut languages: BTreeSet<_> =
            described.flat_map(|map| map.0.keys()).map(|it| tag(it)).collect();
        languages.insert(LanguageMap::NONE.to_owned());
        let sheet = Sheet { archive: self, survey, columns: Column::all(languages), stamp: None };
        stream::try_unfold((sheet, 0), |(mut sheet, from): (Sheet, Position)| async move {
            if from as usize >= sheet.survey.facts.last.len() {
                return Ok(None);
            }
            Ok(Some((sheet.page(from).await?, (sheet, from + PAGE as Position))))
        })
    }
}

impl Sheet {
    async fn page(&mut self, from: Position) -> Result<Bytes> {
        let (archive, view) = (&self.archive, &self.survey.view);
        let stamp = match self.stamp {
            Some(stamp) => stamp,
            None => {
                let act = archive.catalogue.newest_act(view.accession.id).await?;
                *self.stamp.insert(Stamp { version: view.version.number, act, day: view.day })
            }
        };
        let records = archive.catalogue.all_records(view.version.id, from, PAGE).await?;
        let ids: Vec<_> = records.iter().map(|record| record.entry.id).collect();
        let states = archive.entry_states(view, (view.version.id, stamp.act), &ids).await?;
        // Without the mark, Excel reads UTF-8 as Windows-1252 and spoils every accent.
        let mut out = csv::Writer::from_writer(Vec::from(if from == 0 { "\u{FEFF}" } else { "" }));
        if from == 0 {
            out.write_record(self.columns.iter().map(Column::heading))?;
        }
        for (entry, state) in ids.iter().filter_map(|id| states.get(id)) {
            let mut cells = cells(entry, state, stamp.day);
            let schedule = state.standing.schedule();
            cells.extend([
                (Column::Path, typed_path(&entry.path)),
                (Column::Kind, entry.kind.to_string()),
                (Column::EffectiveAccess, view.policy.effective_level(entry).to_string()),
                (Column::Id, entry.id.to_string()),
                (Column::Exported, stamp.to_string()),
            ]);
            cells.extend((!schedule.is_empty()).then(|| (Column::Schedule, schedule.to_string())));
            out.write_record(
                self.columns
                    .iter()
                    .map(|column| inert(cells.get(column).map_or("", String::as_str))),
            )?;
        }
        Ok(out.into_inner()?.into())
    }
}
