//! Creates, changes and removes the accounts of staff and readers.

use super::{
    name::{name_taken, validate_name},
    password,
};
use crate::{
    access::Role,
    archive::error::{RequestError, Result},
    catalogue::{Account, Catalogue},
};

#[derive(Clone)]
pub(crate) struct Accounts {
    catalogue: Catalogue,
}

impl Accounts {
    pub(super) fn new(catalogue: &Catalogue) -> Self {
        Self { catalogue: catalogue.clone() }
    }

    /// An account without a password cannot sign in until it accepts an invitation.
    pub async fn create(&self, name: &str, role: Role, password: Option<&str>) -> Result<Account> {
        let name = validate_name(name)?;
        let hash = match password {
            Some(password) => Some(password::hash(password).await?),
            None => None,
        };
        let account = self.catalogue.user_accounts().create(&name, role).await?;
        let account = account.ok_or_else(|| name_taken(&name))?;
        self.catalogue.user_accounts().set_password(account.id, hash.as_deref()).await?;
        Ok(account)
    }

    pub async fn by_name(&self, name: &str) -> Result<Account> {
        let unknown = || RequestError::Unknown(format!("no account is called \"{name}\""));
        Ok(self
            .catalogue
            .user_accounts()
            .by_name(&validate_name(name)?)
            .await?
            .ok_or_else(unknown)?)
    }

    pub async fn list(&self) -> Result<Vec<Account>> {
        Ok(self.catalogue.user_accounts().list().await?)
    }

    pub async fn has_admin(&self) -> Result<bool> {
        Ok(self.catalogue.user_accounts().has_admin().await?)
    }

    /// Also ends the account's sessions.
    pub async fn set_password(&self, account: &Account, password: &str) -> Result<()> {
        let hash = password::hash(password).await?;
        Ok(self.catalogue.user_accounts().set_password(account.id, Some(&hash)).await?)
    }

    pub async fn set_role(&self, account: &Account, role: Role) -> Result<()> {
        Ok(self.catalogue.user_accounts().set_role(account.id, role).await?)
    }

    pub async fn remove(&self, account: &Account) -> Result<()> {
        Ok(self.catalogue.user_accounts().delete(account.id).await?)
    }
}
