//! Databases, shown as the rows of their tables. An outside program reads each kind.

mod access;
mod sqlite;

use std::{io::Read, process::Stdio};

use super::{family::Family, original::unreadable, program::Program, table, written};
use crate::{
    model::{Cause, Failure, Format, Layout, Recipe},
    render::renderer::{Job, Made, Renderer},
};

const ACCESS: Family =
    Family { mimes: "*msaccess|*ms-access", names: "Microsoft Access Database*" };
const SQLITE: Family = Family { mimes: "*sqlite3", names: "SQLite Database*" };

const TABLES: usize = 500;

/// A table, and the program that prints it with tabs between the cells.
struct Table {
    name: String,
    program: Program,
    arguments: Vec<String>,
}

pub struct Database;

impl Renderer for Database {
    fn recipe(&self) -> Recipe {
        Recipe("database-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        ACCESS.has(format) || SQLITE.has(format)
    }

    fn examine(&self, job: &Job<'_>) -> Result<Made, Failure> {
        let tables =
            if SQLITE.has(job.format) { sqlite::tables(job)? } else { access::tables(job)? };
        let (mut text, mut fullest) = (String::new(), String::new());
        for Table { name, program, arguments } in tables {
            let room = job.limits.text_bytes.saturating_sub(text.len());
            if room == 0 {
                break;
            }
            let mut rows = Vec::new();
            // A program that is cut short ends badly, so its status says nothing.
            program.stream(program.command(job)?.args(arguments), Stdio::null(), |printed| {
                printed.take(room as u64).read_to_end(&mut rows).map_err(unreadable)
            })?;
            let rows = String::from_utf8_lossy(&rows).into_owned();
            text.extend([&name, "\n", &rows, "\n"]);
            if rows.len() > fullest.len() {
                fullest = rows;
            }
        }
        if fullest.is_empty() {
            return Err(Failure::new(Cause::Blank, "It holds no table with rows."));
        }
        // Forms, reports and embedded objects are not read.
        let made = written::typeset(job, Layout::Table, text, false)?;
        Ok(Made { excerpt: Some(table::excerpt(&written::tidy(fullest), b'\t')), ..made })
    }
}
