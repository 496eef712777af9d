//! What is recorded of a source that is read through a staging folder: a package, or a place in S3.

use std::{collections::HashMap, os::unix::ffi::OsStrExt, path::Path};

use sqlx::Connection;

use super::{error::Result, locks::AccessionLock, pending_version::PendingVersion};
use crate::model::{Digest, Timestamp};

impl AccessionLock {
    /// The content of each object that the last ingest from S3 read, by the object's fingerprint.
    pub(crate) async fn source_objects(&mut self) -> Result<HashMap<Digest, Digest>> {
        let query = sqlx::query_as(
            "SELECT fingerprint, sha256 FROM source_objects o JOIN accessions a ON a.id = o.accession
             WHERE a.reference = $1",
        );
        let rows = query.bind(&self.reference).fetch_all(&mut self.connection).await?;
        Ok(rows.into_iter().collect())
    }

    /// Gives `pending` its real `source`, and removes from its entries what only describes the
    /// staging folder: the time `no_time`, and the inode numbers. The next staging folder would
    /// reuse those, and they would pass for evidence of a move.
    pub(crate) async fn leave_staging(
        &mut self,
        pending: PendingVersion,
        source: &Path,
        no_time: Timestamp,
        objects: &HashMap<Digest, Digest>,
    ) -> Result<()> {
        let mut tx = self.connection.begin().await?;
        let query = sqlx::query("UPDATE versions SET source = $2 WHERE id = $1");
        query.bind(pending.version).bind(source.as_os_str().as_bytes()).execute(&mut *tx).await?;
        let query = sqlx::query(
            "UPDATE entries SET inode = -((version::bigint << 32) + position), modified_nanos = 0,
                 modified = CASE WHEN (modified, modified_nanos) <> ($2, $3) THEN modified END
             WHERE version = $1 AND inode IS NOT NULL",
        );
        let query = query.bind(pending.version).bind(no_time.seconds);
        query.bind(no_time.nanos.cast_signed()).execute(&mut *tx).await?;

        let query = sqlx::query("DELETE FROM source_objects WHERE accession = $1");
        query.bind(pending.accession).execute(&mut *tx).await?;
        let (fingerprints, digests): (Vec<Digest>, Vec<Digest>) =
            objects.iter().map(|(fingerprint, digest)| (*fingerprint, *digest)).unzip();
        let query = sqlx::query("INSERT INTO source_objects SELECT $1, * FROM unnest($2, $3)");
        query.bind(pending.accession).bind(fingerprints).bind(digests).execute(&mut *tx).await?;
        tx.commit().await
    }
}
