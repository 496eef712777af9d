//! Who is at the staff pages, and proof that a form was sent from one of them.

use actix_web::{
    FromRequest, HttpRequest, dev,
    http::StatusCode,
    web::{Data, Payload},
};
use futures_util::future::LocalBoxFuture;

use super::{fields::Fields, frame::Frame};
use crate::{
    access::Role,
    pipeline::{
        Archive,
        review::accounts::{Identity, Secret},
    },
    web::{
        Caller, Error, Result,
        caller::{SESSION_COOKIE, archive, bearer_token, cookie},
    },
};

pub const REVIEWERS: &[Role] = &[Role::Reviewer];
pub const OPERATORS: &[Role] = &[Role::Ingest, Role::Reviewer];

/// A request for a staff page. Nothing is allowed yet: see [`Self::require`].
pub struct Visit {
    pub request: HttpRequest,
    pub archive: Data<Archive>,
    pub caller: Caller,
}

impl FromRequest for Visit {
    type Error = Error;
    type Future = LocalBoxFuture<'static, Result<Self>>;

    fn from_request(request: &HttpRequest, payload: &mut dev::Payload) -> Self::Future {
        let (caller, request) = (Caller::from_request(request, payload), request.clone());
        Box::pin(async move {
            Ok(Self { archive: archive(&request)?.clone(), caller: caller.await?, request })
        })
    }
}

impl Visit {
    pub fn require(&self, roles: &[Role]) -> Result<&Identity> {
        self.caller.require(roles)
    }

    /// The base URL's own path, with which every link starts.
    pub fn base(&self) -> String {
        self.archive.config.base_url().path().to_owned()
    }

    pub fn session(&self) -> Option<Secret> {
        cookie(&self.request, SESSION_COOKIE).map(Secret::from)
    }

    /// What each form carries. Another site cannot know it, so it cannot forge a form.
    fn form_token(&self) -> Option<Secret> {
        self.session().map(|session| session.derive("form"))
    }

    pub fn frame(&self, title: impl Into<String>) -> Frame {
        Frame {
            identity: self.caller.identity.clone(),
            csrf: self.form_token().map(|token| token.expose().to_owned()).unwrap_or_default(),
            ..Frame::new(self.base(), title)
        }
    }

    /// The form that a caller with one of `roles` sent. Nobody else's is even read.
    pub async fn form(
        &self,
        roles: &[Role],
        body: Payload,
        limit: usize,
    ) -> Result<(&Identity, Fields)> {
        let identity = self.require(roles)?;
        let fields = Fields::of_body(&self.request, body, limit).await?;
        // No browser adds a bearer token by itself.
        if bearer_token(&self.request).is_none() {
            self.check_form(&fields, self.form_token())?;
        }
        Ok((identity, fields))
    }

    pub fn check_form(&self, fields: &Fields, token: Option<Secret>) -> Result<()> {
        let site = self.request.headers().get("sec-fetch-site");
        let is_ours = site.is_none_or(|site| site == "same-origin" || site == "none");
        if is_ours
            && token.zip(fields.text("csrf")).is_some_and(|(token, sent)| token.matches(sent))
        {
            return Ok(());
        }
        let advice = "This form is out of date, or came from another site. Load its page again.";
        Err(Error::new(StatusCode::FORBIDDEN, advice))
    }
}
