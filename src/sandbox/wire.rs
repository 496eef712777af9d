//! The frames that a child and its parent exchange over a Unix socket: two lengths, a JSON
//! document, a run of plain bytes, and open files sent along with the first byte.

use std::{
    fs::File,
    io::{
        IoSlice, IoSliceMut, Read, Write, {self},
    },
    mem::MaybeUninit,
    os::{fd::AsFd, unix::net::UnixStream},
};

use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};

pub const HEADER: usize = 8;
const MOST_FILES: usize = 2;

#[derive(Debug, Default)]
pub struct Frame {
    pub json: Vec<u8>,
    pub bytes: Vec<u8>,
    pub files: Vec<File>,
}

impl Frame {
    pub fn send(&self, mut socket: &UnixStream) -> io::Result<()> {
        let length =
            |part: &[u8]| u32::try_from(part.len()).map(u32::to_le_bytes).map_err(io::Error::other);
        let header = [length(&self.json)?, length(&self.bytes)?];
        let parts = [header.as_flattened(), &self.json, &self.bytes];

        let files: Vec<_> = self.files.iter().map(File::as_fd).collect();
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FILES))];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if !files.is_empty() && !control.push(SendAncillaryMessage::ScmRights(&files)) {
            return Err(io::Error::other("too many files for one frame"));
        }
        let mut sent = rustix::io::retry_on_intr(|| {
            sendmsg(socket, &parts.map(IoSlice::new), &mut control, SendFlags::NOSIGNAL)
        })?;
        for part in parts {
            let done = sent.min(part.len());
            socket.write_all(&part[done..])?;
            sent -= done;
        }
        Ok(())
    }

    /// Waits for a frame from a trusted sender. `None` when the socket is closed.
    pub fn receive(mut socket: &UnixStream) -> io::Result<Option<Self>> {
        let mut header = [0; HEADER];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(MOST_FILES))];
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let received = rustix::io::retry_on_intr(|| {
            let into = &mut [IoSliceMut::new(&mut header)];
            recvmsg(socket, into, &mut control, RecvFlags::CMSG_CLOEXEC)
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
        let [mut json, mut bytes] = lengths(&header).map(|length| vec![0; length]);
        socket.read_exact(&mut json)?;
        socket.read_exact(&mut bytes)?;
        Ok(Some(Self { json, bytes, files }))
    }
}

/// Of the JSON and of the bytes that follow a header.
pub fn lengths(header: &[u8; HEADER]) -> [usize; 2] {
    [0, 4].map(|at| u32::from_le_bytes(std::array::from_fn(|n| header[at + n])) as usize)
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::FileExt;

    use super::*;

    #[test]
    fn a_frame_larger_than_the_socket_buffer_arrives_whole_with_its_file() {
        let (ours, theirs) = UnixStream::pair().unwrap();
        let file = tempfile::tempfile().unwrap();
        file.write_all_at(b"input", 0).unwrap();
        let frame = Frame { json: b"{}".to_vec(), bytes: vec![7; 3 << 20], files: vec![file] };
        std::thread::spawn(move || frame.send(&ours));

        let frame = Frame::receive(&theirs).unwrap().unwrap();
        assert_eq!((frame.json, frame.bytes), (b"{}".to_vec(), vec![7; 3 << 20]));
        assert_eq!(io::read_to_string(&frame.files[0]).unwrap(), "input");
        assert!(Frame::receive(&theirs).unwrap().is_none());
    }
}
