//! Has containers unpacked, once for each content, and keeps their members in the catalogue and the
//! store. Knows nothing of where they go in a version.

mod limits;
mod packs;
mod queue;
mod receiver;
mod restore;
mod stored;
mod tree;

use std::{collections::HashMap, ops::ControlFlow, sync::Arc, time::Duration};

use futures_util::{StreamExt, stream};
pub(super) use limits::Allowance;
pub(super) use queue::UnpackContainer;
pub(super) use receiver::{MemberWriter, receive};
use sha2::Digest as _;
pub(super) use tree::MemberTree;

use self::{packs::PackWriter, receiver::Receipt, stored::StoredMembers};
use super::{
    error::Result,
    originals::{Originals, ensure_unchanged, error_to_problem},
};
use crate::{
    catalogue::{Catalogue, Unpacking},
    config::AppConfig,
    disk::{Reserve, create_private_dir},
    model::{Cause, Digest, Entry, EntryKind, LeftOut, NotUnpacked, Problem, Recipe, Version},
    render::{UnpackClient, unpack},
    store::StoreKey,
};

/// A container of this size is worth a job on the queue, and a lock against doing it twice.
const LARGE_BYTES: u64 = 4 << 20;

type UnpackingKey = (Digest, Recipe);

/// The problem is a container that changed or vanished after it was hashed.
pub(super) type UnpackResult = Result<Unpacking, Problem>;

pub(crate) struct Unpackings {
    config: Arc<AppConfig>,
    catalogue: Catalogue,
    client: UnpackClient,
    originals: Arc<Originals>,
}

/// `None` unless `entry` may have members. Clutter inside a container goes out with that, so the
/// copies in it must be known too.
fn key_of(entry: &Entry) -> Option<UnpackingKey> {
    let has_bytes = entry.kind == EntryKind::File && entry.size() > Some(0);
    let can_go_out = entry.left_out.is_none_or(|it| it == LeftOut::Clutter && entry.is_member());
    let format = entry.format.as_ref().filter(|_| has_bytes && can_go_out)?;
    Some((entry.digest?, unpack::for_format(format)?.recipe()))
}

pub(super) fn may_have_members(entry: &Entry) -> bool {
    key_of(entry).is_some()
}

/// Whether the failure may lie with this machine, so that the next ingest should try again.
pub(super) fn is_temporary(rest: &NotUnpacked) -> bool {
    rest.failure.as_ref().is_some_and(|it| matches!(it.cause, Cause::NotInstalled | Cause::Crashed))
}

impl Unpackings {
    pub(super) fn new(
        config: &Arc<AppConfig>,
        catalogue: &Catalogue,
        originals: &Arc<Originals>,
    ) -> Self {
        Self {
            config: Arc::clone(config),
            catalogue: catalogue.clone(),
            client: UnpackClient::from_config(config),
            originals: Arc::clone(originals),
        }
    }

    /// Differs whenever the limits that can end an unpacking do.
    pub(super) fn settings(&self) -> String {
        let AppConfig { unpack, limits, .. } = &*self.config;
        let (seconds, memory) = (limits.surrogate_seconds, limits.render_memory_mb);
        format!("{} {} {} {seconds} {memory}", unpack.members, unpack.size_mb, unpack.ratio)
    }

    /// Calls `take` with the unpacking of each of `containers` in turn, until it breaks. Only those
    /// that the catalogue and the store do not have are read. All must pass [`may_have_members`].
    pub(super) async fn unpack_each(
        &self,
        version: &Version,
        containers: &[Entry],
        mut take: impl FnMut(UnpackResult) -> ControlFlow<()>,
    ) -> Result<()> {
        let keys = Vec::from_iter(containers.iter().filter_map(key_of));
        let mut done: HashMap<UnpackingKey, Unpacking> = self.reusable(&keys).await?;
        let mut firsts = HashMap::new();
        let mut wanted = Vec::new();
        for (key, entry) in keys.iter().zip(containers).filter(|(key, _)| !done.contains_key(key)) {
            firsts.entry(key).or_insert_with(|| wanted.push(entry));
        }
        let is_queued = self.enqueue(version.id, &wanted).await?;
        let tasks = Vec::from_iter(wanted.into_iter().map(|it| self.unpack_once(version, it)));
        // More than there are children, so that none is idle while a result is being saved.
        let mut results = stream::iter(tasks).buffered(2 * self.config.cores.get());
        for (key, entry) in keys.iter().zip(containers) {
            let result = match (done.get(key), firsts.remove(key)) {
                (Some(unpacking), _) => Ok(unpacking.clone()),
                (None, Some(())) => match results.next().await {
                    Some(result) => result,
                    None => break,
                },
                // The first file with these bytes has gone.
                (None, None) => Err(super::originals::file_changed().into()),
            };
            let result = match result {
                Ok(unpacking) => Ok(done.entry(key.clone()).or_insert(unpacking).clone()),
                Err(error) => Err(error_to_problem(entry, error)?),
            };
            if take(result).is_break() {
                break;
            }
        }
        drop(results);
        if is_queued { self.dequeue(version.id).await } else { Ok(()) }
    }

    /// Those of `keys` that were unpacked, whose packs the store still has, and for which another
    /// attempt would give no more.
    async fn reusable(&self, keys: &[UnpackingKey]) -> Result<HashMap<UnpackingKey, Unpacking>> {
        let digests = Vec::from_iter(keys.iter().map(|key| key.0));
        let mut found = self.catalogue.unpackings().newest(&digests).await?;
        let settings = self.settings();
        found.retain(|_, it| {
            let cause = it.rest.failure.as_ref().map(|failure| failure.cause);
            let was_limited = matches!(cause, Some(Cause::TooLarge | Cause::TimedOut));
            !is_temporary(&it.rest) && (!was_limited || it.settings == settings)
        });
        let pack_keys = |it: &Unpacking| {
            Vec::from_iter(it.packs.iter().map(|&pack| StoreKey::pack(it.container, pack)))
        };
        let wanted = found.values().flat_map(pack_keys).collect();
        let stored = self.originals.store.find_all(wanted).await?;
        found.retain(|_, it| pack_keys(it).iter().all(|key| stored.contains_key(key)));
        Ok(found)
    }

    /// Waits for a worker that is unpacking the same large container, and takes its result.
    pub(super) async fn unpack_once(&self, version: &Version, entry: &Entry) -> Result<Unpacking> {
        let key = key_of(entry).ok_or_else(|| anyhow::anyhow!("{} is no container", entry.path))?;
        if entry.size() < Some(LARGE_BYTES) {
            return self.unpack(version, entry, key).await;
        }
        let _lock = loop {
            match self.catalogue.locks().try_lock_work(&format!("unpack {}", key.0)).await? {
                Some(lock) => break lock,
                None => tokio::time::sleep(Duration::from_millis(200)).await,
            }
        };
        match self.reusable(std::slice::from_ref(&key)).await?.remove(&key) {
            Some(unpacking) => Ok(unpacking),
            None => self.unpack(version, entry, key).await,
        }
    }

    async fn unpack(
        &self,
        version: &Version,
        entry: &Entry,
        (container, recipe): UnpackingKey,
    ) -> Result<Unpacking> {
        let original = self.originals.locate_in(version, entry).await?;
        let (file, stat) = self.originals.open_located(original).await?;
        let cache = self.config.cache_dir();
        create_private_dir(&cache)?;
        let allowance = Allowance::new(self.config.unpack, entry.size().unwrap_or(0));
        let packs = PackWriter::new(self.originals.store.clone(), container, cache.clone());
        let receive = move |stream| {
            let mut stored = StoredMembers::new(packs);
            let (receipt, refusal) = receiver::receive(stream, allowance, &mut stored)?;
            let StoredMembers { packs, tree, fingerprint } = stored;
            let packs = packs.finish()?;
            Ok((
                (receipt, tree.len(), tree.into_members(packs.clone()), packs, fingerprint),
                refusal,
            ))
        };
        let format = entry.format.clone().unwrap_or_else(crate::model::Format::unknown);
        let unpack = self.client.unpack(recipe.clone(), format, file.try_clone()?, receive);
        let ((receipt, entries, members, packs, fingerprint), failure) =
            Reserve::new(&self.config).watch(&cache, unpack).await??;
        // If the file changed meanwhile, the members do not belong to this digest.
        ensure_unchanged(&file, stat)?;

        let Receipt { bytes, message_key, .. } = receipt;
        let rest = receipt.into_rest(failure);
        let fingerprint = fingerprint.chain_update(serde_json::to_vec(&rest)?).finalize();
        let settings = self.settings();
        let new = Unpacking {
            id: 0,
            container,
            recipe,
            settings,
            entries,
            bytes,
            rest,
            packs,
            message_key,
        };
        let table = self.catalogue.unpackings();
        Ok(Unpacking { id: table.insert(&new, Digest(fingerprint.into()), members).await?, ..new })
    }
}
