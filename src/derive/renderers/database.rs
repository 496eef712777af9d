//! Microsoft Access databases, through MDB Tools: the rows of their tables.

use std::{io::Read, path::Path, process::Stdio};

use super::{
    family::Family,
    original,
    program::{MDB_EXPORT, MDB_TABLES},
    table, written,
};
use crate::{
    derive::renderer::{Job, Made, Renderer},
    model::{Cause, Failure, Format, Layout, Recipe},
};

const ACCESS: Family =
    Family { mimes: "*msaccess|*ms-access", names: "Microsoft Access Database*" };

const TABLES: usize = 500;

pub struct Database;

impl Renderer for Database {
    fn recipe(&self) -> Recipe {
        Recipe("database-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        ACCESS.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let mut list = MDB_TABLES.command(job)?;
        let copy = original::copy(job, "database.mdb")?;
        let names = MDB_TABLES.run(list.arg("-1").arg(&copy))?;
        let (mut text, mut fullest) = (String::new(), String::new());
        for name in String::from_utf8_lossy(&names).lines().take(TABLES) {
            let room = job.limits.text_bytes.saturating_sub(text.len());
            if room == 0 {
                break;
            }
            let rows = export(job, &copy, name, room)?;
            text.extend([name, "\n", &rows, "\n"]);
            if rows.len() > fullest.len() {
                fullest = rows;
            }
        }
        if fullest.is_empty() {
            return Err(Failure::new(Cause::Blank, "MDB Tools finds no table in it."));
        }
        // Forms, reports and embedded objects are not read.
        let made = written::typeset(job, Layout::Table, text, false)?;
        Ok(Made { excerpt: Some(table::excerpt(&written::tidy(fullest), b'\t')), ..made })
    }
}

/// The first `most` bytes of a table, with tabs between the cells.
fn export(job: &Job<'_>, database: &Path, table: &str, most: usize) -> Result<String, Failure> {
    let mut command = MDB_EXPORT.command(job)?;
    command.args(["-d", "\t", "-b", "strip", "-D", "%F", "-T", "%F %T", "--"]);
    command.arg(database).arg(table).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut process = command.spawn().map_err(|error| MDB_EXPORT.unstarted(&error))?;
    let mut rows = Vec::new();
    // Dropping the pipe ends a program that has more to say.
    let read = process.stdout.take().map(|pipe| pipe.take(most as u64).read_to_end(&mut rows));
    process.wait().and(read.transpose()).map_err(original::unreadable)?;
    Ok(String::from_utf8_lossy(&rows).into_owned())
}
