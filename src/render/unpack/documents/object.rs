//! Turns an OLE object into a member.

use std::{
    io::{self, Cursor, Read, Seek},
    path::Path,
};

use cfb::CompoundFile;

use super::native;
use crate::{
    model::{Cause, EntryKind, Failure, human_size},
    render::{
        hidden::embedded::ole::{self, Form, OleObject},
        original::{MAX_IN_MEMORY_BYTES, unreadable},
        parse::storage_copy::StorageCopy,
        unpack::member::{MemberHeader, MemberSink},
    },
};

/// `extension` may be empty.
pub(super) fn named(stem: &str, extension: &str) -> MemberHeader {
    let dot = if extension.is_empty() { "" } else { "." };
    MemberHeader::new(EntryKind::File, vec![[stem, dot, extension].concat().into_bytes()])
}

pub(super) fn read_whole(bytes: impl Read) -> Result<Vec<u8>, Failure> {
    let mut whole = Vec::new();
    match bytes.take(MAX_IN_MEMORY_BYTES + 1).read_to_end(&mut whole).map_err(unreadable)? {
        length if length as u64 > MAX_IN_MEMORY_BYTES => Err(too_large()),
        _ => Ok(whole),
    }
}

fn too_large() -> Failure {
    let message = format!("An embedded object is read up to {}.", human_size(MAX_IN_MEMORY_BYTES));
    Failure::new(Cause::TooLarge, message)
}

/// For an object that is a compound file of its own. `stem` names a file that has no name.
pub(super) fn add(bytes: &[u8], stem: &str, sink: &mut dyn MemberSink) -> Result<(), Failure> {
    let mut file = match CompoundFile::open(Cursor::new(bytes)) {
        Ok(file) => file,
        // Its own renderer may still find text in it.
        Err(_) => return sink.add(named(stem, "bin"), &mut &*bytes),
    };
    match ole::classify(&mut file, Path::new("/")) {
        Some(OleObject { form: Form::Storage(extension), .. }) => {
            sink.add(named(stem, extension), &mut &*bytes)
        }
        Some(object) => add_stored(&mut file, &object, stem, sink),
        None => Ok(()),
    }
}

/// For an object within `file`.
pub(super) fn add_stored(
    file: &mut CompoundFile<impl Read + Seek>,
    object: &OleObject,
    stem: &str,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    let mut read = || read_whole(file.open_stream(&object.path).map_err(unreadable)?);
    let (extension, bytes) = match object.form {
        Form::Native => ("bin", read()),
        Form::Stream(extension) => (extension, read()),
        Form::Storage(extension) => (extension, to_document(file, &object.path)),
    };
    match bytes {
        Ok(bytes) if object.form == Form::Native => {
            let length = bytes.first_chunk().map(|&it| u32::from_le_bytes(it) as usize);
            let data = length.filter(|&length| length + 4 <= bytes.len()).map(|_| &bytes[4..]);
            add_native(data.unwrap_or(&bytes), stem, sink)
        }
        Ok(bytes) => sink.add(named(stem, extension), &mut &bytes[..]),
        Err(failure) => sink.add_unreadable(named(stem, extension), failure),
    }
}

/// For the data of an object of OLE 1. Unless it wraps a file, it is given as it is.
pub(super) fn add_native(
    data: &[u8],
    stem: &str,
    sink: &mut dyn MemberSink,
) -> Result<(), Failure> {
    match native::parse_package(data) {
        Some((name, mut bytes)) => {
            sink.add(named(if name.is_empty() { stem } else { &name }, ""), &mut bytes)
        }
        None => {
            sink.add(named(stem, if data.starts_with(b"BM") { "bmp" } else { "bin" }), &mut &*data)
        }
    }
}

/// Copies a storage to a compound file of its own, as its program would save it.
fn to_document(
    file: &mut CompoundFile<impl Read + Seek>,
    storage: &Path,
) -> Result<Vec<u8>, Failure> {
    let mut copy = || {
        let mut copy = StorageCopy::new()?;
        copy.add(file, storage, Path::new("/"))?;
        copy.finish()
    };
    copy().map_err(|error| match error.kind() {
        io::ErrorKind::FileTooLarge => too_large(),
        _ => unreadable(error),
    })
}
