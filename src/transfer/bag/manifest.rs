//! A bag's manifests, of its payload and of its tag files.

use std::io;

use super::{Declaration, PAYLOAD};
use crate::{
    crawl::Source,
    model::{Algorithm, ProblemKind, RawPath},
    transfer::{
        checksum_list::{
            Listing, percent_decode, {self},
        },
        fixity::{List, Repeat},
        report::Report,
        tag_file::{
            LARGEST_LIST, {self},
        },
    },
};

/// What a manifest's file name says.
pub struct Name {
    /// `None` for one that is not known.
    pub algorithm: Option<Algorithm>,
    is_payload: bool,
}

impl Name {
    pub fn of(name: &[u8]) -> Option<Self> {
        let name = std::str::from_utf8(name).ok()?.strip_suffix(".txt")?;
        let (kind, algorithm) = name.split_once('-')?;
        let algorithm = algorithm.replace(['-', '_'], "").parse().ok();
        matches!(kind, "manifest" | "tagmanifest")
            .then_some(Self { algorithm, is_payload: kind == "manifest" })
    }
}

pub fn read(
    source: &Source,
    file: &RawPath,
    Name { algorithm, is_payload }: Name,
    declaration: Declaration,
    report: &mut Report,
) -> io::Result<Option<List>> {
    let Some(algorithm) = algorithm else {
        report.warn(file, format!("{file} is not verified: its algorithm is not known"));
        return Ok(None);
    };
    let text = tag_file::read(source, file, LARGEST_LIST, declaration.encoding)?;
    let covers = is_payload.then(|| (PAYLOAD.into(), ProblemKind::Bag));
    let mut manifest = List::new(file.to_string(), algorithm, covers);
    let repeat = if declaration.is_final { ProblemKind::Bag } else { ProblemKind::Warning };
    let mut is_unusual = false;
    for (number, listing) in checksum_list::lines(&text, algorithm) {
        let mut fault =
            |kind, what: String| report.add(file, kind, format!("line {number} of {file} {what}"));
        let Some(Listing { checksum, path, is_md5sum_style }) = listing else {
            fault(ProblemKind::Bag, format!("is not a checksum in {algorithm} followed by a path"));
            continue;
        };
        is_unusual |= is_md5sum_style || path.starts_with(b"./");
        let Some(path) = inside(&path, is_payload) else {
            let (path, place) =
                (RawPath::from(path), if is_payload { "data folder" } else { "bag" });
            fault(ProblemKind::Bag, format!("names {path}, which is outside the {place}"));
            continue;
        };
        match manifest.expect(path.clone(), checksum) {
            Some(Repeat::Different) => {
                fault(ProblemKind::Bag, format!("lists {path} twice, with different checksums"))
            }
            Some(Repeat::Same) => fault(repeat, format!("lists {path} twice")),
            None => {}
        }
    }
    if is_unusual {
        report.warn(
            file,
            format!("{file} has paths in the style of md5sum, with \"*\" or \"./\" before them"),
        );
    }
    Ok(Some(manifest))
}

/// A listed path from the top of the bag, unless it leads out of where it belongs.
pub fn inside(path: &[u8], is_payload: bool) -> Option<RawPath> {
    let decoded = RawPath::from(percent_decode(path));
    let names: Vec<_> = decoded.segments().filter(|name| *name != b".").collect();
    let leaves =
        path.starts_with(b"/") || path.starts_with(b"~") || names.contains(&b"..".as_slice());
    let is_in_payload = names
        .first()
        .is_some_and(|first| *first == PAYLOAD.as_bytes() || first.starts_with(b"data\\"));
    (!leaves && (is_in_payload || !is_payload)).then(|| names.join(&b'/').into())
}
