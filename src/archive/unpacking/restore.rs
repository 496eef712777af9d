//! Unpacks again the containers whose members the store has lost or damaged.

use std::{collections::HashSet, ops::ControlFlow};

use super::{Unpackings, key_of, may_have_members};
use crate::{
    archive::error::Result,
    catalogue::Unpacking,
    model::{Digest, Entry, Position, Problem, ProblemKind, Version},
    store::StoreKey,
};

const CONTAINERS_PER_BATCH: i64 = 500;
/// At most 64 MB of them are in memory.
const MEMBERS_PER_BATCH: u32 = 256;

impl Unpackings {
    /// Returns the containers that could not be read.
    pub(in crate::archive) async fn restore_lost(&self, version: &Version) -> Result<Vec<Problem>> {
        let mut problems = Vec::new();
        let mut from = 0;
        while let Some(batch) = self.next_containers(version, &mut from).await? {
            let take = |result: Result<_, _>| {
                problems.extend(result.err());
                ControlFlow::Continue(())
            };
            self.unpack_each(version, &batch, take).await?;
        }
        Ok(problems)
    }

    /// Hashes every member in the store, and deletes the packs that are damaged, so that
    /// [`Self::restore_lost`] makes them again. Returns a warning for each container that had one.
    pub(in crate::archive) async fn delete_damaged(
        &self,
        version: &Version,
    ) -> Result<Vec<Problem>> {
        let mut problems = Vec::new();
        let mut from = 0;
        while let Some(batch) = self.next_containers(version, &mut from).await? {
            let digests = Vec::from_iter(batch.iter().filter_map(|entry| entry.digest));
            let mut unpackings = self.catalogue.unpackings().newest(&digests).await?;
            for entry in &batch {
                let Some(unpacking) = key_of(entry).and_then(|it| unpackings.remove(&it)) else {
                    continue;
                };
                let damaged = self.damaged_packs(&unpacking).await?;
                for &pack in &damaged {
                    self.originals.store.delete(&StoreKey::pack(unpacking.container, pack)).await?;
                }
                let message = "the store had lost or damaged some of its members";
                let warning = Problem::new(&entry.path, ProblemKind::Warning, message);
                problems.extend((!damaged.is_empty()).then_some(warning));
            }
        }
        Ok(problems)
    }

    /// The next containers of the version. None lies inside another, so that the outer one is
    /// restored before the inner one is read from it.
    async fn next_containers(
        &self,
        version: &Version,
        from: &mut Position,
    ) -> Result<Option<Vec<Entry>>> {
        let mut batch =
            self.catalogue.containers().list(version.id, *from, CONTAINERS_PER_BATCH).await?;
        let nested = batch.windows(2).position(|pair| pair[1].position <= pair[0].last);
        batch.truncate(nested.map_or(batch.len(), |outer| outer + 1));
        let Some(last) = batch.last() else { return Ok(None) };
        *from = last.position + 1;
        batch.retain(|entry| entry.has_members() && may_have_members(entry));
        Ok(Some(batch))
    }

    /// Those that are missing too.
    async fn damaged_packs(&self, unpacking: &Unpacking) -> Result<HashSet<Digest>> {
        let store = &self.originals.store;
        let key = |&pack: &Digest| StoreKey::pack(unpacking.container, pack);
        let objects = store.find_all(unpacking.packs.iter().map(key).collect()).await?;
        let mut damaged = HashSet::new();
        for skip in (0..unpacking.entries).step_by(MEMBERS_PER_BATCH as usize) {
            let table = self.catalogue.unpackings();
            let mut shared = Vec::new();
            for member in table.members(unpacking.id, skip, MEMBERS_PER_BATCH).await? {
                let Some(bytes) = member.bytes else { continue };
                let object = objects.get(&key(&bytes.pack));
                match object.filter(|it| it.size >= bytes.start + member.size) {
                    Some(_) if !bytes.is_alone() => shared.push((bytes, member.size)),
                    Some(object) if store.hash(object).await? == bytes.digest => {}
                    _ => drop(damaged.insert(bytes.pack)),
                }
            }
            let read = self.originals.read_shared_packs(unpacking.container, &shared).await?;
            let wrong =
                shared.iter().zip(read).filter(|(it, bytes)| Digest::of(bytes) != it.0.digest);
            damaged.extend(wrong.map(|(it, _)| it.0.pack));
        }
        Ok(damaged)
    }
}
