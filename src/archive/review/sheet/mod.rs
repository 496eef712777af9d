//! Decisions as a spreadsheet: out as CSV, and back in as CSV or xlsx.

mod columns;
mod edits;
mod read;
mod rewritten;
mod write;

use std::{fmt, str::FromStr};

use chrono::NaiveDate;
pub(crate) use read::SheetPlan;

use crate::catalogue::ActId;

/// The most bytes in a sheet that comes in over HTTP.
pub const LARGEST: usize = 64 << 20;

/// The moment at which a row was written. From it, the row can be worked out again as it went
/// out, and so which of its cells somebody edited. No spreadsheet takes it for a number or a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Stamp {
    version: i32,
    act: ActId,
    day: NaiveDate,
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}-a{}-d{}", self.version, self.act, self.day.format("%Y%m%d"))
    }
}

impl FromStr for Stamp {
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
