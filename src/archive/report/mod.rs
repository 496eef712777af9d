//! `fonds report`: a row for every entry of a version, as JSON or CSV, for staff and for scripts.

use std::{collections::HashMap, sync::Arc};

use bytes::Bytes;
use futures_util::{Stream, stream};
use serde::{Deserialize, Serialize};

use super::{
    error::Result,
    review::{ContentFacts, Review},
    screening::ScreeningRules,
};
use crate::{
    access::{Level, View},
    catalogue::{Catalogue, FileReading},
    model::{Cause, Entry, EntryKind, Failure, LeftOut, Position, Record, Still, string_enum},
    tabular::escape_formula,
};

const BATCH_SIZE: i64 = 2000;

#[derive(Debug, Clone, Default, Serialize, Deserialize, utoipa::ToSchema)]
#[schema(as = Entry)]
pub(crate) struct ReportRow {
    /// Relative to the arrangement's root, with escapes for what is not printable text.
    pub path: String,
    pub id: String,
    /// `file`, `folder`, `link` or `special`.
    pub kind: String,
    pub size: Option<u64>,
    pub sha256: Option<String>,
    pub modified: Option<String>,
    pub mime: Option<String>,
    pub puid: Option<String>,
    /// The level that holds, whether decided here or on a folder above.
    pub access: String,
    pub left_out: Option<String>,
    /// `content` or `card`, for a file that is not left out.
    pub preview: Option<String>,
    pub preview_problem: Option<String>,
    pub format: Option<String>,
    pub format_version: Option<String>,
    pub evidence: Option<String>,
    pub signature_release: Option<String>,
    /// How the name's extension disagrees with the bytes.
    pub mismatch: Option<String>,
    /// What else the ingest found wrong with this entry.
    pub problem: Option<String>,
    /// The path's own bytes in hexadecimal, where `path` has escapes.
    pub path_bytes: Option<String>,
    /// `full`, `partly` or `no`, for a file.
    pub screened: Option<String>,
    /// What was not read, in words, unless the file is screened in full.
    pub unread: Option<String>,
    /// The best date of a file's content, in ISO 8601, with only as much as is known.
    pub date: Option<String>,
    /// `description`, `mail header`, `EXIF`, `IPTC`, `document properties`, `XMP`, `media tags` or
    /// `file system`.
    pub date_source: Option<String>,
    /// Authors and correspondents, with `; ` between them.
    pub people: Option<String>,
    /// For a member: the path of the nearest container.
    pub container: Option<String>,
    /// For a mail message.
    pub subject: Option<String>,
}

string_enum! {
    pub enum ReportFormat {
        Json = "json",
        Csv = "csv",
    }
}

pub(crate) struct Reports {
    catalogue: Catalogue,
    review: Arc<Review>,
    rules: Arc<ScreeningRules>,
}

impl Reports {
    pub(super) fn new(
        catalogue: &Catalogue,
        review: &Arc<Review>,
        rules: &Arc<ScreeningRules>,
    ) -> Self {
        Self { catalogue: catalogue.clone(), review: Arc::clone(review), rules: Arc::clone(rules) }
    }

    pub async fn open(&self, view: Arc<View>) -> Result<EntryReport> {
        let mut problems: HashMap<String, String> = HashMap::new();
        for problem in self.catalogue.version_problems().found_by_crawl(view.version.id).await? {
            let messages = problems.entry(problem.path).or_default();
            messages.extend([if messages.is_empty() { "" } else { "; " }, &problem.message]);
        }
        let patterns = self.rules.current().await?.fingerprint;
        let content = match self.catalogue.containers().list(view.version.id, 0, 1).await?[..] {
            [] => Arc::default(),
            _ => self.review.content_facts(&view).await?,
        };
        Ok(EntryReport {
            content,
            has_members: false,
            catalogue: self.catalogue.clone(),
            view,
            problems,
            patterns,
            clearance: Level::Closed,
        })
    }
}

/// The report on one version, which is read a page at a time.
pub(crate) struct EntryReport {
    catalogue: Catalogue,
    view: Arc<View>,
    /// The messages of the ingest's problems, by path.
    problems: HashMap<String, String>,
    /// Empty if the version has no containers.
    content: Arc<ContentFacts>,
    /// Whether members get rows.
    has_members: bool,
    /// The fingerprint of the screening patterns.
    patterns: i64,
    /// The strictest level of which rows tell what is inside a file.
    clearance: Level,
}

impl EntryReport {
    /// For a caller who may list every file, but read only open ones. Rows of the others lose the
    /// date, people and names that come from inside them.
    pub fn without_withheld_content(self) -> Self {
        Self { clearance: Level::Open, ..self }
    }

    pub fn with_members(self, has_members: bool) -> Self {
        Self { has_members, ..self }
    }

    /// The rows after position `after`, and the position to continue from if there may be more.
    /// The root, at 0, has no row.
    pub async fn page(
        &self,
        after: Position,
        limit: i64,
    ) -> Result<(Vec<ReportRow>, Option<Position>)> {
        let from = after.saturating_add(1);
        let version = self.view.version.id;
        let mut records = match self.has_members {
            true => self.catalogue.entries().list(version, from, limit).await?,
            false => self.catalogue.entries().list_in_source(version, from, limit).await?,
        };
        let last =
            records.last().filter(|_| records.len() as i64 == limit).map(|r| r.entry.position);
        // A member's name is part of its container's content.
        records.retain(|it| !it.entry.is_member() || self.is_readable(&it.entry));
        let positions = Vec::from_iter(records.iter().map(|record| record.entry.position));
        let readings = self.catalogue.readings();
        let mut files =
            readings.at_positions(self.view.version.id, &positions, self.patterns).await?;
        let mut containers = HashMap::new();
        if self.has_members {
            containers.extend(self.catalogue.containers().of_members(version, &positions).await?);
        }
        let row = |record: Record| {
            let position = record.entry.position;
            let mut file = files.remove(&position).unwrap_or_default();
            file.add_unscreened_members(self.content.count_unscreened_members(position));
            let is_unreadable = record.entry.left_out == Some(LeftOut::Unreadable);
            let mut row = self.row(record, &file);
            if let Some((container, path)) = containers.remove(&position) {
                row.container = Some(path.to_string());
                let failure = self.unpacking_failure(container).filter(|_| is_unreadable);
                row.problem =
                    row.problem.or(failure.map(|it| format!("in {path}: {}", it.message)));
            }
            row
        };
        Ok((records.into_iter().map(row).collect(), last))
    }

    /// The whole report, in constant memory.
    pub fn stream(self, format: ReportFormat) -> impl Stream<Item = Result<Bytes>> + use<> {
        stream::try_unfold((self, Some(0), false), move |(report, after, has_rows)| async move {
            let Some(after) = after else { return Ok(None) };
            let (rows, next) = report.page(after, BATCH_SIZE).await?;
            let bytes = match format {
                ReportFormat::Json => write_json(&rows, (after == 0, has_rows), next.is_none())?,
                ReportFormat::Csv => write_csv(&rows, after == 0)?,
            };
            Ok(Some((bytes.into(), (report, next, has_rows || !rows.is_empty()))))
        })
    }

    fn unpacking_failure(&self, container: Position) -> Option<&Failure> {
        self.content.not_unpacked.get(&container)?.failure.as_ref()
    }

    fn is_readable(&self, entry: &Entry) -> bool {
        let policy = &self.view.policy;
        let level = policy.effective_level(entry).max(policy.preview_level(entry.position));
        self.clearance == Level::Closed
            || level <= self.clearance && policy.left_out(entry).is_none()
    }

    fn row(&self, Record { entry, derivative }: Record, file: &FileReading) -> ReportRow {
        let left_out = self.view.policy.left_out(&entry);
        let access = self.view.policy.effective_level(&entry);
        let copy = self.view.policy.copies().at(entry.position);
        let has_preview = entry.kind == EntryKind::File && left_out.is_none();
        let reason_not_rendered = || match (entry.size(), &entry.recipe) {
            (Some(0), _) if !file.is_rendered => {
                Some(Failure::new(Cause::Empty, "the file has no bytes"))
            }
            (_, None) => Some(Failure::new(Cause::NoRenderer, "Nothing here reads this format.")),
            _ => None,
        };
        // It may name a member.
        let not_unpacked =
            self.unpacking_failure(entry.position).filter(|_| self.is_readable(&entry));
        let failure = derivative.failure.or(not_unpacked.cloned());
        let failure = failure.or_else(reason_not_rendered).filter(|_| has_preview);
        let preview = if derivative.still == Still::Card { "card" } else { "content" };
        let path = entry.path.to_string();
        let format = entry.format.as_ref();
        let is_file = entry.kind == EntryKind::File;
        let state = is_file.then(|| file.state(entry.digest.and(entry.size())));
        let is_readable = self.is_readable(&entry);
        let reading = file.reading.as_ref().filter(|_| is_readable);
        let unread = state.into_iter().flat_map(|state| state.unread()).map(|what| {
            match what.split_once(" (") {
                Some((kind, _names)) if !is_readable => kind.to_owned(),
                _ => what,
            }
        });
        let date = self.view.best_date(&entry, reading.and_then(|it| it.date)).filter(|_| is_file);
        let joined = |items: Vec<String>| (!items.is_empty()).then(|| items.join("; "));
        ReportRow {
            id: entry.id.to_string(),
            kind: entry.kind.to_string(),
            size: entry.size(),
            sha256: entry.digest.map(|digest| digest.to_string()),
            modified: entry.modified().and_then(|time| time.to_rfc3339()),
            mime: format.map(|format| format.mime.clone()),
            puid: format.and_then(|format| format.puid.clone()),
            access: access.to_string(),
            left_out: self
                .view
                .policy
                .left_out_reason(&entry)
                .map(str::to_owned)
                .or(copy.map(|it| format!("{} copy", it.purpose))),
            preview: has_preview.then(|| preview.to_owned()),
            preview_problem: failure.map(|failure| failure.to_string()),
            format: format.map(|format| format.name.clone()),
            format_version: format.and_then(|format| format.version.clone()),
            evidence: format.map(|format| format.evidence.clone()),
            signature_release: format.and_then(|format| format.release.clone()),
            mismatch: format.and_then(|format| format.mismatch.clone()),
            problem: self.problems.get(&path).cloned(),
            path_bytes: (path.as_bytes() != entry.path.as_bytes())
                .then(|| hex::encode(entry.path.as_bytes())),
            screened: state.map(|state| state.screened().to_string()),
            unread: joined(unread.collect()),
            date: date.map(|it| it.date.to_string()),
            date_source: date.map(|it| it.source.to_string()),
            people: reading.and_then(|it| joined(it.people.iter().cloned().collect())),
            container: None,
            subject: reading.and_then(|it| it.message.as_ref()?.subject.clone()),
            path,
        }
    }
}

/// One array, with a row on each line.
fn write_json(
    rows: &[ReportRow],
    (is_first, follows_rows): (bool, bool),
    is_last: bool,
) -> Result<Vec<u8>> {
    let mut out = if is_first { b"[".to_vec() } else { Vec::new() };
    for (n, row) in rows.iter().enumerate() {
        out.extend(if !follows_rows && n == 0 { "\n" } else { ",\n" }.bytes());
        serde_json::to_writer(&mut out, row)?;
    }
    if is_last {
        out.extend(b"\n]\n");
    }
    Ok(out)
}

fn write_csv(rows: &[ReportRow], is_first: bool) -> Result<Vec<u8>> {
    let columns = |row: &ReportRow| {
        serde_json::from_value::<serde_json::Map<_, _>>(serde_json::to_value(row)?)
    };
    let mut out = csv::Writer::from_writer(Vec::new());
    if is_first {
        out.write_record(columns(&ReportRow::default())?.keys())?;
    }
    for row in rows {
        out.write_record(columns(row)?.values().map(|value| match value {
            serde_json::Value::Null => String::new(),
            serde_json::Value::String(text) => escape_formula(text),
            number => number.to_string(),
        }))?;
    }
    Ok(out.into_inner().map_err(|error| error.into_error())?)
}
