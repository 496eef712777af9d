//! Reads the original, which a renderer has only as an open file.

use std::{
    fmt::Display,
    io::{self, Read, Seek},
};

use crate::{
    derive::renderer::Job,
    model::{Cause, Failure},
};

/// The first `most` bytes.
pub fn head(job: &Job<'_>, most: usize) -> Result<Vec<u8>, Failure> {
    if job.size == 0 {
        return Err(Failure::new(Cause::Empty, "The file is empty."));
    }
    let mut bytes = Vec::with_capacity(job.size.min(most as u64) as usize);
    let mut input = job.input;
    input.rewind().map_err(unreadable)?;
    input.take(most as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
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
