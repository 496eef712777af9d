//! Looks up accessions and their versions in the catalogue, uncached and without checking access.
//! It is for staff and for jobs; what is served to others goes through `views`.

mod summary;
mod versions;

use std::{path::PathBuf, sync::Arc};

pub use summary::AccessionSummary;
pub(crate) use versions::{FileDifference, VersionSummary};

use super::{
    error::{RequestError, Result},
    real_path::real_path,
};
pub(crate) use crate::catalogue::{ChangeCounts, Difference};
use crate::{
    catalogue::Catalogue,
    config::{AppConfig, S3Address},
    iiif::UrlBuilder,
    model::{Accession, Problem, Reference, Version, VersionId},
};

pub(crate) struct Accessions {
    config: Arc<AppConfig>,
    catalogue: Catalogue,
}

impl Accessions {
    pub(super) fn new(config: &Arc<AppConfig>, catalogue: &Catalogue) -> Self {
        Self { config: Arc::clone(config), catalogue: catalogue.clone() }
    }

    pub fn urls(&self) -> UrlBuilder {
        UrlBuilder::new(self.config.base_url())
    }

    pub async fn by_reference(&self, reference: &Reference) -> Result<Accession> {
        let accession = self.catalogue.accessions().by_reference(reference).await?;
        Ok(accession.ok_or_else(|| RequestError::no_accession(reference))?)
    }

    pub async fn find_version(&self, id: VersionId) -> Result<Option<Version>> {
        Ok(self.catalogue.versions().by_id(id).await?)
    }

    /// For a version that was there a moment ago.
    pub(super) async fn version(&self, id: VersionId) -> Result<Version> {
        let removed = || RequestError::Gone("the version was removed meanwhile".into());
        Ok(self.find_version(id).await?.ok_or_else(removed)?)
    }

    /// Without a number, the latest version.
    pub async fn version_by_number(
        &self,
        accession: &Accession,
        number: Option<i32>,
    ) -> Result<Version> {
        let Some(number) = number else { return self.version(accession.latest).await };
        if let Some(version) = self.catalogue.versions().by_number(accession.id, number).await? {
            return Ok(version);
        }
        let reference = &accession.reference;
        Err(match (1..self.version(accession.latest).await?.number).contains(&number) {
            true => RequestError::pruned(reference, number).into(),
            false => RequestError::Unknown(format!("{reference} has no version {number}")).into(),
        })
    }

    /// What the ingest found wrong with the source, without failed previews.
    pub async fn crawl_problems(&self, version: &Version) -> Result<Vec<Problem>> {
        Ok(self.catalogue.version_problems().found_by_crawl(version.id).await?)
    }

    /// What the transfer says about itself, as labels and values.
    pub async fn transfer_notes(&self, version: &Version) -> Result<Vec<(String, String)>> {
        Ok(self.catalogue.versions().bag_notes(version.id).await?)
    }

    /// Whether the path of the version's source is inside a source root. It need not exist.
    pub fn can_ingest_again(&self, version: &Version) -> bool {
        let is_in_root = |source: &PathBuf| match S3Address::parse(source) {
            Ok(Some(address)) => address.is_in_any(&self.config.source_roots),
            _ => self.config.source_roots.iter().any(|root| source.starts_with(real_path(root))),
        };
        version.source.as_ref().is_some_and(is_in_root)
    }

    /// Whether its last ingest copied the originals into the store.
    pub async fn keeps_copies(&self, accession: &Accession) -> Result<bool> {
        Ok(self.catalogue.accessions().keeps_copies(accession.id).await?)
    }
}
