//! Cursor paging of the API's lists.

use actix_web::{HttpResponse, http::StatusCode};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::response::api_response;
use crate::web::{Error, Result};

const MAX_LIMIT: i64 = 1000;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub(super) struct PageQuery {
    /// The `next` of the page before.
    pub after: Option<String>,
    /// From 1 to 1000; 100 if there is none.
    limit: Option<i64>,
}

impl PageQuery {
    pub fn limit(&self) -> Result<i64> {
        match self.limit.unwrap_or(100) {
            limit @ 1..=MAX_LIMIT => Ok(limit),
            _ => Err(Error::bad_request(format!("limit must be from 1 to {MAX_LIMIT}"))),
        }
    }

    /// For a list whose `next` is the number of items so far.
    pub fn offset(&self) -> Result<i64> {
        Ok(self.after::<u32>()?.unwrap_or(0).into())
    }

    pub fn after<T: std::str::FromStr>(&self) -> Result<Option<T>> {
        let after = self.after.as_deref().map(str::parse).transpose();
        after.map_err(|_| Error::bad_request("after must be the `next` of an earlier page"))
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = Page)]
pub(super) struct ApiPage<T> {
    pub items: Vec<T>,
    /// Give it as `after` for the next page; null on the last.
    pub next: Option<String>,
}

impl<T: Serialize> ApiPage<T> {
    /// Only a full page gets a `next` cursor, taken from its last item.
    pub fn respond(items: Vec<T>, limit: i64, cursor: impl Fn(&T) -> String) -> HttpResponse {
        let next = items.last().filter(|_| items.len() as i64 == limit).map(cursor);
        api_response(StatusCode::OK).json(Self { items, next })
    }
}
