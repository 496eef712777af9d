//! Random secrets: tokens, session cookies and one-time links.

use anyhow::{Result, anyhow};
use subtle::ConstantTimeEq;

use crate::model::Digest;

/// It has no `Debug` or `Display`, so that it cannot be logged by mistake.
#[derive(Clone)]
pub struct Secret(String);

impl Secret {
    /// 256 random bits, which is why a fast hash is enough to store one.
    pub fn generate(prefix: &str) -> Result<Self> {
        let mut bytes = [0; 32];
        getrandom::fill(&mut bytes).map_err(|error| anyhow!("no random numbers: {error}"))?;
        Ok(Self(format!("{prefix}{}", hex::encode(bytes))))
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    /// What the catalogue stores in place of the secret.
    pub fn digest(&self) -> Digest {
        Digest::of(self.0.as_bytes())
    }

    /// A secret for one purpose, from which this one cannot be recovered.
    pub fn derive(&self, purpose: &str) -> Self {
        Self(Digest::of(format!("{purpose}\0{}", self.0).as_bytes()).to_string())
    }

    /// Compares in constant time.
    pub fn matches(&self, text: &str) -> bool {
        self.0.as_bytes().ct_eq(text.as_bytes()).into()
    }

    /// The access token of a session in Authorization Flow 2. Any site's viewer may get it, so
    /// it opens the probe service and nothing else.
    pub fn probe_token(&self) -> Self {
        self.derive("probe")
    }
}

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}
