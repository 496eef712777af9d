//! Failures of a source, the store or a disk that pass when somebody mounts it or frees space.
//! They say nothing about the file that was asked for, so nothing is recorded about it.

use std::{fmt, io};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outage {
    /// A source folder is unmounted or cannot be read.
    Source,
    /// The store is unmounted, is not this archive's, or does not answer.
    Store,
    /// A volume is full, or is down to its reserve.
    DiskFull,
}

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
struct OutageError {
    outage: Outage,
    message: String,
}

impl Outage {
    /// An error that [`Self::of`] recognises. `message` is for the operator, and may name paths.
    pub fn error(self, message: impl fmt::Display) -> anyhow::Error {
        OutageError { outage: self, message: message.to_string() }.into()
    }

    /// The outage among the causes of `error`, if there is one.
    pub fn of(error: &anyhow::Error) -> Option<Self> {
        error.chain().find_map(|cause| match cause.downcast_ref().map(io::Error::kind) {
            Some(io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded) => Some(Self::DiskFull),
            _ => cause.downcast_ref::<OutageError>().map(|error| error.outage),
        })
    }

    /// A sentence for any caller. It names no path.
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Source => "The disk that holds this file cannot be reached. Try again later.",
            Self::Store => "The store of previews and copies cannot be reached. Try again later.",
            Self::DiskFull => "The server is short of disk space. Try again later.",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn context_does_not_hide_an_outage() {
        let of = |error: anyhow::Error| Outage::of(&error.context("at a.txt"));
        assert_eq!(of(Outage::Store.error("unmounted")), Some(Outage::Store));
        assert_eq!(of(io::Error::from_raw_os_error(libc::ENOSPC).into()), Some(Outage::DiskFull));
        assert_eq!(of(io::Error::from_raw_os_error(libc::EINVAL).into()), None);
    }
}
