//! Outlook's `.msg`: a compound file with one stream for each property.

use std::{
    io,
    io::{Read, Seek},
    path::{Path, PathBuf},
};

use cfb::CompoundFile;

use super::{
    attachment::{AddMember, Attachment},
    inspector::MailInspector,
    mapi::{self, CodePage, MapiProperties},
    mapi_attachment::{self, Content},
    mapi_ids, member_name,
    message::Message,
};
use crate::{
    model::Failure,
    render::{
        known_text::KnownText,
        original::{MAX_IN_MEMORY_BYTES, damaged, unreadable},
        parse::storage_copy::StorageCopy,
    },
};

pub(super) const SIGNATURE: &[u8] = b"\xd0\xcf";

const PROPERTY_STREAM: &str = "__substg1.0_";
const FIXED_PROPERTIES: &str = "__properties_version1.0";
/// The names of named properties, which a message shares with those embedded in it.
const NAME_TABLE: &str = "/__nameid_version1.0";
const ATTACHMENT: &str = "__attach";
/// In an attachment, the storage that holds an embedded message or an OLE object.
const EMBEDDED: &str = "__substg1.0_3701000D";
/// An embedded message's table of fixed-size properties lacks the last 8 bytes of the header.
const EMBEDDED_HEADER_BYTES: usize = 24;
const ROOT_HEADER_BYTES: usize = 32;
const ROW_HEADER_BYTES: usize = 8;

pub(crate) fn read(
    file: impl Read + Seek,
    inspector: &mut MailInspector,
) -> Result<Message, Failure> {
    let mut storage = MsgStorage::open(file)?;
    let entries = storage.entries();
    let mut message = mapi::read_message(&mut storage, inspector);
    mapi_ids::set_thread(&mut storage, &mut message);
    let encoding = mapi::code_page(&mut storage);
    let mut known = KnownText::default();
    let mut recipients = Vec::new();
    for (name, is_storage) in entries {
        storage.folder = PathBuf::from("/").join(&name);
        if name.starts_with(ATTACHMENT) {
            let attachment = storage.attachment(encoding);
            mapi_attachment::pass_over(
                &attachment,
                &mut storage,
                encoding,
                &mut message,
                inspector,
            );
        } else if name.starts_with("__recip") {
            mapi::hide_properties(&mut storage, encoding, &mut known, inspector);
            recipients.extend(mapi::recipient(&mut storage, encoding));
        } else if !name.starts_with("__") || is_storage && !name.starts_with("__nameid") {
            inspector.found.mark_unread("streams that are no part of a message");
        }
    }
    mapi::set_recipients(&mut message, &recipients);
    if storage.is_damaged {
        inspector.found.mark_unread("its damaged properties");
    }
    if message.is_empty() { Err(damaged("it holds no message")) } else { Ok(message) }
}

/// Gives `add` all that [`read`] leaves out of a message that is unpacked.
pub(crate) fn for_each_member(file: impl Read + Seek, add: AddMember<'_>) -> Result<(), Failure> {
    let mut storage = MsgStorage::open(file)?;
    mapi::for_each_encoded_file(&mut storage, add)?;
    let encoding = mapi::code_page(&mut storage);
    for (name, _) in storage.entries().into_iter().filter(|it| it.0.starts_with(ATTACHMENT)) {
        storage.folder = PathBuf::from("/").join(name);
        add(storage.attachment(encoding))?;
    }
    Ok(())
}

pub(crate) fn message_key(file: impl Read + Seek) -> Option<String> {
    member_name::message_key(&mapi_ids::naming_fields(&mut MsgStorage::open(file).ok()?))
}

struct MsgStorage<F> {
    file: CompoundFile<F>,
    folder: PathBuf,
    is_damaged: bool,
}

impl<F: Read + Seek> MsgStorage<F> {
    fn open(file: F) -> Result<Self, Failure> {
        let file = CompoundFile::open(file).map_err(unreadable)?;
        Ok(Self { file, folder: "/".into(), is_damaged: false })
    }

    /// The name of each, and whether it is a storage.
    fn entries(&self) -> Vec<(String, bool)> {
        let entries = self.file.read_storage(&self.folder).into_iter().flatten();
        entries.map(|it| (it.name().to_owned(), it.is_storage())).collect()
    }

    fn stream(&mut self, name: &str) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let stream = self.file.open_stream(self.folder.join(name)).ok()?;
        self.is_damaged |= stream.len() > MAX_IN_MEMORY_BYTES;
        self.is_damaged |= stream.take(MAX_IN_MEMORY_BYTES).read_to_end(&mut bytes).is_err();
        Some(bytes)
    }

    /// The attachment that the current folder holds.
    fn attachment(&mut self, encoding: CodePage) -> Attachment<'static> {
        let was_damaged = std::mem::take(&mut self.is_damaged);
        let content = if self.file.is_storage(self.folder.join(EMBEDDED)) {
            self.folder.push(EMBEDDED);
            let content = self.embedded();
            self.folder.pop();
            content.unwrap_or(Content::Missing)
        } else {
            self.value(mapi::ATTACHMENT_DATA, mapi::PT_BINARY)
                .map_or(Content::Missing, Content::File)
        };
        let mut attachment = mapi_attachment::read(self, encoding, content);
        attachment.is_damaged |= self.is_damaged;
        self.is_damaged |= was_damaged;
        attachment
    }

    fn embedded(&mut self) -> io::Result<Content> {
        let entries = self.entries();
        // A picture or a PDF is one stream. The others only name the program that shows it.
        let is_plain_file = |name: &str| {
            matches!(
                name,
                "CONTENTS" | "\x01Ole" | "\x01CompObj" | "\x03MailStream" | "\x03ObjInfo"
            )
        };
        if entries.iter().all(|it| is_plain_file(&it.0))
            && let Some(bytes) = self.stream("CONTENTS")
        {
            return Ok(Content::File(bytes));
        }
        let mut copy = StorageCopy::new()?;
        copy.add(&mut self.file, &self.folder, Path::new("/"))?;
        let Some(table) = self.stream(FIXED_PROPERTIES) else {
            return copy.finish().map(Content::File);
        };
        let (header, rows) = table.split_at(table.len().min(EMBEDDED_HEADER_BYTES));
        let padding = [0; ROOT_HEADER_BYTES - EMBEDDED_HEADER_BYTES];
        copy.replace_stream(FIXED_PROPERTIES, &[header, &padding, rows].concat())?;
        if self.file.is_storage(NAME_TABLE) {
            copy.add(&mut self.file, Path::new(NAME_TABLE), Path::new(NAME_TABLE))?;
        }
        Ok(Content::message(&mapi_ids::naming_fields(self), "msg", copy.finish()?))
    }
}

impl<F: Read + Seek> MapiProperties for MsgStorage<F> {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>> {
        if !matches!(kind, mapi::PT_LONG | mapi::PT_SYSTIME) {
            return self.stream(&format!("{PROPERTY_STREAM}{id:04X}{kind:04X}"));
        }
        // Fixed-size values share one table.
        let table = self.stream(FIXED_PROPERTIES)?;
        let header_bytes = match self.folder.file_name() {
            None => ROOT_HEADER_BYTES,
            Some(name) if name == EMBEDDED => EMBEDDED_HEADER_BYTES,
            Some(_) => ROW_HEADER_BYTES,
        };
        let tag = [kind, id].map(u16::to_le_bytes);
        let mut rows = table.get(header_bytes..)?.as_chunks::<16>().0.iter();
        rows.find(|row| row.starts_with(tag.as_flattened())).map(|row| row[8..].to_vec())
    }

    fn values(&mut self, is_wanted: fn(u16) -> bool) -> Vec<(u16, Vec<u8>)> {
        let entries = self.entries();
        let value = |(name, _): &(String, bool)| {
            let tag = name.strip_prefix(PROPERTY_STREAM)?;
            let number = |range| u16::from_str_radix(tag.get(range)?, 16).ok();
            let kind = number(4..8)?;
            // Each of several values has a numbered stream. The plain one holds their lengths.
            let is_lengths = kind & mapi::MULTI_VALUED != 0 && tag.len() == 8;
            (is_wanted(number(0..4)?) && !is_lengths).then(|| Some((kind, self.stream(name)?)))?
        };
        entries.iter().filter_map(value).collect()
    }
}
