//! Writes a row for each entry, with what was decided on it.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use bytes::Bytes;
use chrono::NaiveDate;
use futures_util::{Stream, stream};

use super::{Sheets, columns::SheetColumn, stamp::ExportStamp};
use crate::{
    access::Level,
    archive::{
        decisions::values::{EntryState, display_path},
        error::Result,
        review::ReviewIndex,
    },
    model::{Entry, LanguageMap, Position},
    tabular::escape_formula,
};

const BATCH_SIZE: Position = 2000;

/// The non-empty cells of a row.
pub(super) type SheetCells = HashMap<SheetColumn, String>;

/// The cells that show an entry's own decisions.
pub(super) fn state_cells(entry: &Entry, state: &EntryState, day: NaiveDate) -> SheetCells {
    let rule = state.decisions.displayed_rule(day).filter(|rule| rule.level != Level::Open);
    let description = state.description();
    let yes_if = |condition: bool| condition.then(|| "yes".to_owned());
    let values = [
        (SheetColumn::Access, rule.map(|rule| rule.level.to_string())),
        (SheetColumn::Until, rule.and_then(|rule| Some(rule.until?.to_string()))),
        (SheetColumn::Reason, rule.and_then(|rule| rule.reason.clone())),
        (SheetColumn::Excluded, yes_if(state.decisions.exclusion().is_some())),
        (SheetColumn::Reviewed, yes_if(state.decisions.is_reviewed(entry.digest))),
        (SheetColumn::Rights, description.rights),
        (SheetColumn::Direction, description.viewing_direction.map(|it| it.to_string())),
        (SheetColumn::Sha256, entry.digest.map(|digest| digest.to_string())),
    ];
    let mut cells: SheetCells =
        values.into_iter().filter_map(|(column, cell)| Some((column, cell?))).collect();
    for (column, texts) in [
        (SheetColumn::Title as fn(_) -> _, description.title),
        (SheetColumn::Summary, description.summary),
    ] {
        for (language, values) in texts.0 {
            cells.insert(column(language_tag(&language)), values.join("\n"));
        }
    }
    cells
}

fn language_tag(language: &str) -> String {
    LanguageMap::canonical_tag(language).unwrap_or_else(|| language.to_owned())
}

struct SheetWriter {
    sheets: Arc<Sheets>,
    index: ReviewIndex,
    columns: Vec<SheetColumn>,
    /// Taken with the first batch, so that all rows show the same moment.
    stamp: Option<ExportStamp>,
}

impl Sheets {
    /// The whole sheet, a batch of rows at a time.
    pub fn write_csv(
        self: &Arc<Self>,
        index: ReviewIndex,
    ) -> impl Stream<Item = Result<Bytes>> + use<> {
        let texts = index.view.descriptions.values().flat_map(|it| [&it.title, &it.summary]);
        let mut languages: BTreeSet<_> =
            texts.flat_map(|texts| texts.0.keys()).map(|it| language_tag(it)).collect();
        languages.insert(LanguageMap::NONE.to_owned());
        let mut columns = SheetColumn::all(languages);
        columns.retain(|column| match column {
            SheetColumn::MessageSubject | SheetColumn::MessageFrom => {
                index.content.messages.count() > 0
            }
            SheetColumn::Container => index.has_members(),
            _ => true,
        });
        let writer = SheetWriter { sheets: Arc::clone(self), index, columns, stamp: None };
        stream::try_unfold((writer, 0), |(mut writer, from): (SheetWriter, Position)| async move {
            if from as usize >= writer.index.facts.last.len() {
                return Ok(None);
            }
            Ok(Some((writer.write_batch(from).await?, (writer, from + BATCH_SIZE))))
        })
    }
}

impl SheetWriter {
    /// The cells that tell which message or member a row of the batch is.
    async fn member_cells(&self, from: Position) -> Result<HashMap<Position, SheetCells>> {
        let catalogue = &self.sheets.catalogue;
        let version = self.index.view.version.id;
        let content = &self.index.content;
        let [members, messages] = [&content.members, &content.messages]
            .map(|set| Vec::from_iter(set.within(from..=from + BATCH_SIZE - 1)));
        let mut rows: HashMap<Position, SheetCells> = HashMap::new();
        for (position, (_, container)) in
            catalogue.containers().of_members(version, &members).await?
        {
            rows.entry(position).or_default().insert(SheetColumn::Container, container.to_string());
        }
        for message in catalogue.readings().messages_at(version, &messages).await? {
            let cells = rows.entry(message.position).or_default();
            cells.extend(message.header.subject.map(|it| (SheetColumn::MessageSubject, it)));
            cells.extend(message.header.from.map(|it| (SheetColumn::MessageFrom, it.to_string())));
        }
        Ok(rows)
    }

    async fn write_batch(&mut self, from: Position) -> Result<Bytes> {
        let Sheets { catalogue, decisions, .. } = &*self.sheets;
        let view = &self.index.view;
        let stamp = match self.stamp {
            Some(stamp) => stamp,
            None => {
                let act = catalogue.act_history().newest(view.accession.id).await?;
                *self.stamp.insert(ExportStamp { version: view.version.number, act, day: view.day })
            }
        };
        let records = catalogue.entries().list(view.version.id, from, BATCH_SIZE.into()).await?;
        let ids: Vec<_> = records.iter().map(|record| record.entry.id).collect();
        let states = decisions.entry_states(view, view.version.id, stamp.act, &ids).await?;
        let mut member_cells = self.member_cells(from).await?;
        // Without a byte order mark, Excel reads UTF-8 as Windows-1252.
        let mut out = csv::Writer::from_writer(Vec::from(if from == 0 { "\u{FEFF}" } else { "" }));
        if from == 0 {
            out.write_record(self.columns.iter().map(SheetColumn::heading))?;
        }
        for (entry, state) in ids.iter().filter_map(|id| states.get(id)) {
            let mut cells = state_cells(entry, state, stamp.day);
            cells.extend([
                (SheetColumn::Path, display_path(&entry.path)),
                (SheetColumn::Kind, entry.kind.to_string()),
                (SheetColumn::EffectiveAccess, view.policy.effective_level(entry).to_string()),
                (SheetColumn::Id, entry.id.to_string()),
                (SheetColumn::Exported, stamp.to_string()),
            ]);
            cells.extend(member_cells.remove(&entry.position).unwrap_or_default());
            let schedule = state.decisions.schedule();
            if !schedule.is_empty() {
                cells.insert(SheetColumn::Schedule, schedule.to_string());
            }
            let cell = |column| escape_formula(cells.get(column).map_or("", String::as_str));
            out.write_record(self.columns.iter().map(cell))?;
        }
        Ok(out.into_inner().map_err(|error| error.into_error())?.into())
    }
}
