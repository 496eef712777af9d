//! What the server does about a client's socket: ends it when the client stops reading, and notices
//! when the client has gone.

use std::{
    any::Any,
    io,
    net::TcpListener,
    os::fd::{AsRawFd, BorrowedFd, RawFd},
    time::Duration,
};

use actix_web::dev::{Extensions, ServiceRequest};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

/// The kernel closes a connection whose client has taken no bytes for `timeout`. A socket inherits
/// this from the listener that accepts it.
pub(super) fn close_stalled_connections(
    listener: &TcpListener,
    timeout: Duration,
) -> io::Result<()> {
    let milliseconds = u32::try_from(timeout.as_millis()).map_err(io::Error::other)?;
    Ok(rustix::net::sockopt::set_tcp_user_timeout(listener, milliseconds)?)
}

/// The socket of the request that is being handled. It must not outlive the request's future.
#[derive(Clone, Copy)]
pub(super) struct ClientSocket(RawFd);

impl ClientSocket {
    /// For `HttpServer::on_connect`.
    pub fn remember(connection: &dyn Any, data: &mut Extensions) {
        if let Some(stream) = connection.downcast_ref::<actix_web::rt::net::TcpStream>() {
            data.insert(Self(stream.as_raw_fd()));
        }
    }

    pub fn of(request: &ServiceRequest) -> Option<Self> {
        request.conn_data().copied()
    }

    /// Whether the client has closed its end.
    pub fn is_closed(self) -> bool {
        // SAFETY: the connection's task owns both the socket and the request's future, so the
        // socket is open whenever that future runs.
        let socket = unsafe { BorrowedFd::borrow_raw(self.0) };
        let mut hang_up = [PollFd::new(&socket, PollFlags::RDHUP)];
        poll(&mut hang_up, Some(&Timespec::default())) == Ok(1)
    }
}
