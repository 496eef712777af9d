//! Offers an ingest's large containers to other workers. The ingest does not depend on them: it
//! goes through every container itself, and finds those that are done.

use serde::{Deserialize, Serialize};

use super::{LARGE_BYTES, Unpackings};
use crate::{
    archive::error::Result,
    catalogue::Job,
    model::{Digest, Entry, EntryId, EntryKind, Format, Stat, Timestamp, VersionId},
};

/// The job's payload, which is stored as JSON. `worker` runs it. The container has no row yet.
#[derive(Serialize, Deserialize)]
pub(in crate::archive) struct UnpackContainer {
    pub version: VersionId,
    /// A worker with another store would put the members where the server cannot find them.
    pub store: String,
    id: EntryId,
    path: Vec<u8>,
    digest: Digest,
    format: Format,
    size: u64,
    /// The seconds and nanoseconds of its modification and of its change.
    times: [(i64, u32); 2],
    inode: u64,
}

impl UnpackContainer {
    fn new(version: VersionId, store: String, entry: &Entry) -> Option<Self> {
        let Stat { size, modified, changed, inode } = entry.stat?;
        Some(Self {
            version,
            store,
            id: entry.id,
            path: entry.path.as_bytes().to_vec(),
            digest: entry.digest?,
            format: entry.format.clone()?,
            size,
            times: [modified, changed].map(|time| (time.seconds, time.nanos)),
            inode,
        })
    }

    pub fn into_entry(self) -> Entry {
        let [modified, changed] = self.times.map(|(seconds, nanos)| Timestamp { seconds, nanos });
        Entry {
            stat: Some(Stat { size: self.size, modified, changed, inode: self.inode }),
            digest: Some(self.digest),
            format: Some(self.format),
            ..Entry::new(self.id, 0, self.path.into(), EntryKind::File)
        }
    }
}

impl Unpackings {
    /// Returns whether it queued anything.
    pub(super) async fn enqueue(&self, version: VersionId, containers: &[&Entry]) -> Result<bool> {
        let large = containers.iter().filter(|entry| entry.size() >= Some(LARGE_BYTES));
        // In reverse, so that workers start far from those that the ingest takes first.
        let offered = Vec::from_iter(large.skip(1)).into_iter().rev();
        let store = self.config.store.to_string();
        let mut jobs = Vec::new();
        for payload in offered.filter_map(|it| UnpackContainer::new(version, store.clone(), it)) {
            let mut job = Job::new(&payload)?;
            job.key = Some(format!("{}{}", key_prefix(version), payload.digest));
            // Ingests that are waiting for a worker go first.
            job.priority = 1;
            if !jobs.iter().any(|other: &Job| other.key == job.key) {
                jobs.push(job);
            }
        }
        if jobs.is_empty() || !self.catalogue.queue().exists().await? {
            return Ok(false);
        }
        self.catalogue.queue().enqueue(&jobs).await?;
        Ok(true)
    }

    pub(super) async fn dequeue(&self, version: VersionId) -> Result<()> {
        Ok(self.catalogue.queue().remove_by_key_prefix(&key_prefix(version)).await?)
    }
}

fn key_prefix(version: VersionId) -> String {
    format!("unpack {} ", version.0)
}
