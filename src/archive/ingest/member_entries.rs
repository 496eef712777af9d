//! Turns the members of a container into entries, each with its format.

use std::{fs::File, io, os::unix::fs::FileExt, sync::Arc};

use bytes::Bytes;

use super::{
    Ingester, crawler::Crawler, inline_previews::InlinePreviews, parallel::for_each_on_all_cores,
};
use crate::{
    archive::{
        blocking::blocking,
        error::Result,
        originals::{Original, memory_file},
        previews::choose_recipe,
    },
    catalogue::{NewDerivative, PendingVersion},
    crawl::is_clutter,
    identify::{Identifier, Sample},
    model::{Digest, Entry, EntryId, EntryKind, LeftOut, Member, Stat, member_name::DELETED_MAIL},
    store::StoreKey,
};

/// How much of a container is open at once: the bytes of small members, and large ones as files.
const MAX_GROUP_BYTES: u64 = 6 << 20;
const MAX_GROUP_FILES: u64 = 32;

pub(super) struct MemberReader<'a> {
    pub ingester: &'a Ingester,
    pub crawler: &'a Arc<Crawler>,
    pub identifier: Arc<Identifier>,
    pub pending: PendingVersion,
}

enum MemberInput {
    Small(Bytes),
    Large(File),
}

/// Takes from the start of `members` as many as may be read together.
pub(super) fn next_group<'a>(members: &mut &'a [Member]) -> Option<&'a [Member]> {
    let mut total = 0;
    let is_full = |member: &Member| {
        total += match member.bytes {
            Some(bytes) if bytes.is_alone() => MAX_GROUP_BYTES / MAX_GROUP_FILES,
            Some(_) => member.size,
            None => 0,
        };
        total > MAX_GROUP_BYTES
    };
    let count = members.iter().position(is_full).unwrap_or(members.len());
    members.split_off(..count.max(1))
}

impl MemberReader<'_> {
    /// The entries have the container's own positions. A member that the previous version has with
    /// the same bytes takes its format from there, and is not read.
    pub async fn read(
        &self,
        container: (&Entry, Digest),
        members: &[Member],
    ) -> Result<(Vec<Entry>, Vec<NewDerivative>)> {
        let mut entries = Vec::from_iter(members.iter().map(|it| self.entry(container.0, it)));
        let ids = Vec::from_iter(entries.iter().map(|entry| entry.id));
        let mut previous = self.ingester.catalogue.entries().previous(self.pending, &ids).await?;
        for entry in &mut entries {
            let same = previous.remove(&entry.id).filter(|old| old.digest == entry.digest);
            entry.format = same.and_then(|old| old.format);
        }
        let inputs = self.open_unidentified(container.1, members, &entries).await?;
        let crawler = Arc::clone(self.crawler);
        let identifier = Arc::clone(&self.identifier);
        let previews = InlinePreviews::new(self.ingester.config.limits.clone());
        blocking(move || {
            let identify = |buffer: &mut Option<File>, (entry, input): (&mut Entry, Option<_>)| {
                let sample = match input {
                    Some(input) => identify_member(&identifier, entry, input, buffer)?,
                    None => Sample::default(),
                };
                choose_recipe(entry);
                previews.render_if_small(entry, &sample);
                Ok(())
            };
            for_each_on_all_cores(&crawler, entries.iter_mut().zip(inputs), || None, identify)?;
            Ok((entries, previews.into_derivatives()))
        })
        .await?
    }

    fn entry(&self, container: &Entry, member: &Member) -> Entry {
        let path = container.path.join(member.path.as_bytes());
        let id = EntryId::new(&self.crawler.reference, &path);
        let is_clutter = member.path.segments().next() == Some(DELETED_MAIL)
            || container.left_out == Some(LeftOut::Clutter)
            || member.path.segments().any(|name| is_clutter(&self.crawler.clutter, name));
        Entry {
            last: member.last,
            parent: Some(member.parent),
            stat: Some(Stat::of_member(member.size, member.modified)),
            digest: member.bytes.map(|bytes| bytes.digest),
            left_out: match member.kind {
                EntryKind::Link => Some(LeftOut::Link),
                EntryKind::Special => Some(LeftOut::Special),
                EntryKind::File if member.bytes.is_none() => Some(LeftOut::Unreadable),
                _ => is_clutter.then_some(LeftOut::Clutter),
            },
            ..Entry::new(id, member.position, path, member.kind)
        }
    }

    /// One for each member.
    async fn open_unidentified(
        &self,
        container: Digest,
        members: &[Member],
        entries: &[Entry],
    ) -> Result<Vec<Option<MemberInput>>> {
        let originals = &self.ingester.originals;
        let wanted = |(member, entry): (&Member, &Entry)| {
            Some((member.bytes.filter(|_| entry.format.is_none())?, member.size))
        };
        let wanted = Vec::from_iter(members.iter().zip(entries).map(wanted));
        let small = Vec::from_iter(wanted.iter().flatten().filter(|it| !it.0.is_alone()).copied());
        let mut small = originals.read_shared_packs(container, &small).await?.into_iter();
        let mut inputs = Vec::with_capacity(members.len());
        for packed in wanted {
            inputs.push(match packed {
                Some((bytes, _)) if bytes.is_alone() => {
                    let original = Original::Stored(StoreKey::pack(container, bytes.pack));
                    Some(MemberInput::Large(originals.open_located(original).await?.0))
                }
                Some(_) => small.next().map(MemberInput::Small),
                None => None,
            });
        }
        Ok(inputs)
    }
}

/// `buffer` is a file that this thread reuses, for a small member.
fn identify_member(
    identifier: &Identifier,
    entry: &mut Entry,
    input: MemberInput,
    buffer: &mut Option<File>,
) -> io::Result<Sample> {
    let mut sample = Sample::default();
    let file = match &input {
        MemberInput::Large(file) => {
            sample = Sample::of_file(file)?;
            file
        }
        MemberInput::Small(bytes) => {
            sample.feed(bytes);
            let file = match buffer {
                Some(file) => file,
                none => none.insert(memory_file()?),
            };
            file.write_all_at(bytes, 0)?;
            file.set_len(bytes.len() as u64)?;
            file
        }
    };
    entry.format = Some(identifier.identify(entry.path.name(), &sample, file));
    Ok(sample)
}
