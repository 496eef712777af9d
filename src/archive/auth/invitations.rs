//! One-time links that set an account's password, or create the first admin.

use std::{sync::Arc, time::Duration};

use super::{
    accounts::Accounts,
    name::{name_taken, validate_name},
    password,
    secret::Secret,
    sessions::Sessions,
};
use crate::{
    access::Role,
    archive::error::{RequestError, Result, ensure},
    catalogue::{Account, Catalogue},
    config::AppConfig,
};

const LIFETIME: Duration = Duration::from_hours(7 * 24);

pub(crate) struct Invitations {
    config: Arc<AppConfig>,
    catalogue: Catalogue,
    accounts: Accounts,
    sessions: Sessions,
}

impl Invitations {
    pub(super) fn new(
        config: &Arc<AppConfig>,
        catalogue: &Catalogue,
        accounts: &Accounts,
        sessions: &Sessions,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            catalogue: catalogue.clone(),
            accounts: accounts.clone(),
            sessions: sessions.clone(),
        }
    }

    /// Returns the link. The account's old password and its sessions end now. Without an account,
    /// the link creates the first admin.
    pub async fn create(&self, account: Option<&Account>) -> Result<String> {
        let key = Secret::generate("")?;
        self.create_with_key(&key, account).await?;
        Ok(self.link(&key))
    }

    pub async fn create_with_key(&self, key: &Secret, account: Option<&Account>) -> Result<()> {
        let id = account.map(|account| account.id);
        if let Some(id) = id {
            self.catalogue.user_accounts().set_password(id, None).await?;
        }
        Ok(self.catalogue.invitations().create(key.digest(), id, LIFETIME).await?)
    }

    pub fn link(&self, key: &Secret) -> String {
        format!("{}/review/welcome?key={}", self.config.base_url(), key.expose())
    }

    /// The name of the invited account: `Some(None)` for the first admin, who has none yet, and
    /// `None` if the invitation is unknown, used or expired.
    pub async fn invited_name(&self, key: &Secret) -> Result<Option<Option<String>>> {
        Ok(self.catalogue.invitations().invited_name(key.digest()).await?)
    }

    /// Sets the password and starts a session. `name` is used only for the first admin.
    pub async fn accept(&self, key: &Secret, name: &str, password: &str) -> Result<(Secret, Role)> {
        let expired = || RequestError::Gone("this link has been used or has run out".into());
        let invited = self.invited_name(key).await?.ok_or_else(expired)?;
        let name = validate_name(invited.as_deref().unwrap_or(name))?;
        let is_available =
            invited.is_some() || self.catalogue.user_accounts().by_name(&name).await?.is_none();
        ensure!(is_available, name_taken(&name));
        let hash = password::hash(password).await?;
        let account = self.catalogue.invitations().accept(key.digest(), &name, &hash).await?;
        let session = self.sessions.start(account.ok_or_else(expired)?).await?;
        Ok((session, self.accounts.by_name(&name).await?.role))
    }
}
