//! The tables of an SQLite database, in which programs keep notes, messages and catalogues.

use serde::Deserialize;

use super::{TABLES, Table};
use crate::{
    model::Failure,
    render::{
        renderer::Job,
        renderers::{original, program::SQLITE},
    },
};

/// The copy has no journal beside it, and `-safe` keeps the program to that one file.
const OPEN: [&str; 3] = ["-safe", "-bail", "file:database?immutable=1"];

/// Gives each table a query that leaves binary cells empty. Views and virtual tables hold no rows
/// of their own.
const QUERIES: &str = r#"
    SELECT t.name, printf('SELECT %s FROM "%w"', group_concat(printf(
        'iif(typeof("%w") = ''blob'', NULL, "%w") AS "%w"', c.name, c.name, c.name)), t.name) query
    FROM pragma_table_list t, pragma_table_info(t.name) c
    WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*' GROUP BY t.name"#;

#[derive(Deserialize)]
struct Listed {
    name: String,
    query: String,
}

pub fn tables(job: &Job<'_>) -> Result<Vec<Table>, Failure> {
    let mut list = SQLITE.command(job)?;
    original::copy(job, "database")?;
    let printed = SQLITE.run(list.arg("-json").args(OPEN).arg(QUERIES))?;
    // No rows are printed as nothing.
    let listed: Vec<Listed> = match printed.trim_ascii() {
        [] => Vec::new(),
        json => serde_json::from_str(&String::from_utf8_lossy(json)).map_err(original::damaged)?,
    };
    let table = |Listed { name, query }| {
        let arguments = ["-csv", "-header", "-separator", "\t"].into_iter().chain(OPEN);
        let arguments = arguments.map(str::to_owned).chain([query]).collect();
        Table { name, program: SQLITE, arguments }
    };
    Ok(listed.into_iter().take(TABLES).map(table).collect())
}
