//! The rules between top-level modules. Each function lists the places that break one.

use std::collections::BTreeMap;

use super::resolve::{Crate, Mention};

const COMPAT: &str = "compat";
const FRONT_ENDS: &[&str] = &["web", "cli"];

/// Libraries, and the one module that may use them. `compat` names their types in signatures.
const CONFINED: &[(&str, &str)] = &[
    ("catalogue", "sqlx"),
    ("web", "actix_web actix_multipart"),
    ("render", "pdfium_render resvg cosmic_text ttf_parser lcms2 exif"),
    ("render", "image mozjpeg mozjpeg_sys openjpeg_sys png tiff fax weezl"),
];

/// These take values and return values: no files, no child processes, no async runtime.
const PURE: &[&str] = &["model", "access", "i18n", "screen", "iiif"];

/// Uses of `compat` are left to [`uses_of_compat`].
pub fn uses_of_later_modules(source: &Crate) -> Vec<String> {
    let rank = |module: &[String]| source.top_modules().iter().position(|top| *top == module[0]);
    report(source, |mention| {
        let target = mention.target().filter(|target| !target.is_in(COMPAT))?;
        (rank(&target.module) > rank(mention.from)).then(|| target.to_string())
    })
}

/// Also those by a released path that leads there, such as `crate::pipeline`. A module may only
/// re-export its own old paths, with `pub use crate::compat::MODULE::*`.
pub fn uses_of_compat(source: &Crate) -> Vec<String> {
    report(source, |mention| {
        let reached = mention.trail.iter().find(|location| location.is_in(COMPAT))?;
        let is_reexport = mention.is_glob_reexport && mention.trail.len() == 1;
        (mention.from[0] != COMPAT && !is_reexport).then(|| reached.to_string())
    })
}

/// By its path, or by a field or method of that name.
pub fn uses_of_catalogue_by_front_ends(source: &Crate) -> Vec<String> {
    let is_front_end =
        |module: &[String]| module.first().is_some_and(|top| FRONT_ENDS.contains(&&**top));
    let mut violations = report(source, |mention| {
        let target = mention.target().filter(|target| target.is_in("catalogue"))?;
        is_front_end(mention.from).then(|| target.to_string())
    });
    for (_, module) in source.modules.iter().filter(|(path, _)| is_front_end(path)) {
        let members = module.members.iter().filter(|(name, _)| name == "catalogue");
        violations.extend(members.map(|(_, line)| format!("{}:{line}: .catalogue", module.file)));
    }
    violations
}

pub fn misplaced_libraries(source: &Crate) -> Vec<String> {
    report(source, |mention| {
        let top = mention.from[0].as_str();
        let path: Vec<_> = mention.external()?.iter().map(String::as_str).collect();
        let is_confined_elsewhere = |(home, libraries): &(&str, &str)| {
            let is_listed = path.len() > 1 && libraries.split(' ').any(|name| name == path[0]);
            is_listed && top != *home && top != COMPAT
        };
        let is_impure =
            matches!(path[..], ["tokio", _, ..] | [_, "fs", ..] | [_, "process", "Command", ..]);
        (CONFINED.iter().any(is_confined_elsewhere) || is_impure && PURE.contains(&top))
            .then(|| path[..2].join("::"))
    })
}

/// A line for each thing that `forbidden` finds in a file, at its first mention.
fn report(source: &Crate, forbidden: impl Fn(&Mention<'_>) -> Option<String>) -> Vec<String> {
    let mut lines = BTreeMap::new();
    for mention in source.mentions() {
        if let Some(name) = forbidden(&mention) {
            lines.entry((mention.file, name)).or_insert(mention.line);
        }
    }
    lines.iter().map(|((file, name), line)| format!("{file}:{line}: {name}")).collect()
}
