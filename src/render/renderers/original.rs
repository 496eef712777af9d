//! Reads the original, which a renderer has only as an open file.

use std::{
    fmt::Display,
    fs::File,
    io::{
        BufReader, Read, Seek, SeekFrom, {self},
    },
    path::PathBuf,
};

use crate::{
    model::{Cause, Failure, human_size},
    render::renderer::Job,
};

/// The most of one file or one member that is held in memory.
pub const IN_MEMORY: u64 = 500_000_000;

/// The first `most` bytes.
pub fn head(job: &Job<'_>, most: usize) -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::with_capacity(job.size.min(most as u64) as usize);
    let mut input = job.input;
    input.rewind().map_err(unreadable)?;
    input.take(most as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// The little-endian number in the four bytes at `at`.
pub fn number(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

pub fn unreadable(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => Failure::new(Cause::Truncated, "The file is cut short."),
        _ => damaged(error),
    }
}

pub fn damaged(error: impl Display) -> Failure {
    Failure::new(Cause::Damaged, format!("The file could not be read: {error}."))
}

/// The whole file, for a format that is parsed in memory.
pub fn whole(job: &Job<'_>) -> Result<Vec<u8>, Failure> {
    if job.size > IN_MEMORY {
        let message = format!("A file of this format is read up to {}.", human_size(IN_MEMORY));
        return Err(Failure::new(Cause::TooLarge, message));
    }
    head(job, IN_MEMORY as usize)
}

/// The original from its start.
pub fn reader<'a>(job: &Job<'a>) -> Result<BufReader<&'a File>, Failure> {
    let mut input = job.input;
    input.rewind().map_err(unreadable)?;
    Ok(BufReader::with_capacity(64 * 1024, input))
}

/// A copy in the scratch folder. A program that opened the original would change its access time.
pub fn copy(job: &Job<'_>, name: &str) -> Result<PathBuf, Failure> {
    copy_ends(job, name, job.size)
}

/// A copy of the first and the last `each` bytes, with a hole for the rest.
pub fn copy_ends(job: &Job<'_>, name: &str, each: u64) -> Result<PathBuf, Failure> {
    let path = job.scratch.join(name);
    let mut copy = File::create(&path).map_err(unwritable)?;
    let mut input = job.input;
    for start in [0, job.size.saturating_sub(each).max(each)] {
        input.seek(SeekFrom::Start(start)).map_err(unreadable)?;
        copy.seek(SeekFrom::Start(start)).map_err(unwritable)?;
        io::copy(&mut input.take(each), &mut copy).map_err(unwritable)?;
    }
    Ok(path)
}

pub fn unwritable(error: io::Error) -> Failure {
    Failure::new(Cause::Crashed, format!("A working file could not be written: {error}."))
}
