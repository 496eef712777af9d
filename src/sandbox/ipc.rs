//! The frames that a child and its parent exchange over a Unix socket: two lengths, a JSON
//! document, raw bytes, and open files sent along with the first byte.

use std::{
    fs::File,
    io,
    io::{IoSlice, IoSliceMut, Read, Write},
    mem::MaybeUninit,
    os::{fd::AsFd, unix::net::UnixStream},
};

use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};
use serde::Serialize;

pub const HEADER_LEN: usize = 8;
const MAX_FILES: usize = 2;

#[derive(Debug, Default)]
pub struct IpcFrame {
    pub json: Vec<u8>,
    pub bytes: Vec<u8>,
    pub files: Vec<File>,
}

impl IpcFrame {
    pub(crate) fn from_json(value: &impl Serialize) -> serde_json::Result<Self> {
        Ok(Self { json: serde_json::to_vec(value)?, ..Self::default() })
    }

    pub fn send(&self, mut socket: &UnixStream) -> io::Result<()> {
        let length = |buffer: &[u8]| {
            u32::try_from(buffer.len()).map(u32::to_le_bytes).map_err(io::Error::other)
        };
        let header = [length(&self.json)?, length(&self.bytes)?];
        let buffers = [header.as_flattened(), &self.json, &self.bytes];

        let files: Vec<_> = self.files.iter().map(File::as_fd).collect();
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MAX_FILES))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if !files.is_empty() && !control.push(SendAncillaryMessage::ScmRights(&files)) {
            return Err(io::Error::other("too many files for one frame"));
        }
        let mut sent = rustix::io::retry_on_intr(|| {
            sendmsg(socket, &buffers.map(IoSlice::new), &mut control, SendFlags::NOSIGNAL)
        })?;
        for buffer in buffers {
            let already_sent = sent.min(buffer.len());
            socket.write_all(&buffer[already_sent..])?;
            sent -= already_sent;
        }
        Ok(())
    }

    /// Waits for a frame. `None` when the socket is closed. The sender must be trusted, since this
    /// allocates as much as the header asks for.
    pub fn receive(mut socket: &UnixStream) -> io::Result<Option<Self>> {
        let mut header = [0; HEADER_LEN];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MAX_FILES))];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let received = rustix::io::retry_on_intr(|| {
            let buffers = &mut [IoSliceMut::new(&mut header)];
            recvmsg(socket, buffers, &mut control, RecvFlags::CMSG_CLOEXEC)
        })?;
        if received.bytes == 0 {
            return Ok(None);
        }
        let mut files = Vec::new();
        for message in control.drain() {
            if let RecvAncillaryMessage::ScmRights(descriptors) = message {
                files.extend(descriptors.map(File::from));
            }
        }
        socket.read_exact(&mut header[received.bytes..])?;
        let [mut json, mut bytes] = payload_lengths(&header).map(|length| vec![0; length]);
        socket.read_exact(&mut json)?;
        socket.read_exact(&mut bytes)?;
        Ok(Some(Self { json, bytes, files }))
    }
}

/// The lengths of the JSON and of the raw bytes that follow `header`.
pub(crate) fn payload_lengths(header: &[u8; HEADER_LEN]) -> [usize; 2] {
    [0, 4].map(|offset| u32::from_le_bytes(std::array::from_fn(|n| header[offset + n])) as usize)
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::FileExt;

    use super::*;

    #[test]
    fn a_frame_larger_than_the_socket_buffer_arrives_whole_with_its_file() {
        let (sender, receiver) = UnixStream::pair().unwrap();
        let file = tempfile::tempfile().unwrap();
        file.write_all_at(b"input", 0).unwrap();
        let frame = IpcFrame { json: b"{}".to_vec(), bytes: vec![7; 3 << 20], files: vec![file] };
        std::thread::spawn(move || frame.send(&sender));

        let frame = IpcFrame::receive(&receiver).unwrap().unwrap();
        assert_eq!((frame.json, frame.bytes), (b"{}".to_vec(), vec![7; 3 << 20]));
        assert_eq!(io::read_to_string(&frame.files[0]).unwrap(), "input");
        assert!(IpcFrame::receive(&receiver).unwrap().is_none());
    }
}
