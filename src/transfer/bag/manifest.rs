//! A bag's manifests, of its payload and of its tag files.

use std::io;

use super::declaration::BagDeclaration;
use crate::{
    model::{Algorithm, ProblemKind, RawPath},
    transfer::{
        checksums::{ChecksumLine, ChecksumList, DuplicateLine, parse_lines, percent_decode},
        collector::MetadataCollector,
        file_tree::FileTree,
        text_file,
        text_file::MAX_LIST_BYTES,
    },
};

/// The name of a bag's payload folder.
pub const PAYLOAD: &str = "data";

/// A manifest's file name, parsed.
pub struct ManifestName {
    /// `None` for an unknown algorithm.
    pub algorithm: Option<Algorithm>,
    is_payload: bool,
}

impl ManifestName {
    pub fn parse(name: &[u8]) -> Option<Self> {
        let name = std::str::from_utf8(name).ok()?.strip_suffix(".txt")?;
        let (kind, algorithm) = name.split_once('-')?;
        let algorithm = algorithm.replace(['-', '_'], "").parse().ok();
        matches!(kind, "manifest" | "tagmanifest")
            .then_some(Self { algorithm, is_payload: kind == "manifest" })
    }
}

pub fn read(
    source: &dyn FileTree,
    file: &RawPath,
    ManifestName { algorithm, is_payload }: ManifestName,
    declaration: BagDeclaration,
    collector: &mut MetadataCollector,
) -> io::Result<Option<ChecksumList>> {
    let root = file.parent().unwrap_or_default();
    let name = file.display_name();
    let Some(algorithm) = algorithm else {
        collector.warn(file, format!("{name} is not verified: its algorithm is not known"));
        return Ok(None);
    };
    let text = text_file::read(source, file, MAX_LIST_BYTES, declaration.encoding)?;
    let covers = is_payload.then(|| (root.join(PAYLOAD.as_bytes()), ProblemKind::Bag));
    let mut manifest = ChecksumList::new(name.clone(), algorithm, covers);
    let duplicate_kind =
        if declaration.is_version_1 { ProblemKind::Bag } else { ProblemKind::Warning };
    let mut has_md5sum_paths = false;
    for (number, line) in parse_lines(&text, algorithm) {
        let mut report_line = |kind, message: String| {
            collector.add_problem(file, kind, format!("line {number} of {name} {message}"))
        };
        let Some(ChecksumLine { checksum, path, is_md5sum_style }) = line else {
            report_line(
                ProblemKind::Bag,
                format!("is not a checksum in {algorithm} followed by a path"),
            );
            continue;
        };
        has_md5sum_paths |= is_md5sum_style || path.starts_with(b"./");
        let Some(path) = validate_path(&path, is_payload) else {
            let path = RawPath::from(path);
            let container = if is_payload { "data folder" } else { "bag" };
            report_line(
                ProblemKind::Bag,
                format!("names {path}, which is outside the {container}"),
            );
            continue;
        };
        match manifest.insert(root.join(path.as_bytes()), checksum) {
            Some(DuplicateLine::Different) => report_line(
                ProblemKind::Bag,
                format!("lists {path} twice, with different checksums"),
            ),
            Some(DuplicateLine::Same) => report_line(duplicate_kind, format!("lists {path} twice")),
            None => {}
        }
    }
    if has_md5sum_paths {
        collector.warn(
            file,
            format!("{name} has paths in the style of md5sum, with \"*\" or \"./\" before them"),
        );
    }
    Ok(Some(manifest))
}

/// Decodes a listed path. `None` if it escapes the bag or, for a payload path, the payload folder.
pub fn validate_path(path: &[u8], is_payload: bool) -> Option<RawPath> {
    let decoded = RawPath::from(percent_decode(path));
    let names: Vec<_> = decoded.segments().filter(|name| *name != b".").collect();
    let escapes =
        path.starts_with(b"/") || path.starts_with(b"~") || names.contains(&b"..".as_slice());
    let is_in_payload = names
        .first()
        .is_some_and(|first| *first == PAYLOAD.as_bytes() || first.starts_with(b"data\\"));
    (!escapes && (is_in_payload || !is_payload)).then(|| names.join(&b'/').into())
}
