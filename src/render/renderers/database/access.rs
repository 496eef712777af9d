//! The tables of a Microsoft Access database, read with MDB Tools.

use super::table_export::{MAX_TABLES, TableExport};
use crate::{
    dependencies::programs::{MDB_EXPORT, MDB_TABLES},
    model::{Cause, Failure},
    render::{original, renderer::RenderContext},
};

const COPY_NAME: &str = "database.mdb";
/// The header offset of the page encryption key, and what a key of zero looks like when masked.
const KEY_OFFSET: usize = 0x3e;
const NO_KEY: [u8; 4] = [0xfb, 0x8a, 0xbc, 0x4e];

pub(super) fn tables(ctx: &RenderContext<'_>) -> Result<Vec<TableExport>, Failure> {
    let mut command = MDB_TABLES.command(ctx)?;
    original::copy(ctx, COPY_NAME)?;
    let has_key = original::read_head(ctx, KEY_OFFSET + 4)?
        .get(KEY_OFFSET..)
        .is_some_and(|key| key != NO_KEY);
    // Older versions have a key without a password, and MDB Tools can read those.
    let names =
        MDB_TABLES.run(command.args(["-1", COPY_NAME])).map_err(|failure| match has_key {
            true => Failure::new(Cause::Encrypted, "The database needs a password."),
            false => failure,
        })?;
    let table = |name: &str| {
        let arguments =
            ["-d", "\t", "-b", "strip", "-D", "%F", "-T", "%F %T", "--", COPY_NAME, name];
        let arguments = arguments.map(str::to_owned).into();
        TableExport { name: name.to_owned(), program: MDB_EXPORT, arguments }
    };
    Ok(String::from_utf8_lossy(&names).lines().take(MAX_TABLES).map(table).collect())
}
