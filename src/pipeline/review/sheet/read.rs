//! Applies a sheet: all of it or none, and only the cells that differ from what stands.
//! An empty cell changes nothing.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};

use super::{
    Own, cell_of,
    columns::{self, Column, Columns},
};
use crate::{
    access::{Decision, Level, Rule},
    catalogue::ActId,
    crawl::transfer::{
        date,
        table::{self, Row},
    },
    model::{Description, Entry, EntryId, LanguageMap, RawPath},
    pipeline::{
        Archive, Refused, blocking,
        review::{
            checks::{check_layout, checked_description, checked_rule},
            survey::Survey,
        },
    },
};

const BATCH: usize = 2000;
/// Reading stops at this many wrong rows.
const MOST_FAULTS: usize = 20;

/// By path and by topic, each with the number of its row.
type Decided = BTreeMap<(RawPath, usize), (usize, Decision)>;

impl Archive {
    /// `None` when the sheet says nothing new.
    pub async fn read_sheet(
        &self,
        survey: &Survey,
        actor: &str,
        sheet: impl AsRef<[u8]> + Send + 'static,
    ) -> Result<Option<ActId>> {
        let unusable = |cause: String| Refused::Invalid(format!("nothing was changed: {cause}"));
        let tables = blocking(move || table::read(sheet.as_ref(), columns::is_key)).await?;
        let (mut decided, mut faults) = (Decided::new(), Vec::new());
        for table in tables.map_err(|error| unusable(error.to_string()))? {
            let columns = Columns::new(&table).map_err(unusable)?;
            for rows in table.rows.chunks(BATCH) {
                self.read_rows(survey, &columns, rows, &mut decided, &mut faults).await?;
            }
        }
        if !faults.is_empty() {
            bail!(unusable(faults.join("; ")));
        }
        let decisions: Vec<_> = decided.into_iter().map(|((path, _), (_, d))| (path, d)).collect();
        self.record_act(&survey.view, actor, Some("From a spreadsheet"), &decisions).await
    }

    async fn read_rows(
        &self,
        survey: &Survey,
        columns: &Columns,
        rows: &[Row],
        decided: &mut Decided,
        faults: &mut Vec<String>,
    ) -> Result<()> {
        let view = &survey.view;
        let named = |row| {
            let by_id = columns.cell(row, &Column::Id).and_then(|id| id.parse().ok());
            let path = columns.cell(row, &Column::Path).map(RawPath::from);
            [by_id, path.map(|path| EntryId::new(&view.accession.reference, &path))]
        };
        let ids: Vec<EntryId> = rows.iter().flat_map(named).flatten().collect();
        let known = self.catalogue.records_by_id(view.version.id, &ids).await?;
        let known: HashMap<_, _> = known.into_iter().map(|r| (r.entry.id, r.entry)).collect();

        let mut entries = Vec::new();
        for row in rows {
            if faults.len() >= MOST_FAULTS {
                return Ok(());
            }
            // The id wins, because spreadsheets turn names like "007" into numbers.
            let entry = match named(row).map(|id| known.get(&id?)) {
                _ if columns.is_overrun(row) => {
                    Err("it has more cells than there are headings".into())
                }
                [Some(a), Some(b)]
                    if a.id != b.id && a.path.to_string().trim() != b.path.to_string() =>
                {
                    Err(format!("its id is that of \"{}\", not of \"{}\"", a.path, b.path))
                }
                [Some(entry), _] | [_, Some(entry)] => Ok(entry.clone()),
                [None, None] => self.entry_at(survey, columns.cell(row, &Column::Path)).await?,
            };
            match entry {
                Ok(entry) => entries.push((row, entry)),
                Err(fault) => faults.push(format!("row {}: {fault}", row.number)),
            }
        }

        let own = self.own(survey, &entries.iter().map(|(_, e)| e.id).collect::<Vec<_>>()).await?;
        for (row, entry) in &entries {
            let reading = Reading { survey, own: &own, columns, row, entry };
            let topics =
                [reading.access(), reading.inclusion(), reading.review(), reading.description()];
            for (topic, decision) in topics.into_iter().enumerate() {
                let fault = match decision {
                    Ok(None) => continue,
                    Ok(Some(new)) => match decided
                        .insert((entry.path.clone(), topic), (row.number, new.clone()))
                    {
                        Some((other, old)) if old != new => {
                            format!("row {other} says otherwise of {}", entry.path)
                        }
                        _ => continue,
                    },
                    Err(fault) => fault,
                };
                faults.extend(
                    (faults.len() < MOST_FAULTS).then(|| format!("row {}: {fault}", row.number)),
                );
            }
        }
        Ok(())
    }

    /// The inner error is the row's fault.
    async fn entry_at(
        &self,
        survey: &Survey,
        typed: Option<&str>,
    ) -> Result<Result<Entry, String>> {
        let (view, typed) = (&survey.view, typed.unwrap_or_default());
        let id = match self.resolve_path(view, typed.as_bytes()).await {
            Ok(path) => EntryId::new(&view.accession.reference, &path),
            Err(error) => return Ok(Err(error.downcast::<Refused>()?.to_string())),
        };
        let entry = self.record(view, id).await?.map(|record| record.entry.clone());
        Ok(entry.ok_or_else(|| format!("the latest version lacks \"{typed}\"")))
    }
}

/// One row, beside what stands for its entry.
struct Reading<'a> {
    survey: &'a Survey,
    own: &'a Own,
    columns: &'a Columns,
    row: &'a Row,
    entry: &'a Entry,
}

type Read = Result<Option<Decision>, String>;

impl Reading<'_> {
    fn cell(&self, column: Column) -> Option<&str> {
        self.columns.cell(self.row, &column)
    }

    fn answer(&self, column: Column) -> Result<Option<bool>, String> {
        match self.cell(column).map(str::to_lowercase).as_deref() {
            None => Ok(None),
            Some("yes" | "y" | "true" | "1" | "x") => Ok(Some(true)),
            Some("no" | "n" | "false" | "0") => Ok(Some(false)),
            Some(other) => Err(format!("\"{other}\" is neither yes nor no")),
        }
    }

    fn access(&self) -> Read {
        let until = self.cell(Column::Until).map(date::parse).transpose()?;
        let Some(level) = self.cell(Column::Access) else {
            return until
                .map_or(Ok(None), |_| Err("it has an end date, but no access level".into()));
        };
        let level: Level = level.parse().map_err(|error| format!("{error}"))?;
        let rule = Rule { level, reason: self.cell(Column::Reason).map(Into::into), until };
        let stands = self.own.rules.get(&self.entry.id).map_or(level == Level::Open, |old| {
            let is_same =
                |reason: &String| is_alike(reason, old.reason.as_deref().unwrap_or_default());
            (old.level, old.until) == (level, until) && rule.reason.as_ref().is_none_or(is_same)
        });
        if stands {
            return Ok(None);
        }
        let rule = checked_rule(&self.survey.view, rule).map_err(|error| error.to_string())?;
        Ok(Some(Decision::Access(rule)))
    }

    /// A "no" lifts an exclusion. It does not put clutter back, which nobody excluded.
    fn inclusion(&self) -> Read {
        let is_excluded = self.own.is_included.get(&self.entry.id) == Some(&false);
        match self.answer(Column::Excluded)?.filter(|&wanted| wanted != is_excluded) {
            Some(true) if self.entry.path.is_root() => {
                Err("a whole accession cannot be left out".into())
            }
            wanted => Ok(wanted.map(|is_excluded| Decision::Inclusion(!is_excluded))),
        }
    }

    fn review(&self) -> Read {
        let is_new = !self.survey.is_reviewed(self.entry.position) && self.entry.digest.is_some();
        if self.answer(Column::Reviewed)? != Some(true) || !is_new {
            return Ok(None);
        }
        match self.cell(Column::Sha256).map(str::parse) {
            Some(seen) if seen.ok() != self.entry.digest => Err(format!(
                "{} has changed since the sheet was made, and needs a new review",
                self.entry.path
            )),
            _ => Ok(Some(Decision::Reviewed(self.entry.digest))),
        }
    }

    fn description(&self) -> Read {
        let (none, mut new) = (Description::default(), Description::default());
        let old = self.survey.view.description(self.entry.id).unwrap_or(&none);
        let differ = |old: &LanguageMap, new: &mut LanguageMap, language: &str, cell: &str| {
            let language =
                old.0.keys().find(|l| l.eq_ignore_ascii_case(language)).map_or(language, |l| l);
            if !is_alike(&cell_of(old, language), cell) {
                new.push(language, cell);
            }
        };
        for (column, cell) in self.columns.cells(self.row) {
            match column {
                Column::Title(language) => differ(&old.title, &mut new.title, language, cell),
                Column::Summary(language) => differ(&old.summary, &mut new.summary, language, cell),
                Column::Rights => new.rights = Some(cell.to_owned()),
                Column::Direction => {
                    new.viewing_direction = Some(cell.parse().map_err(|error| format!("{error}"))?);
                }
                _ => {}
            }
        }
        let mut new = checked_description(new).map_err(|error| error.to_string())?;
        new.rights.take_if(|rights| old.rights.as_ref() == Some(rights));
        new.viewing_direction.take_if(|way| old.viewing_direction == Some(*way));
        check_layout(&new, self.entry).map_err(|error| error.to_string())?;
        Ok((new != none).then_some(Decision::Description(new)))
    }
}

/// Spreadsheets trim cells and change their line ends, and that is no new decision.
fn is_alike(a: &str, b: &str) -> bool {
    a.split_whitespace().eq(b.split_whitespace())
}
