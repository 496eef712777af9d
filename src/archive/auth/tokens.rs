//! Bearer tokens for the API.

use super::{identity::Identity, name::validate_name, secret::Secret};
use crate::{
    access::Role,
    archive::error::{RequestError, Result, ensure},
    catalogue::{Catalogue, Token},
};

pub(crate) const TOKEN_PREFIX: &str = "fonds_";

pub(crate) struct Tokens {
    catalogue: Catalogue,
}

impl Tokens {
    pub(super) fn new(catalogue: &Catalogue) -> Self {
        Self { catalogue: catalogue.clone() }
    }

    pub async fn create(&self, name: Option<&str>, role: Role) -> Result<Secret> {
        let secret = Secret::generate(TOKEN_PREFIX)?;
        self.create_with_secret(&secret, name, role).await?;
        Ok(secret)
    }

    pub async fn create_with_secret(
        &self,
        secret: &Secret,
        name: Option<&str>,
        role: Role,
    ) -> Result<()> {
        let name = name.map(validate_name).transpose()?;
        Ok(self.catalogue.api_tokens().create(secret.digest(), name.as_deref(), role).await?)
    }

    pub async fn list(&self) -> Result<Vec<Token>> {
        Ok(self.catalogue.api_tokens().list().await?)
    }

    /// `None` if the token is unknown or revoked.
    pub async fn identity(&self, token: &Secret) -> Result<Option<Identity>> {
        Ok(self.catalogue.api_tokens().by_secret(token.digest()).await?.map(Identity::from))
    }

    pub async fn revoke(&self, number_or_token: &str) -> Result<()> {
        let number = number_or_token.parse().ok();
        let digest = Secret::from(number_or_token).digest();
        let message = "there is no such token; `fonds token list` shows their numbers";
        ensure!(
            self.catalogue.api_tokens().delete(number, digest).await?,
            RequestError::Unknown(message.into())
        );
        Ok(())
    }
}
