//! Makes decisions of the cells that somebody edited in one row. An empty cell, a deleted column
//! and a cell that only the spreadsheet rewrote change nothing.

use super::{
    columns::{Column, Columns},
    rewritten::{damaged_word, is_rewritten, is_same},
    write::Cells,
};
use crate::{
    access::{Decided, Decision, Level, Replaces, Rule, View},
    archive::review::checks::{check_layout, checked_description, checked_rule},
    model::{Description, Entry},
    transfer::{date, table::Row},
};

/// One row, beside the row that went out.
pub struct EditedRow<'a> {
    pub view: &'a View,
    pub columns: &'a Columns,
    pub row: &'a Row,
    pub entry: &'a Entry,
    pub sent: Cells,
}

type Read = Result<Option<Decided>, String>;

impl EditedRow<'_> {
    /// For each topic, its decision or the row's fault.
    pub fn decisions(&self) -> [Read; 4] {
        [self.access(), self.inclusion(), self.review(), self.description()]
    }

    /// How many cells differ from what went out, and are taken as not edited.
    pub fn rewritten(&self) -> usize {
        let cells = self
            .columns
            .cells(self.row)
            .filter_map(|(column, cell)| Some((self.sent.get(column)?, cell)));
        cells.filter(|(sent, cell)| !is_same(sent, cell) && is_rewritten(sent, cell)).count()
    }

    fn sent(&self, column: &Column) -> &str {
        self.sent.get(column).map_or("", String::as_str)
    }

    fn edited(&self, column: &Column) -> Result<Option<&str>, String> {
        let sent = self.sent(column);
        let cell = self.columns.cell(self.row, column).filter(|cell| !is_rewritten(sent, cell));
        match cell.and_then(|cell| damaged_word(sent, cell)) {
            Some(word) => {
                Err(format!("\"{word}\" has lost letters: save the sheet as CSV UTF-8 or as xlsx"))
            }
            None => Ok(cell),
        }
    }

    fn answer(&self, column: &Column) -> Result<Option<bool>, String> {
        let answer = match self.edited(column)?.map(str::to_lowercase).as_deref() {
            None => None,
            Some("yes" | "y" | "true" | "1" | "x") => Some(true),
            Some("no" | "n" | "false" | "0") => Some(false),
            Some(other) => return Err(format!("\"{other}\" is neither yes nor no")),
        };
        Ok(answer.filter(|&answer| answer == self.sent(column).is_empty()))
    }

    fn decided(&self, decision: Decision) -> Decided {
        Decided::new(self.entry.path.clone(), decision)
    }

    fn access(&self) -> Read {
        let old_level = self.sent(&Column::Access).parse().unwrap_or(Level::Open);
        let old_until = self.sent(&Column::Until).parse().ok();
        let typed = self.columns.cell(self.row, &Column::Access).map(str::parse::<Level>);
        let typed = typed.transpose().map_err(|error| error.to_string())?;
        let level = typed.unwrap_or(old_level);
        let is_emptied = self.columns.has(&Column::Until)
            && self.columns.cell(self.row, &Column::Until).is_none();
        let until = match self.edited(&Column::Until)? {
            Some(_) if typed.is_none() && level == Level::Open => {
                return Err("it has an end date, but no access level".into());
            }
            Some(text) => Some(date::parse(text)?),
            // A level beside an empty cell has no end.
            None if is_emptied && typed.is_some() => None,
            None => old_until.filter(|&day| level == old_level || day >= self.view.day),
        };
        let reason =
            self.edited(&Column::Reason)?.filter(|_| level != Level::Open || level != old_level);
        if (level, until, reason) == (old_level, old_until, None) {
            return Ok(None);
        }
        let kept =
            Some(self.sent(&Column::Reason)).filter(|it| !it.is_empty() && level != Level::Open);
        let rule = Rule { level, reason: reason.or(kept).map(Into::into), until };
        let period = checked_rule(self.view, rule).map_err(|error| error.to_string())?.into();
        let replaces = if level == old_level { Replaces::Level(level) } else { Replaces::All };
        Ok(Some(Decided::rule(self.entry.path.clone(), &period, replaces)))
    }

    /// A "no" lifts an exclusion. It does not put clutter back, which nobody excluded.
    fn inclusion(&self) -> Read {
        match self.answer(&Column::Excluded)? {
            Some(true) if self.entry.path.is_root() => {
                Err("a whole accession cannot be left out".into())
            }
            wanted => Ok(wanted.map(|is_excluded| self.decided(Decision::Inclusion(!is_excluded)))),
        }
    }

    fn review(&self) -> Read {
        if self.answer(&Column::Reviewed)? != Some(true) || self.entry.digest.is_none() {
            return Ok(None);
        }
        let seen =
            self.columns.cell(self.row, &Column::Sha256).unwrap_or(self.sent(&Column::Sha256));
        match seen.parse().ok() == self.entry.digest {
            true => Ok(Some(self.decided(Decision::Reviewed(self.entry.digest)))),
            false => Err(format!(
                "{} has changed since the sheet was made, and needs a new review",
                self.entry.path
            )),
        }
    }

    fn description(&self) -> Read {
        let mut new = Description::default();
        for (column, _) in self.columns.cells(self.row).filter(|(column, _)| column.describes()) {
            match (column, self.edited(column)?) {
                (Column::Title(language), Some(cell)) => new.title.push(language, cell),
                (Column::Summary(language), Some(cell)) => new.summary.push(language, cell),
                (Column::Rights, Some(cell)) => new.rights = Some(cell.to_owned()),
                (Column::Direction, Some(cell)) => {
                    new.viewing_direction = Some(cell.parse().map_err(|error| format!("{error}"))?);
                }
                _ => {}
            }
        }
        let new = checked_description(new).map_err(|error| error.to_string())?;
        check_layout(&new, self.entry).map_err(|error| error.to_string())?;
        Ok((new != Description::default()).then(|| self.decided(Decision::Description(new))))
    }
}
