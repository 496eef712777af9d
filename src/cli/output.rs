//! Printing that several commands share.

use std::{io, io::Write};

use serde::Serialize;

use crate::model::{Problem, display_name};

/// `--json` and `fonds report` list all problems.
const MAX_PROBLEMS_SHOWN: usize = 20;

pub(super) fn print_problems(out: &mut impl Write, problems: &[Problem]) -> io::Result<()> {
    let mut blocking_first: Vec<&Problem> = problems.iter().collect();
    blocking_first.sort_by_key(|problem| !problem.kind.blocks_publishing());
    for problem in blocking_first.iter().take(MAX_PROBLEMS_SHOWN) {
        // A message can quote a donor's file, so control characters must not reach the terminal.
        let line = display_name(problem.to_string().as_bytes());
        writeln!(out, "  {:<11} {line}", problem.kind)?;
    }
    match problems.len().saturating_sub(MAX_PROBLEMS_SHOWN) {
        0 => Ok(()),
        more => writeln!(out, "  and {more} more problems: --json lists them all"),
    }
}

pub(super) fn print_json(
    out: &mut impl Write,
    value: &(impl Serialize + ?Sized),
) -> io::Result<()> {
    writeln!(out, "{}", serde_json::to_string_pretty(value)?)
}

/// Prints `items` as a JSON array, or else with a line for each.
pub(super) fn print_list<T: Serialize>(
    items: &[T],
    json: bool,
    line: impl Fn(&T) -> String,
) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return print_json(&mut out, items);
    }
    // A line can quote a donor's file, so control characters must not reach the terminal.
    items.iter().try_for_each(|item| writeln!(out, "{}", display_name(line(item).as_bytes())))
}
