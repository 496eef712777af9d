//! Reads with 7-Zip, from a copy, the formats that have no reader here. It writes the files' bytes
//! to one pipe, in the order of its listing, so nothing is extracted to disk.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Error, Read, Result, Seek},
    os::unix::fs::FileExt,
    process::{Command, Stdio},
};

use chrono::NaiveDateTime;

use super::{
    error::{damaged, ensure, truncated},
    output::{FREE_SPACE, Output},
    region::{Region, is_zero},
};
use crate::{
    dependencies::programs::SEVEN_ZIP,
    model::{Cause, EntryKind, Failure, human_size},
    render::{original::unwritable, renderer::RenderContext, unpack::member::MemberHeader},
};

/// A larger copy could fill the disk that the catalogue is on.
const MAX_COPY_BYTES: u64 = 20_000_000_000;
/// Of the files' bytes to the image's. The sink's limits do not cover the trial run.
const MAX_RATIO: u64 = 10_000;
const COPY_NAME: &str = "disk";
/// The names under which 7-Zip shows a file system's own metadata.
const METADATA: [&str; 4] =
    ["[SYSTEM]", "[SYS]", "[HFS+ Private Data]", ".HFS+ Private Directory Data_"];

pub(super) fn read(
    ctx: &RenderContext<'_>,
    volume: &Region,
    switches: &[&str],
    out: &mut Output,
) -> Result<()> {
    if volume.size() > MAX_COPY_BYTES {
        let message = format!("Such a disk image is read up to {}.", human_size(MAX_COPY_BYTES));
        return Err(Error::other(Failure::new(Cause::TooLarge, message)));
    }
    let command = |action: &[&str]| {
        let mut command = SEVEN_ZIP.command(ctx).map_err(Error::other)?;
        // It prints times in the local zone.
        command.env("TZ", "UTC").args(action).args(switches);
        command.args(["-sns", "-sccUTF-8", "--", COPY_NAME]);
        Ok::<_, Error>(command)
    };
    let mut list = command(&["l", "-slt", "-ba"])?;
    copy(ctx, volume)?;
    out.mark_unread(FREE_SPACE)?;
    let mut listing = tempfile::tempfile_in(ctx.scratch).map_err(write_error)?;
    let is_listed = run(&mut list, |stdout| io::copy(stdout, &mut listing).map(drop))?;
    out.recover(ensure(is_listed, "7-Zip cannot read all of it"))?;
    let mut for_each = |visit: &mut dyn FnMut(MemberHeader) -> Result<()>| {
        listing.rewind().and_then(|()| parse_listing(BufReader::new(&listing), visit))
    };

    let mut total = 0_u64;
    for_each(&mut |member| {
        total = total.saturating_add(member.size.unwrap_or(0));
        Ok(())
    })?;
    if !out.wants_bytes() {
        return for_each(&mut |member| add(member, Ok(io::empty()), out));
    } else if total / MAX_RATIO > volume.size() {
        let message = format!("Its files are over {MAX_RATIO} times its own size.");
        return Err(Error::other(Failure::new(Cause::TooLarge, message)));
    }
    // Nothing in the pipe marks where a file ends. If one were short, the rest would get the bytes
    // of their neighbours, so a trial run comes first.
    let mut extract = command(&["x", "-so"])?;
    let mut count = 0;
    let is_whole = run(&mut extract, |stdout| {
        io::copy(&mut stdout.take(total + 1), &mut io::sink()).map(|bytes| count = bytes)
    })?;
    if !is_whole || count != total {
        let error = || damaged("7-Zip cannot read all of it");
        for_each(&mut |member| match member.kind {
            EntryKind::File => add(member, Err::<io::Empty, _>(error()), out),
            _ => add(member, Ok(io::empty()), out),
        })?;
        return Err(error());
    }
    let is_whole = run(&mut extract, |stdout| {
        for_each(&mut |member| {
            let mut bytes = stdout.take(member.size.unwrap_or(0));
            add(member, Ok(&mut bytes), out)?;
            io::copy(&mut bytes, &mut io::sink())?;
            if bytes.limit() == 0 { Ok(()) } else { Err(truncated()) }
        })
    })?;
    ensure(is_whole, "7-Zip cannot read all of it")
}

fn add(member: MemberHeader, bytes: Result<impl Read>, out: &mut Output) -> Result<()> {
    let is_metadata = |name: &Vec<u8>| METADATA.iter().any(|it| it.as_bytes() == name);
    if member.path.iter().any(is_metadata) { Ok(()) } else { out.add_at_path(member, bytes) }
}

/// Leaves holes where the volume has zeros.
fn copy(ctx: &RenderContext<'_>, volume: &Region) -> Result<()> {
    const BLOCK_BYTES: u64 = 1 << 16;
    let file = File::create(ctx.scratch.join(COPY_NAME)).map_err(write_error)?;
    for (number, block) in (0..).zip(volume.blocks(BLOCK_BYTES)) {
        let block = block?;
        if !is_zero(&block) {
            file.write_all_at(&block, number * BLOCK_BYTES).map_err(write_error)?;
        }
    }
    file.set_len(volume.size()).map_err(write_error)
}

fn write_error(error: Error) -> Error {
    Error::other(unwritable(error))
}

/// Returns whether it succeeded.
fn run(command: &mut Command, read: impl FnOnce(&mut dyn Read) -> Result<()>) -> Result<bool> {
    let streamed = SEVEN_ZIP.stream(command, Stdio::null(), |mut stdout| Ok(read(&mut stdout)));
    let (result, status) = streamed.map_err(Error::other)?;
    result.map(|()| status.success())
}

/// Each member is a paragraph of `Name = value` lines that starts with its path.
fn parse_listing(
    stdout: impl BufRead,
    visit: &mut dyn FnMut(MemberHeader) -> Result<()>,
) -> Result<()> {
    let mut current: Option<MemberHeader> = None;
    for line in stdout.split(b'\n').chain([Ok(Vec::new())]) {
        let line = line?;
        let line = String::from_utf8_lossy(&line);
        match (line.split_once(" = "), &mut current) {
            (Some(("Path", path)), None) => {
                current = Some(MemberHeader::at(EntryKind::File, path.as_bytes()));
            }
            (Some(("Folder", "+")), Some(member)) => member.kind = EntryKind::Folder,
            (Some(("Mode" | "Attributes", value)), Some(member)) => {
                let mode = value.rsplit(' ').next().filter(|mode| mode.len() == 10);
                match mode.and_then(|mode| mode.chars().next()) {
                    Some('d') => member.kind = EntryKind::Folder,
                    Some('l') => member.kind = EntryKind::Link,
                    Some('b' | 'c' | 'p' | 's') => member.kind = EntryKind::Special,
                    _ => {}
                }
            }
            (Some(("Link", target)), Some(member)) if !target.is_empty() => {
                member.kind = EntryKind::Link;
            }
            (Some(("Alternate Stream", "+")), Some(member)) => member.kind = EntryKind::File,
            (Some(("Size", size)), Some(member)) => member.size = size.parse().ok(),
            (Some(("Modified", time)), Some(member)) => {
                let time = NaiveDateTime::parse_from_str(time, "%Y-%m-%d %H:%M:%S%.f").ok();
                member.modified = time.map(|time| time.and_utc().timestamp());
            }
            _ if line.is_empty() => current.take().map_or(Ok(()), &mut *visit)?,
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_file_keeps_any_name(name in "[ =a-zë]+", size: u64) {
            let stdout = format!(
                "Path = d\nMode = drwxr-xr-x\nSize = \n\nPath = d/{name}\nSize = {size}\n"
            );
            let mut actual = Vec::new();
            let mut collect = |it: MemberHeader| {
                actual.push((it.path.join(&b'/'), it.kind, it.size));
                Ok(())
            };
            parse_listing(stdout.as_bytes(), &mut collect).unwrap();
            let file = (format!("d/{name}").into(), EntryKind::File, Some(size));
            prop_assert_eq!(actual, [("d".into(), EntryKind::Folder, None), file]);
        }
    }
}
