//! The exit status of the process.

use crate::{archive, archive::RequestError};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    Failed = 1,
    WrongCall = 2,
    NotWhole = 3,
}

impl Status {
    pub(super) fn of_error(error: &anyhow::Error) -> Self {
        let request_error = match error.downcast_ref() {
            Some(archive::Error::Request(error)) => Some(error),
            _ => error.downcast_ref(),
        };
        match request_error {
            Some(RequestError::Invalid(_)) => Self::WrongCall,
            _ => Self::Failed,
        }
    }
}
