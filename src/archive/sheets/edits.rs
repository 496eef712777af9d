//! Turns the edited cells of one row into decisions. An empty cell, a deleted column
//! and a cell that only the spreadsheet rewrote change nothing.

use super::{
    columns::{SheetColumn, SheetColumns},
    rewritten::{damaged_word, is_rewritten, is_same_text},
    write::SheetCells,
};
use crate::{
    access::{Decision, Level, PathDecision, Replaces, Rule, View},
    archive::decisions::validation::{validate_description, validate_layout, validate_rule},
    model::{Description, Entry},
    tabular::{DataRow, date},
};

/// An uploaded row, with the cells that it was exported with.
pub(super) struct EditedRow<'a> {
    pub view: &'a View,
    pub columns: &'a SheetColumns,
    pub row: &'a DataRow,
    pub entry: &'a Entry,
    pub exported: SheetCells,
}

/// The decision on one topic if its cells were edited, or what is wrong with them.
type TopicResult = Result<Option<PathDecision>, String>;

impl EditedRow<'_> {
    /// One result for each topic.
    pub fn decisions(&self) -> [TopicResult; 4] {
        [self.access(), self.inclusion(), self.review(), self.description()]
    }

    /// How many cells differ from the export only because the spreadsheet program rewrote them.
    pub fn count_rewritten(&self) -> usize {
        let cells = self
            .columns
            .cells(self.row)
            .filter_map(|(column, cell)| Some((self.exported.get(column)?, cell)));
        cells
            .filter(|(exported, cell)| {
                !is_same_text(exported, cell) && is_rewritten(exported, cell)
            })
            .count()
    }

    fn exported_cell(&self, column: &SheetColumn) -> &str {
        self.exported.get(column).map_or("", String::as_str)
    }

    fn edited_cell(&self, column: &SheetColumn) -> Result<Option<&str>, String> {
        let exported = self.exported_cell(column);
        let cell = self.columns.cell(self.row, column).filter(|cell| !is_rewritten(exported, cell));
        match cell.and_then(|cell| damaged_word(exported, cell)) {
            Some(word) => {
                Err(format!("\"{word}\" has lost letters: save the sheet as CSV UTF-8 or as xlsx"))
            }
            None => Ok(cell),
        }
    }

    fn edited_yes_or_no(&self, column: &SheetColumn) -> Result<Option<bool>, String> {
        let answer = match self.edited_cell(column)?.map(str::to_lowercase).as_deref() {
            None => None,
            Some("yes" | "y" | "true" | "1" | "x") => Some(true),
            Some("no" | "n" | "false" | "0") => Some(false),
            Some(other) => return Err(format!("\"{other}\" is neither yes nor no")),
        };
        Ok(answer.filter(|&answer| answer == self.exported_cell(column).is_empty()))
    }

    fn path_decision(&self, decision: Decision) -> PathDecision {
        PathDecision::new(self.entry.path.clone(), decision)
    }

    fn access(&self) -> TopicResult {
        let old_level = self.exported_cell(&SheetColumn::Access).parse().unwrap_or(Level::Open);
        let old_until = self.exported_cell(&SheetColumn::Until).parse().ok();
        let typed = self.columns.cell(self.row, &SheetColumn::Access).map(str::parse::<Level>);
        let typed = typed.transpose().map_err(|error| error.to_string())?;
        let level = typed.unwrap_or(old_level);
        let is_emptied = self.columns.has(&SheetColumn::Until)
            && self.columns.cell(self.row, &SheetColumn::Until).is_none();
        let until = match self.edited_cell(&SheetColumn::Until)? {
            Some(_) if typed.is_none() && level == Level::Open => {
                return Err("it has an end date, but no access level".into());
            }
            Some(text) => Some(date::parse(text)?),
            // A level with an empty `until` cell has no end date.
            None if is_emptied && typed.is_some() => None,
            None => old_until.filter(|&day| level == old_level || day >= self.view.day),
        };
        let reason = self
            .edited_cell(&SheetColumn::Reason)?
            .filter(|_| level != Level::Open || level != old_level);
        if (level, until, reason) == (old_level, old_until, None) {
            return Ok(None);
        }
        let old_reason = Some(self.exported_cell(&SheetColumn::Reason))
            .filter(|it| !it.is_empty() && level != Level::Open);
        let rule = Rule { level, reason: reason.or(old_reason).map(Into::into), until };
        let period = validate_rule(self.view, rule).map_err(|error| error.to_string())?.into();
        let replaces = if level == old_level { Replaces::Level(level) } else { Replaces::All };
        Ok(Some(PathDecision::rule(self.entry.path.clone(), &period, replaces)))
    }

    /// A "no" lifts an exclusion. It does not put clutter back, which nobody excluded.
    fn inclusion(&self) -> TopicResult {
        match self.edited_yes_or_no(&SheetColumn::Excluded)? {
            Some(true) if self.entry.path.is_root() => {
                Err("a whole accession cannot be left out".into())
            }
            wanted => {
                Ok(wanted.map(|is_excluded| self.path_decision(Decision::Inclusion(!is_excluded))))
            }
        }
    }

    fn review(&self) -> TopicResult {
        if self.edited_yes_or_no(&SheetColumn::Reviewed)? != Some(true)
            || self.entry.digest.is_none()
        {
            return Ok(None);
        }
        let reviewed_digest = self
            .columns
            .cell(self.row, &SheetColumn::Sha256)
            .unwrap_or(self.exported_cell(&SheetColumn::Sha256));
        match reviewed_digest.parse().ok() == self.entry.digest {
            true => Ok(Some(self.path_decision(Decision::Reviewed(self.entry.digest)))),
            false => Err(format!(
                "{} has changed since the sheet was made, and needs a new review",
                self.entry.path
            )),
        }
    }

    fn description(&self) -> TopicResult {
        let mut new = Description::default();
        for (column, _) in
            self.columns.cells(self.row).filter(|(column, _)| column.is_description())
        {
            match (column, self.edited_cell(column)?) {
                (SheetColumn::Title(language), Some(cell)) => new.title.push(language, cell),
                (SheetColumn::Summary(language), Some(cell)) => new.summary.push(language, cell),
                (SheetColumn::Rights, Some(cell)) => new.rights = Some(cell.to_owned()),
                (SheetColumn::Direction, Some(cell)) => {
                    new.viewing_direction = Some(cell.parse().map_err(|error| format!("{error}"))?);
                }
                _ => {}
            }
        }
        let new = validate_description(new).map_err(|error| error.to_string())?;
        validate_layout(&new, self.entry).map_err(|error| error.to_string())?;
        Ok((new != Description::default()).then(|| self.path_decision(Decision::Description(new))))
    }
}
