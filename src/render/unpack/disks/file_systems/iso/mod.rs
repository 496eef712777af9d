//! ISO 9660 (ECMA-119). A disc can have several trees of folders for the same files: the one with
//! the best names is read.

mod record;
mod sessions;

use std::{collections::HashSet, io::Result};

pub(super) use self::sessions::has_signature;
use self::{record::Record, sessions::Session};
use crate::{
    model::EntryKind,
    render::unpack::disks::{
        error::{damaged, ensure, unsupported},
        fields::Fields,
        mapped::{Place, Runs},
        output::{Output, Subfolder},
        region::Region,
    },
};

const SECTOR: u64 = 2048;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Names {
    /// Rock Ridge may add longer ones.
    Plain,
    Joliet,
}

#[derive(Clone, Copy)]
struct Folder {
    offset: u64,
    size: u64,
    names: Names,
}

pub(super) fn read(disc: &Region, out: &mut Output) -> Result<()> {
    let (Session { mut roots, sectors, is_bootable, labels, .. }, has_earlier) =
        sessions::last(disc)?;
    labels.iter().for_each(|label| out.add_property(label));
    if is_bootable {
        out.mark_unread("its boot images")?;
    }
    if has_earlier {
        out.mark_unread("files that a later session of the disc deleted or replaced")?;
    }
    roots.sort_by_cached_key(|root| {
        let own = disc.bytes(root.offset, 255).and_then(|it| Record::parse(&it, root.names, disc));
        (!own.is_ok_and(|record| record.has_rock_ridge), root.names != Names::Joliet)
    });
    let (root, others) = roots.split_first().ok_or_else(|| damaged("it has no root folder"))?;

    let mut starts = HashSet::new();
    out.walk(root.offset, *root, |out, folder, subfolders| {
        list(disc, folder, out, subfolders, &mut starts)
    })?;
    if out.wants_bytes() {
        if others.iter().any(|root| !has_only(disc, *root, &starts).unwrap_or(false)) {
            out.mark_unread("files that the disc shows only to some systems")?;
        }
        if !disc.clipped(sectors * SECTOR, u64::MAX).is_blank() {
            out.mark_unread("what follows its ISO 9660 volume")?;
        }
    }
    Ok(())
}

/// Adds the offset of each file to `starts`.
fn list(
    disc: &Region,
    folder: Folder,
    out: &mut Output,
    subfolders: &mut Vec<Subfolder<Folder>>,
    starts: &mut HashSet<u64>,
) -> Result<()> {
    let mut runs = Runs::default();
    let mut fork: Option<(Record, Runs)> = None;
    for_each_record(disc, folder, |record| {
        let Record { offset, size, .. } = record;
        match record.kind {
            EntryKind::File => starts.insert(offset),
            EntryKind::Folder => {
                let node = Folder { offset, size, ..folder };
                subfolders.push(Subfolder { item: record.item, id: offset, node });
                return Ok(());
            }
            kind => return out.add_empty(kind, &record.item),
        };
        out.recover(disc.ensure_holds(offset, size))?;
        runs.push(size, Place::At(offset))?;
        if record.is_continued {
            return Ok(());
        }
        let runs = std::mem::take(&mut runs);
        let is_own = |fork: &Record| !record.is_resource_fork && fork.item.name == record.item.name;
        if let Some((alone, runs)) = fork.take_if(|(fork, _)| !is_own(fork)) {
            add_fork(disc, &alone, runs, out)?;
        }
        if record.is_resource_fork {
            fork = Some((record, runs));
            return Ok(());
        }
        out.add_file(&record.item, runs.end(), || open(disc, &record, runs))?;
        add_fork(disc, &record, fork.take().map(|(_, runs)| runs).unwrap_or_default(), out)
    })?;
    if let Some((alone, runs)) = fork {
        add_fork(disc, &alone, runs, out)?;
    }
    ensure(runs.end() == 0, "the last part of a file is missing")
}

fn add_fork(disc: &Region, record: &Record, runs: Runs, out: &mut Output) -> Result<()> {
    out.add_apple_double(&record.item, &record.finder_info, runs.end(), || open(disc, record, runs))
}

fn open(disc: &Region, record: &Record, runs: Runs) -> Result<Region> {
    let size = runs.end();
    record.unsupported.map_or_else(|| runs.into_region(disc, size), |what| Err(unsupported(what)))
}

/// Whether every file under `root` starts at one of `starts`.
fn has_only(disc: &Region, root: Folder, starts: &HashSet<u64>) -> Result<bool> {
    let mut seen = HashSet::new();
    let mut pending = vec![root];
    let mut has_others = false;
    while let Some(folder) = pending.pop().filter(|_| !has_others) {
        for_each_record(disc, folder, |Record { kind, offset, size, .. }| {
            match kind {
                EntryKind::Folder if seen.insert(offset) => {
                    pending.push(Folder { offset, size, ..folder });
                }
                EntryKind::File => has_others |= size > 0 && !starts.contains(&offset),
                _ => {}
            }
            Ok(())
        })?;
    }
    Ok(!has_others)
}

fn for_each_record(
    disc: &Region,
    folder: Folder,
    mut visit: impl FnMut(Record) -> Result<()>,
) -> Result<()> {
    // A record never crosses the end of a sector.
    for sector in disc.clipped(folder.offset, folder.size).blocks(SECTOR) {
        let sector = sector?;
        let mut rest = sector.as_slice();
        while let Ok(length @ 1..) = rest.byte(0) {
            let record = Record::parse(rest.part(0, length)?, folder.names, disc)?;
            rest = rest.rest(length)?;
            if !record.is_skipped {
                visit(record)?;
            }
        }
    }
    disc.ensure_holds(folder.offset, folder.size)
}
