//! The JSON-LD context that defines our extension behaviors, and each document's `@context`.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{
    Presenter, Setting, json,
    profile::Profile,
    resource::{Context, Id},
};
use crate::{
    access::Level,
    config::Flavour,
    iiif::{Addresses, auth},
};

pub const PRESENTATION: &str = "http://iiif.io/api/presentation/3/context.json";

/// Marks the rendering that is the archived file itself.
pub const ORIGINAL: &str = "original";

/// The document at [`Addresses::context`].
pub fn extension_context(addresses: &Addresses) -> Vec<u8> {
    #[derive(Serialize)]
    struct Document {
        #[serde(rename = "@context")]
        terms: BTreeMap<&'static str, String>,
    }
    let terms = Profile::ALL.iter().map(|profile| profile.as_str()).chain([ORIGINAL]);
    let terms = terms.map(|term| (term, format!("{}#{term}", addresses.context()))).collect();
    json::bytes(&Document { terms })
}

impl Setting {
    /// Presentation 3 comes last, so that no extension can redefine its terms.
    pub(super) fn context(&self, has_probes: bool) -> Context<'_> {
        let ours = (self.flavour != Flavour::Core).then(|| self.addresses.context().into());
        let auth = has_probes.then_some(Id::Fixed(auth::CONTEXT));
        match (ours, auth) {
            (None, None) => Context::One(PRESENTATION),
            (ours, auth) => Context::Many(
                ours.into_iter().chain(auth).chain([Id::Fixed(PRESENTATION)]).collect(),
            ),
        }
    }
}

impl<'a> Presenter<'a> {
    /// What is hidden has no say here: a context that came and went with a closure would betray it.
    pub(super) fn context(&self) -> Context<'a> {
        let mut hidden = self.view.scope.hidden.iter().peekable();
        let guarded = self.view.policy.at_least(Level::Advisory);
        let is_any_listed = guarded.into_iter().flat_map(|spans| spans.iter()).any(|span| {
            while hidden.next_if(|hidden| hidden.end() < span.end()).is_some() {}
            hidden.peek().is_none_or(|hidden| hidden.start() > span.start())
        });
        self.setting.context(is_any_listed && !self.addresses.is_static())
    }
}
