//! The value of the `exported` column.

use std::{fmt, str::FromStr};

use chrono::NaiveDate;

use crate::catalogue::ActId;

/// The moment at which a row was exported. From it the exported row can be reconstructed, which
/// shows the cells that somebody edited. No spreadsheet takes its text for a number or a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ExportStamp {
    pub version: i32,
    pub act: ActId,
    pub day: NaiveDate,
}

impl fmt::Display for ExportStamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}-a{}-d{}", self.version, self.act, self.day.format("%Y%m%d"))
    }
}

impl FromStr for ExportStamp {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse = || {
            let (version, rest) = text.strip_prefix(['v', 'V'])?.split_once("-a")?;
            let (act, day) = rest.split_once("-d")?;
            let day = NaiveDate::parse_from_str(day, "%Y%m%d").ok()?;
            Some(Self { version: version.parse().ok()?, act: act.parse().ok()?, day })
        };
        parse().ok_or_else(|| {
            format!("\"{text}\" under \"exported\" has been edited: put it back, or empty it")
        })
    }
}
