//! The Authorization Flow 2 service descriptions in manifests and `info.json`.

use serde::Serialize;

use super::{
    translations::IIIF_TRANSLATIONS,
    urls::{SiteUrl, UrlBuilder},
};
use crate::{
    access::Level,
    model::{EntryId, LanguageMap},
};

/// A document that contains a [`ProbeService`] lists this before its own API's context.
pub const CONTEXT: &str = "http://iiif.io/api/auth/2/context.json";

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ProbeService<'a> {
    id: SiteUrl<'a>,
    r#type: &'static str,
    error_heading: &'static LanguageMap,
    error_note: &'static LanguageMap,
    service: [AccessService<'a>; 1],
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct AccessService<'a> {
    id: SiteUrl<'a>,
    r#type: &'static str,
    profile: &'static str,
    label: &'static LanguageMap,
    heading: &'static LanguageMap,
    note: &'static LanguageMap,
    confirm_label: &'static LanguageMap,
    service: [SessionService<'a>; 2],
}

#[derive(Debug, Clone, Serialize)]
struct SessionService<'a> {
    id: SiteUrl<'a>,
    r#type: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'static LanguageMap>,
}

/// The text that a viewer shows in place of withheld content.
#[derive(Debug, Clone, Copy)]
pub struct Prompt {
    pub heading: &'static LanguageMap,
    pub note: &'static LanguageMap,
    pub confirm: &'static LanguageMap,
}

impl Prompt {
    /// The content advisory for `Advisory`, and a request to sign in for any stricter level.
    pub(crate) fn for_level(level: Level) -> Self {
        let [heading, note, confirm] = match level {
            Level::Open | Level::Advisory => {
                ["advisory_heading", "advisory_note", "advisory_confirm"]
            }
            _ => ["restricted_heading", "restricted_note", "restricted_confirm"],
        }
        .map(|key| IIIF_TRANSLATIONS.language_map(key));
        Self { heading, note, confirm }
    }
}

impl<'a> ProbeService<'a> {
    /// For the content of entry `id`; `None` when it is open. Staff reach closed content by
    /// signing in, so `Closed` uses the access service of `Restricted`.
    pub fn new(urls: &'a UrlBuilder, id: EntryId, level: Level) -> Option<Self> {
        if level == Level::Open {
            return None;
        }
        let Prompt { heading, note, confirm } = Prompt::for_level(level);
        let token =
            SessionService { id: urls.token(), r#type: "AuthAccessTokenService2", label: None };
        let logout = SessionService {
            id: urls.logout(),
            r#type: "AuthLogoutService2",
            label: Some(IIIF_TRANSLATIONS.language_map("sign_out")),
        };
        Some(Self {
            id: urls.probe(id),
            r#type: "AuthProbeService2",
            error_heading: heading,
            error_note: note,
            service: [AccessService {
                id: urls.access(level.min(Level::Restricted)),
                r#type: "AuthAccessService2",
                profile: "active",
                label: heading,
                heading,
                note,
                confirm_label: confirm,
                service: [token, logout],
            }],
        })
    }
}
