//! Reads candidates, to see whether each term really stands in them, and where.

use std::{collections::HashMap, ops::Range, sync::Arc};

use anyhow::Result;

use super::Hit;
use crate::{
    access::View,
    archive::{Archive, blocking},
    catalogue::search::{Pattern, Spot, Stretch},
    iiif::search::{Passage, Place, Query, Term},
    model::{Description, LanguageMap, Position, Record, words},
};

/// The most passages from one file's text, for each term.
const PASSAGES: usize = 3;
/// Rows of text in one query, which come to at most 3 MB.
const ROWS: i32 = 100;
/// A match this few bytes from another is shown in the other's passage.
const NEAR: usize = 50;

/// Everything that a description says, in every language.
pub fn described(description: &Description) -> impl Iterator<Item = &str> {
    let fields = description.fields.iter().map(|field| &field.value);
    [&description.title, &description.summary]
        .into_iter()
        .chain(fields)
        .flat_map(LanguageMap::values)
}

/// Which text of an entry: its name, a value of its description, or a page and a part.
type Source = (i32, i32);

struct Candidate {
    record: Record,
    /// By the number of the term.
    has: Vec<bool>,
    matches: Vec<(Source, Range<usize>, Passage)>,
}

impl Candidate {
    fn new(view: &View, query: &Query, record: Record) -> Self {
        let (name, id) = (record.entry.path.display_name(), record.entry.id);
        let mut candidate =
            Self { record, has: vec![false; query.terms().len()], matches: Vec::new() };
        let values = view.description(id).into_iter().flat_map(described);
        let texts =
            [(Place::Name, &*name)].into_iter().chain(values.map(|v| (Place::Description, v)));
        for (part, (place, text)) in (0..).zip(texts) {
            let words: Vec<_> = words::split(text).collect();
            for (number, term) in query.terms().iter().enumerate() {
                if let Some(found) = term.find(&words).next() {
                    candidate.has[number] = true;
                    candidate.keep((0, part), place, text, found);
                }
            }
        }
        candidate
    }

    fn keep(&mut self, source: Source, place: Place, text: &str, found: Range<usize>) {
        let is_shown = |(known, at, _): &(Source, Range<usize>, Passage)| {
            *known == source && found.start + NEAR > at.start && found.end < at.end + NEAR
        };
        if !self.matches.iter().any(is_shown) {
            self.matches.push((source, found.clone(), Passage::new(place, text, found)));
        }
    }

    fn into_hit(mut self) -> Hit {
        self.matches.sort_by_key(|(source, at, _)| (*source, at.start));
        Hit {
            record: self.record,
            passages: self.matches.into_iter().map(|found| found.2).collect(),
        }
    }
}

impl Archive {
    /// The hits among the entries at `positions`. Adds the bytes of text that it read to `bytes`.
    pub(super) async fn read(
        &self,
        view: &Arc<View>,
        query: &Query,
        positions: &[Position],
        bytes: &mut usize,
    ) -> Result<HashMap<Position, Hit>> {
        let records = self.catalogue.records_at(&view.scope, positions).await?.into_iter();
        let mut candidates: HashMap<_, _> = records
            .map(|record| (record.entry.position, Candidate::new(view, query, record)))
            .collect();
        for (number, term) in query.terms().iter().enumerate() {
            let (files, pattern) =
                (Vec::from_iter(candidates.keys().copied()), Pattern::all(term.words()));
            // Any row that has a word is a match, but a phrase may be in none before the last.
            let each = if term.is_phrase() { ROWS } else { PASSAGES as i32 };
            let mut shown: HashMap<Position, usize> = HashMap::new();
            let mut after = Some(Spot { position: 0, page: 0, part: 0 });
            while let Some(from) = after {
                let rows = self
                    .catalogue
                    .stretches(&view.scope, &files, &pattern, from, [each, ROWS])
                    .await?;
                *bytes += rows.iter().map(|row| row.body.len()).sum::<usize>();
                after = rows.get(ROWS as usize - 1).map(|row| row.spot);
                let term = term.clone();
                for (Stretch { spot, body }, ranges) in
                    blocking(move || locate(&term, rows)).await?
                {
                    let Some(candidate) = candidates.get_mut(&spot.position) else { continue };
                    let count = shown.entry(spot.position).or_default();
                    candidate.has[number] = true;
                    for found in ranges.into_iter().take(PASSAGES - *count) {
                        let place = Place::Text { page: spot.page.cast_unsigned() };
                        candidate.keep((spot.page, spot.part), place, &body, found);
                        *count += 1;
                    }
                }
                if let Some(spot) = after.as_mut().filter(|spot| shown.contains_key(&spot.position))
                {
                    spot.page = i32::MAX;
                }
            }
            candidates.retain(|_, candidate| candidate.has[number]);
        }
        Ok(candidates
            .into_iter()
            .map(|(position, candidate)| (position, candidate.into_hit()))
            .collect())
    }
}

/// The rows in which `term` stands, each with its first few places.
fn locate(term: &Term, rows: Vec<Stretch>) -> Vec<(Stretch, Vec<Range<usize>>)> {
    let located = rows.into_iter().map(|row| {
        let words: Vec<_> = words::split(&row.body).collect();
        let ranges: Vec<_> = term.find(&words).take(PASSAGES).collect();
        (row, ranges)
    });
    located.filter(|(_, ranges)| !ranges.is_empty()).collect()
}
