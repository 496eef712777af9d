//! Admits a large response within the [`ResponseBudgets`], and sends it in slices, taking turns
//! with the others. A thread that wrote whole bodies would keep small responses waiting.

use std::{pin::Pin, rc::Rc};

use actix_web::{
    HttpResponse, ResponseError,
    body::{BodySize, BodyStream, BoxBody, MessageBody, SizedStream},
    dev::{ServiceRequest, ServiceResponse},
    http::Method,
    middleware::Next,
    web::Data,
};
use bytes::Bytes;
use futures_util::{future::poll_fn, stream};
use tokio::sync::Mutex;

use crate::{
    load::{Busy, MemoryReservation, Turn},
    web::{
        Error,
        response_budgets::{ResponseBudgets, SourceBuffer},
    },
};

const MAX_SMALL_BYTES: u64 = 1 << 20;
const SLICE_BYTES: usize = 256 << 10;

thread_local! {
    /// Held while the thread polls its sockets, so it writes one slice between any two polls.
    static WRITE_TURN: Rc<Mutex<()>> = Rc::default();
}

pub(crate) async fn large_response(
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    let response = next.call(request).await?;
    let is_large = match response.response().body().size() {
        BodySize::None => false,
        BodySize::Sized(length) => length > MAX_SMALL_BYTES,
        BodySize::Stream => true,
    };
    // The answer to a change is never refused, and one to `HEAD` has no body.
    if !is_large || response.request().method() != Method::GET {
        return Ok(response);
    }
    let (request, response) = response.into_parts();
    let budgets = request.app_data::<Data<ResponseBudgets>>();
    let budgets = budgets.ok_or_else(|| Error::internal(anyhow::anyhow!("no response budgets")))?;
    let admitted = admit(budgets, request.path(), response).await;
    let response = admitted.unwrap_or_else(|busy| Error::from(busy).error_response());
    Ok(ServiceResponse::new(request, response))
}

async fn admit(
    budgets: &ResponseBudgets,
    path: &str,
    mut response: HttpResponse,
) -> Result<HttpResponse, Busy> {
    let source = response.extensions_mut().remove().map(|SourceBuffer(buffer)| buffer);
    let (head, body) = response.into_parts();
    let size = body.size();
    let (buffer, unsent, rest) = match body.try_into_bytes() {
        Ok(bytes) => (Some(bytes.clone()), bytes, BoxBody::new(())),
        Err(stream) => (source, Bytes::new(), stream),
    };
    let body = SlicedBody {
        unsent,
        rest,
        _download: budgets.downloads.acquire().await?,
        _memory: buffer.map(|buffer| budgets.reserve_memory(path, &buffer)).transpose()?,
    };
    let slices = stream::try_unfold(body, SlicedBody::next_slice);
    Ok(head.set_body(match size {
        BodySize::Sized(length) => BoxBody::new(SizedStream::new(length, slices)),
        _ => BoxBody::new(BodyStream::new(slices)),
    }))
}

struct SlicedBody {
    unsent: Bytes,
    rest: BoxBody,
    _download: Turn,
    _memory: Option<MemoryReservation>,
}

impl SlicedBody {
    async fn next_slice(mut self) -> Result<Option<(Bytes, Self)>, Box<dyn std::error::Error>> {
        let write_turn = WRITE_TURN.with(Rc::clone);
        let turn = write_turn.lock().await;
        tokio::task::yield_now().await;
        drop(turn);
        while self.unsent.is_empty() {
            match poll_fn(|context| Pin::new(&mut self.rest).poll_next(context)).await {
                Some(chunk) => self.unsent = chunk?,
                None => return Ok(None),
            }
        }
        let slice = self.unsent.split_to(self.unsent.len().min(SLICE_BYTES));
        Ok(Some((slice, self)))
    }
}
