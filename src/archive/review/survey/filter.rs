//! What staff narrow a version down by. The pages and the API read it the same way.

use std::sync::Arc;

use anyhow::{Result, ensure};
use chrono::{NaiveDate, NaiveTime};
use serde::{Deserialize, Serialize};

use super::{Set, Survey};
use crate::{
    access::Level,
    archive::{Archive, Refused},
    model::{EntryId, Position, terms, words},
};

const MOST_WORDS: usize = 32;

terms! {
    pub enum Trouble {
        /// Any of the next three.
        Any = "any",
        Preview = "preview",
        Mismatch = "mismatch",
        NoRenderer = "no-renderer",
    }
}

terms! {
    pub enum Flag {
        /// Neither dismissed nor kept from the public.
        Open = "open",
        Any = "any",
        /// Some or all of the file's text could not be read.
        Unscreened = "unscreened",
    }
}

terms! {
    /// How a file differs from the published version.
    pub enum Since {
        Added = "added",
        Changed = "changed",
    }
}

/// Every part that is given must hold.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    /// The id of a folder to stay inside.
    #[schema(value_type = Option<String>)]
    pub folder: Option<EntryId>,
    /// Words in the name or the text. A `*` after one stands for any ending.
    pub q: Option<String>,
    /// A format's name, as the report gives it.
    pub format: Option<String>,
    /// The first and the last day of modification, in UTC.
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    /// In bytes.
    pub min_size: Option<u64>,
    pub max_size: Option<u64>,
    #[schema(value_type = Option<String>)]
    pub access: Option<Level>,
    /// `any`, `preview`, `mismatch` or `no-renderer`.
    #[schema(value_type = Option<String>)]
    pub problem: Option<Trouble>,
    /// `open`, `any` or `unscreened`.
    #[schema(value_type = Option<String>)]
    pub finding: Option<Flag>,
    /// A kind of finding, such as `IBAN`.
    pub kind: Option<String>,
    pub duplicate: Option<bool>,
    pub reviewed: Option<bool>,
    /// `true` for what is left out. Otherwise that is not matched.
    pub left_out: Option<bool>,
    /// `added` or `changed`, since the published version.
    #[schema(value_type = Option<String>)]
    pub since: Option<Since>,
}

impl Filter {
    /// Whether it asks for more than a folder.
    pub fn narrows(&self) -> bool {
        *self != Self { folder: self.folder, ..Self::default() }
    }

    /// A folder has a name and can be left out, but has no format, size or findings. Its level is
    /// not matched either: to decide on an open folder would reach the closed files in it.
    fn suits_folders(&self) -> bool {
        let Self { folder, left_out, .. } = *self;
        self.narrows() && *self == Self { folder, left_out, q: self.q.clone(), ..Self::default() }
    }
}

impl Archive {
    /// The folder that `filter` stays inside.
    pub async fn folder_of(&self, survey: &Survey, filter: &Filter) -> Result<Position> {
        let Some(id) = filter.folder.filter(|&id| id != survey.view.accession.root()) else {
            return Ok(0);
        };
        let gone = || Refused::Unknown("the latest version has no such folder".into());
        Ok(self.record(&survey.view, id).await?.ok_or_else(gone)?.entry.position)
    }

    pub async fn matching(&self, survey: &Survey, filter: &Filter) -> Result<Set> {
        let (facts, folder) = (&survey.facts, self.folder_of(survey, filter).await?);
        let mut set = Set::from(folder + 1..=facts.last[folder as usize]);
        let mut narrow = |to: &Set, is_in: bool| set = if is_in { &set & to } else { &set - to };

        narrow(&survey.left_out, filter.left_out == Some(true));
        if !filter.suits_folders() {
            narrow(&facts.files, true);
        }
        for (word, is_stem) in searched(filter.q.as_deref())? {
            narrow(&*self.with_word(survey, word, is_stem).await?, true);
        }
        if let Some(level) = filter.access {
            narrow(&survey.at(level), true);
        }
        match filter.problem {
            Some(Trouble::Any) => {
                narrow(&(&(&facts.failed | &facts.mismatched) | &facts.without_renderer), true);
            }
            Some(Trouble::Preview) => narrow(&facts.failed, true),
            Some(Trouble::Mismatch) => narrow(&facts.mismatched, true),
            Some(Trouble::NoRenderer) => narrow(&facts.without_renderer, true),
            None => {}
        }
        let is_wanted = |kind: &String| filter.kind.as_ref().is_none_or(|wanted| wanted == kind);
        let found = facts.findings.iter().filter(|(kind, _)| is_wanted(kind));
        match filter.finding.or(filter.kind.as_ref().map(|_| Flag::Any)) {
            Some(Flag::Open) => {
                narrow(&found.fold(Set::default(), |all, f| &all | &survey.flagged_for(f.0)), true);
            }
            Some(Flag::Any) => narrow(&found.fold(Set::default(), |all, f| &all | f.1), true),
            Some(Flag::Unscreened) => narrow(&facts.screened, false),
            None => {}
        }
        if let Some(is_duplicate) = filter.duplicate {
            narrow(&facts.duplicates, is_duplicate);
        }
        if let Some(is_reviewed) = filter.reviewed {
            narrow(&survey.marks.reviewed, is_reviewed);
        }
        if let Some(since) = filter.since {
            narrow(&self.differences(survey).await?[usize::from(since == Since::Changed)], true);
        }
        Ok(by_values(set, survey, filter))
    }

    async fn with_word(&self, survey: &Survey, word: String, is_stem: bool) -> Result<Arc<Set>> {
        let key = (survey.edition, word, is_stem);
        let load = async {
            let positions =
                self.catalogue.with_word(survey.view.version.id, &key.1, is_stem).await?;
            Ok(Arc::new(positions.into_iter().collect()))
        };
        self.surveys.words.get_or_insert_async(&key, load).await
    }
}

/// Last, because these look at each entry that is left.
fn by_values(mut set: Set, survey: &Survey, filter: &Filter) -> Set {
    let facts = &survey.facts;
    if let Some(name) = &filter.format {
        let wanted = facts.formats.get(name).copied().unwrap_or(u32::MAX);
        set = set.having(&facts.format, |&format| format == wanted);
    }
    if filter.from.or(filter.to).is_some() {
        let start = |day: NaiveDate| day.and_time(NaiveTime::MIN).and_utc().timestamp();
        let (from, to) =
            (filter.from.unwrap_or(NaiveDate::MIN), filter.to.unwrap_or(NaiveDate::MAX));
        let seconds = start(from)..start(to) + 86_400;
        set = set.having(&facts.modified, |time| seconds.contains(time));
    }
    if filter.min_size.or(filter.max_size).is_some() {
        let bytes = filter.min_size.unwrap_or(0)..=filter.max_size.unwrap_or(u64::MAX);
        set = set.having(&facts.size, |size| bytes.contains(size));
    }
    set
}

/// Each word, and whether it is only the start of one. A search without words is refused: it
/// would match everything, and a decision might follow.
pub(super) fn searched(text: Option<&str>) -> Result<Vec<(String, bool)>> {
    let Some(text) = text else { return Ok(Vec::new()) };
    let words = words::split(text).map(|word| (word.folded, text[word.at.end..].starts_with('*')));
    let words: Vec<_> = words.take(MOST_WORDS + 1).collect();
    let advice = format!("a search needs 1 to {MOST_WORDS} words of letters or digits");
    ensure!((1..=MOST_WORDS).contains(&words.len()), Refused::Invalid(advice));
    Ok(words)
}
