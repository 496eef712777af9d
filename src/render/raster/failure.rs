//! The failures of reading and writing pictures.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
};

use crate::{
    config::Limits,
    model::{Cause, Failure, Size},
};

/// Rejects an empty or oversized picture by its header, before any pixels are allocated.
pub(super) fn check_size(size: Size, limits: &Limits) -> Result<Size, Failure> {
    let Size { width, height } = size;
    let max_pixels = limits.pixels;
    match size.area() {
        0 => Err(damaged("it has no pixels")),
        area if area > max_pixels => Err(Failure::new(
            Cause::TooLarge,
            format!("The picture has {width} × {height} pixels; the limit is {max_pixels}."),
        )),
        _ => Ok(size),
    }
}

pub(super) fn damaged(reason: impl std::fmt::Display) -> Failure {
    let reason = reason.to_string();
    let reason = reason.trim_end_matches('.');
    Failure::new(Cause::Damaged, format!("The picture cannot be read: {reason}."))
}

pub(super) fn truncated() -> Failure {
    Failure::new(Cause::Truncated, "The file ends before the picture does.")
}

pub fn unreadable(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => truncated(),
        _ => Failure::new(Cause::Damaged, format!("The file cannot be read: {error}.")),
    }
}

/// A full disk says nothing about the file, so this has a cause that is retried.
pub fn unwritable(error: impl std::fmt::Display) -> Failure {
    Failure::new(Cause::Crashed, format!("The renderer cannot write its result: {error}."))
}

/// Runs a call into libjpeg, which reports a fatal error by unwinding with its message.
pub(crate) fn catch_libjpeg<T>(call: impl FnOnce() -> io::Result<T>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(result) => result.map_err(damaged),
        Err(payload) => {
            let message =
                payload.downcast_ref::<String>().map_or("libjpeg gave up", String::as_str);
            Err(damaged(message.trim_start_matches("libjpeg fatal error: ")))
        }
    }
}
