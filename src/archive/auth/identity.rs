//! An authenticated caller: a name and a role.

use crate::{
    access::{Audience, Role, Viewpoint},
    catalogue::{Account, Token},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Identity {
    /// As the log of decisions shows it.
    pub name: String,
    pub role: Role,
}

impl Identity {
    pub fn viewpoint(&self) -> Viewpoint {
        match self.role {
            Role::Reader => Viewpoint { audience: Audience::Reader, drafts: false },
            Role::Ingest => Viewpoint { audience: Audience::Public, drafts: true },
            Role::Reviewer | Role::Admin => Viewpoint::STAFF,
        }
    }

    /// An admin counts as having every role.
    pub(crate) fn has_any_role(&self, roles: &[Role]) -> bool {
        self.role == Role::Admin || roles.contains(&self.role)
    }
}

impl From<Account> for Identity {
    fn from(Account { name, role, .. }: Account) -> Self {
        Self { name, role }
    }
}

impl From<Token> for Identity {
    fn from(Token { id, name, role, .. }: Token) -> Self {
        let purpose = name.map(|name| format!(" ({name})")).unwrap_or_default();
        Self { name: format!("token {id}{purpose}"), role }
    }
}
