//! Outlook's `.msg`: a compound file with one stream for each property.

use std::{
    io::{Read, Seek},
    path::PathBuf,
};

use cfb::CompoundFile;

use super::{mapi, mapi::MapiProperties, message::Message};
use crate::{
    model::Failure,
    render::original::{MAX_IN_MEMORY_BYTES, damaged, unreadable},
};

pub(super) fn read(file: impl Read + Seek) -> Result<Message, Failure> {
    let file = CompoundFile::open(file).map_err(unreadable)?;
    let attachments = file.read_root_storage().filter(|it| it.name().starts_with("__attach"));
    let attachments: Vec<PathBuf> = attachments.map(|it| it.path().to_owned()).collect();
    let mut storage = MsgStorage { file, folder: "/".into() };
    let mut message = mapi::read_message(&mut storage);
    let encoding = mapi::code_page(&mut storage);
    for folder in attachments {
        storage.folder = folder;
        message.attachments.push(mapi::attachment_name(&mut storage, encoding));
    }
    if message.is_empty() { Err(damaged("it holds no message")) } else { Ok(message) }
}

struct MsgStorage<F> {
    file: CompoundFile<F>,
    folder: PathBuf,
}

impl<F: Read + Seek> MsgStorage<F> {
    fn stream(&mut self, name: &str) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let stream = self.file.open_stream(self.folder.join(name)).ok()?;
        stream.take(MAX_IN_MEMORY_BYTES).read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }
}

impl<F: Read + Seek> MapiProperties for MsgStorage<F> {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>> {
        if !matches!(kind, mapi::PT_LONG | mapi::PT_SYSTIME) {
            return self.stream(&format!("__substg1.0_{id:04X}{kind:04X}"));
        }
        // Fixed-size values share one table.
        let table = self.stream("__properties_version1.0")?;
        let tag = [kind, id].map(u16::to_le_bytes);
        let mut rows = table.get(32..)?.as_chunks::<16>().0.iter();
        rows.find(|row| row.starts_with(tag.as_flattened())).map(|row| row[8..].to_vec())
    }
}
