//! Reads Archivematica's `metadata/checksum.md5`, and the same for other algorithms.

use super::{ChecksumList, DuplicateLine, parse_lines};
use crate::{
    model::{Algorithm, ProblemKind, RawPath},
    transfer::{
        collector::MetadataCollector, file_tree::FileTree, layout::TransferLayout, text_file,
        text_file::MAX_LIST_BYTES,
    },
};

pub fn read_checksum_file(
    source: &dyn FileTree,
    layout: &TransferLayout,
    file: &RawPath,
    algorithm: Algorithm,
    collector: &mut MetadataCollector,
) -> Option<ChecksumList> {
    let name = file.display_name();
    let text = text_file::read(source, file, MAX_LIST_BYTES, None)
        .inspect_err(|error| {
            collector.add_problem(
                file,
                ProblemKind::Checksum,
                format!("{name} cannot be read: {error}"),
            )
        })
        .ok()?;
    let mut list = ChecksumList::new(
        name.clone(),
        algorithm,
        Some((layout.arrangement.clone(), ProblemKind::Warning)),
    );
    let has_own_objects = source.list(&layout.arrangement.join(b"objects")).is_ok();
    for (number, line) in parse_lines(&text, algorithm) {
        let problem = match line {
            None => format!("is not a checksum in {algorithm} followed by a path"),
            Some(line) => {
                let path = resolve_listed_path(source, layout, &line.path, has_own_objects);
                match list.insert(path, line.checksum) {
                    Some(DuplicateLine::Different) => {
                        "gives a file a second, different checksum".to_owned()
                    }
                    _ => continue,
                }
            }
        };
        collector.add_problem(
            file,
            ProblemKind::Checksum,
            format!("line {number} of {name} {problem}"),
        );
    }
    Some(list)
}

/// A listed path is relative to where the list was made: `objects`, `metadata`, or their parent.
fn resolve_listed_path(
    source: &dyn FileTree,
    layout: &TransferLayout,
    listed: &[u8],
    has_own_objects: bool,
) -> RawPath {
    let is_windows = !listed.contains(&b'/');
    let names = listed.split(|&byte| byte == b'/' || is_windows && byte == b'\\');
    let names: Vec<_> = names.filter(|name| !matches!(*name, b"" | b".")).collect();
    let join_to = |base: &RawPath, names: &[&[u8]]| base.join(&names.join(&b'/'));
    let is_file = |path: &RawPath| source.file(path).is_ok();
    let in_arrangement = join_to(&layout.arrangement, &names);
    match names.as_slice() {
        [b"objects", ..] if has_own_objects && is_file(&in_arrangement) => in_arrangement,
        [b"objects", rest @ ..] | [b"..", b"objects", rest @ ..] => {
            join_to(&layout.arrangement, rest)
        }
        [b"..", rest @ ..] => join_to(&layout.payload, rest),
        [b"metadata" | b"logs", ..] if !is_file(&in_arrangement) => {
            join_to(&layout.payload, &names)
        }
        _ => in_arrangement,
    }
}
