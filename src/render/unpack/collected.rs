//! Runs an unpacker in the test's own process, and keeps what it gives.

use std::io::{Read, Seek, Write};

use super::{
    Unpacker,
    member::{MemberHeader, MemberSink},
};
use crate::{
    model::{EntryKind, Failure, Format},
    render::{original::unreadable, renderer::RenderContext},
};

#[derive(Debug, Default)]
pub(crate) struct Collected {
    pub members: Vec<(MemberHeader, Result<Vec<u8>, Failure>)>,
    pub unread: Vec<String>,
    pub message_key: Option<String>,
    pub failure: Option<Failure>,
}

impl Collected {
    pub(crate) fn unpack(unpacker: &dyn Unpacker, mime: &str, bytes: &[u8]) -> Self {
        let mut input = tempfile::tempfile().unwrap();
        input.write_all(bytes).and_then(|()| input.rewind()).unwrap();
        let [scratch, home] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let ctx = RenderContext {
            input: &input,
            size: bytes.len() as u64,
            format: &Format { mime: mime.to_owned(), ..Format::unknown() },
            scratch: scratch.path(),
            home: home.path(),
            parts_dir: home.path(),
            limits: &Default::default(),
        };
        let mut collected = Self::default();
        collected.failure = unpacker.unpack(&ctx, &mut collected).err();
        collected
    }

    /// The path and the text of each file that was read, sorted.
    pub(crate) fn files(&self) -> Vec<(String, String)> {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let files = self.members.iter().filter(|(member, _)| member.kind == EntryKind::File);
        let mut files: Vec<_> = files
            .filter_map(|(it, bytes)| {
                Some((text(&it.path.join(&b'/')), text(bytes.as_ref().ok()?)))
            })
            .collect();
        files.sort();
        files
    }
}

impl MemberSink for Collected {
    fn wants_bytes(&self) -> bool {
        true
    }

    fn add(&mut self, member: MemberHeader, reader: &mut dyn Read) -> Result<(), Failure> {
        let mut bytes = Vec::new();
        let result = reader.read_to_end(&mut bytes).map(|_| bytes).map_err(unreadable);
        self.members.push((member, result));
        Ok(())
    }

    fn add_unreadable(&mut self, member: MemberHeader, why: Failure) -> Result<(), Failure> {
        self.members.push((member, Err(why)));
        Ok(())
    }

    fn mark_unread(&mut self, what: &str) -> Result<(), Failure> {
        self.unread.push(what.to_owned());
        Ok(())
    }

    fn set_message_key(&mut self, key: &str) -> Result<(), Failure> {
        self.message_key = Some(key.to_owned());
        Ok(())
    }
}
