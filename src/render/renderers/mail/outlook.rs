//! Outlook's `.msg`: a compound file with one stream for each property.

use std::{
    io::{Read, Seek},
    path::PathBuf,
};

use cfb::CompoundFile;

use super::{
    letter::Letter,
    mapi::{
        Properties, {self},
    },
};
use crate::{
    model::Failure,
    render::renderers::original::{IN_MEMORY, damaged, unreadable},
};

pub fn read(file: impl Read + Seek) -> Result<Letter, Failure> {
    let file = CompoundFile::open(file).map_err(unreadable)?;
    let attached = file.read_root_storage().filter(|it| it.name().starts_with("__attach"));
    let attached: Vec<PathBuf> = attached.map(|it| it.path().to_owned()).collect();
    let mut storage = Storage { file, folder: "/".into() };
    let (mut letter, page) = (mapi::letter(&mut storage), mapi::code_page(&mut storage));
    for folder in attached {
        storage.folder = folder;
        letter.attachments.push(mapi::name(&mut storage, page));
    }
    if letter.is_empty() { Err(damaged("it holds no message")) } else { Ok(letter) }
}

struct Storage<F> {
    file: CompoundFile<F>,
    folder: PathBuf,
}

impl<F: Read + Seek> Storage<F> {
    fn stream(&mut self, name: &str) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let stream = self.file.open_stream(self.folder.join(name)).ok()?;
        stream.take(IN_MEMORY).read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }
}

impl<F: Read + Seek> Properties for Storage<F> {
    fn value(&mut self, id: u16, kind: u16) -> Option<Vec<u8>> {
        if !matches!(kind, mapi::NUMBER | mapi::TIME) {
            return self.stream(&format!("__substg1.0_{id:04X}{kind:04X}"));
        }
        // Values of a fixed size share one table.
        let table = self.stream("__properties_version1.0")?;
        let tag = [kind, id].map(u16::to_le_bytes);
        let mut rows = table.get(32..)?.as_chunks::<16>().0.iter();
        rows.find(|row| row.starts_with(tag.as_flattened())).map(|row| row[8..].to_vec())
    }
}
