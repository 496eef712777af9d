//! The steps of an ingest that only a package or a source in S3 needs.

use sha2::{Digest as _, Sha256};

use super::{Ingester, prepare::serialize_options, request::IngestRequest};
use crate::{
    archive::{
        blocking::blocking,
        error::Result,
        failpoint::failpoint,
        originals::CopyScope,
        progress::Progress,
        staging::{NO_TIME, OpenedSource, StagedSource},
    },
    catalogue::{AccessionLock, NewVersion, PendingVersion},
    model::{Description, Digest},
};

impl Ingester {
    /// Takes the place of the pre-scan's hash, which would describe the staging folder.
    pub(super) async fn hash_unstaged(
        &self,
        source: &OpenedSource,
        request: &IngestRequest,
        stated: &Description,
    ) -> Result<Digest> {
        let path = source.path.clone();
        let request = request.clone();
        let stated = stated.clone();
        let own_options = serde_json::to_vec(&(&self.config.clutter, request.no_unpack))?;
        // The limits apply to a package even with `no_unpack`.
        let unpacking = Some((self.unpackings.settings(), self.config.unpack.depth));
        let options = blocking(move || serialize_options(&path, &request, &stated, unpacking));
        let hasher = Sha256::new()
            .chain_update(options.await??)
            .chain_update(own_options)
            .chain_update(source.fingerprint().0);
        Ok(Digest(hasher.finalize().into()))
    }

    pub(super) async fn stage(
        &self,
        source: OpenedSource,
        lock: &mut AccessionLock,
        progress: &Progress,
    ) -> Result<StagedSource> {
        let known = lock.source_objects().await?;
        let staged = lock.keep_alive_during(self.stager.stage(source, &known, progress)).await??;
        failpoint("source-staged");
        Ok(staged)
    }

    /// Copies every file into the store, and deletes the staging folder. From then on `pending`
    /// has its real source, and any worker can read its files.
    pub(super) async fn leave_staging(
        &self,
        staged: StagedSource,
        lock: &mut AccessionLock,
        (pending, new): (PendingVersion, &mut NewVersion),
        progress: &Progress,
    ) -> Result<()> {
        let version = self.accessions.version(pending.version).await?;
        let may_restrict = !version.arrangement.is_root() || !new.rules.is_empty();
        new.problems.extend(staged.problems(&version.arrangement, may_restrict));
        let copy = self.originals.copy_version(&version, CopyScope::All, progress);
        new.problems.extend(lock.keep_alive_during(copy).await??);
        lock.leave_staging(pending, &staged.source, NO_TIME, &staged.objects).await?;
        lock.keep_alive_during(staged.remove()).await?
    }
}
