//! The tables of an SQLite database, in which programs keep notes, messages and catalogues.

use serde::Deserialize;

use super::table_export::{MAX_TABLES, TableExport};
use crate::{
    dependencies::programs::SQLITE,
    model::Failure,
    render::{original, renderer::RenderContext},
};

/// The copy has no journal beside it, and `-safe` restricts the program to that one file.
const OPEN_ARGUMENTS: [&str; 3] = ["-safe", "-bail", "file:database?immutable=1"];

/// Builds a query for each table that leaves blobs empty. Views and virtual tables hold no rows of
/// their own.
const LIST_TABLES: &str = r#"
    SELECT t.name, printf('SELECT %s FROM "%w"', group_concat(printf(
        'iif(typeof("%w") = ''blob'', NULL, "%w") AS "%w"', c.name, c.name, c.name)), t.name) query
    FROM pragma_table_list t, pragma_table_info(t.name) c
    WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*' GROUP BY t.name"#;

#[derive(Deserialize)]
struct TableQuery {
    name: String,
    query: String,
}

pub(super) fn tables(ctx: &RenderContext<'_>) -> Result<Vec<TableExport>, Failure> {
    let mut command = SQLITE.command(ctx)?;
    original::copy(ctx, "database")?;
    let stdout = SQLITE.run(command.arg("-json").args(OPEN_ARGUMENTS).arg(LIST_TABLES))?;
    // An empty result prints nothing, not `[]`.
    let queries: Vec<TableQuery> = match stdout.trim_ascii() {
        [] => Vec::new(),
        json => serde_json::from_str(&String::from_utf8_lossy(json)).map_err(original::damaged)?,
    };
    let table = |TableQuery { name, query }| {
        let arguments = ["-csv", "-header", "-separator", "\t"].into_iter().chain(OPEN_ARGUMENTS);
        let arguments = arguments.map(str::to_owned).chain([query]).collect();
        TableExport { name, program: SQLITE, arguments }
    };
    Ok(queries.into_iter().take(MAX_TABLES).map(table).collect())
}
