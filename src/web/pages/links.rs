//! The addresses of pages. None has a host, so they work under whatever name the site is reached.

use serde::{Deserialize, Serialize};

use crate::{
    iiif::{Addresses, encoded},
    model::{Entry, Reference},
};

/// What may follow the `?` in the address of a page.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Asked {
    /// The id of a file or folder.
    pub entry: Option<String>,
    /// Of a list or a document, counted from 1.
    pub page: Option<u32>,
    pub q: Option<String>,
    /// Where a page of search results starts.
    pub from: Option<u32>,
}

impl Asked {
    pub fn entry(entry: &Entry) -> Self {
        Self { entry: (!entry.path.is_root()).then(|| entry.id.to_string()), ..Self::default() }
    }

    pub fn on_page(&self, page: u32) -> Self {
        Self { page: Some(page), ..self.clone() }
    }

    pub fn typed(&self) -> &str {
        self.q.as_deref().unwrap_or_default().trim()
    }

    pub fn at(&self, path: &str) -> String {
        match serde_urlencoded::to_string(self).unwrap_or_default() {
            query if query.is_empty() => path.to_owned(),
            query => format!("{path}?{query}"),
        }
    }
}

/// The pages about one accession.
#[derive(Debug)]
pub struct Links {
    pub browse: String,
    base: String,
    reference: String,
}

impl Links {
    pub fn new(addresses: &Addresses, reference: &Reference) -> Self {
        Self {
            browse: addresses.browse(reference).local(),
            base: addresses.base().path().to_owned(),
            reference: encoded(reference).to_string(),
        }
    }

    pub fn entry(&self, entry: &Entry) -> String {
        Asked::entry(entry).at(&self.browse)
    }

    /// `viewer` is `mirador` or `uv`.
    pub fn viewer(&self, viewer: &str, asked: &Asked) -> String {
        asked.at(&format!("{}/view/{viewer}/{}", self.base, self.reference))
    }

    pub fn review(&self) -> String {
        format!("{}/review/accession/{}", self.base, self.reference)
    }
}
