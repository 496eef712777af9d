//! What a container's row and page say about its members.

use super::links::StaffLinks;
use crate::{
    access::Level,
    archive::review::ReviewIndex,
    i18n::group_digits,
    model::{Entry, NotUnpacked},
};

#[derive(Default)]
pub(super) struct ContainerNotes {
    /// How many files lie inside, at any depth, and the URL of just those.
    pub inside: Option<(u64, String)>,
    pub withheld: Option<WithheldNote>,
    /// Why something in it did not become members.
    pub not_unpacked: Option<String>,
}

/// Says that a download is withheld because of members.
pub(super) struct WithheldNote {
    /// Such as "Its download is closed".
    pub what: String,
    pub level: Level,
    /// The URL and label of each list of those members.
    pub causes: Vec<(String, String)>,
}

impl ContainerNotes {
    pub fn new(entry: &Entry, index: &ReviewIndex, links: &StaffLinks) -> Self {
        let list = |query: &str| links.files_where(&format!("folder={}&{query}", entry.id));
        let files = index.kept.count_in(index.inside(entry.position));
        let withheld = index.withholding(entry.position).map(|it| {
            let cause = |count: u64, query: &str, noun: &str| {
                let ending = if count == 1 { "" } else { "s" };
                let label = format!("{} {noun}{ending}", group_digits(count, "en"));
                (count > 0).then(|| (list(query), label))
            };
            let causes = [
                cause(it.stricter, "among=stricter", "withheld file"),
                cause(it.excluded, "left_out=true&among=excluded", "left-out file"),
                cause(it.deleted, "left_out=true&among=deleted", "deleted message"),
            ];
            let what = if it.covers_preview { "download and preview are" } else { "download is" };
            let state = match it.level {
                Level::Advisory => "behind an advisory",
                level => level.as_str(),
            };
            WithheldNote {
                what: format!("Its {what} {state}"),
                level: it.level,
                causes: causes.into_iter().flatten().collect(),
            }
        });
        Self {
            inside: (entry.has_members() && files > 0).then(|| (files, list("among=files"))),
            withheld,
            not_unpacked: index.content.not_unpacked.get(&entry.position).map(describe),
        }
    }
}

fn describe(rest: &NotUnpacked) -> String {
    let failure = rest.failure.iter().map(|it| it.message.trim_end_matches('.'));
    Vec::from_iter(failure.chain(rest.unread.iter().map(String::as_str))).join("; ")
}
