//! The one place where errors become HTTP responses, as RFC 9457 problem details.

use std::{borrow::Cow, fmt};

use actix_web::{
    HttpResponse, ResponseError,
    http::{
        StatusCode, header,
        header::{HeaderName, HeaderValue},
    },
};
use serde::Serialize;

use crate::{
    access::{Level, Refusal},
    archive,
    archive::RequestError,
    iiif::image,
    images::ImageError,
    load::Busy,
    model::{Cause, Outage},
};

pub type Result<T> = std::result::Result<T, Error>;

/// Goes with every 503, in seconds.
pub(super) const RETRY_AFTER: (HeaderName, HeaderValue) =
    (header::RETRY_AFTER, HeaderValue::from_static("2"));

#[derive(Debug)]
pub struct Error {
    pub status: StatusCode,
    /// A sentence for the caller. It never holds the text of an internal error.
    pub detail: Cow<'static, str>,
}

#[derive(Serialize, utoipa::ToSchema)]
pub(super) struct ProblemDetails<'a> {
    r#type: &'a str,
    title: &'a str,
    status: u16,
    detail: &'a str,
}

impl Error {
    pub fn new(status: StatusCode, detail: impl Into<Cow<'static, str>>) -> Self {
        Self { status, detail: detail.into() }
    }

    /// One response for unknown, unpublished and closed things, so that it reveals nothing.
    pub fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "Nothing is published at this address.")
    }

    pub(super) fn problem_details(&self) -> ProblemDetails<'_> {
        ProblemDetails {
            r#type: "about:blank",
            title: self.status.canonical_reason().unwrap_or_default(),
            status: self.status.as_u16(),
            detail: &self.detail,
        }
    }

    /// Logs `error`, and hides it from the caller.
    pub(super) fn internal(error: impl Into<anyhow::Error>) -> Self {
        Self::from_cause(&error.into())
    }

    /// 503 for an outage of a source, the store or a disk, and 500 for anything else.
    fn from_cause(error: &anyhow::Error) -> Self {
        tracing::error!("{error:#}");
        if let Some(outage) = Outage::of(error) {
            return Self::new(StatusCode::SERVICE_UNAVAILABLE, outage.explanation());
        }
        let detail = "Something went wrong here. The server's log says what.";
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, detail)
    }

    pub fn bad_request(detail: impl fmt::Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.detail)
    }
}

impl ResponseError for Error {
    fn status_code(&self) -> StatusCode {
        self.status
    }

    fn error_response(&self) -> HttpResponse {
        let mut response = HttpResponse::build(self.status);
        response
            .insert_header((header::CACHE_CONTROL, "no-store"))
            .content_type("application/problem+json");
        match self.status {
            StatusCode::UNAUTHORIZED => {
                response.insert_header((header::WWW_AUTHENTICATE, "Bearer"))
            }
            StatusCode::SERVICE_UNAVAILABLE => response.insert_header(RETRY_AFTER),
            _ => &mut response,
        };
        response.json(self.problem_details())
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let detail = match refusal {
            Refusal::Withheld(Level::Advisory) => "Accept the content advisory to see this file.",
            Refusal::Withheld(Level::Restricted) => "Sign in as a reader to see this file.",
            Refusal::Hidden | Refusal::Withheld(_) => return Self::not_found(),
        };
        Self::new(StatusCode::UNAUTHORIZED, detail)
    }
}

impl From<RequestError> for Error {
    fn from(refused: RequestError) -> Self {
        let status = match refused {
            RequestError::Invalid(_) => StatusCode::BAD_REQUEST,
            RequestError::Forbidden(_) => StatusCode::FORBIDDEN,
            RequestError::Unknown(_) => StatusCode::NOT_FOUND,
            RequestError::Conflict(_) | RequestError::Cancelled => StatusCode::CONFLICT,
            RequestError::Gone(_) => StatusCode::GONE,
        };
        Self::new(status, refused.to_string())
    }
}

impl From<ImageError> for Error {
    fn from(error: ImageError) -> Self {
        let status = match &error {
            ImageError::Busy => StatusCode::SERVICE_UNAVAILABLE,
            ImageError::Changed => StatusCode::CONFLICT,
            ImageError::Failed(failure) => {
                tracing::warn!("an image cannot be drawn: {failure}");
                match failure.cause {
                    // The machine lacks a program or the sandbox: the file may be sound.
                    Cause::NotInstalled => StatusCode::SERVICE_UNAVAILABLE,
                    _ => StatusCode::INTERNAL_SERVER_ERROR,
                }
            }
            ImageError::Machine(cause) => return Self::from_cause(cause),
        };
        Self::new(status, error.to_string())
    }
}

impl From<Busy> for Error {
    fn from(busy: Busy) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, busy.to_string())
    }
}

impl From<archive::Error> for Error {
    fn from(error: archive::Error) -> Self {
        match error {
            archive::Error::Request(error) => error.into(),
            archive::Error::Image(error) => error.into(),
            archive::Error::Busy(busy) => busy.into(),
            archive::Error::Unavailable(error) => {
                tracing::error!("{error:#}");
                let detail = "The catalogue did not answer in time. Try again shortly.";
                Self::new(StatusCode::SERVICE_UNAVAILABLE, detail)
            }
            archive::Error::Internal(error) => Self::internal(error),
        }
    }
}

impl From<image::ImageRequestError> for Error {
    fn from(refusal: image::ImageRequestError) -> Self {
        let status = match refusal {
            image::ImageRequestError::Wrong { .. } => StatusCode::BAD_REQUEST,
            image::ImageRequestError::BeyondFormat(_) => StatusCode::NOT_IMPLEMENTED,
        };
        Self::new(status, refusal.to_string())
    }
}
