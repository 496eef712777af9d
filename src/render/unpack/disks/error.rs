//! Why part of an image cannot be read. These are I/O errors, so that they pass through `Read`.

use std::io::{Error, ErrorKind, Result};

use crate::{
    model::{Cause, Failure},
    render::original,
};

pub(super) fn damaged(reason: &str) -> Error {
    Error::new(ErrorKind::InvalidData, reason)
}

pub(super) fn ensure(is_valid: bool, reason: &str) -> Result<()> {
    if is_valid { Ok(()) } else { Err(damaged(reason)) }
}

pub(super) fn truncated() -> Error {
    ErrorKind::UnexpectedEof.into()
}

pub(super) fn in_another_file() -> Error {
    Error::new(ErrorKind::NotFound, "part of the disk is in another file, which is not opened")
}

/// `what` completes "fonds does not read …".
pub(super) fn unsupported(what: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("fonds does not read {what}"))
}

pub(super) fn encrypted(scheme: &str) -> Error {
    Error::new(ErrorKind::PermissionDenied, format!("It is encrypted ({scheme})"))
}

pub(super) fn to_failure(error: &Error) -> Failure {
    if let Some(failure) = error.get_ref().and_then(|inner| inner.downcast_ref::<Failure>()) {
        return failure.clone();
    }
    match error.kind() {
        ErrorKind::UnexpectedEof => Failure::new(Cause::Truncated, "The disk image is cut short."),
        ErrorKind::NotFound => Failure::new(
            Cause::Truncated,
            "Part of the disk is in another file, which is not opened. Merge them into one image.",
        ),
        ErrorKind::Unsupported => Failure::new(Cause::NoRenderer, format!("{error}.")),
        ErrorKind::PermissionDenied => Failure::new(Cause::Encrypted, format!("{error}.")),
        _ => original::damaged(error),
    }
}
