//! Finds the top folder that merely wraps a package's bag or transfer. Ids follow from this rule.

use std::{ffi::OsStr, os::unix::ffi::OsStrExt};

use anyhow::Result;

use super::staged::{Note, StagedSource};
use crate::{
    crawl::{Source, is_clutter},
    model::{EntryKind, RawPath, display_name, glob_matches},
    transfer::Transfer,
};

/// What makes a folder with a `metadata` folder a transfer, even without `objects`.
const METADATA_FILES: [&str; 3] = ["metadata.*", "rights.*", "checksum.*"];

/// Makes the only top folder of `staged` the source, if it is a bag or a transfer. Any other stays
/// part of each path, so that ids do not change when a second top folder is added.
pub(super) fn look_through(staged: &mut StagedSource, clutter: &[String]) -> Result<()> {
    let top = Source::reopen(&staged.folder)?.folder(&RawPath::root())?.list()?;
    let (beside, content): (Vec<_>, Vec<_>) =
        top.into_iter().partition(|entry| is_clutter(clutter, &entry.name));
    let [only] = &content[..] else { return Ok(()) };
    let path = staged.folder.join(OsStr::from_bytes(&only.name));
    if only.kind == EntryKind::Folder && is_transfer(&Source::reopen(&path)?)? {
        staged.look_through(&only.name);
        staged.notes.extend(beside.iter().map(|entry| {
            let name = display_name(&entry.name);
            Note::warning(format!("left out of the package: the system clutter {name} at its top"))
        }));
    }
    Ok(())
}

fn is_transfer(source: &Source) -> Result<bool> {
    let names = |path: &RawPath| source.folder(path).and_then(|it| it.list()).unwrap_or_default();
    let is_table =
        |name: &[u8]| METADATA_FILES.iter().any(|pattern| glob_matches(pattern.as_bytes(), name));
    let is_sign = |name: &[u8]| {
        name == b"bagit.txt"
            || name.eq_ignore_ascii_case(b"metadata")
                && names(&name.to_vec().into()).iter().any(|entry| is_table(&entry.name))
    };
    Ok(names(&RawPath::root()).iter().any(|entry| is_sign(&entry.name))
        || !Transfer::open(source, None)?.arrangement().is_root())
}
