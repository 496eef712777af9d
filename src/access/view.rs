//! One version of one accession, as one audience may see it.

use std::{collections::HashMap, sync::Arc};

use chrono::NaiveDate;

use super::{Audience, Level, Policy, Spans, Viewpoint};
use crate::model::{
    Accession, Description, Digest, Entry, EntryId, LeftOut, Record, Tally, Version, VersionId,
};

/// Which of a version's entries an audience may know of, in a form that a query can apply.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scope {
    pub version: VersionId,
    /// What is excluded or closed, and the folders that hold nothing else.
    pub hidden: Spans,
    /// Where system clutter is put back.
    pub included: Spans,
    /// Where names may be known but content may not.
    pub unreadable: Spans,
}

impl Scope {
    pub fn new(version: VersionId, policy: &Policy, audience: Audience) -> Self {
        let barred = Level::ALL.iter().find(|&&level| !audience.may_read(level));
        let hidden = match audience {
            Audience::Staff => policy.excluded().clone(),
            _ => policy.excluded().union(policy.closed()),
        };
        Self {
            version,
            hidden,
            included: policy.included().clone(),
            unreadable: barred
                .and_then(|&level| policy.at_least(level))
                .cloned()
                .unwrap_or_default(),
        }
    }

    /// Whether `entry` is listed, in manifests and on pages.
    pub fn lists(&self, entry: &Entry) -> bool {
        let is_in = match entry.left_out {
            None => true,
            Some(LeftOut::Clutter) => self.included.contains(entry.position),
            Some(_) => false,
        };
        is_in && !self.hidden.contains(entry.position)
    }
}

#[derive(Debug, Clone)]
pub struct View {
    pub accession: Accession,
    pub version: Version,
    pub viewpoint: Viewpoint,
    /// The day for which end dates were applied.
    pub day: NaiveDate,
    pub policy: Policy,
    pub scope: Scope,
    /// Of what is listed.
    pub tally: Tally,
    /// The transfer's descriptions, with those of staff laid over them.
    pub descriptions: HashMap<EntryId, Description>,
}

/// Why there is no [`Permit`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// The caller may not know that the entry exists.
    Hidden,
    /// The entry is listed, but its content is at this level.
    Withheld(Level),
}

impl View {
    pub fn description(&self, id: EntryId) -> Option<&Description> {
        self.descriptions.get(&id)
    }

    /// Whether this audience may have the content of `entry`, or else why not.
    /// Staff may also open what is left out, in order to judge it.
    pub fn check(&self, entry: &Entry) -> Result<(), Refusal> {
        let (audience, level) = (self.viewpoint.audience, self.policy.level(entry.position));
        if audience != Audience::Staff && !self.scope.lists(entry) {
            Err(Refusal::Hidden)
        } else if audience.may_read(level) {
            Ok(())
        } else {
            Err(Refusal::Withheld(level))
        }
    }

    /// The only way to a [`Permit`]. `record` must be of this view's version.
    pub fn permit(self: &Arc<Self>, record: Arc<Record>) -> Result<Permit, Refusal> {
        self.check(&record.entry)?;
        let digest = record.entry.digest.ok_or(Refusal::Hidden)?;
        Ok(Permit { view: Arc::clone(self), record, digest })
    }

    /// Whether caches that serve other people may keep an answer made from this view.
    pub fn is_public(&self) -> bool {
        self.viewpoint == Viewpoint::PUBLIC
    }

    /// Differs between any two views whose answers could differ.
    pub fn key(&self) -> String {
        let Viewpoint { audience, drafts } = self.viewpoint;
        let (version, revision) = (self.version.id.0, self.accession.revision);
        format!("{version}.{revision}.{audience}.{}.{}", u8::from(drafts), self.day)
    }
}

/// Proof that a caller may have one file's content.
#[derive(Debug, Clone)]
pub struct Permit {
    view: Arc<View>,
    record: Arc<Record>,
    digest: Digest,
}

impl Permit {
    pub fn view(&self) -> &Arc<View> {
        &self.view
    }

    pub fn record(&self) -> &Record {
        &self.record
    }

    pub fn digest(&self) -> Digest {
        self.digest
    }
}
