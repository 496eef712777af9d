//! Stops waiting on a client that has gone: drops a read that it abandoned, and fails a request
//! whose body has stopped arriving.

use std::{io, time::Duration};

use actix_web::{
    HttpMessage,
    body::BoxBody,
    dev::{Payload, ServiceRequest, ServiceResponse},
    error::PayloadError,
    middleware::Next,
};
use futures_util::{StreamExt, stream};

use crate::{
    load::Busy,
    web::{Error, app_data::archive_of, connection::ClientSocket, metrics},
};

/// How often the client of an unfinished request is looked for. A client may close its sending half
/// and still want the answer, which looks the same, so a quick request is always answered.
const CHECK_INTERVAL: Duration = Duration::from_millis(500);

pub(crate) async fn absent_client(
    mut request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    // A change is always finished. Staff may close a file and leave the page at once.
    if !request.method().is_safe() {
        let timeout = archive_of(request.request())?.config.serving.stall_seconds.duration();
        let payload = with_stall_timeout(request.take_payload(), timeout);
        request.set_payload(payload);
        return next.call(request).await;
    }
    let Some(socket) = ClientSocket::of(&request) else { return next.call(request).await };
    let abandoned = async {
        loop {
            tokio::time::sleep(CHECK_INTERVAL).await;
            if socket.is_closed() {
                break;
            }
        }
    };
    tokio::select! {
        biased;
        response = next.call(request) => response,
        () = abandoned => {
            metrics::record_abandoned();
            Err(Error::from(Busy).into())
        }
    }
}

fn with_stall_timeout(payload: Payload, timeout: Duration) -> Payload {
    let next_chunk = move |mut payload: Payload| async move {
        let stalled = |_| PayloadError::Io(io::ErrorKind::TimedOut.into());
        let chunk = tokio::time::timeout(timeout, payload.next()).await.map_err(stalled)?;
        Ok(chunk.transpose()?.map(|chunk| (chunk, payload)))
    };
    Payload::Stream { payload: Box::pin(stream::try_unfold(payload, next_chunk).fuse()) }
}
