//! Sign-in (login) with a password, its throttling, and the sessions that it starts.

use std::time::Duration;

use super::{
    accounts::Accounts, identity::Identity, name::validate_name, password, secret::Secret,
};
use crate::{
    access::Role,
    archive::error::{Error, RequestError, Result},
    catalogue::{AccountId, Catalogue},
    model::Digest,
};

pub const SESSION_LIFETIME: Duration = Duration::from_hours(12);
/// After this many wrong passwords, a name gets one attempt in each [`THROTTLE_INTERVAL`].
const UNTHROTTLED_ATTEMPTS: i32 = 5;
pub const THROTTLE_INTERVAL: Duration = Duration::from_mins(1);

pub enum LoginOutcome {
    Session(Secret, Role),
    /// The name or the password is wrong. The error does not reveal which.
    Wrong,
    Throttled,
}

#[derive(Clone)]
pub(crate) struct Sessions {
    catalogue: Catalogue,
    accounts: Accounts,
}

impl Sessions {
    pub(super) fn new(catalogue: &Catalogue, accounts: &Accounts) -> Self {
        Self { catalogue: catalogue.clone(), accounts: accounts.clone() }
    }

    pub async fn sign_in(&self, name: &str, password: &str) -> Result<LoginOutcome> {
        let Ok(name) = validate_name(name) else { return Ok(LoginOutcome::Wrong) };
        let login = Digest::of(name.to_lowercase().as_bytes());
        if !self
            .catalogue
            .sign_in_attempts()
            .try_record(login, UNTHROTTLED_ATTEMPTS, THROTTLE_INTERVAL)
            .await?
        {
            return Ok(LoginOutcome::Throttled);
        }
        let account = self.catalogue.user_accounts().by_name(&name).await?;
        let stored_hash = account.as_ref().and_then(|account| account.password.clone());
        let is_correct = password::verify(password, stored_hash).await?;
        let Some(account) = account.filter(|_| is_correct) else { return Ok(LoginOutcome::Wrong) };
        self.catalogue.sign_in_attempts().clear(login).await?;
        Ok(LoginOutcome::Session(self.start(account.id).await?, account.role))
    }

    pub async fn sign_out(&self, session: &Secret) -> Result<()> {
        Ok(self.catalogue.sessions().delete(session.digest()).await?)
    }

    /// `None` if the session is unknown or has ended.
    pub async fn identity(&self, session: &Secret) -> Result<Option<Identity>> {
        Ok(self.catalogue.sessions().account_by_secret(session.digest()).await?.map(Identity::from))
    }

    /// The holder of the session whose [`Secret::probe_token`] this is.
    pub async fn identity_by_probe_token(&self, token: &Secret) -> Result<Option<Identity>> {
        Ok(self.catalogue.sessions().account_by_probe(token.digest()).await?.map(Identity::from))
    }

    /// For the holder of `session`. Ends all the account's sessions, and returns a new one.
    pub async fn change_password(&self, session: &Secret, old: &str, new: &str) -> Result<Secret> {
        let forbidden = |message: &str| RequestError::Forbidden(message.into());
        let account = self.catalogue.sessions().account_by_secret(session.digest()).await?;
        let account = account.ok_or_else(|| forbidden("your session has ended"))?;
        // Checked by signing in, so that guesses from an unattended session are throttled too.
        match self.sign_in(&account.name, old).await? {
            LoginOutcome::Session(unused, _) => self.sign_out(&unused).await?,
            LoginOutcome::Wrong => {
                return Err(forbidden("that is not your present password").into());
            }
            LoginOutcome::Throttled => {
                return Err(forbidden("there have been too many attempts: wait a minute").into());
            }
        }
        self.accounts.set_password(&account, new).await?;
        self.start(account.id).await
    }

    /// Runs `work` unless this form has been submitted before, so that reloading a page does not
    /// create a second account or token. The form counts as submitted only if `work` succeeds.
    pub async fn once_per_form<E: From<Error>>(
        &self,
        form: &Secret,
        work: impl Future<Output = Result<(), E>>,
    ) -> Result<(), E> {
        let digest = form.derive("used").digest();
        if let Some(first_use) =
            self.catalogue.used_forms().begin_use(digest).await.map_err(Error::from)?
        {
            work.await?;
            first_use.commit().await.map_err(Error::from)?;
        }
        Ok(())
    }

    pub(super) async fn start(&self, account: AccountId) -> Result<Secret> {
        let secret = Secret::generate("")?;
        let digests = [secret.digest(), secret.probe_token().digest()];
        self.catalogue.sessions().create(digests, account, SESSION_LIFETIME).await?;
        Ok(secret)
    }
}
