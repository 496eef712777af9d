//! Drives LibreOffice through LibreOfficeKit, in a host process that is reused between documents.
//! Knows nothing of formats or previews.

mod host;
mod kit;
mod protocol;
mod session;

pub(crate) use host::run_if_host;
pub(super) use protocol::HostRequest;
pub(super) use session::OfficeSession;
