//! Archivematica's `metadata/checksum.md5` and its kin.

use super::{
    checksum_list,
    fixity::{List, Repeat},
    layout::Layout,
    report::Report,
    tag_file::{
        LARGEST_LIST, {self},
    },
};
use crate::{
    crawl::Source,
    model::{Algorithm, ProblemKind, RawPath},
};

pub fn read(
    source: &Source,
    layout: &Layout,
    file: &RawPath,
    algorithm: Algorithm,
    report: &mut Report,
) -> Option<List> {
    let name = file.display_name();
    let text = tag_file::read(source, file, LARGEST_LIST, None)
        .inspect_err(|error| {
            report.add(file, ProblemKind::Checksum, format!("{name} cannot be read: {error}"))
        })
        .ok()?;
    let mut list = List::new(
        name.clone(),
        algorithm,
        Some((layout.arrangement.clone(), ProblemKind::Warning)),
    );
    let has_own_objects = source.folder(&layout.arrangement.join(b"objects")).is_ok();
    for (number, listing) in checksum_list::lines(&text, algorithm) {
        let fault = match listing {
            None => format!("is not a checksum in {algorithm} followed by a path"),
            Some(listing) => {
                let path = place(source, layout, &listing.path, has_own_objects);
                match list.expect(path, listing.checksum) {
                    Some(Repeat::Different) => {
                        "gives a file a second, different checksum".to_owned()
                    }
                    _ => continue,
                }
            }
        };
        report.add(file, ProblemKind::Checksum, format!("line {number} of {name} {fault}"));
    }
    Some(list)
}

/// A path starts where the list was made: in `objects`, in `metadata`, or above both.
fn place(source: &Source, layout: &Layout, listed: &[u8], has_own_objects: bool) -> RawPath {
    let is_windows = !listed.contains(&b'/');
    let names = listed.split(|&byte| byte == b'/' || is_windows && byte == b'\\');
    let names: Vec<_> = names.filter(|name| !matches!(*name, b"" | b".")).collect();
    let from = |base: &RawPath, names: &[&[u8]]| base.join(&names.join(&b'/'));
    let is_file = |path: &RawPath| source.file(path).is_ok();
    let as_it_stands = from(&layout.arrangement, &names);
    match names.as_slice() {
        [b"objects", ..] if has_own_objects && is_file(&as_it_stands) => as_it_stands,
        [b"objects", rest @ ..] | [b"..", b"objects", rest @ ..] => from(&layout.arrangement, rest),
        [b"..", rest @ ..] => from(&layout.payload, rest),
        [b"metadata" | b"logs", ..] if !is_file(&as_it_stands) => from(&layout.payload, &names),
        _ => as_it_stands,
    }
}
