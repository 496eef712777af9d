//! The stage of an ingest that puts the members of each container after it, to any depth, and gives
//! every entry its final position.

use std::{mem, ops::ControlFlow};

use anyhow::anyhow;
use futures_util::{FutureExt, future::BoxFuture};
use tokio::sync::mpsc;

use super::{
    member_entries::{MemberReader, next_group},
    renumbering::Renumbering,
};
use crate::{
    archive::{
        error::{Result, ensure},
        previews::choose_recipe,
        unpacking::{Allowance, UnpackResult, may_have_members},
    },
    catalogue::{EntryBatch, NewDerivative, UnpackedFacts, Unpacking},
    crawl::WalkedEntry,
    model::{Entry, Failure, NotUnpacked, Position, Problem, Version},
};

pub(super) const BATCH_SIZE: usize = 2000;
const MAX_BUFFERED_TEXT: usize = 6 << 20;

/// Entries with their final positions.
#[derive(Default)]
pub(super) struct PlacedBatch {
    pub rows: EntryBatch,
    pub problems: Vec<Problem>,
    /// Each is of an entry in this batch or an earlier one.
    pub inline_previews: Vec<NewDerivative>,
}

pub(super) struct Expander<'a> {
    reader: MemberReader<'a>,
    /// `None` if nothing is to be unpacked.
    version: Option<Version>,
    placed: PlacedBatch,
    output: mpsc::Sender<PlacedBatch>,
}

/// One walk that is being placed: the source's, or that of a container.
pub(super) struct Nesting {
    renumbering: Renumbering,
    /// The container's final position.
    container: Option<Position>,
    /// How many containers its entries lie in.
    depth: u32,
}

impl Nesting {
    pub fn of_source() -> Self {
        Self { renumbering: Renumbering::new(0), container: None, depth: 0 }
    }
}

/// What one file of the source has unpacked to so far, at all depths.
struct Budget {
    allowance: Allowance,
    entries: u64,
    bytes: u64,
}

impl Budget {
    fn spend(&mut self, unpacking: &Unpacking) -> Result<(), Failure> {
        self.entries += u64::from(unpacking.entries);
        self.bytes = self.bytes.saturating_add(unpacking.bytes);
        self.check()
    }

    fn check(&self) -> Result<(), Failure> {
        self.allowance.check_members(self.entries, 0).and(self.allowance.check_bytes(self.bytes))
    }
}

/// What is to become of a file that may have members.
enum Opening {
    Unpacked(Unpacking),
    Refused(Failure),
    Gone(Problem),
}

impl<'a> Expander<'a> {
    pub fn new(
        reader: MemberReader<'a>,
        version: Option<Version>,
        output: mpsc::Sender<PlacedBatch>,
    ) -> Self {
        Self { reader, version, placed: PlacedBatch::default(), output }
    }

    /// Places the next entries of the source's walk, with all that is inside them.
    pub async fn place_source_batch(
        &mut self,
        nesting: &mut Nesting,
        batch: Vec<WalkedEntry>,
        inline_previews: Vec<NewDerivative>,
    ) -> Result<()> {
        let mut entries = Vec::with_capacity(batch.len());
        for WalkedEntry { entry, problem } in batch {
            self.placed.problems.extend(problem);
            entries.push(entry);
        }
        self.place(nesting, entries, None).await?;
        self.placed.inline_previews.extend(inline_previews);
        self.flush().await
    }

    /// `budget` is `None` for the source's own entries, each of which gets one.
    async fn place(
        &mut self,
        nesting: &mut Nesting,
        entries: Vec<Entry>,
        mut budget: Option<&mut Budget>,
    ) -> Result<()> {
        let mut openings =
            self.open(&entries, nesting.depth, budget.as_deref_mut()).await?.into_iter();
        for mut entry in entries {
            let position = nesting.renumbering.position(entry.position);
            let opening =
                if openings.len() > 0 && may_have_members(&entry) { openings.next() } else { None };
            let message_key = match &opening {
                Some(Opening::Unpacked(unpacking)) => unpacking.message_key,
                _ => None,
            };
            let (count, rest) = match opening {
                Some(Opening::Unpacked(unpacking)) if unpacking.entries > 0 => {
                    let mut own = Budget {
                        allowance: self.allowance(&entry),
                        entries: unpacking.entries.into(),
                        bytes: unpacking.bytes,
                    };
                    let budget = budget.as_deref_mut().unwrap_or(&mut own);
                    let inner = Nesting {
                        renumbering: Renumbering::new(position),
                        container: Some(position),
                        depth: nesting.depth + 1,
                    };
                    (self.place_members(inner, &entry, &unpacking, budget).await?, unpacking.rest)
                }
                Some(Opening::Unpacked(unpacking)) => (0, unpacking.rest),
                Some(Opening::Refused(failure)) => (0, failure.into()),
                Some(Opening::Gone(problem)) => {
                    self.placed.problems.push(problem);
                    (0, NotUnpacked::default())
                }
                None => (0, NotUnpacked::default()),
            };
            if count > 0 {
                nesting.renumbering.insert_members(entry.position, count);
            }
            nesting.renumbering.apply(&mut entry);
            if count > 0 || !rest.is_empty() {
                choose_recipe(&mut entry);
                self.placed.rows.containers.push((position..=entry.last, rest));
            }
            self.placed
                .rows
                .push(entry, UnpackedFacts { container: nesting.container, message_key });
        }
        Ok(())
    }

    /// One for each of `entries` that may have members, or none at all if unpacking is off.
    async fn open(
        &self,
        entries: &[Entry],
        depth: u32,
        mut budget: Option<&mut Budget>,
    ) -> Result<Vec<Opening>> {
        let Some(version) = &self.version else { return Ok(Vec::new()) };
        let containers = Vec::from_iter(entries.iter().filter(|it| may_have_members(it)).cloned());
        let Some(first) = containers.first() else { return Ok(Vec::new()) };
        let too_deep = self.allowance(first).check_depth(depth + 1).err();
        let mut refusal = too_deep.or_else(|| budget.as_ref()?.check().err());
        let mut openings = Vec::with_capacity(containers.len());
        if refusal.is_none() {
            let take = |result: UnpackResult| {
                let spent = budget.as_deref_mut().zip(result.as_ref().ok());
                refusal = spent.and_then(|(budget, unpacking)| budget.spend(unpacking).err());
                if refusal.is_some() {
                    return ControlFlow::Break(());
                }
                openings.push(result.map_or_else(Opening::Gone, Opening::Unpacked));
                ControlFlow::Continue(())
            };
            let ingester = self.reader.ingester;
            ingester.catalogue.contents().hold(version.id, &containers).await?;
            ingester.unpackings.unpack_each(version, &containers, take).await?;
        }
        if let Some(failure) = refusal {
            openings.resize_with(containers.len(), || Opening::Refused(failure.clone()));
        }
        Ok(openings)
    }

    /// Returns how many entries there are inside `container`, at all depths.
    fn place_members<'b>(
        &'b mut self,
        mut nesting: Nesting,
        container: &'b Entry,
        unpacking: &'b Unpacking,
        budget: &'b mut Budget,
    ) -> BoxFuture<'b, Result<Position>> {
        async move {
            let table = self.reader.ingester.catalogue.unpackings();
            let mut count = 0;
            while count < unpacking.entries {
                let members = table.members(unpacking.id, count, BATCH_SIZE as u32).await?;
                ensure!(!members.is_empty(), anyhow!("{} has lost its members", container.path));
                count += members.len() as u32;
                let mut rest = members.as_slice();
                while let Some(group) = next_group(&mut rest) {
                    let (entries, previews) =
                        self.reader.read((container, unpacking.container), group).await?;
                    self.place(&mut nesting, entries, Some(budget)).await?;
                    self.placed.inline_previews.extend(previews);
                    self.flush_if_full().await?;
                }
            }
            let end = nesting.renumbering.position(count.cast_signed() + 1);
            Ok(end - nesting.renumbering.position(0) - 1)
        }
        .boxed()
    }

    fn allowance(&self, container: &Entry) -> Allowance {
        Allowance::new(self.reader.ingester.config.unpack, container.size().unwrap_or(0))
    }

    async fn flush_if_full(&mut self) -> Result<()> {
        let texts = self.placed.inline_previews.iter().flat_map(|it| &it.text);
        let is_full = self.placed.rows.entries().len() >= BATCH_SIZE
            || texts.map(String::len).sum::<usize>() >= MAX_BUFFERED_TEXT;
        if is_full { self.flush().await } else { Ok(()) }
    }

    async fn flush(&mut self) -> Result<()> {
        let sent = self.output.send(mem::take(&mut self.placed)).await;
        Ok(sent.map_err(|_| anyhow!("the ingest has stopped writing entries"))?)
    }
}
