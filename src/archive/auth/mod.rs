//! Authentication: accounts, login sessions, invitations and API tokens. It finds out who a caller
//! is; `access` decides what they see, and `web::auth` has the cookies and pages.

mod accounts;
mod identity;
mod invitations;
mod name;
mod password;
mod secret;
mod sessions;
mod tokens;

use std::sync::Arc;

pub use identity::Identity;
pub(super) use password::HASHING;
pub use password::MIN_PASSWORD_LENGTH;
pub use secret::Secret;
pub use sessions::{LoginOutcome, SESSION_LIFETIME, THROTTLE_INTERVAL};
pub(crate) use tokens::TOKEN_PREFIX;

use self::{accounts::Accounts, invitations::Invitations, sessions::Sessions, tokens::Tokens};
pub(crate) use crate::catalogue::{Account, Token};
use crate::{catalogue::Catalogue, config::AppConfig};

pub(crate) struct Auth {
    pub accounts: Accounts,
    pub sessions: Sessions,
    pub invitations: Invitations,
    pub tokens: Tokens,
}

impl Auth {
    pub(super) fn new(config: &Arc<AppConfig>, catalogue: &Catalogue) -> Self {
        let accounts = Accounts::new(catalogue);
        let sessions = Sessions::new(catalogue, &accounts);
        let invitations = Invitations::new(config, catalogue, &accounts, &sessions);
        Self { accounts, sessions, invitations, tokens: Tokens::new(catalogue) }
    }
}
