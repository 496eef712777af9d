//! Reads a sheet into a plan, and collects its wrong rows and conflicts.

use std::collections::{BTreeMap, HashMap};

use super::{
    Sheets,
    columns::{SheetColumn, SheetColumns, is_key_heading},
    edits::EditedRow,
    plan::SheetPlan,
    rewritten::is_rewritten,
    stamp::ExportStamp,
    write::state_cells,
};
use crate::{
    access::{Level, PathDecision, View},
    archive::{
        blocking::blocking,
        decisions::{
            EntryStates, ValueChange,
            values::{EntryState, reconcile},
        },
        error::{Error, RequestError, Result, ensure},
    },
    catalogue::ActId,
    model::{Entry, EntryId, RawPath, VersionId},
    tabular,
    tabular::DataRow,
};

const BATCH_SIZE: usize = 2000;
/// Reading stops at this many wrong rows.
const MAX_ERRORS: usize = 20;

struct SheetReader<'a> {
    sheets: &'a Sheets,
    view: &'a View,
    plan: SheetPlan,
    /// The decisions so far by path and topic, each with the number of its row.
    by_topic: HashMap<(RawPath, usize), (usize, PathDecision)>,
    errors: Vec<String>,
    conflicts: Vec<String>,
}

impl Sheets {
    /// Changes nothing. A wrong row is an error, and so is an edit that would undo what somebody
    /// has decided since the sheet was exported.
    pub async fn plan(
        &self,
        view: &View,
        sheet: impl AsRef<[u8]> + Send + 'static,
    ) -> Result<SheetPlan> {
        let invalid =
            |cause: String| RequestError::Invalid(format!("nothing was changed: {cause}"));
        let tables = blocking(move || tabular::read_tables(sheet.as_ref(), is_key_heading)).await?;
        let newest_act = self.catalogue.act_history().newest(view.accession.id).await?;
        let mut reader = SheetReader {
            sheets: self,
            view,
            plan: SheetPlan { newest_act, ..SheetPlan::default() },
            by_topic: HashMap::new(),
            errors: Vec::new(),
            conflicts: Vec::new(),
        };
        for table in tables.map_err(|error| invalid(error.to_string()))? {
            let columns = SheetColumns::new(&table).map_err(invalid)?;
            for rows in table.rows.chunks(BATCH_SIZE) {
                if reader.errors.len() < MAX_ERRORS {
                    reader.read_batch(&columns, rows).await?;
                }
            }
        }
        let join = |lines: &[String]| lines[..lines.len().min(MAX_ERRORS)].join("; ");
        ensure!(reader.errors.is_empty(), invalid(join(&reader.errors)));
        ensure!(
            reader.conflicts.is_empty(),
            RequestError::Conflict(format!(
                "nothing was changed, because these edits conflict with later decisions: {}. \
                 Take them out, or make them again in a new sheet",
                join(&reader.conflicts)
            ))
        );
        Ok(reader.plan)
    }
}

impl SheetReader<'_> {
    async fn read_batch(&mut self, columns: &SheetColumns, rows: &[DataRow]) -> Result<()> {
        let mut by_stamp: BTreeMap<Option<ExportStamp>, Vec<&DataRow>> = BTreeMap::new();
        for row in rows {
            match columns.cell(row, &SheetColumn::Exported).map(str::parse).transpose() {
                _ if columns.has_extra_cells(row) => {
                    self.add_error(row, "it has more cells than there are headings")
                }
                Ok(stamp) => by_stamp.entry(stamp).or_default().push(row),
                Err(error) => self.add_error(row, &error),
            }
        }
        for (stamp, rows) in by_stamp {
            let mut exported_at = None;
            if let Some(stamp) = stamp {
                let accession = &self.view.accession;
                let version =
                    self.sheets.accessions.version_by_number(accession, Some(stamp.version));
                exported_at = Some((version.await?.id, stamp.act));
            }
            let mut ids: Vec<_> =
                rows.iter().flat_map(|row| self.candidate_ids(columns, row)).flatten().collect();
            let (mut current, mut exported) = self.load_states(&ids, exported_at).await?;
            let mut resolved = Vec::new();
            for row in rows {
                match self.resolve_entry(columns, row, [&current, &exported]).await? {
                    Ok(id) => resolved.push((row, id)),
                    Err(error) => self.add_error(row, &error),
                }
                if self.errors.len() >= MAX_ERRORS {
                    return Ok(());
                }
            }
            // A path that was not typed exactly resolves to an id that has not been loaded.
            if resolved
                .iter()
                .any(|(_, id)| !current.contains_key(id) && !exported.contains_key(id))
            {
                ids = resolved.iter().map(|(_, id)| *id).collect();
                (current, exported) = self.load_states(&ids, exported_at).await?;
            }
            for (row, id) in resolved {
                self.read_row(columns, row, stamp, current.get(&id), exported.get(&id));
            }
        }
        Ok(())
    }

    /// The current states of `ids`, in the latest or else the published version, and their states
    /// when they were exported.
    async fn load_states(
        &self,
        ids: &[EntryId],
        exported_at: Option<(VersionId, ActId)>,
    ) -> Result<(EntryStates, EntryStates)> {
        let Sheets { catalogue, decisions, .. } = self.sheets;
        let view = self.view;
        let mut current = EntryStates::new();
        let published = view.accession.published.filter(|&id| id != view.version.id);
        for version in published.into_iter().chain([view.version.id]) {
            current.extend(decisions.entry_states(view, version, self.plan.newest_act, ids).await?);
        }
        let Some((version, act)) = exported_at else { return Ok((current, EntryStates::new())) };
        let exported = decisions.entry_states(view, version, act, ids).await?;
        // The file that a row means may have moved, and another may have taken its name.
        let has_other_bytes = |id: &&EntryId| {
            current.get(id).zip(exported.get(id)).is_some_and(|(a, b)| a.0.digest != b.0.digest)
        };
        let changed: Vec<_> = ids.iter().filter(has_other_bytes).copied().collect();
        if !changed.is_empty() {
            for id in catalogue
                .path_changes()
                .filter_moved_away(view.accession.id, version, &changed)
                .await?
            {
                current.remove(&id);
            }
        }
        Ok((current, exported))
    }

    /// The row's `id`, and the id of its `path` taken literally.
    fn candidate_ids(&self, columns: &SheetColumns, row: &DataRow) -> [Option<EntryId>; 2] {
        let by_path = |path: &str| EntryId::new(&self.view.accession.reference, &path.into());
        [
            columns.cell(row, &SheetColumn::Id).and_then(|id| id.parse().ok()),
            columns.cell(row, &SheetColumn::Path).map(by_path),
        ]
    }

    /// The inner error says what is wrong with the row.
    async fn resolve_entry(
        &self,
        columns: &SheetColumns,
        row: &DataRow,
        loaded: [&EntryStates; 2],
    ) -> Result<Result<EntryId, String>> {
        let entry =
            |id: Option<EntryId>| loaded.iter().find_map(|states| Some(&states.get(&id?)?.0));
        // The id wins, because spreadsheets turn names like "007" into numbers.
        Ok(match self.candidate_ids(columns, row).map(entry) {
            [Some(a), Some(b)] if !is_rewritten(&a.path.to_string(), &b.path.to_string()) => {
                Err(format!("its id is that of \"{}\", not of \"{}\"", a.path, b.path))
            }
            [Some(entry), _] | [_, Some(entry)] => Ok(entry.id),
            [None, None] => {
                let typed = columns.cell(row, &SheetColumn::Path).unwrap_or_default();
                match self.sheets.decisions.resolve_path(self.view, typed.as_bytes()).await {
                    Ok(path) => Ok(EntryId::new(&self.view.accession.reference, &path)),
                    Err(Error::Request(error)) => Err(error.to_string()),
                    Err(error) => return Err(error),
                }
            }
        })
    }

    fn read_row(
        &mut self,
        columns: &SheetColumns,
        row: &DataRow,
        stamp: Option<ExportStamp>,
        current: Option<&(Entry, EntryState)>,
        exported: Option<&(Entry, EntryState)>,
    ) {
        let view = self.view;
        let Some((exported_entry, base)) = exported.or(current) else {
            return self.add_error(row, "its entry is gone");
        };
        let entry = current.map_or(exported_entry, |(entry, _)| entry);
        let path = &entry.path;
        let exported = state_cells(exported_entry, base, stamp.map_or(view.day, |it| it.day));
        let edited = EditedRow { view, columns, row, entry, exported };
        self.plan.rewritten += edited.count_rewritten();
        for (topic, decision) in edited.decisions().into_iter().enumerate() {
            let (mut decision, state) = match (decision, current) {
                (Ok(None), _) => continue,
                (Ok(Some(decision)), Some((_, state))) => (decision, state),
                (Ok(Some(_)), None) => {
                    let error = format!("{path} has moved or gone since the sheet was made");
                    return self.add_error(row, &error);
                }
                (Err(error), _) => {
                    self.add_error(row, &error);
                    continue;
                }
            };
            if let Some((other_row, other)) =
                self.by_topic.insert((path.clone(), topic), (row.number, decision.clone()))
            {
                if other != decision {
                    self.add_error(row, &format!("row {other_row} says otherwise of {path}"));
                }
                continue;
            }
            let undone = reconcile(&mut decision, base, state, view);
            let conflict = |change: &ValueChange| {
                format!("row {}, {} was changed ({})", row.number, change.path, change.describe())
            };
            self.conflicts.extend(undone.iter().map(conflict));

            let after = state.after([&decision]);
            let old = &state.decisions;
            let new = &after.decisions;
            let loosens = !new.schedule().is_as_strict_as(&old.schedule(), view.day)
                || old.exclusion().is_some() && new.exclusion().is_none();
            if loosens && exported_entry.digest != entry.digest {
                let error =
                    format!("{path} has changed since the sheet was made: look at it again");
                self.add_error(row, &error);
            }

            // A sheet without stamps still records which level held when it was exported.
            let exported_level: Option<Level> =
                columns.cell(row, &SheetColumn::EffectiveAccess).and_then(|it| it.parse().ok());
            let level = old.schedule().level_on(view.day);
            if stamp.is_none()
                && exported_level.is_some_and(|exported| exported < level)
                && new.schedule().level_on(view.day) < level
            {
                self.conflicts.push(format!("row {}, {path} is now {level}", row.number));
            }
            let changes = state.changes_to(&after, &view.accession.reference, path);
            self.plan.decisions.extend((!changes.is_empty()).then_some(decision));
            self.plan.changes.extend(changes);
        }
    }

    fn add_error(&mut self, row: &DataRow, error: &str) {
        self.errors.push(format!("row {}: {error}", row.number));
    }
}
