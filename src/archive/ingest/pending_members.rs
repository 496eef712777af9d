//! Gives `transfer` the members of a pending version's containers, from the catalogue and the store.

use std::{fs::File, io, ops::RangeInclusive, sync::Arc};

use futures_util::{StreamExt, TryStreamExt, stream};
use tokio::runtime::Handle;

use super::Ingester;
use crate::{
    access::Scope,
    archive::{error::Result, originals::Originals},
    catalogue::{Catalogue, PendingVersion},
    crawl::hashing::checksums_of,
    model::{Entry, EntryId, Position, RawPath, Reference},
    transfer::{MemberStore, WantedChecksums},
};

/// How many members are fetched from the store ahead of the one that is hashed.
const OPEN_AHEAD: usize = 4;
const BATCH_SIZE: usize = 2000;

/// Its methods block, so they must not be called on the runtime's own threads.
pub(super) struct PendingMembers {
    catalogue: Catalogue,
    originals: Arc<Originals>,
    reference: Reference,
    pending: PendingVersion,
    runtime: Handle,
}

impl PendingMembers {
    pub fn new(ingester: &Ingester, reference: &Reference, pending: PendingVersion) -> Self {
        Self {
            catalogue: ingester.catalogue.clone(),
            originals: Arc::clone(&ingester.originals),
            reference: reference.clone(),
            pending,
            runtime: Handle::current(),
        }
    }

    fn wait<T>(&self, work: impl Future<Output = Result<T>>) -> io::Result<T> {
        self.runtime.block_on(work).map_err(|error| io::Error::other(error.to_string()))
    }

    async fn open_member(&self, member: &Entry) -> Result<File> {
        let original = self.originals.locate_member(member).await?;
        Ok(self.originals.open_located(original).await?.0)
    }

    /// A member that the previous version has with the same bytes is not read again.
    async fn hash_batch(&self, members: &mut [&mut Entry], wanted: &WantedChecksums) -> Result<()> {
        let table = self.catalogue.entries();
        let ids = Vec::from_iter(members.iter().map(|member| member.id));
        let mut previous = table.previous(self.pending, &ids).await?;
        for member in members.iter_mut() {
            let same = previous.remove(&member.id).filter(|old| old.digest == member.digest);
            member.checksums = same.map(|old| old.checksums).unwrap_or_default();
        }
        let unhashed = members.iter_mut().filter(|member| {
            wanted.of(&member.path).iter().any(|it| !member.checksums.contains_key(it))
        });
        let opened = stream::iter(unhashed)
            .map(|member| async move { self.open_member(member).await.map(|file| (member, file)) });
        let mut opened = opened.buffered(OPEN_AHEAD);
        while let Some((member, file)) = opened.try_next().await? {
            member.checksums = checksums_of(&file, &wanted.of(&member.path))?;
        }
        drop(opened);
        Ok(table.set_checksums(self.pending.version, members.iter().map(|it| &**it)).await?)
    }
}

impl MemberStore for PendingMembers {
    fn members(&self, positions: &RangeInclusive<Position>) -> io::Result<Vec<Entry>> {
        let table = self.catalogue.entries();
        self.wait(async { Ok(table.members_of(self.pending.version, positions).await?) })
    }

    fn children(&self, path: &RawPath) -> io::Result<Vec<Entry>> {
        let (version, id) = (self.pending.version, EntryId::new(&self.reference, path));
        self.wait(async {
            let Some(parent) = self.catalogue.entries().by_id(version, &[id]).await?.pop() else {
                return Ok(Vec::new());
            };
            let (scope, position) = (Scope::everything(version), parent.entry.position);
            let listed = self.catalogue.listed_entries();
            let records = listed.children(&scope, position, 0, i64::MAX).await?;
            Ok(records.into_iter().map(|record| record.entry).collect())
        })
    }

    fn open(&self, member: &Entry) -> io::Result<File> {
        self.wait(self.open_member(member))
    }

    fn add_checksums(&self, members: &mut [Entry], wanted: &WantedChecksums) -> io::Result<()> {
        let is_wanted = |it: &&mut Entry| it.digest.is_some() && !wanted.of(&it.path).is_empty();
        let mut members = Vec::from_iter(members.iter_mut().filter(is_wanted));
        members
            .chunks_mut(BATCH_SIZE)
            .try_for_each(|batch| self.wait(self.hash_batch(batch, wanted)))
    }
}
