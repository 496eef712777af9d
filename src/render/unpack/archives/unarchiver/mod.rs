//! The archives of older systems, with The Unarchiver. Nothing is extracted to disk: `unar` writes
//! the members to a pipe, one after another, and they are cut apart by their sizes.

mod forks;
mod lsar;

use std::{
    collections::HashMap,
    io::{self, BufRead, Read},
    path::Path,
    process::Stdio,
};

use self::lsar::{Entry, Listing};
use super::{checked::Checked, header};
use crate::{
    dependencies::programs::UNAR,
    model::{Cause, EntryKind, Failure, Format, Recipe, human_size},
    render::{
        format_matcher::FormatMatcher,
        original::{self, unreadable},
        renderer::RenderContext,
        unpack::{Unpacker, member::MemberSink},
    },
};

const ARCHIVES: FormatMatcher = FormatMatcher {
    mimes: "*stuffit*|*cab-compressed|*/x-cab|*/x-cpio|*/x-lzh*|*/x-rpm|*debian.binary-package|\
            */x-unix-archive|application/warc",
    names: "Stuffit*|LHA File*|*LHA/LZH*|ARJ File*|ZOO Compressed*|CPIO|RPM Package*|\
            eXtensible ARchive*|Microsoft OneNote Package*",
};

/// Their indexes must fit on a command line.
const MAX_BATCH_ENTRIES: usize = 20_000;
/// Members are tested before the sink sees a byte of them, so its limits would come too late for
/// an archive that declares more than this, and more than [`MAX_RATIO`] times its own size.
const MAX_DECLARED_BYTES: u64 = 10_000_000_000;
const MAX_RATIO: u64 = 1000;

pub(super) struct UnarchiverUnpacker;

impl Unpacker for UnarchiverUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("unarchiver-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        ARCHIVES.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        extract(ctx, sink)?.listing
    }
}

pub(super) struct Extracted {
    /// How many entries the program listed.
    pub(super) count: usize,
    /// Whether that was all of them.
    pub(super) listing: Result<(), Failure>,
}

pub(super) fn extract(
    ctx: &RenderContext<'_>,
    sink: &mut dyn MemberSink,
) -> Result<Extracted, Failure> {
    let archive = original::copy(ctx, "archive")?;
    let Listing { entries, error, properties } = lsar::list(ctx, &archive)?;
    let mut comments = entries.iter().flat_map(|entry| &entry.comment).chain(&properties.comment);
    if comments.any(|comment| comment.contains(char::is_alphanumeric)) {
        sink.mark_unread("its comments")?;
    }
    let mut stored = Vec::new();
    for entry in &entries {
        let Some(member) = forks::to_member(entry) else { continue };
        if entry.is_encrypted() {
            sink.add_unreadable(member, header::needs_password())?;
        } else if member.kind != EntryKind::File || !sink.wants_bytes() {
            sink.add(member, &mut io::empty())?;
        } else if entry.size == Some(0) {
            add(entry, &mut io::empty(), sink)?;
        } else {
            stored.push(entry);
        }
    }
    forks::missing_data_forks(&entries).try_for_each(|it| sink.add(it, &mut io::empty()))?;
    check_declared_size(ctx, &stored)?;
    stored.chunks(MAX_BATCH_ENTRIES).try_for_each(|batch| add_batch(ctx, &archive, batch, sink))?;
    let listing = match error {
        Some(_) => Err(lsar::unreadable_archive()),
        // It passes over the parts of a format that it does not know.
        None if entries.is_empty() => {
            Err(Failure::new(Cause::Damaged, "The Unarchiver finds no members in it."))
        }
        None => Ok(()),
    };
    Ok(Extracted { count: entries.len(), listing })
}

fn check_declared_size(ctx: &RenderContext<'_>, entries: &[&Entry]) -> Result<(), Failure> {
    let total = entries.iter().flat_map(|entry| entry.size).fold(0, u64::saturating_add);
    if total <= MAX_DECLARED_BYTES.max(ctx.size.saturating_mul(MAX_RATIO)) {
        return Ok(());
    }
    let size = human_size(total);
    let message = format!("Its members would take {size}, over {MAX_RATIO} times its own size.");
    Err(Failure::new(Cause::TooLarge, message))
}

/// On a pipe `unar` reports no error, and a short member would shift all that follow. So it is
/// asked only for the members that pass a test.
fn add_batch(
    ctx: &RenderContext<'_>,
    archive: &Path,
    batch: &[&Entry],
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let tested = lsar::test(ctx, archive, batch.iter().map(|entry| entry.index))?.entries;
    let mut verdicts: HashMap<_, _> = tested.iter().map(|it| (it.index, it.verdict())).collect();
    let mut sound = Vec::new();
    for &entry in batch {
        match verdicts.remove(&entry.index).unwrap_or_else(|| Err(lsar::unreadable_archive())) {
            Ok(()) => sound.push(entry),
            Err(failure) => {
                let member = forks::to_member(entry);
                member.map_or(Ok(()), |member| sink.add_unreadable(member, failure))?;
            }
        }
    }
    // A member of unknown size ends where the output does.
    let mut runs = sound.split_inclusive(|entry| entry.size.is_none());
    runs.try_for_each(|run| add_run(ctx, archive, run, sink))
}

fn add_run(
    ctx: &RenderContext<'_>,
    archive: &Path,
    entries: &[&Entry],
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let mut unar = lsar::command(ctx, UNAR)?;
    unar.args(["-output-directory", "-", "-indexes"]).arg(archive);
    unar.args(entries.iter().map(|entry| entry.index.to_string()));
    let (is_exact, status) = UNAR.stream(&mut unar, Stdio::null(), |mut output| {
        let mut is_complete = true;
        for entry in entries {
            let Some(size) = entry.size else {
                add(entry, &mut output, sink)?;
                continue;
            };
            let mut bytes = output.by_ref().take(size);
            add(entry, &mut Checked::new(&mut bytes, size, None), sink)?;
            io::copy(&mut bytes, &mut io::sink()).map_err(unreadable)?;
            is_complete &= bytes.limit() == 0;
        }
        Ok(is_complete && output.fill_buf().map_err(unreadable)?.is_empty())
    })?;
    // It exits with 1 if it could not list the whole archive, which the caller knows.
    match is_exact && status.code().is_some() {
        true => Ok(()),
        false => Err(Failure::new(Cause::Damaged, "The Unarchiver did not give what it listed.")),
    }
}

fn add(entry: &Entry, bytes: &mut dyn Read, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    let Some(member) = forks::to_member(entry) else { return Ok(()) };
    match forks::wrapper(entry) {
        Ok(wrapper) => sink.add(member, &mut wrapper.as_slice().chain(bytes)),
        Err(failure) => sink.add_unreadable(member, failure),
    }
}
