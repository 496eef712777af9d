//! Publishes and withdraws an accession.

use super::error::{Error, Result};
use crate::{
    archive::{Archive, events::Agent, publishing::PublishRequest},
    model::Reference,
};

/// How to publish. By default, any concern of the gate stops it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PublishOptions {
    accepted: Vec<String>,
    reason: Option<String>,
}

impl PublishOptions {
    /// Accepts a concern that an earlier call returned. The acceptance is logged under the actor's
    /// name, so let a person make it.
    pub fn accept(mut self, concern: &GateConcern) -> Self {
        self.accepted.push(concern.id.clone());
        self
    }

    /// Why the concerns are accepted, for the log.
    pub fn reason(self, reason: impl Into<String>) -> Self {
        Self { reason: Some(reason.into()), ..self }
    }
}

/// A way in which publishing might show something that staff meant to withhold.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GateConcern {
    /// As `fonds publish --accept` takes it.
    pub id: String,
    /// The path, what is wrong, and what to do.
    pub message: String,
}

/// The result of [`Archive::publish`].
#[derive(Debug, Clone)]
#[non_exhaustive]
#[must_use = "the gate may have stopped the version"]
pub enum PublishOutcome {
    /// The public sees the latest version.
    #[non_exhaustive]
    Published {
        /// The address of its IIIF manifest.
        manifest: String,
    },
    /// Nothing changed. Resolve each concern with a decision, or accept it.
    Stopped(Vec<GateConcern>),
}

impl Archive {
    /// Takes the latest version through the publishing gate.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Conflict`](crate::ErrorKind::Conflict) if the version is not whole.
    pub async fn publish(
        &self,
        actor: &str,
        reference: &Reference,
        options: PublishOptions,
    ) -> Result<PublishOutcome> {
        let request = PublishRequest {
            accept: options.accepted,
            reason: options.reason,
            ..PublishRequest::default()
        };
        let result = self.publishing.publish(&Agent::staff(actor), reference, request).await;
        Ok(match result.map_err(Error::new)? {
            Ok(summary) => PublishOutcome::Published { manifest: summary.manifest },
            Err(error) => {
                let concerns = error.concerns.into_iter();
                let concerns = concerns
                    .map(|it| GateConcern { message: it.to_problem().to_string(), id: it.id });
                PublishOutcome::Stopped(concerns.collect())
            }
        })
    }

    /// Takes the accession away from the public. When it returns, no server shows it.
    pub async fn withdraw(&self, actor: &str, reference: &Reference) -> Result<()> {
        let result = self.publishing.withdraw(&Agent::staff(actor), reference, false).await;
        result.map(drop).map_err(Error::new)
    }
}
