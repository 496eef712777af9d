//! Who somebody is: accounts, invitations, sessions and tokens.

mod password;
mod secret;

use std::time::Duration;

use anyhow::{Result, bail, ensure};
pub use password::SHORTEST as SHORTEST_PASSWORD;
pub use secret::Secret;
use unicode_normalization::UnicodeNormalization;

use crate::{
    access::{Audience, Role, Viewpoint},
    archive::{Archive, Refused},
    catalogue::review::{Account, AccountId, Token},
    model::Digest,
};

pub const SESSION_LIFE: Duration = Duration::from_hours(12);
const INVITATION_LIFE: Duration = Duration::from_hours(7 * 24);
/// After this many wrong passwords for a name, it gets one attempt in each [`PAUSE`].
const FREE_ATTEMPTS: i32 = 5;
pub const PAUSE: Duration = Duration::from_mins(1);
pub(crate) const TOKEN_PREFIX: &str = "fonds_";
const LONGEST_NAME: usize = 100;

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

    /// An admin may do whatever any role may.
    pub fn has(&self, roles: &[Role]) -> bool {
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

pub enum SignIn {
    Session(Secret, Role),
    Wrong,
    Throttled,
}

impl Archive {
    pub async fn create_token(&self, name: Option<&str>, role: Role) -> Result<Secret> {
        let secret = Secret::generate(TOKEN_PREFIX)?;
        self.add_token(&secret, name, role).await.map(|()| secret)
    }

    pub(crate) async fn add_token(
        &self,
        secret: &Secret,
        name: Option<&str>,
        role: Role,
    ) -> Result<()> {
        let name = name.map(checked_name).transpose()?;
        Ok(self.catalogue.add_token(secret.digest(), name.as_deref(), role).await?)
    }

    /// `which` is a token's number or the token itself.
    pub async fn revoke_token(&self, which: &str) -> Result<()> {
        let (number, secret) = (which.parse().ok(), Secret::from(which).digest());
        let advice = "there is no such token; `fonds token list` shows their numbers";
        ensure!(
            self.catalogue.remove_token(number, secret).await?,
            Refused::Unknown(advice.into())
        );
        Ok(())
    }

    /// Without a password, the account waits for an invitation.
    pub async fn add_account(
        &self,
        name: &str,
        role: Role,
        password: Option<&str>,
    ) -> Result<Account> {
        let name = checked_name(name)?;
        let hash = match password {
            Some(password) => Some(password::hash(password).await?),
            None => None,
        };
        let account = self.catalogue.add_account(&name, role).await?.ok_or_else(|| taken(&name))?;
        self.catalogue.set_password(account.id, hash.as_deref()).await?;
        Ok(account)
    }

    pub async fn account(&self, name: &str) -> Result<Account> {
        let account = self.catalogue.account(&checked_name(name)?).await?;
        Ok(account.ok_or_else(|| Refused::Unknown(format!("no account is called \"{name}\"")))?)
    }

    pub async fn set_password(&self, account: &Account, password: &str) -> Result<()> {
        let hash = password::hash(password).await?;
        Ok(self.catalogue.set_password(account.id, Some(&hash)).await?)
    }

    /// A one-time link that sets the account's password, which ends its old one and its
    /// sessions now. Without an account, the link makes the first admin.
    pub async fn invite(&self, account: Option<&Account>) -> Result<String> {
        let secret = Secret::generate("")?;
        self.invite_with(&secret, account).await.map(|()| self.invitation_link(&secret))
    }

    pub(crate) async fn invite_with(
        &self,
        secret: &Secret,
        account: Option<&Account>,
    ) -> Result<()> {
        let id = account.map(|account| account.id);
        if let Some(id) = id {
            self.catalogue.set_password(id, None).await?;
        }
        Ok(self.catalogue.add_invitation(secret.digest(), id, INVITATION_LIFE).await?)
    }

    pub(crate) fn invitation_link(&self, secret: &Secret) -> String {
        format!("{}/review/welcome?key={}", self.config.base_url(), secret.expose())
    }

    /// For the holder of `session`. All the account's sessions end, and a new one starts.
    pub(crate) async fn change_password(
        &self,
        session: &Secret,
        old: &str,
        new: &str,
    ) -> Result<Secret> {
        let ended = || Refused::Forbidden("your session has ended".into());
        let account = self.catalogue.session(session.digest()).await?.ok_or_else(ended)?;
        // Through sign-in, so that a session that was left open cannot be used to guess at it.
        match self.sign_in(&account.name, old).await? {
            SignIn::Session(unused, _) => self.catalogue.remove_session(unused.digest()).await?,
            SignIn::Wrong => bail!(Refused::Forbidden("that is not your present password".into())),
            SignIn::Throttled => {
                bail!(Refused::Forbidden("there have been too many attempts: wait a minute".into()))
            }
        }
        self.set_password(&account, new).await?;
        self.start_session(account.id).await
    }

    /// Sets the password and starts a session. `name` counts only for the first admin.
    pub async fn accept_invitation(
        &self,
        key: &Secret,
        name: &str,
        password: &str,
    ) -> Result<(Secret, Role)> {
        let spent = || Refused::Gone("this link has been used or has run out".into());
        let invited = self.catalogue.invitation(key.digest()).await?.ok_or_else(spent)?;
        let name = checked_name(invited.as_deref().unwrap_or(name))?;
        ensure!(invited.is_some() || self.catalogue.account(&name).await?.is_none(), taken(&name));
        let hash = password::hash(password).await?;
        let account = self.catalogue.accept_invitation(key.digest(), &name, &hash).await?;
        Ok((self.start_session(account.ok_or_else(spent)?).await?, self.account(&name).await?.role))
    }

    pub async fn sign_in(&self, name: &str, password: &str) -> Result<SignIn> {
        let Ok(name) = checked_name(name) else { return Ok(SignIn::Wrong) };
        let login = Digest::of(name.to_lowercase().as_bytes());
        if !self.catalogue.admit_attempt(login, FREE_ATTEMPTS, PAUSE).await? {
            return Ok(SignIn::Throttled);
        }
        let account = self.catalogue.account(&name).await?;
        let stored = account.as_ref().and_then(|account| account.password.clone());
        let is_right = password::verify(password, stored).await?;
        let Some(account) = account.filter(|_| is_right) else { return Ok(SignIn::Wrong) };
        self.catalogue.forget_attempts(login).await?;
        Ok(SignIn::Session(self.start_session(account.id).await?, account.role))
    }

    async fn start_session(&self, account: AccountId) -> Result<Secret> {
        let secret = Secret::generate("")?;
        let digests = [secret.digest(), secret.probe_token().digest()];
        self.catalogue.add_session(digests, account, SESSION_LIFE).await?;
        Ok(secret)
    }
}

fn checked_name(name: &str) -> Result<String, Refused> {
    let name: String = name.trim().nfc().collect();
    if (1..=LONGEST_NAME).contains(&name.chars().count()) && !name.chars().any(char::is_control) {
        return Ok(name);
    }
    Err(Refused::Invalid(format!("a name needs 1 to {LONGEST_NAME} characters, on one line")))
}

fn taken(name: &str) -> Refused {
    Refused::Conflict(format!("an account is already called \"{name}\""))
}
