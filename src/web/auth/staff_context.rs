//! The extractor of the pages that need an account: the request context, and the CSRF token that
//! their forms carry.

use std::ops::Deref;

use actix_web::{FromRequest, HttpRequest, dev, web::Payload};
use futures_util::future::LocalBoxFuture;

use super::{caller::bearer_token, context::RequestContext, csrf, expired_form::ExpiredForm};
use crate::{
    access::Role,
    archive::auth::{Identity, Secret},
    model::Digest,
    web::{
        Error, Result,
        form::{FormFields, MAX_FORM_BYTES},
        layout::PageLayout,
    },
};

/// Extracting it checks no role: call [`Self::require`] or [`Self::read_form`].
pub(crate) struct StaffContext {
    context: RequestContext,
    /// `None` without a session cookie.
    csrf_token: Option<Secret>,
}

impl Deref for StaffContext {
    type Target = RequestContext;

    fn deref(&self) -> &RequestContext {
        &self.context
    }
}

impl FromRequest for StaffContext {
    type Error = Error;
    type Future = LocalBoxFuture<'static, Result<Self>>;

    fn from_request(request: &HttpRequest, payload: &mut dev::Payload) -> Self::Future {
        let context = RequestContext::from_request(request, payload);
        Box::pin(async move {
            let context = context.await?;
            let csrf_token = context.session().as_ref().map(csrf::token_for);
            Ok(Self { context, csrf_token })
        })
    }
}

impl StaffContext {
    /// The caller, if they are an admin or have one of `roles`.
    pub fn require(&self, roles: &[Role]) -> Result<&Identity> {
        self.caller.require(roles)
    }

    pub fn layout(&self, title: impl Into<String>) -> PageLayout {
        PageLayout {
            identity: self.caller.identity.clone(),
            csrf: self
                .csrf_token
                .as_ref()
                .map(|token| token.expose().to_owned())
                .unwrap_or_default(),
            ..PageLayout::new(self.base(), title)
        }
    }

    /// Identifies a submission. It is equal for two forms only if they have the same sender, come
    /// from one rendering of a page, and hold the same values.
    pub fn form_digest(&self, form: &FormFields) -> Digest {
        let sender = self.caller.identity.as_ref().map(|identity| &identity.name);
        let input: Vec<_> = form.user_input().collect();
        Digest::of(
            format!("{:?}", (sender, self.request.path(), form.text("once"), input)).as_bytes(),
        )
    }

    /// Checks the caller's role, reads the form and verifies its CSRF token. A form whose session
    /// has expired is stashed for the error page.
    pub async fn read_form(
        &self,
        roles: &[Role],
        body: Payload,
    ) -> Result<(&Identity, FormFields)> {
        self.read_form_with_limit(roles, body, MAX_FORM_BYTES).await
    }

    /// [`Self::read_form`] for an upload, whose body may have up to `limit` bytes.
    pub async fn read_form_with_limit(
        &self,
        roles: &[Role],
        body: Payload,
        limit: usize,
    ) -> Result<(&Identity, FormFields)> {
        let request = &self.request;
        let identity = match self.require(roles) {
            Err(error) if self.caller.identity.is_none() && !csrf::is_cross_origin(request) => {
                if let Ok(form) = FormFields::from_body(request, body, MAX_FORM_BYTES).await {
                    ExpiredForm::stash(request, &form);
                }
                return Err(error);
            }
            identity => identity?,
        };
        let form = FormFields::from_body(request, body, limit).await?;
        // A browser never adds a bearer token by itself, so such a request cannot be forged.
        if bearer_token(request).is_none()
            && let Err(error) = csrf::verify(request, &form, self.csrf_token.as_ref())
        {
            // A stale token from our own page: the sender has signed in again in another window.
            if csrf::is_same_origin(request) {
                ExpiredForm::stash(request, &form);
            }
            return Err(error);
        }
        Ok((identity, form))
    }
}
