//! The released methods for versions.

use std::path::Path;

use super::Imprint;
use crate::{
    access::Scope,
    catalogue::{AccessionLock, Catalogue, ChangeCounts, PendingVersion, Result},
    model::{Description, Entry, EntryId, Position, Problem, RawPath, Version, VersionId},
};

impl Catalogue {
    #[deprecated]
    #[doc(hidden)]
    pub async fn version(&self, id: VersionId) -> Result<Option<Version>> {
        self.versions().by_id(id).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn imprint(&self, version: VersionId) -> Result<Imprint> {
        self.versions().fingerprint(version).await.map(Imprint::from_fingerprint)
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn notes(&self, version: VersionId) -> Result<Vec<(String, String)>> {
        self.versions().bag_notes(version).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn changes(&self, from: Option<VersionId>, to: VersionId) -> Result<ChangeCounts> {
        self.version_diffs().count(from, to).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn differing(&self, old: VersionId, new: VersionId) -> Result<Vec<(Position, bool)>> {
        self.version_diffs().changed_or_added(old, new).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn root_descriptions(
        &self,
        references: &[&str],
        roots: &[EntryId],
        drafts: bool,
    ) -> Result<Vec<(EntryId, Description)>> {
        self.descriptions().root_descriptions(references, roots, drafts).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn imported(&self, version: VersionId) -> Result<Vec<(String, String)>> {
        self.imported_resources().in_version(version).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn crawl_problems(&self, version: VersionId) -> Result<Vec<Problem>> {
        self.version_problems().found_by_crawl(version).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn problems(&self, version: VersionId) -> Result<Vec<Problem>> {
        self.version_problems().all(version).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn removed(&self, old: &Scope, new: VersionId, limit: i64) -> Result<Vec<RawPath>> {
        let mut positions = self.version_diffs().removed_files(old, new).await?;
        positions.truncate(usize::try_from(limit).unwrap_or(0));
        Ok(self
            .entries()
            .paths_at(old.version, &positions)
            .await?
            .into_iter()
            .map(|(_, path, _)| path)
            .collect())
    }
}

impl AccessionLock {
    #[deprecated]
    #[doc(hidden)]
    pub async fn begin(
        &mut self,
        source: Option<&Path>,
        arrangement: &RawPath,
    ) -> Result<PendingVersion> {
        self.begin_version(source, arrangement).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn write(&mut self, draft: PendingVersion, batch: &[Entry]) -> Result<()> {
        self.write_entries(draft, &batch.to_vec().into()).await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn count_rows(&mut self) -> Result<()> {
        self.analyze_unless_busy().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn discard(&mut self) -> Result<()> {
        self.discard_pending().await
    }

    #[deprecated]
    #[doc(hidden)]
    pub async fn write_imported(
        &mut self,
        draft: PendingVersion,
        resources: &[(&str, &str)],
    ) -> Result<()> {
        self.write_imported_resources(draft, resources).await
    }
}
