//! The service descriptions of Authorization Flow 2, as manifests and `info.json` carry them.

use serde::Serialize;

use super::{Address, Addresses, PHRASES};
use crate::{
    access::Level,
    model::{EntryId, LanguageMap},
};

/// A document that holds a [`ProbeService`] lists this before its own API's context.
pub const CONTEXT: &str = "http://iiif.io/api/auth/2/context.json";

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ProbeService<'a> {
    id: Address<'a>,
    r#type: &'static str,
    error_heading: &'static LanguageMap,
    error_note: &'static LanguageMap,
    service: [AccessService<'a>; 1],
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
struct AccessService<'a> {
    id: Address<'a>,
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
    id: Address<'a>,
    r#type: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<&'static LanguageMap>,
}

/// What a person is told about content that they cannot have yet.
#[derive(Debug, Clone, Copy)]
pub struct Prompt {
    pub heading: &'static LanguageMap,
    pub note: &'static LanguageMap,
    pub confirm: &'static LanguageMap,
}

impl Prompt {
    /// The notice for `Advisory`, and for anything stricter the request to sign in.
    pub fn of(level: Level) -> Self {
        let [heading, note, confirm] = match level {
            Level::Open | Level::Advisory => {
                ["advisory_heading", "advisory_note", "advisory_confirm"]
            }
            _ => ["restricted_heading", "restricted_note", "restricted_confirm"],
        }
        .map(|key| PHRASES.language_map(key));
        Self { heading, note, confirm }
    }
}

impl<'a> ProbeService<'a> {
    /// For the content of entry `id`; `None` when it is open. Staff reach what is closed by
    /// signing in, so it has the access service of `Restricted`.
    pub fn new(addresses: &'a Addresses, id: EntryId, level: Level) -> Option<Self> {
        if level == Level::Open {
            return None;
        }
        let Prompt { heading, note, confirm } = Prompt::of(level);
        let token = SessionService {
            id: addresses.token(),
            r#type: "AuthAccessTokenService2",
            label: None,
        };
        let logout = SessionService {
            id: addresses.logout(),
            r#type: "AuthLogoutService2",
            label: Some(PHRASES.language_map("sign_out")),
        };
        Some(Self {
            id: addresses.probe(id),
            r#type: "AuthProbeService2",
            error_heading: heading,
            error_note: note,
            service: [AccessService {
                id: addresses.access(level.min(Level::Restricted)),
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
