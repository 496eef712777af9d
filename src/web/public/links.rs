//! The URLs of the public pages. None has a host, so they work under any of the site's host names.

use actix_web::HttpRequest;
use serde::{Deserialize, Serialize};

use crate::{
    iiif::{UrlBuilder, encode_reference},
    model::{Entry, EntryKind, Reference},
    web::{Error, Result},
};

/// The query parameters of a public page.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct BrowseQuery {
    /// The id of a file or folder.
    pub entry: Option<String>,
    /// The page of a list or a document, counted from 1.
    pub page: Option<u32>,
    /// The page of the list of a container's members, counted from 1.
    pub members: Option<u32>,
    pub q: Option<String>,
    /// The offset at which a page of search results starts.
    pub from: Option<u32>,
}

impl BrowseQuery {
    /// A malformed query gives a 404.
    pub fn from_request(request: &HttpRequest) -> Result<Self> {
        serde_urlencoded::from_str(request.query_string()).map_err(|_| Error::not_found())
    }

    pub fn for_entry(entry: &Entry) -> Self {
        Self { entry: (!entry.path.is_root()).then(|| entry.id.to_string()), ..Self::default() }
    }

    /// For a page of what is inside a folder or a container.
    pub fn for_contents(entry: &Entry, page: u32) -> Self {
        match entry.kind {
            EntryKind::File => Self { members: Some(page), ..Self::for_entry(entry) },
            _ => Self::for_entry(entry).with_page(page),
        }
    }

    pub fn with_page(&self, page: u32) -> Self {
        Self { page: Some(page), ..self.clone() }
    }

    pub fn search_text(&self) -> &str {
        self.q.as_deref().unwrap_or_default().trim()
    }

    /// `path` with these parameters.
    pub fn url(&self, path: &str) -> String {
        match serde_urlencoded::to_string(self).unwrap_or_default() {
            query if query.is_empty() => path.to_owned(),
            query => format!("{path}?{query}"),
        }
    }
}

/// Links to the pages of one accession.
#[derive(Debug)]
pub(super) struct PublicLinks {
    pub browse: String,
    base: String,
    reference: String,
}

impl PublicLinks {
    pub fn new(urls: &UrlBuilder, reference: &Reference) -> Self {
        Self {
            browse: urls.browse(reference).path_and_query(),
            base: urls.base().path().to_owned(),
            reference: encode_reference(reference).to_string(),
        }
    }

    pub fn entry(&self, entry: &Entry) -> String {
        BrowseQuery::for_entry(entry).url(&self.browse)
    }

    /// `viewer` is `mirador` or `uv`.
    pub fn viewer(&self, viewer: &str, params: &BrowseQuery) -> String {
        params.url(&format!("{}/view/{viewer}/{}", self.base, self.reference))
    }

    pub fn staff_page(&self) -> String {
        format!("{}/review/accession/{}", self.base, self.reference)
    }
}
