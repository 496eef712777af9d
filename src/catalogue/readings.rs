//! The `reading` column of `derivatives`: what was read of each content, and its date.

use std::collections::HashMap;

use futures_util::stream::BoxStream;
use sqlx::{FromRow, PgPool, Row, postgres::PgRow, types::Json};

use super::{
    clock::{bump_revision, commit_and_wait_for_lease},
    containers::not_unpacked,
    entry_rows::{in_scope, scoped},
    error::Result,
    findings::is_due,
};
use crate::{
    access::Scope,
    model::{
        AccessionId, Entry, MailMessage, NotUnpacked, Position, ReadState, Reading, ReadingSummary,
        VersionId, pluralize,
    },
};

/// Whether the entry `e` has the format of one mail message.
macro_rules! is_message {
    () => {
        " (e.mime LIKE 'message/%' OR e.mime LIKE '%ms-outlook' OR e.mime LIKE '%ms-tnef') "
    };
}

/// A query for the [`MailMessage`]s of the version `$1`.
macro_rules! select_messages {
    () => {
        concat!(
            "SELECT e.position, d.* FROM entries e, LATERAL (
                 SELECT reading -> 'message' AS header, reading -> 'date' AS date FROM derivatives
                 WHERE (sha256, recipe) = (e.sha256, e.recipe) AND reading ? 'message' LIMIT 1) d
             WHERE e.version = $1 AND",
            is_message!()
        )
    };
}

impl FromRow<'_, PgRow> for MailMessage {
    fn from_row(row: &PgRow) -> Result<Self> {
        Ok(Self {
            position: row.try_get("position")?,
            header: row.try_get::<Json<_>, _>("header")?.0,
            date: row.try_get::<Option<Json<_>>, _>("date")?.map(|date| date.0),
        })
    }
}

/// What the catalogue knows of the work on one entry. The default is for one that has no renderer.
#[derive(Debug, Clone, Default)]
pub(crate) struct FileReading {
    pub is_rendered: bool,
    /// Whether its text has yet to be screened with the current patterns.
    pub is_due: bool,
    pub reading: Option<Reading>,
}

impl FromRow<'_, PgRow> for FileReading {
    fn from_row(row: &PgRow) -> Result<Self> {
        let mut reading = row.try_get::<Option<Json<Reading>>, _>("reading")?.map(|it| it.0);
        if let Some(reading) = &mut reading {
            let rest: Option<Json<NotUnpacked>> = row.try_get("not_unpacked")?;
            reading.add_unpacking(row.try_get("has_members")?, rest.unwrap_or_default().0);
        }
        Ok(Self {
            is_rendered: row.try_get("is_rendered")?,
            is_due: row.try_get("is_due")?,
            reading,
        })
    }
}

impl FileReading {
    /// Records that `count` files inside it are not screened in full.
    pub(crate) fn add_unscreened_members(&mut self, count: u64) {
        if let Some(reading) = self.reading.as_mut().filter(|_| count > 0) {
            reading
                .unread
                .push(format!("all or part of {} inside it", pluralize(count, "file", "files")));
        }
    }

    /// `size` is that of a file whose bytes the crawl could read.
    pub(crate) fn state(&self, size: Option<u64>) -> ReadState<'_> {
        match &self.reading {
            reading
                if size == Some(0)
                    && reading.as_ref().is_none_or(|it| *it == Reading::default()) =>
            {
                ReadState::Empty
            }
            Some(reading) if self.is_due => ReadState::Due(reading),
            Some(reading) => ReadState::Screened(reading),
            None if self.is_rendered => ReadState::Outdated,
            None => ReadState::Unopened,
        }
    }
}

/// The first and last of some files' dates, in seconds since 1970.
#[derive(Debug, Clone, Copy, FromRow)]
pub(crate) struct DateRange {
    pub earliest: Option<i64>,
    pub latest: Option<i64>,
}

/// Returned by `Catalogue::readings`.
#[derive(Clone, Copy)]
pub(crate) struct ReadingTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl<'a> ReadingTable<'a> {
    /// For those entries at `positions` that were rendered. `patterns` is the fingerprint of the
    /// current screening patterns.
    pub(crate) async fn at_positions(
        self,
        version: VersionId,
        positions: &[Position],
        patterns: i64,
    ) -> Result<HashMap<Position, FileReading>> {
        #[derive(FromRow)]
        struct ReadingRow {
            position: Position,
            #[sqlx(flatten)]
            file: FileReading,
        }
        let query = sqlx::query_as(concat!(
            "SELECT e.position, true AS is_rendered, d.reading, e.last > e.position AS has_members,",
            not_unpacked!(),
            "AS not_unpacked,",
            is_due!("$3"),
            "AS is_due FROM entries e,
             LATERAL (SELECT * FROM derivatives WHERE (sha256, recipe) = (e.sha256, e.recipe) LIMIT 1) d
             LEFT JOIN LATERAL (SELECT * FROM findings WHERE (sha256, recipe) = (d.sha256, d.recipe) LIMIT 1) f ON true
             WHERE e.version = $1 AND e.position = ANY($2)"
        ));
        let rows: Vec<ReadingRow> =
            query.bind(version).bind(positions).bind(patterns).fetch_all(self.pool).await?;
        Ok(rows.into_iter().map(|row| (row.position, row.file)).collect())
    }

    /// Every message of the version that was read, in tree order. Some are left out.
    pub(crate) fn stream_messages(self, version: VersionId) -> BoxStream<'a, Result<MailMessage>> {
        let sql = concat!(select_messages!(), "ORDER BY e.position");
        sqlx::query_as(sql).bind(version).fetch(self.pool)
    }

    pub(crate) async fn messages_at(
        self,
        version: VersionId,
        positions: &[Position],
    ) -> Result<Vec<MailMessage>> {
        let sql = concat!(select_messages!(), "AND e.position = ANY($2)");
        sqlx::query_as(sql).bind(version).bind(positions).fetch_all(self.pool).await
    }

    /// The subjects of those entries at `positions` that are messages and are titled by subject:
    /// all but the files that somebody saved under a name of their own. A member that has none gets
    /// an empty one, since its name says nothing either.
    pub(crate) async fn message_titles(
        self,
        version: VersionId,
        positions: &[Position],
    ) -> Result<HashMap<Position, String>> {
        let query = sqlx::query_as(concat!(
            "SELECT position, subject FROM (SELECT position, container, mime, (
                 SELECT coalesce(reading #>> '{message,subject}', '') FROM derivatives
                 WHERE (sha256, recipe) = (e.sha256, e.recipe) AND reading ? 'message') AS subject
             FROM entries e WHERE version = $1 AND position = ANY($2) AND",
            is_message!(),
            r"AND (container IS NOT NULL OR encode(path, 'escape') !~* '\.(eml|msg|dat)$') OFFSET 0) e
             WHERE subject <> '' OR subject = '' AND container IS NOT NULL AND mime LIKE 'message/%'"
        ));
        let rows = query.bind(version).bind(positions).fetch_all(self.pool).await?;
        Ok(rows.into_iter().collect())
    }

    pub(crate) async fn summary(self, entry: &Entry) -> Result<ReadingSummary> {
        let sql = concat!(
            "SELECT",
            reading_summary!(),
            "FROM derivatives WHERE (sha256, recipe) = ($1, $2)"
        );
        let query = sqlx::query_scalar(sql).bind(entry.digest).bind(&entry.recipe);
        let summary: Option<Option<Json<ReadingSummary>>> = query.fetch_optional(self.pool).await?;
        Ok(summary.flatten().unwrap_or_default().0)
    }

    /// Of the files that `scope` lists, except those at `ignored`. A file whose content is withheld
    /// counts with its modification time, which is disclosed anyway.
    pub(crate) async fn date_range(self, scope: &Scope, ignored: &[Position]) -> Result<DateRange> {
        let sql = concat!(
            "SELECT min(date) AS earliest, max(date) AS latest FROM (
                 SELECT coalesce(d.dated, e.modified) AS date FROM entries e
                 LEFT JOIN derivatives d ON (d.sha256, d.recipe) = (e.sha256, e.recipe) AND d.dated IS NOT NULL
                      AND NOT e.position <@ (SELECT int4multirange(VARIADIC $4))
                 WHERE",
            in_scope!(),
            "AND e.kind = 'file' AND e.position <> ALL($5)) dates"
        );
        let query = scoped(sql, scope).persistent(false).bind(&scope.unreadable).bind(ignored);
        query.fetch_one(self.pool).await
    }

    /// Of all the version's files that are not left out.
    pub(crate) async fn date_range_of_version(self, version: VersionId) -> Result<DateRange> {
        self.date_range(&Scope::everything(version), &[]).await
    }

    /// Brings the range of dates in a version's tally up to date, after its files were read again.
    pub(crate) async fn refresh_date_range(self, version: VersionId) -> Result<()> {
        let DateRange { earliest, latest } = self.date_range_of_version(version).await?;
        let mut tx = self.pool.begin().await?;
        let query = sqlx::query_scalar(
            "UPDATE versions SET tally = tally || given.dates
             FROM jsonb_build_object('earliest', $2, 'latest', $3) given (dates)
             WHERE id = $1 AND NOT tally @> given.dates RETURNING accession",
        );
        let query = query.bind(version).bind(earliest).bind(latest);
        let Some::<AccessionId>(accession) = query.fetch_optional(&mut *tx).await? else {
            return Ok(());
        };
        bump_revision(&mut tx, accession).await?;
        commit_and_wait_for_lease(tx).await
    }
}

/// The [`ReadingSummary`] of a row of `derivatives` as JSON, or null if it would be empty.
macro_rules! reading_summary {
    () => {
        " CASE WHEN reading ?| '{date,ocr,members}' THEN jsonb_strip_nulls(jsonb_build_object(
              'date', reading -> 'date', 'ocr_pages', reading #> '{ocr,pages_with_text}',
              'members', reading -> 'members')) END "
    };
}
pub(super) use reading_summary;
