//! Outlook's PST and OST stores, with their folders. readpst writes each item to the scratch folder,
//! which needs room for a copy of the store and half as much again for its items.

use std::{
    fs,
    io::{self, BufRead, Read, Seek},
    os::unix::ffi::OsStrExt,
    path::Path,
    process::Output,
};

use walkdir::{DirEntry, WalkDir};

use super::store_item::StoreItem;
use crate::{
    dependencies::programs::READPST,
    model::{Cause, EntryKind, Failure, Format, Recipe, human_size},
    render::{
        mail::source::STORES,
        original::{self, MAX_IN_MEMORY_BYTES, unreadable, unwritable},
        parse::static_regex::static_regex,
        renderer::RenderContext,
        unpack::{
            Unpacker,
            member::{MemberHeader, MemberSink},
        },
    },
};

static_regex!(FOLDER_SUMMARY = r#"" - \d+ items done, (\d+) items skipped\.$"#);
// The warnings after which libpst goes on without something. It also looks in vain for each
// recipient and for data that it has already, so the id counts: an attachment's own ends in 5.
static_regex!(
    LOST_ATTACHMENT = r"write_embedded_message: |Cannot (?:save|handle) attachment|ERROR .* attachment|cannot locate id2 value 0x\w{2,}[02468ace]5$|correct value for the attachment \[0x\w*[^5]\]"
);
static_regex!(
    LOST_DATA = r"Must be corruption|Backlink |Item count \d+ too large|Failed to (?:read|uncompress) |block read error|read past the end"
);

pub(super) struct StoreUnpacker;

/// What readpst left out.
#[derive(Debug, Default, PartialEq)]
struct Losses {
    skipped_items: u64,
    has_lost_attachments: bool,
    is_damaged: bool,
}

impl Unpacker for StoreUnpacker {
    fn recipe(&self) -> Recipe {
        Recipe("outlook-store-1".to_owned())
    }

    fn reads(&self, format: &Format) -> bool {
        STORES.matches(format)
    }

    fn unpack(&self, ctx: &RenderContext<'_>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        let mut readpst = READPST.command(ctx)?;
        let items = tempfile::tempdir_in(ctx.scratch).map_err(unwritable)?;
        let copy = original::copy(ctx, "store.pst")?;
        // A file for each item, with "Deleted Items", as UTF-8, in one process, with warnings.
        readpst.args(["-e", "-D", "-8", "-j", "0", "-L", "3", "-d", "/dev/stdout", "-o"]);
        readpst.arg(items.path()).arg(&copy).env("TZ", "UTC").env("LC_ALL", "C");
        let mut errors = tempfile::tempfile_in(ctx.scratch).map_err(unwritable)?;
        let stderr = errors.try_clone().map_err(unwritable)?.into();
        let (losses, status) =
            READPST.stream(&mut readpst, stderr, |log| Losses::read(log).map_err(unreadable))?;
        fs::remove_file(copy).map_err(unwritable)?;

        add_items(items.path(), sink)?;
        losses.report(sink)?;
        let mut stderr = Vec::new();
        errors.rewind().and_then(|()| errors.read_to_end(&mut stderr)).map_err(unreadable)?;
        READPST.check_output(Output { status, stdout: Vec::new(), stderr })?;
        if declared_size(&original::read_head(ctx, 256)?).is_some_and(|size| size > ctx.size) {
            return Err(Failure::new(Cause::Truncated, "The file is cut short."));
        }
        match losses.is_damaged {
            true => Err(original::damaged("it is damaged, so items may be missing")),
            false => Ok(()),
        }
    }
}

/// `ibFileEof` in the store's header (MS-PST 2.2.2.5). Versions 14 and 15 are the ANSI format.
fn declared_size(header: &[u8]) -> Option<u64> {
    match header.get(10)? {
        14 | 15 => Some(u32::from_le_bytes(*header.get(0xA8..)?.first_chunk()?).into()),
        _ => Some(u64::from_le_bytes(*header.get(0xB8..)?.first_chunk()?)),
    }
}

impl Losses {
    fn read(log: impl BufRead) -> io::Result<Self> {
        let mut losses = Self::default();
        for line in log.split(b'\n') {
            let line = line?;
            let line = String::from_utf8_lossy(&line);
            let skipped = FOLDER_SUMMARY.captures(&line).and_then(|it| it[1].parse::<u32>().ok());
            losses.skipped_items += u64::from(skipped.unwrap_or(0));
            losses.has_lost_attachments |= LOST_ATTACHMENT.is_match(&line);
            losses.is_damaged |= LOST_DATA.is_match(&line);
        }
        Ok(losses)
    }

    fn report(&self, sink: &mut dyn MemberSink) -> Result<(), Failure> {
        if self.skipped_items > 0 {
            sink.mark_unread(&format!(
                "{} of its items, which libpst cannot export (such as posts, tasks, sticky notes, \
                 distribution lists and settings)",
                self.skipped_items
            ))?;
        }
        if self.has_lost_attachments {
            sink.mark_unread("attachments that libpst cannot export")?;
        }
        Ok(())
    }
}

/// `root` holds one folder, which is named after the store and is left out of the paths.
fn add_items(root: &Path, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    // Files are numbered in the store's order, by which repeated names are numbered too.
    let order = |entry: &DirEntry| (entry.file_name().len(), entry.file_name().to_owned());
    let mut has_cards = false;
    for entry in WalkDir::new(root).sort_by_key(order) {
        let entry = entry.map_err(|error| unreadable(error.into()))?;
        if entry.depth() < 2 {
            continue;
        }
        let names = entry.path().iter().skip(root.iter().count() + 1);
        let path = names.map(|name| name.as_bytes().to_vec()).collect();
        if entry.file_type().is_dir() {
            sink.add(MemberHeader::new(EntryKind::Folder, path), &mut io::empty())?;
        } else if entry.file_type().is_file() {
            has_cards |= entry.path().extension().is_some_and(|it| it != "eml");
            add_item(entry.path(), path, sink)?;
            fs::remove_file(entry.path()).map_err(unwritable)?;
        }
    }
    if has_cards {
        sink.mark_unread("any attachments and custom fields of its contacts and appointments")?;
    }
    Ok(())
}

fn add_item(file: &Path, mut path: Vec<Vec<u8>>, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    let mut bytes = Vec::new();
    let mut reader = fs::File::open(file).map_err(unreadable)?.take(MAX_IN_MEMORY_BYTES + 1);
    reader.read_to_end(&mut bytes).map_err(unreadable)?;
    let is_too_large = reader.limit() == 0;
    let item = StoreItem::new(file.extension().and_then(|it| it.to_str()).unwrap_or("eml"), bytes);
    path.pop();
    path.push(item.name.into());
    let mut member = MemberHeader::new(EntryKind::File, path);
    member.rank = item.sent;
    if is_too_large {
        let message = format!("A message is read up to {}.", human_size(MAX_IN_MEMORY_BYTES));
        return sink.add_unreadable(member, Failure::new(Cause::TooLarge, message));
    }
    member.size = Some(item.bytes.len() as u64);
    sink.add(member, &mut item.bytes.as_slice())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_readpst_leaves_out_is_counted() {
        let log = "\t\"Inbox\" - 3 items done, 2 items skipped.\n\
                   1 No Function libpst.c(3617) Found id2 0x25 value. Will follow it\n\
                   1 No Function readpst.c(1143) write_embedded_message: pst_parse_item returned\n\
                   \t\"Notes\" - 0 items done, 5 items skipped.\n";
        let expected = Losses { skipped_items: 7, has_lost_attachments: true, is_damaged: false };
        assert_eq!(Losses::read(log.as_bytes()).unwrap(), expected);
    }

    #[test]
    fn a_routine_warning_is_no_loss() {
        for (warning, is_loss) in [
            ("ERROR cannot locate id2 value 0x17", false),
            ("ERROR cannot locate id2 value 0x8025", true),
            ("have not located the correct value for the attachment [0x8025]", false),
            ("have not located the correct value for the attachment [0x803f]", true),
        ] {
            let losses = Losses::read(warning.as_bytes()).unwrap();
            assert_eq!(losses.has_lost_attachments, is_loss, "{warning}");
        }
    }
}
