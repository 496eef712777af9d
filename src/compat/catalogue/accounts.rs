//! The released methods for accounts and credentials.

use std::time::Duration;

use crate::{
    access::Role,
    catalogue::{Account, AccountId, Catalogue, Result, Token},
    model::Digest,
};

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn add_account(&self, name: &str, role: Role) -> Result<Option<Account>> {
        self.user_accounts().create(name, role).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn account(&self, name: &str) -> Result<Option<Account>> {
        self.user_accounts().by_name(name).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn accounts(&self) -> Result<Vec<Account>> {
        self.user_accounts().list().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn has_admin(&self) -> Result<bool> {
        self.user_accounts().has_admin().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn set_role(&self, id: AccountId, role: Role) -> Result<()> {
        self.user_accounts().set_role(id, role).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn set_password(&self, id: AccountId, hash: Option<&str>) -> Result<()> {
        self.user_accounts().set_password(id, hash).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn remove_account(&self, id: AccountId) -> Result<()> {
        self.user_accounts().delete(id).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn add_invitation(
        &self,
        secret: Digest,
        account: Option<AccountId>,
        life: Duration,
    ) -> Result<()> {
        self.invitations().create(secret, account, life).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn invitation(&self, secret: Digest) -> Result<Option<Option<String>>> {
        self.invitations().invited_name(secret).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn accept_invitation(
        &self,
        secret: Digest,
        name: &str,
        hash: &str,
    ) -> Result<Option<AccountId>> {
        self.invitations().accept(secret, name, hash).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn add_session(
        &self,
        secrets: [Digest; 2],
        account: AccountId,
        life: Duration,
    ) -> Result<()> {
        self.sessions().create(secrets, account, life).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn session(&self, secret: Digest) -> Result<Option<Account>> {
        self.sessions().account_by_secret(secret).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn session_by_probe(&self, probe: Digest) -> Result<Option<Account>> {
        self.sessions().account_by_probe(probe).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn remove_session(&self, secret: Digest) -> Result<()> {
        self.sessions().delete(secret).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn add_token(&self, secret: Digest, name: Option<&str>, role: Role) -> Result<()> {
        self.api_tokens().create(secret, name, role).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn token(&self, secret: Digest) -> Result<Option<Token>> {
        self.api_tokens().by_secret(secret).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn tokens(&self) -> Result<Vec<Token>> {
        self.api_tokens().list().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn remove_token(&self, id: Option<i32>, secret: Digest) -> Result<bool> {
        self.api_tokens().delete(id, secret).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn admit_attempt(&self, login: Digest, free: i32, pause: Duration) -> Result<bool> {
        self.sign_in_attempts().try_record(login, free, pause).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn forget_attempts(&self, login: Digest) -> Result<()> {
        self.sign_in_attempts().clear(login).await
    }
}
