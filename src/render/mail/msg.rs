//! Outlook's `.msg`: a compound file with one stream for each property.

use std::{
    io::{Read, Seek},
    path::PathBuf,
};

use cfb::CompoundFile;

use super::{inspector::MailInspector, mapi, mapi::MapiProperties, message::Message};
use crate::{
    model::Failure,
    render::{
        known_text::KnownText,
        original::{MAX_IN_MEMORY_BYTES, damaged, unreadable},
    },
};

const PROPERTY_STREAM: &str = "__substg1.0_";

pub(crate) fn read(
    file: impl Read + Seek,
    inspector: &mut MailInspector,
) -> Result<Message, Failure> {
    let file = CompoundFile::open(file).map_err(unreadable)?;
    let entries = file.read_root_storage().map(|it| (it.name().to_owned(), it.is_storage()));
    let entries: Vec<_> = entries.collect();
    let mut storage = MsgStorage { file, folder: "/".into(), is_damaged: false };
    let mut message = mapi::read_message(&mut storage, inspector);
    let encoding = mapi::code_page(&mut storage);
    let mut known = KnownText::default();
    for (name, is_storage) in entries {
        storage.folder = PathBuf::from("/").join(&name);
        if name.starts_with("__attach") {
            mapi::add_attachment(&mut storage, encoding, &mut message, inspector);
        } else if name.starts_with("__recip") {
            mapi::hide_properties(&mut storage, encoding, &mut known, inspector);
        } else if !name.starts_with("__") || is_storage && !name.starts_with("__nameid") {
            inspector.found.mark_unread("streams that are no part of a message");
        }
    }
    if storage.is_damaged {
        inspector.found.mark_unread("its damaged properties");
    }
    if message.is_empty() { Err(damaged("it holds no message")) } else { Ok(message) }
}

struct MsgStorage<F> {
    file: CompoundFile<F>,
    folder: PathBuf,
    is_damaged: bool,
}

impl<F: Read + Seek> MsgStorage<F> {
    fn stream(&mut self, name: &str) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let stream = self.file.open_stream(self.folder.join(name)).ok()?;
        self.is_damaged |= stream.take(MAX_IN_MEMORY_BYTES).read_to_end(&mut bytes).is_err();
        Some(bytes)
    }
}

impl<F: Read + Seek> MapiProperties for MsgStorage<F> {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>> {
        if !matches!(kind, mapi::PT_LONG | mapi::PT_SYSTIME) {
            return self.stream(&format!("{PROPERTY_STREAM}{id:04X}{kind:04X}"));
        }
        // Fixed-size values share one table.
        let table = self.stream("__properties_version1.0")?;
        let tag = [kind, id].map(u16::to_le_bytes);
        let mut rows = table.get(32..)?.as_chunks::<16>().0.iter();
        rows.find(|row| row.starts_with(tag.as_flattened())).map(|row| row[8..].to_vec())
    }

    fn values(&mut self, is_wanted: fn(u16) -> bool) -> Vec<(u16, Vec<u8>)> {
        let entries = self.file.read_storage(&self.folder).into_iter().flatten();
        let names: Vec<_> = entries.map(|it| it.name().to_owned()).collect();
        let value = |name: &String| {
            let tag = name.strip_prefix(PROPERTY_STREAM)?;
            let number = |range| u16::from_str_radix(tag.get(range)?, 16).ok();
            let kind = number(4..8)?;
            // Each of several values has a numbered stream. The plain one holds their lengths.
            let is_lengths = kind & mapi::MULTI_VALUED != 0 && tag.len() == 8;
            (is_wanted(number(0..4)?) && !is_lengths).then(|| Some((kind, self.stream(name)?)))?
        };
        names.iter().filter_map(value).collect()
    }
}
