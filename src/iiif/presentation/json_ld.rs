//! The JSON-LD context that defines our extension behaviors, and each document's `@context`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{
    config::PresentationConfig,
    json,
    presenter::Presenter,
    profile::ContentProfile,
    resource::{JsonLdContext, ResourceId},
};
use crate::{
    access::Level,
    config::Flavour,
    iiif::{UrlBuilder, auth},
};

pub const PRESENTATION_CONTEXT: &str = "http://iiif.io/api/presentation/3/context.json";

/// Marks the rendering that is the archived file itself.
pub(super) const ORIGINAL_BEHAVIOR: &str = "original";

/// The document at [`UrlBuilder::context`].
pub fn extension_context(urls: &UrlBuilder) -> Vec<u8> {
    #[derive(Serialize)]
    struct ContextDocument {
        #[serde(rename = "@context")]
        terms: BTreeMap<&'static str, String>,
    }
    let terms =
        ContentProfile::ALL.iter().map(|profile| profile.as_str()).chain([ORIGINAL_BEHAVIOR]);
    let terms = terms.map(|term| (term, format!("{}#{term}", urls.context()))).collect();
    json::to_bytes(&ContextDocument { terms })
}

impl PresentationConfig {
    /// Presentation 3 comes last, so that no extension can redefine its terms.
    pub(super) fn json_ld_context(&self, has_probes: bool) -> JsonLdContext<'_> {
        let extension = (self.flavour != Flavour::Core).then(|| self.addresses.context().into());
        let auth = has_probes.then_some(ResourceId::Borrowed(auth::CONTEXT));
        match (extension, auth) {
            (None, None) => JsonLdContext::One(PRESENTATION_CONTEXT),
            (extension, auth) => JsonLdContext::Many(
                extension
                    .into_iter()
                    .chain(auth)
                    .chain([ResourceId::Borrowed(PRESENTATION_CONTEXT)])
                    .collect(),
            ),
        }
    }
}

impl<'a> Presenter<'a> {
    /// Includes the auth context only if a listed entry is not open. Hidden entries must not count:
    /// a context that appeared when one was closed would reveal that it exists.
    pub(super) fn json_ld_context(&self) -> JsonLdContext<'a> {
        let mut hidden = self.view.scope.hidden.iter().peekable();
        let not_open = self.view.policy.at_least(Level::Advisory);
        let lists_any = not_open.into_iter().flat_map(|spans| spans.iter()).any(|span| {
            while hidden.next_if(|hidden| hidden.end() < span.end()).is_some() {}
            hidden.peek().is_none_or(|hidden| hidden.start() > span.start())
        });
        self.config.json_ld_context(lists_any && !self.urls.is_static())
    }
}
