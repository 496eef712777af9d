//! The stream of members that a child writes to a socket and its parent reads. Each frame is a tag,
//! a length and that many bytes.

use std::{
    io,
    io::{BufReader, BufWriter, Read, Write},
};

use serde::{Deserialize, Serialize};

use super::member::{MemberHeader, MemberSink};
use crate::{
    model::{Cause, EntryKind, Failure},
    render::original::unreadable,
};

const EVENT: u8 = b'E';
const BYTES: u8 = b'B';
const MAX_FRAME_BYTES: usize = 256 << 10;

/// A member is a `Start`, any number of frames of its bytes, and an `End`.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum MemberEvent {
    Start(MemberHeader),
    /// With the reason, if the bytes that came are not the member's.
    End(Option<Failure>),
    Unread(String),
    MessageKey(String),
}

#[derive(Debug, PartialEq)]
pub(crate) enum Frame<'a> {
    Event(MemberEvent),
    Bytes(&'a [u8]),
}

pub(in crate::render) struct StreamSink<W: Write> {
    output: BufWriter<W>,
    buffer: Vec<u8>,
}

impl<W: Write> StreamSink<W> {
    pub(in crate::render) fn new(output: W) -> Self {
        Self { output: BufWriter::with_capacity(64 << 10, output), buffer: Vec::new() }
    }

    pub(in crate::render) fn finish(mut self) -> Result<(), Failure> {
        self.output.flush().map_err(refused)
    }

    fn send(&mut self, event: &MemberEvent) -> Result<(), Failure> {
        let json = serde_json::to_vec(event).map_err(|error| refused(error.into()))?;
        if json.len() > MAX_FRAME_BYTES {
            return Err(Failure::new(Cause::TooLarge, "A member's path is too long."));
        }
        write_frame(&mut self.output, EVENT, &json)
    }
}

fn write_frame(output: &mut impl Write, tag: u8, bytes: &[u8]) -> Result<(), Failure> {
    let length = (bytes.len() as u32).to_le_bytes();
    [&[tag][..], &length, bytes].iter().try_for_each(|part| output.write_all(part)).map_err(refused)
}

fn refused(error: io::Error) -> Failure {
    Failure::new(Cause::Crashed, format!("Its members could not be passed on: {error}."))
}

impl<W: Write> MemberSink for StreamSink<W> {
    fn wants_bytes(&self) -> bool {
        true
    }

    fn add(&mut self, member: MemberHeader, bytes: &mut dyn Read) -> Result<(), Failure> {
        let is_file = member.kind == EntryKind::File;
        let is_large = member.size.is_some_and(|size| size > MAX_FRAME_BYTES as u64);
        self.send(&MemberEvent::Start(member))?;
        if !is_file {
            return self.send(&MemberEvent::End(None));
        }
        if is_large {
            // The parent may refuse it by its size, before a slow decoder has given a byte.
            self.output.flush().map_err(refused)?;
        }
        self.buffer.resize(MAX_FRAME_BYTES, 0);
        loop {
            match bytes.read(&mut self.buffer) {
                Ok(0) => return self.send(&MemberEvent::End(None)),
                Ok(count) => write_frame(&mut self.output, BYTES, &self.buffer[..count])?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return self.send(&MemberEvent::End(Some(unreadable(error)))),
            }
        }
    }

    fn add_unreadable(&mut self, member: MemberHeader, why: Failure) -> Result<(), Failure> {
        self.send(&MemberEvent::Start(member))?;
        self.send(&MemberEvent::End(Some(why)))
    }

    fn mark_unread(&mut self, what: &str) -> Result<(), Failure> {
        self.send(&MemberEvent::Unread(what.to_owned()))
    }

    fn set_message_key(&mut self, key: &str) -> Result<(), Failure> {
        self.send(&MemberEvent::MessageKey(key.to_owned()))
    }
}

/// The parent's end. It trusts nothing that it reads.
pub(crate) struct MemberStream {
    input: BufReader<Box<dyn Read + Send>>,
    buffer: Vec<u8>,
}

impl MemberStream {
    pub(crate) fn new(input: impl Read + Send + 'static) -> Self {
        Self { input: BufReader::new(Box::new(input)), buffer: Vec::new() }
    }

    /// `None` at the end. An error means that the child died, or wrote nonsense.
    pub(crate) fn next_frame(&mut self) -> io::Result<Option<Frame<'_>>> {
        let mut header = [0; 5];
        if io::BufRead::fill_buf(&mut self.input)?.is_empty() {
            return Ok(None);
        }
        self.input.read_exact(&mut header)?;
        let [tag, length @ ..] = header;
        let length = u32::from_le_bytes(length) as usize;
        if length > MAX_FRAME_BYTES {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.buffer.resize(self.buffer.len().max(length), 0);
        let bytes = &mut self.buffer[..length];
        self.input.read_exact(bytes)?;
        match tag {
            BYTES => Ok(Some(Frame::Bytes(bytes))),
            EVENT => Ok(Some(Frame::Event(serde_json::from_slice(bytes)?))),
            _ => Err(io::ErrorKind::InvalidData.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::render::proptest_config::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_member_arrives_whole_and_what_follows_it_ends(name: Vec<u8>, bytes: Vec<u8>, noise: Vec<u8>) {
            let header = MemberHeader::new(EntryKind::File, vec![name]);
            let mut written = Vec::new();
            let mut sink = StreamSink::new(&mut written);
            sink.add(header.clone(), &mut &bytes[..]).unwrap();
            sink.finish().unwrap();
            written.extend(noise);

            let mut stream = MemberStream::new(io::Cursor::new(written));
            prop_assert_eq!(stream.next_frame().unwrap(), Some(Frame::Event(MemberEvent::Start(header))));
            if !bytes.is_empty() {
                prop_assert_eq!(stream.next_frame().unwrap(), Some(Frame::Bytes(&bytes)));
            }
            prop_assert_eq!(stream.next_frame().unwrap(), Some(Frame::Event(MemberEvent::End(None))));
            while let Ok(Some(_)) = stream.next_frame() {}
        }
    }
}
