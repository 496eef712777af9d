//! The tables of a Microsoft Access database, through MDB Tools.

use super::{TABLES, Table};
use crate::{
    model::{Cause, Failure},
    render::{
        renderer::Job,
        renderers::{
            original,
            program::{MDB_EXPORT, MDB_TABLES},
        },
    },
};

const COPY: &str = "database.mdb";
/// Where the header keeps the key of the pages, and how a key of zero reads under its mask.
const KEY: usize = 0x3e;
const NO_KEY: [u8; 4] = [0xfb, 0x8a, 0xbc, 0x4e];

pub fn tables(job: &Job<'_>) -> Result<Vec<Table>, Failure> {
    let mut list = MDB_TABLES.command(job)?;
    original::copy(job, COPY)?;
    let has_key = original::head(job, KEY + 4)?.get(KEY..).is_some_and(|key| key != NO_KEY);
    // Older versions use a key with no password, and MDB Tools reads those.
    let names = MDB_TABLES.run(list.args(["-1", COPY])).map_err(|failure| match has_key {
        true => Failure::new(Cause::Encrypted, "The database needs a password."),
        false => failure,
    })?;
    let table = |name: &str| {
        let arguments = ["-d", "\t", "-b", "strip", "-D", "%F", "-T", "%F %T", "--", COPY, name];
        let arguments = arguments.map(str::to_owned).into();
        Table { name: name.to_owned(), program: MDB_EXPORT, arguments }
    };
    Ok(String::from_utf8_lossy(&names).lines().take(TABLES).map(table).collect())
}
