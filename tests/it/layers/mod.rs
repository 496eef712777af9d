//! The rules on what may use what in `src`. Unit tests are exempt from them.
//!
//! `parse` reads the modules, `resolve` follows their paths, and `rules` and `cycles` judge those.

mod cycles;
mod parse;
mod resolve;
mod rules;
mod tests;

use std::{fs, path::Path};

use resolve::Crate;

#[track_caller]
fn assert_kept(rule: fn(&Crate) -> Vec<String>) {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let violations = rule(&Crate::parse(&|file| fs::read_to_string(src.join(file)).ok()));
    assert!(violations.is_empty(), "{} violations:\n{}", violations.len(), violations.join("\n"));
}

#[test]
fn a_module_uses_only_those_above_it() {
    assert_kept(rules::uses_of_later_modules);
}

#[test]
fn nothing_uses_the_released_paths() {
    assert_kept(rules::uses_of_compat);
}

#[test]
fn web_and_cli_reach_the_catalogue_only_through_the_archive() {
    assert_kept(rules::uses_of_catalogue_by_front_ends);
}

#[test]
fn sql_routes_decoding_and_files_stay_in_their_modules() {
    assert_kept(rules::misplaced_libraries);
}

#[test]
fn no_folder_has_an_import_cycle() {
    assert_kept(cycles::between_siblings);
}
