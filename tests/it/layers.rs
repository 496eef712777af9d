//! The one-way order of modules, as `src/lib.rs` declares it.

use std::{fs, path::Path};

use regex::Regex;

use crate::support::files_under;

/// Each top-level module in order, with the code of its files, less comments and unit tests.
fn modules() -> Vec<(String, Vec<(String, String)>)> {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let lib = fs::read_to_string(src.join("lib.rs")).unwrap();
    let names = lib.lines().filter_map(|line| line.strip_prefix("pub mod ")?.strip_suffix(';'));
    let code = |path: std::path::PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        (
            path.display().to_string(),
            lines.filter(|line| !line.trim_start().starts_with("//")).collect(),
        )
    };
    let is_code = |path: &std::path::PathBuf| {
        path.extension().is_some_and(|e| e == "rs") && !path.ends_with("tests.rs")
    };
    names
        .map(|name| {
            (
                name.to_owned(),
                files_under(src.join(name)).into_iter().filter(is_code).map(code).collect(),
            )
        })
        .collect()
}

/// The first segment of every path that starts at `crate::`.
fn used_modules(code: &str) -> Vec<String> {
    let mut used = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let (mut depth, mut starts) = (0, vec![0]);
        for (at, character) in rest.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match character {
                _ if depth == 0 => break,
                '{' | ',' if depth == 1 => starts.push(at + 1),
                _ => {}
            }
        }
        let word = |&at: &usize| {
            rest[at..].trim_start().chars().take_while(char::is_ascii_lowercase).collect()
        };
        used.extend(starts.iter().map(word));
    }
    used
}

#[test]
fn a_module_uses_only_those_above_it() {
    assert_eq!(used_modules("use crate::{ a::{b, c}, d}; crate::e::f(x, y)"), ["", "a", "d", "e"]);
    let modules = modules();
    for (rank, (_, files)) in modules.iter().enumerate() {
        for (path, code) in files {
            let below = |used: &String| modules[rank + 1..].iter().any(|(name, _)| name == used);
            assert_eq!(used_modules(code).into_iter().find(below), None, "{path}");
        }
    }
}

#[test]
fn sql_routes_decoding_and_files_stay_in_their_modules() {
    let only_in = [
        (r"\bsqlx\b", "catalogue"),
        (r"\bactix_web\b", "web"),
        (r"\b(pdfium_render|mozjpeg|resvg|cosmic_text)\b", "derive"),
        (
            r"\b(fs::|tokio::|process::Command)",
            "config parts crawl identify catalogue derive pipeline web cli",
        ),
    ];
    for (pattern, allowed) in only_in {
        let pattern = Regex::new(pattern).unwrap();
        for (name, files) in modules() {
            let user = files.iter().find(|(_, code)| pattern.is_match(code)).map(|(path, _)| path);
            assert!(
                user.is_none() || allowed.split(' ').any(|module| module == name),
                "{user:?} has {pattern}"
            );
        }
    }
}
