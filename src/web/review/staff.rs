//! Who is at the staff pages, and proof that a form was sent from one of them.

use actix_web::{
    FromRequest, HttpRequest, dev,
    http::StatusCode,
    web::{Data, Payload},
};
use futures_util::future::LocalBoxFuture;

use super::{
    fields::{Fields, LARGEST_FORM},
    frame::Frame,
    unsent::UnsentForm,
};
use crate::{
    access::Role,
    archive::{
        Archive,
        review::accounts::{Identity, Secret},
    },
    model::Digest,
    web::{
        Error, Result,
        caller::{Caller, SESSION_COOKIE, archive, bearer_token, cookie},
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

    /// Equal for two forms only if they come from one page and say the same.
    pub fn digest_of(&self, form: &Fields) -> Digest {
        let who = self.caller.identity.as_ref().map(|identity| &identity.name);
        let said: Vec<_> = form.content().collect();
        Digest::of(format!("{:?}", (who, self.request.path(), form.text("once"), said)).as_bytes())
    }

    /// The form that a caller with one of `roles` sent. One whose session has ended is kept for
    /// the error page.
    pub async fn form(
        &self,
        roles: &[Role],
        body: Payload,
        limit: usize,
    ) -> Result<(&Identity, Fields)> {
        let identity = match self.require(roles) {
            Err(error) if self.caller.identity.is_none() && self.is_from_this_site() => {
                if let Ok(fields) = Fields::of_body(&self.request, body, LARGEST_FORM).await {
                    UnsentForm::keep(&self.request, &fields);
                }
                return Err(error);
            }
            identity => identity?,
        };
        let fields = Fields::of_body(&self.request, body, limit).await?;
        // No browser adds a bearer token by itself.
        if bearer_token(&self.request).is_none()
            && let Err(error) = self.check_form(&fields, self.form_token())
        {
            // Its sender has signed in again, in another window.
            if self
                .request
                .headers()
                .get("sec-fetch-site")
                .is_some_and(|site| site == "same-origin")
            {
                UnsentForm::keep(&self.request, &fields);
            }
            return Err(error);
        }
        Ok((identity, fields))
    }

    fn is_from_this_site(&self) -> bool {
        let site = self.request.headers().get("sec-fetch-site");
        site.is_none_or(|site| site == "same-origin" || site == "none")
    }

    pub fn check_form(&self, fields: &Fields, token: Option<Secret>) -> Result<()> {
        if self.is_from_this_site()
            && token.zip(fields.text("csrf")).is_some_and(|(token, sent)| token.matches(sent))
        {
            return Ok(());
        }
        let advice = "Nothing was done. This form is out of date, or came from another site. Load its page again.";
        Err(Error::new(StatusCode::FORBIDDEN, advice))
    }
}
