//! The `texts` table: the text of each content, by page. A long page is stored in chunks, to stay
//! under the size limit of a `tsvector`. The column `part` numbers the chunks of a page.

use futures_util::stream::BoxStream;
use sqlx::{FromRow, PgConnection, PgPool};

use super::{binary_copy::CopyBuffer, error::Result, findings::UnscreenedContent};
use crate::{
    model::{Digest, Place, Reading, Recipe, tokenizer},
    screen::finding::Layer,
};

const MAX_CHUNK_BYTES: usize = 32 * 1024;
/// OCR text follows all other text of its page.
const FIRST_OCR_PART: i32 = 1_000_000;
const COPY_TEXTS: &str =
    "COPY texts (sha256, recipe, page, part, is_ocr, body, words) FROM STDIN (FORMAT binary)";

/// A page's chunks, joined in order, are its text.
#[derive(Debug, Clone, FromRow)]
pub struct PageChunk {
    pub page: i32,
    pub part: i32,
    pub body: String,
}

/// The whole text of one page in one layer, or one hidden text.
#[derive(Debug, Clone, FromRow)]
pub(crate) struct LayerText {
    /// The index of its content among those asked for.
    pub content: i32,
    pub layer: Layer,
    pub page: i32,
    pub place: Option<Place>,
    pub body: String,
}

/// Returned by `Catalogue::texts`.
#[derive(Clone, Copy)]
pub(crate) struct TextTable<'a> {
    pub(super) pool: &'a PgPool,
}

impl<'a> TextTable<'a> {
    /// All the text of a content, in order. `limits.text_bytes` bounds it. A blank page has no
    /// chunk.
    pub(crate) async fn chunks(self, digest: Digest, recipe: &Recipe) -> Result<Vec<PageChunk>> {
        let sql = "SELECT page, part, body FROM texts WHERE (sha256, recipe) = ($1, $2) ORDER BY page, part";
        sqlx::query_as(sql).bind(digest).bind(recipe).fetch_all(self.pool).await
    }

    /// All layers of `contents`. Each text comes in one piece, so that screening sees no number cut
    /// in two. Text that only repeats members is left out.
    pub(crate) fn stream_layers(
        self,
        contents: &'a [UnscreenedContent],
    ) -> BoxStream<'a, Result<LayerText>> {
        sqlx::query_as(
            "SELECT (c.n - 1)::integer AS content, t.* FROM unnest($1, $2) WITH ORDINALITY c (sha256, recipe, n),
             LATERAL ((SELECT CASE WHEN is_ocr THEN 'ocr' ELSE 'page' END AS layer, page, NULL AS place,
                              string_agg(body, '' ORDER BY part) AS body FROM texts
                       WHERE (sha256, recipe) = (c.sha256, c.recipe) AND (SELECT reading ->> 'members' FROM derivatives
                             WHERE (sha256, recipe) = (c.sha256, c.recipe)) IS DISTINCT FROM 'only'
                       GROUP BY page, is_ocr ORDER BY page)
                      UNION ALL
                      (SELECT 'hidden', coalesce(page, 1), place, string_agg(body, '' ORDER BY part) FROM hidden_texts
                       WHERE (sha256, recipe) = (c.sha256, c.recipe) GROUP BY number, page, place ORDER BY number)) t",
        )
        .bind(contents.iter().map(|content| content.sha256).collect::<Vec<_>>())
        .bind(contents.iter().map(|content| &content.recipe).collect::<Vec<_>>())
        .fetch(self.pool)
    }

    /// Flushes the GIN pending lists of texts and names, which searches would otherwise scan.
    pub(crate) async fn flush_gin_pending_lists(self) -> Result<()> {
        let sql = "SELECT gin_clean_pending_list('texts_by_word'), gin_clean_pending_list('entries_by_word'),
                          gin_clean_pending_list('hidden_texts_by_word')";
        sqlx::query(sql).execute(self.pool).await.map(drop)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum TextKind {
    Shown,
    Ocr,
    /// It gets no words, so that a search finds the members and not their container too.
    RepeatsMembers,
}

/// Each of `texts` is the key of a derivative, one string for each page, and its reading.
pub(super) async fn insert<'a>(
    tx: &mut PgConnection,
    texts: impl Iterator<Item = (Digest, &'a Recipe, &'a [String], Option<&'a Reading>)>,
) -> Result<()> {
    let mut rows = CopyBuffer::new();
    for (digest, recipe, pages, reading) in texts {
        let kind = match reading.is_some_and(Reading::only_repeats_members) {
            true => TextKind::RepeatsMembers,
            false => TextKind::Shown,
        };
        for (page, text) in (1..).zip(pages) {
            write_page(&mut rows, (digest, recipe, page), text, kind);
        }
    }
    rows.send(tx, COPY_TEXTS).await
}

/// Replaces a content's OCR text with `pages`. Returns whether it had any, or has any now.
pub(super) async fn replace_ocr(
    tx: &mut PgConnection,
    digest: Digest,
    recipe: &Recipe,
    pages: &[(u32, String)],
) -> Result<bool> {
    let sql = "DELETE FROM texts WHERE (sha256, recipe) = ($1, $2) AND is_ocr";
    let deleted = sqlx::query(sql).bind(digest).bind(recipe).execute(&mut *tx).await?;
    if pages.is_empty() {
        return Ok(deleted.rows_affected() > 0);
    }
    let sql = "SELECT DISTINCT page FROM texts WHERE (sha256, recipe) = ($1, $2)";
    let with_text: Vec<i32> =
        sqlx::query_scalar(sql).bind(digest).bind(recipe).fetch_all(&mut *tx).await?;
    let mut rows = CopyBuffer::new();
    for (page, text) in pages {
        let page = page.cast_signed();
        let separator = if with_text.contains(&page) { "\n" } else { "" };
        write_page(&mut rows, (digest, recipe, page), &format!("{separator}{text}"), TextKind::Ocr);
    }
    rows.send(tx, COPY_TEXTS).await.map(|()| true)
}

fn write_page(
    rows: &mut CopyBuffer,
    (digest, recipe, page): (Digest, &Recipe, i32),
    text: &str,
    kind: TextKind,
) {
    let is_ocr = kind == TextKind::Ocr;
    let first_part = if is_ocr { FIRST_OCR_PART } else { 0 };
    // Postgres accepts no NUL. A space keeps the offsets that the renderer counted.
    for (part, body) in (first_part..).zip(split_into_chunks(&text.replace('\0', " "))) {
        rows.start_row(7).bytes(Some(digest.0)).bytes(Some(&recipe.0));
        rows.integer(Some(page)).integer(Some(part)).boolean(is_ocr).bytes(Some(body));
        let indexed = if kind == TextKind::RepeatsMembers { "" } else { body };
        rows.tsvector(&tokenizer::distinct_words(indexed));
    }
}

/// Splits after a line where it can, else after a word, so that a phrase is seldom divided.
pub(super) fn split_into_chunks(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let head = &text[..text.floor_char_boundary(MAX_CHUNK_BYTES)];
        let after = |separator: char| {
            head.rfind(separator).filter(|&at| at > MAX_CHUNK_BYTES / 2).map(|at| at + 1)
        };
        let cut = if head.len() == text.len() { None } else { after('\n').or_else(|| after(' ')) };
        let (chunk, rest) = text.split_at(cut.unwrap_or(head.len()));
        text = rest;
        Some(chunk).filter(|chunk| !chunk.is_empty())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_page_is_split_between_words_and_nothing_is_lost() {
        let text = "word ".repeat(20_000) + &"語".repeat(20_000);
        let chunks: Vec<&str> = split_into_chunks(&text).collect();
        assert_eq!(chunks.concat(), text);
        assert!(chunks.iter().all(|chunk| chunk.len() <= MAX_CHUNK_BYTES));
        assert!(chunks[0].ends_with("word ") && chunks[1].ends_with("word "));
    }
}
