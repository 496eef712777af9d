//! Works out what a sheet would change, and applies all of that or none.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};

use super::{
    Stamp,
    columns::{
        Column, Columns, {self},
    },
    edits::EditedRow,
    rewritten::is_rewritten,
    write::cells,
};
use crate::{
    access::{Decided, View},
    archive::{
        Archive, Refused, blocking,
        review::{
            decide::act_of,
            values::{EntryState, ValueChange, reconcile},
        },
    },
    catalogue::ActId,
    model::{Digest, Entry, EntryId, RawPath, VersionId, counted},
    transfer::table::{
        Row, {self},
    },
};

const BATCH: usize = 2000;
/// Reading stops at this many wrong rows.
const MOST_FAULTS: usize = 20;

/// What a sheet would do.
#[derive(Debug, Default)]
pub(crate) struct SheetPlan {
    pub changes: Vec<ValueChange>,
    /// Cells that differ from what went out, and are taken as a spreadsheet's own work.
    pub rewritten: usize,
    decisions: Vec<Decided>,
    /// The newest act when it was worked out.
    newest: ActId,
}

impl SheetPlan {
    pub fn rewritten_note(&self) -> Option<String> {
        let cells = counted(self.rewritten as u64, "cell differs", "cells differ");
        let how = "only as a spreadsheet rewrites dates, numbers and letters by itself";
        (self.rewritten > 0)
            .then(|| format!("{cells} from the download {how}. That counts as no edit."))
    }

    /// Differs between any two plans that would change different things.
    pub fn digest(&self) -> Digest {
        let lines: String = self
            .changes
            .iter()
            .map(|it| format!("{}{:?}", it.id, (&it.field, &it.old, &it.new)))
            .collect();
        Digest::of(lines.as_bytes())
    }
}

/// A sheet as far as it has been read.
struct Reader<'a> {
    archive: &'a Archive,
    view: &'a View,
    plan: SheetPlan,
    /// By path and by topic, each with the number of its row.
    seen: HashMap<(RawPath, usize), (usize, Decided)>,
    faults: Vec<String>,
    conflicts: Vec<String>,
}

impl Archive {
    /// Changes nothing. A wrong row is an error, and so is an edit that would undo what somebody
    /// has decided since the sheet went out.
    pub(crate) async fn plan_sheet(
        &self,
        view: &View,
        sheet: impl AsRef<[u8]> + Send + 'static,
    ) -> Result<SheetPlan> {
        let unusable = |cause: String| Refused::Invalid(format!("nothing was changed: {cause}"));
        let tables = blocking(move || table::read(sheet.as_ref(), columns::is_key)).await?;
        let plan = SheetPlan {
            newest: self.catalogue.newest_act(view.accession.id).await?,
            ..SheetPlan::default()
        };
        let mut reader = Reader {
            archive: self,
            view,
            plan,
            seen: HashMap::new(),
            faults: Vec::new(),
            conflicts: Vec::new(),
        };
        for table in tables.map_err(|error| unusable(error.to_string()))? {
            let columns = Columns::new(&table).map_err(unusable)?;
            for rows in table.rows.chunks(BATCH) {
                if reader.faults.len() < MOST_FAULTS {
                    reader.read(&columns, rows).await?;
                }
            }
        }
        let first = |lines: &[String]| lines[..lines.len().min(MOST_FAULTS)].join("; ");
        if !reader.faults.is_empty() {
            bail!(unusable(first(&reader.faults)));
        }
        if !reader.conflicts.is_empty() {
            bail!(Refused::Conflict(format!(
                "nothing was changed, because these edits conflict with later decisions: {}. \
                 Take them out, or make them again in a new sheet",
                first(&reader.conflicts)
            )));
        }
        Ok(reader.plan)
    }

    /// `None` when the plan changes nothing. The same `form` twice in a row makes one act.
    pub(crate) async fn apply_sheet(
        &self,
        view: &View,
        actor: &str,
        plan: &SheetPlan,
        form: Option<Digest>,
    ) -> Result<Option<ActId>> {
        let mut writer = self.catalogue.act_writer(&view.accession).await?;
        writer.form = form;
        let repeated = writer.repeated().await?;
        if repeated.is_some() || plan.decisions.is_empty() {
            return Ok(repeated);
        }
        let ids: Vec<_> = plan.changes.iter().map(|change| change.id).collect();
        if let Some(other) = writer.actors_since(plan.newest, &ids).await?.into_values().next() {
            let cause = format!(
                "nothing was changed: {other} decided on the same entries just now. Send it again"
            );
            bail!(Refused::Conflict(cause));
        }
        Ok(Some(writer.commit(act_of(actor, Some("From a spreadsheet"))?, &plan.decisions).await?))
    }
}

type States = HashMap<EntryId, (Entry, EntryState)>;

impl Reader<'_> {
    async fn read(&mut self, columns: &Columns, rows: &[Row]) -> Result<()> {
        let mut by_stamp: BTreeMap<Option<Stamp>, Vec<&Row>> = BTreeMap::new();
        for row in rows {
            match columns.cell(row, &Column::Exported).map(str::parse).transpose() {
                _ if columns.is_overrun(row) => {
                    self.fault(row, "it has more cells than there are headings")
                }
                Ok(stamp) => by_stamp.entry(stamp).or_default().push(row),
                Err(fault) => self.fault(row, &fault),
            }
        }
        for (stamp, rows) in by_stamp {
            let then = match stamp {
                Some(it) => Some((
                    self.archive.numbered_version(&self.view.accession, Some(it.version)).await?.id,
                    it.act,
                )),
                None => None,
            };
            let mut ids: Vec<_> =
                rows.iter().flat_map(|row| self.ids_of(columns, row)).flatten().collect();
            let (mut now, mut sent) = self.states(&ids, then).await?;
            let mut found = Vec::new();
            for row in rows {
                match self.identify(columns, row, [&now, &sent]).await? {
                    Ok(id) => found.push((row, id)),
                    Err(fault) => self.fault(row, &fault),
                }
                if self.faults.len() >= MOST_FAULTS {
                    return Ok(());
                }
            }
            // Some paths were not typed exactly.
            if found.iter().any(|(_, id)| !now.contains_key(id) && !sent.contains_key(id)) {
                ids = found.iter().map(|(_, id)| *id).collect();
                (now, sent) = self.states(&ids, then).await?;
            }
            for (row, id) in found {
                self.read_row((columns, row, stamp), now.get(&id), sent.get(&id));
            }
        }
        Ok(())
    }

    /// How `ids` stand now, in the latest or else the published version, and how they stood `then`.
    async fn states(
        &self,
        ids: &[EntryId],
        then: Option<(VersionId, ActId)>,
    ) -> Result<(States, States)> {
        let (view, mut now) = (self.view, States::new());
        let published = view.accession.published.filter(|&id| id != view.version.id);
        for version in published.into_iter().chain([view.version.id]) {
            now.extend(self.archive.entry_states(view, (version, self.plan.newest), ids).await?);
        }
        let Some(then) = then else { return Ok((now, States::new())) };
        let sent = self.archive.entry_states(view, then, ids).await?;
        // Another file may have taken the name of the one that a row means.
        let differs = |id: &&EntryId| {
            now.get(id).zip(sent.get(id)).is_some_and(|(now, sent)| now.0.digest != sent.0.digest)
        };
        let changed: Vec<_> = ids.iter().filter(differs).copied().collect();
        if !changed.is_empty() {
            for id in self.archive.catalogue.moved_away(view.accession.id, then.0, &changed).await?
            {
                now.remove(&id);
            }
        }
        Ok((now, sent))
    }

    /// By its `id`, and by its `path` taken literally.
    fn ids_of(&self, columns: &Columns, row: &Row) -> [Option<EntryId>; 2] {
        let by_path = |path: &str| EntryId::new(&self.view.accession.reference, &path.into());
        [
            columns.cell(row, &Column::Id).and_then(|id| id.parse().ok()),
            columns.cell(row, &Column::Path).map(by_path),
        ]
    }

    /// The inner error is the row's fault.
    async fn identify(
        &self,
        columns: &Columns,
        row: &Row,
        known: [&States; 2],
    ) -> Result<Result<EntryId, String>> {
        let entry =
            |id: Option<EntryId>| known.iter().find_map(|states| Some(&states.get(&id?)?.0));
        // The id wins, because spreadsheets turn names like "007" into numbers.
        Ok(match self.ids_of(columns, row).map(entry) {
            [Some(a), Some(b)] if !is_rewritten(&a.path.to_string(), &b.path.to_string()) => {
                Err(format!("its id is that of \"{}\", not of \"{}\"", a.path, b.path))
            }
            [Some(entry), _] | [_, Some(entry)] => Ok(entry.id),
            [None, None] => {
                let typed = columns.cell(row, &Column::Path).unwrap_or_default();
                match self.archive.resolve_path(self.view, typed.as_bytes()).await {
                    Ok(path) => Ok(EntryId::new(&self.view.accession.reference, &path)),
                    Err(error) => Err(error.downcast::<Refused>()?.to_string()),
                }
            }
        })
    }

    fn read_row(
        &mut self,
        (columns, row, stamp): (&Columns, &Row, Option<Stamp>),
        now: Option<&(Entry, EntryState)>,
        sent: Option<&(Entry, EntryState)>,
    ) {
        let (view, reference) = (self.view, &self.view.accession.reference);
        let Some((old_entry, base)) = sent.or(now) else {
            return self.fault(row, "its entry is gone");
        };
        let entry = now.map_or(old_entry, |(entry, _)| entry);
        let sent = cells(old_entry, base, stamp.map_or(view.day, |stamp| stamp.day));
        let edited = EditedRow { view, columns, row, entry, sent };
        self.plan.rewritten += edited.rewritten();
        for (topic, decision) in edited.decisions().into_iter().enumerate() {
            let (mut decided, state) = match (decision, now) {
                (Ok(None), _) => continue,
                (Ok(Some(decided)), Some((_, state))) => (decided, state),
                (Ok(Some(_)), None) => {
                    return self.fault(
                        row,
                        &format!("{} has moved or gone since the sheet was made", entry.path),
                    );
                }
                (Err(fault), _) => {
                    self.fault(row, &fault);
                    continue;
                }
            };
            match self.seen.insert((entry.path.clone(), topic), (row.number, decided.clone())) {
                Some((other, old)) if old != decided => {
                    self.fault(row, &format!("row {other} says otherwise of {}", entry.path));
                    continue;
                }
                Some(_) => continue,
                None => {}
            }
            let undone = reconcile(&mut decided, (base, state), reference, view.day);
            let conflict = |it: &ValueChange| {
                format!("row {}, {} was changed ({})", row.number, it.path, it.words())
            };
            self.conflicts.extend(undone.iter().map(conflict));

            let after = state.after([&decided]);
            let (old, new) = (&state.standing, &after.standing);
            let loosens = !new.schedule().is_as_strict_as(&old.schedule(), view.day)
                || old.exclusion().is_some() && new.exclusion().is_none();
            if loosens && old_entry.digest != entry.digest {
                let path = &entry.path;
                self.fault(
                    row,
                    &format!("{path} has changed since the sheet was made: look at it again"),
                );
            }

            // A sheet without stamps still says which level held when it went out.
            let held =
                columns.cell(row, &Column::EffectiveAccess).and_then(|level| level.parse().ok());
            let level = state.standing.schedule().level_on(view.day);
            if stamp.is_none()
                && held.is_some_and(|held: crate::access::Level| held < level)
                && after.standing.schedule().level_on(view.day) < level
            {
                self.conflicts.push(format!("row {}, {} is now {level}", row.number, entry.path));
            }
            let changes = state.changes_to(&after, reference, &entry.path);
            self.plan.decisions.extend((!changes.is_empty()).then_some(decided));
            self.plan.changes.extend(changes);
        }
    }

    fn fault(&mut self, row: &Row, fault: &str) {
        self.faults.push(format!("row {}: {fault}", row.number));
    }
}
