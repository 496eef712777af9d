//! The URLs of an accession's staff pages.

use std::fmt::Display;

use super::list_query::ListQuery;
use crate::{
    archive::{
        duplicates::OpenCopy,
        mail::EntryTitles,
        review::{Filter, MailFilter},
    },
    iiif::encode_reference,
    model::{EntryId, RawPath, Reference},
};

#[derive(Debug, Clone)]
pub(super) struct StaffLinks {
    base: String,
    reference: String,
}

impl StaffLinks {
    pub fn new(base: &str, reference: &Reference) -> Self {
        Self { base: base.to_owned(), reference: encode_reference(reference).to_string() }
    }

    /// `page` is the segment after `/review/`.
    pub fn to(&self, page: &str) -> String {
        format!("{}/review/{page}/{}", self.base, self.reference)
    }

    pub fn files(&self, list_query: &ListQuery) -> String {
        self.files_where(&list_query.to_query_string())
    }

    /// The file list for a query string.
    pub fn files_where(&self, query: &str) -> String {
        append_query(self.to("files"), query)
    }

    pub fn matching(&self, filter: Filter) -> String {
        self.files(&ListQuery::default().with_filter(filter))
    }

    /// The files that name an author or correspondent.
    pub fn files_of(&self, person: &str) -> String {
        self.files(&ListQuery { person: Some(person.to_owned()), ..ListQuery::default() })
    }

    pub fn messages(&self, filter: MailFilter) -> String {
        self.files(&ListQuery::of_mail(filter))
    }

    pub fn sent_by(&self, address: &str) -> String {
        self.messages(MailFilter { sender: Some(address.to_owned()), ..MailFilter::default() })
    }

    pub fn entry(&self, id: impl Display) -> String {
        format!("{}?id={id}", self.to("entry"))
    }

    pub fn entry_at(&self, reference: &Reference, path: &RawPath) -> String {
        self.entry(EntryId::new(reference, path))
    }

    pub fn act(&self, id: impl Display) -> String {
        format!("{}?act={id}", self.to("log"))
    }

    /// The public files that the draft lacks.
    pub fn removed_files(&self, search: Option<&str>) -> String {
        append_query(
            self.to("gone"),
            &serde_urlencoded::to_string([("q", search)]).unwrap_or_default(),
        )
    }

    pub fn entry_in(&self, id: EntryId, list_query: &ListQuery) -> String {
        append_query(self.entry(id), &list_query.to_query_string())
    }
}

pub(super) fn append_query(url: String, query: &str) -> String {
    match (query.is_empty(), url.contains('?')) {
        (true, _) => url,
        (false, true) => format!("{url}&{query}"),
        (false, false) => format!("{url}?{query}"),
    }
}

/// A copy of a file.
pub(super) struct CopyLink {
    pub id: EntryId,
    /// Of its own accession.
    pub links: StaffLinks,
    pub is_elsewhere: bool,
    pub label: String,
    /// The URL and path of the nearest container that it lies in.
    pub container: Option<(String, String)>,
}

impl CopyLink {
    /// For a page of the accession `current`.
    pub fn new(base: &str, current: &Reference, copy: &OpenCopy, titles: &EntryTitles) -> Self {
        let links = StaffLinks::new(base, &copy.reference);
        let is_elsewhere = copy.reference != *current;
        let elsewhere =
            if is_elsewhere { format!(" in {}", copy.reference) } else { String::new() };
        let container = titles.container(copy.id).map(|path| {
            (links.entry_at(&copy.reference, path), titles.path(copy.id, &path.to_string()))
        });
        let label = format!("{}{elsewhere} ({})", titles.path(copy.id, &copy.path), copy.access);
        Self { id: copy.id, links, is_elsewhere, label, container }
    }
}
