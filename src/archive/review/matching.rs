//! Finds the entries that a filter or a selection matches.

use std::sync::Arc;

use chrono::{NaiveDate, NaiveTime};

use super::{
    Review,
    filter::{ChangeFilter, Filter, FindingFilter, ProblemFilter, Selection, Subset, search_words},
    index::ReviewIndex,
    position_set::PositionSet,
};
use crate::{
    archive::error::{RequestError, Result},
    model::Position,
    screen::finding::{FindingKey, Severity},
};

impl Review {
    /// The folder that `filter` is limited to.
    pub async fn filter_folder(&self, index: &ReviewIndex, filter: &Filter) -> Result<Position> {
        let Some(id) = filter.folder.filter(|&id| id != index.view.accession.root()) else {
            return Ok(0);
        };
        let unknown = || RequestError::Unknown("the latest version has no such folder".into());
        Ok(self.views.record(&index.view, id).await?.ok_or_else(unknown)?.entry.position)
    }

    pub async fn select(&self, index: &ReviewIndex, selection: &Selection) -> Result<PositionSet> {
        let mut matches = self.match_filter(index, &selection.filter).await?;
        // A copy that is left out still goes out with its container.
        if selection.subset == Some(Subset::Copies) {
            let left_out = Filter { left_out: Some(true), ..selection.filter.clone() };
            matches = &matches | &self.match_filter(index, &left_out).await?;
        }
        if let Some(person) = &selection.person {
            matches = index.content.people.get(person).map(|it| it & &matches).unwrap_or_default();
        }
        if let Some(location) = selection.location {
            matches = index.located(&matches, location);
        }
        if let Some(messages) = self.match_mail(index, &selection.mail).await? {
            matches = &matches & &messages;
        }
        let subset = match selection.subset {
            None => return Ok(matches),
            Some(Subset::Files) => index.facts.files.clone(),
            Some(Subset::Folders) => index.facts.folders.clone(),
            Some(Subset::Shown) => index.shown(),
            Some(Subset::Readable) => index.readable(),
            Some(Subset::Copies) => {
                let view = &index.view;
                let copies =
                    self.catalogue.gate().exposed_copies(&view.accession, view.day).await?;
                &(&index.readable() | &index.facts.clutter) & &copies.into_iter().collect()
            }
            Some(Subset::OtherFormats) => index.in_other_formats(),
            Some(Subset::Undated) => index.undated(),
            Some(Subset::Partly) => index.content.partly_screened.clone(),
            Some(Subset::Unread) => index.not_screened(),
            Some(Subset::AwaitingOcr) => index.content.awaiting_ocr.clone(),
            Some(Subset::Contacts) => index.with_contact_details(),
            Some(Subset::Messages) => index.content.messages.clone(),
            Some(Subset::Unlisted) => index.unlisted(),
            Some(Subset::Whole) => &index.shown() - &index.withheld_downloads(),
            Some(Subset::WithheldDownload) => {
                &index.withheld_downloads() - &index.withheld_previews()
            }
            Some(Subset::WithheldPreview) => index.withheld_previews(),
            Some(Subset::Stricter) => {
                index.stricter_than(self.filter_folder(index, &selection.filter).await?)
            }
            Some(Subset::Deleted) => index.deleted_messages(),
            Some(Subset::Excluded) => index.excluded_files(),
            Some(Subset::NotUnpacked) => index.not_unpacked(),
        };
        Ok(&matches & &subset)
    }

    pub async fn match_filter(&self, index: &ReviewIndex, filter: &Filter) -> Result<PositionSet> {
        let facts = &index.facts;
        let folder = self.filter_folder(index, filter).await?;
        let mut set = PositionSet::from(folder + 1..=facts.last[folder as usize]);
        let mut require = |other: &PositionSet, is_member: bool| {
            set = if is_member { &set & other } else { &set - other }
        };

        require(&index.left_out, filter.left_out == Some(true));
        if !filter.can_match_folders() {
            require(&facts.files, true);
        }
        for (word, is_prefix) in search_words(filter.q.as_deref())? {
            require(&*self.entries_with_word(index, word, is_prefix).await?, true);
        }
        if let Some(level) = filter.access {
            require(&index.at_level(level), true);
        }
        match filter.problem {
            Some(ProblemFilter::Any) => {
                require(&(&(&facts.failed | &facts.mismatched) | &facts.without_renderer), true);
            }
            Some(ProblemFilter::Preview) => require(&facts.failed, true),
            Some(ProblemFilter::Mismatch) => require(&facts.mismatched, true),
            Some(ProblemFilter::NoRenderer) => require(&facts.without_renderer, true),
            None => {}
        }
        let is_wanted = |key: &FindingKey| {
            filter.kind.as_ref().map_or(key.severity == Severity::High, |kind| *kind == key.kind)
        };
        match filter.finding.or(filter.kind.as_ref().map(|_| FindingFilter::Any)) {
            Some(FindingFilter::Open) => require(&index.flagged_where(is_wanted), true),
            Some(FindingFilter::Any) => require(&index.with_findings(is_wanted), true),
            Some(FindingFilter::Unscreened) => require(&facts.screened, false),
            None => {}
        }
        if let Some(is_duplicate) = filter.duplicate {
            require(&facts.duplicates, is_duplicate);
        }
        if let Some(is_reviewed) = filter.reviewed {
            require(&index.marks.reviewed, is_reviewed);
        }
        if let Some(since) = filter.since {
            let [added, changed] = &*self.added_and_changed(index).await?;
            require(if since == ChangeFilter::Changed { changed } else { added }, true);
        }
        Ok(filter_by_values(set, index, filter))
    }

    /// The files that were added, and those that were changed, since the published version.
    pub async fn added_and_changed(&self, index: &ReviewIndex) -> Result<Arc<[PositionSet; 2]>> {
        let latest = index.view.version.id;
        match index.view.accession.published {
            None => Ok(Arc::new([index.facts.read.clone(), PositionSet::default()])),
            Some(published) if published == latest => Ok(Arc::default()),
            Some(published) => {
                let load = async {
                    let files =
                        self.catalogue.version_diffs().changed_or_added(published, latest).await?;
                    let positions = |wanted: bool| {
                        let files = files.iter().filter(|(_, is_changed)| *is_changed == wanted);
                        files.map(|(position, _)| *position).collect()
                    };
                    Ok(Arc::new([positions(false), positions(true)]))
                };
                self.differences.get_or_insert_async(&[published, latest], load).await
            }
        }
    }

    async fn entries_with_word(
        &self,
        index: &ReviewIndex,
        word: String,
        is_prefix: bool,
    ) -> Result<Arc<PositionSet>> {
        let key = (index.facts_key, word.clone(), is_prefix);
        let load = async {
            let positions = self
                .catalogue
                .text_search()
                .unscoped_entries_with_word(index.view.version.id, &word, is_prefix)
                .await?;
            Ok(Arc::new(positions.into_iter().collect()))
        };
        self.words.get_or_insert_async(&key, load).await
    }
}

/// Applied last, because these conditions look at each remaining entry.
fn filter_by_values(mut set: PositionSet, index: &ReviewIndex, filter: &Filter) -> PositionSet {
    let facts = &index.facts;
    if let Some(name) = &filter.format {
        let wanted = facts.formats.get(name).copied().unwrap_or(u32::MAX);
        set = set.filter_by(&facts.format, |&format| format == wanted);
    }
    if filter.from.or(filter.to).is_some() {
        let start = |day: NaiveDate| day.and_time(NaiveTime::MIN).and_utc().timestamp();
        let from = filter.from.unwrap_or(NaiveDate::MIN);
        let to = filter.to.unwrap_or(NaiveDate::MAX);
        let seconds = start(from)..start(to) + 86_400;
        set = set.iter().filter(|&at| seconds.contains(&index.date_at(at))).collect();
    }
    if filter.min_size.or(filter.max_size).is_some() {
        let bytes = filter.min_size.unwrap_or(0)..=filter.max_size.unwrap_or(u64::MAX);
        set = set.filter_by(&facts.size, |size| bytes.contains(size));
    }
    set
}
