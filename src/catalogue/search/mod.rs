//! Looks words up in names and texts. Each query of an accession applies a [`Scope`] itself: names
//! only where it lists the entry, text only where the content may be read as well.

use std::{fmt::Write, ops::RangeInclusive};

use sqlx::FromRow;

use super::{
    Catalogue, Result,
    entries::{in_scope, scoped},
};
use crate::{
    access::{Permit, Scope},
    model::{EntryId, Position},
};

/// The texts `t` of the entries `e` whose content may be read. Bind `unreadable` fourth.
macro_rules! readable_text {
    () => {
        concat!(
            in_scope!(),
            "AND NOT e.position <@ (SELECT int4multirange(VARIADIC $4)) AND (t.sha256, t.recipe) = (e.sha256, e.recipe) "
        )
    };
}

/// A `tsquery`. It is written here because Postgres would split and fold words in its own way.
#[derive(Debug, Clone)]
pub struct Pattern(String);

impl Pattern {
    /// Needs every word. Each comes with whether it is only the start of one.
    pub fn all<'a>(words: impl IntoIterator<Item = (&'a str, bool)>) -> Self {
        let mut text = String::new();
        for (word, is_prefix) in words {
            let (and, word) = (if text.is_empty() { "" } else { "&" }, word.replace('\\', r"\\"));
            let star = if is_prefix { ":*" } else { "" };
            let _infallible = write!(text, "{and}'{}'{star}", word.replace('\'', "''"));
        }
        Self(text)
    }

    pub fn any(patterns: impl IntoIterator<Item = Self>) -> Self {
        Self(patterns.into_iter().map(|pattern| pattern.0).collect::<Vec<_>>().join("|"))
    }
}

/// Where a row of text lies. These sort in reading order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, FromRow)]
pub struct Spot {
    pub position: Position,
    pub page: i32,
    pub part: i32,
}

#[derive(Debug, Clone, FromRow)]
pub struct Stretch {
    #[sqlx(flatten)]
    pub spot: Spot,
    pub body: String,
}

impl Catalogue {
    /// The positions of the entries whose name has the words, and of those whose text has them.
    /// Neither is in order.
    pub async fn holding(&self, scope: &Scope, pattern: &Pattern) -> Result<[Vec<Position>; 2]> {
        let sql = concat!(
            "SELECT ARRAY(SELECT e.position FROM entries e WHERE",
            in_scope!(),
            "AND e.words @@ $5::tsquery), ARRAY(SELECT DISTINCT e.position FROM entries e, texts t WHERE",
            readable_text!(),
            "AND t.words @@ $5::tsquery)"
        );
        let query = scoped(sql, scope).bind(&scope.unreadable).bind(&pattern.0);
        query.fetch_one(&self.pool).await.map(|(names, texts)| [names, texts])
    }

    /// Up to `limit` rows of text that have the words, in reading order from `after` on, and no
    /// more than `each` of one file.
    pub async fn stretches(
        &self,
        scope: &Scope,
        files: &[Position],
        pattern: &Pattern,
        after: Spot,
        [each, limit]: [i32; 2],
    ) -> Result<Vec<Stretch>> {
        // As a function the match uses no index, which would be searched anew for every file.
        let sql = concat!(
            "SELECT e.position, t.page, t.part, t.body FROM entries e, LATERAL (
                 SELECT page, part, body FROM texts t WHERE",
            readable_text!(),
            "AND (e.position, page, part) > ($7, $8, $9) AND ts_match_vq(t.words, $6::tsquery)
                 ORDER BY page, part LIMIT $10) t
             WHERE e.version = $1 AND e.position = ANY($5) AND e.position >= $7
             ORDER BY 1, 2, 3 LIMIT $11"
        );
        let query = scoped(sql, scope).bind(&scope.unreadable).bind(files).bind(&pattern.0);
        let query = query.bind(after.position).bind(after.page).bind(after.part);
        query.bind(each).bind(limit).fetch_all(&self.pool).await
    }

    /// The number and whole text of up to `limit` of a file's `pages` that have the words.
    pub async fn pages_holding(
        &self,
        permit: &Permit,
        pattern: &Pattern,
        pages: RangeInclusive<i32>,
        limit: i32,
    ) -> Result<Vec<(i32, String)>> {
        let query = sqlx::query_as(
            "SELECT page, string_agg(body, '' ORDER BY part) FROM texts
             WHERE (sha256, recipe) = ($1, $2) AND page IN (
                 SELECT DISTINCT page FROM texts WHERE (sha256, recipe) = ($1, $2)
                 AND page BETWEEN $4 AND $5 AND ts_match_vq(words, $3::tsquery) ORDER BY page LIMIT $6)
             GROUP BY page ORDER BY page",
        );
        let query =
            query.bind(permit.digest()).bind(&permit.record().entry.recipe).bind(&pattern.0);
        query.bind(pages.start()).bind(pages.end()).bind(limit).fetch_all(&self.pool).await
    }

    /// The commonest words that start with `prefix`, in a sample of the names and texts `within`:
    /// the index finds rows by a prefix, but cannot list its words.
    pub async fn words_starting(
        &self,
        scope: &Scope,
        within: RangeInclusive<Position>,
        prefix: &str,
        limit: i32,
    ) -> Result<Vec<String>> {
        let sql = concat!(
            "SELECT word FROM ((SELECT e.words FROM entries e WHERE",
            in_scope!(),
            "AND e.position BETWEEN $5 AND $6 AND e.words @@ $7::tsquery LIMIT 1000)
             UNION ALL (SELECT t.words FROM entries e, texts t WHERE",
            readable_text!(),
            "AND e.position BETWEEN $5 AND $6 AND t.words @@ $7::tsquery LIMIT 200)) sample,
                 unnest(tsvector_to_array(sample.words)) word
             WHERE starts_with(word, $8) GROUP BY word ORDER BY count(*) DESC, word COLLATE \"C\" LIMIT $9"
        );
        let query =
            scoped(sql, scope).bind(&scope.unreadable).bind(within.start()).bind(within.end());
        let query = query.bind(Pattern::all([(prefix, true)]).0).bind(prefix).bind(limit);
        Ok(query.fetch_all(&self.pool).await?.into_iter().map(|(word,)| word).collect())
    }

    /// Those of `ids` that are listed, with their positions.
    pub async fn places(&self, scope: &Scope, ids: &[EntryId]) -> Result<Vec<(EntryId, Position)>> {
        let sql = concat!(
            "SELECT e.id, e.position FROM entries e WHERE",
            in_scope!(),
            "AND e.id = ANY($4)"
        );
        scoped(sql, scope).bind(ids).fetch_all(&self.pool).await
    }
}
