//! What is in each file of a version, by position: its findings, its date and its people, and how
//! much of it was read.

use std::collections::{BTreeMap, HashMap};

use super::position_set::PositionSet;
use crate::{
    archive::screening::CurrentRules,
    catalogue::ReviewRow,
    model::{EntryKind, NotUnpacked, Position, ReadState, Screened},
    screen::finding::{Finding, FindingKey},
};

#[derive(Debug, Default)]
pub(crate) struct ContentFacts {
    /// The date in each file or else its modification time, in seconds since 1970.
    pub dates: Vec<i64>,
    pub people: BTreeMap<String, PositionSet>,
    /// The entries that have each finding. One in a folder's name applies to all that is inside.
    pub findings: BTreeMap<FindingKey, PositionSet>,
    /// Those of them in which some value is not dismissed everywhere.
    pub with_open_values: BTreeMap<FindingKey, PositionSet>,
    pub partly_screened: PositionSet,
    /// Those that an earlier release read.
    pub outdated: PositionSet,
    pub awaiting_ocr: PositionSet,
    /// The files that have members.
    pub containers: PositionSet,
    /// Those of them with content of their own, such as a message or a PDF with attachments.
    pub documents: PositionSet,
    pub members: PositionSet,
    pub messages: PositionSet,
    /// What containers hold that did not become members.
    pub not_unpacked: HashMap<Position, NotUnpacked>,
    /// For each container that has any: how many files inside it are not screened in full.
    pub unscreened_members: HashMap<Position, u64>,
}

impl ContentFacts {
    pub(super) fn with_length(length: usize) -> Self {
        Self { dates: vec![0; length], ..Self::default() }
    }

    pub(crate) fn count_unscreened_members(&self, container: Position) -> u64 {
        self.unscreened_members.get(&container).copied().unwrap_or(0)
    }

    pub(super) fn add(&mut self, row: &ReviewRow, state: ReadState<'_>, rules: &CurrentRules) {
        let position = row.facts.position;
        let reading = row.file.reading.as_ref();
        let in_content = reading.and_then(|it| it.date).map(|it| it.date.local_seconds());
        self.dates[position as usize] = in_content.or(row.facts.modified).unwrap_or(i64::MIN);
        for name in reading.iter().flat_map(|it| &it.people) {
            self.people.entry(name.clone()).or_default().insert(position);
        }
        let is_container = row.facts.kind == EntryKind::File && row.facts.last > position;
        let memberships = [
            (&mut self.partly_screened, state.screened() == Screened::Partly),
            (&mut self.members, row.is_member),
            (&mut self.containers, is_container),
            (
                &mut self.documents,
                is_container && reading.is_some_and(|it| !it.only_repeats_members()),
            ),
            (&mut self.messages, reading.is_some_and(|it| it.message.is_some())),
            (&mut self.outdated, matches!(state, ReadState::Outdated)),
            (
                &mut self.awaiting_ocr,
                reading.is_some_and(|it| it.ocr.is_none() && !it.ocr_pages.is_empty()),
            ),
        ];
        for (set, _) in memberships.into_iter().filter(|&(_, is_member)| is_member) {
            set.insert(position);
        }

        for finding in row.findings.iter().flatten() {
            self.add_finding(finding, position..=position, rules);
        }
        let mut in_name = Vec::new();
        rules.screener.screen_name(row.path.name(), &mut in_name);
        for finding in &in_name {
            self.add_finding(finding, position..=row.facts.last, rules);
        }
    }

    fn add_finding(
        &mut self,
        finding: &Finding,
        positions: std::ops::RangeInclusive<Position>,
        rules: &CurrentRules,
    ) {
        if !finding.is_only_of(&rules.dismissed_values) {
            self.with_open_values.entry(finding.key()).or_default().insert_range(positions.clone());
        }
        self.findings.entry(finding.key()).or_default().insert_range(positions);
    }
}
