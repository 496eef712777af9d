//! The addresses of an accession's staff pages, and the place in the files that they carry along.

use std::fmt::Display;

use crate::{
    archive::review::survey::{Among, Filter, Selection},
    iiif::encoded,
    model::{EntryId, Position, RawPath, Reference},
    web::{Error, Result, review::fields::Fields},
};

/// Parameters of these pages that are no part of a filter.
const OWN: [&str; 6] = ["among", "layout", "at", "id", "page", "done"];

/// Where in the files somebody is.
#[derive(Debug, Clone, Default)]
pub struct Place {
    pub filter: Filter,
    pub among: Option<Among>,
    pub is_grid: bool,
    /// The position at which the page of files starts.
    pub at: Position,
}

impl Place {
    pub fn read(query: &Fields) -> Result<Self> {
        let asked =
            query.pairs().filter(|(name, value)| !OWN.contains(name) && !value.trim().is_empty());
        let asked =
            serde_urlencoded::to_string(asked.collect::<Vec<_>>()).map_err(Error::bad_request)?;
        let wrong = |error| Error::bad_request(format!("the filter is wrong: {error}"));
        Ok(Self {
            filter: serde_urlencoded::from_str(&asked).map_err(wrong)?,
            among: query.value("among")?,
            is_grid: query.text("layout") == Some("grid"),
            at: query.value("at")?.unwrap_or(0),
        })
    }

    /// The first page of `filter`, in the same layout.
    pub fn with(&self, filter: Filter) -> Self {
        Self { filter, among: None, is_grid: self.is_grid, at: 0 }
    }

    pub fn in_folder(&self, folder: Option<EntryId>) -> Self {
        Self { among: self.among, ..self.with(Filter { folder, ..self.filter.clone() }) }
    }

    /// Whether it asks for more than a folder.
    pub fn narrows(&self) -> bool {
        self.filter.narrows() || self.among.is_some()
    }

    pub fn selection(&self) -> Selection {
        Selection { filter: self.filter.clone(), among: self.among }
    }

    pub fn query(&self) -> String {
        let filter = serde_urlencoded::to_string(&self.filter).unwrap_or_default();
        let mut parts = Vec::from_iter(Some(filter).filter(|filter| !filter.is_empty()));
        parts.extend(self.among.map(|among| format!("among={among}")));
        parts.extend(self.is_grid.then(|| "layout=grid".to_owned()));
        parts.extend((self.at > 0).then(|| format!("at={}", self.at)));
        parts.join("&")
    }
}

#[derive(Debug, Clone)]
pub struct Links {
    base: String,
    reference: String,
}

impl Links {
    pub fn new(base: &str, reference: &Reference) -> Self {
        Self { base: base.to_owned(), reference: encoded(reference).to_string() }
    }

    /// `page` is the segment after `/review/`.
    pub fn to(&self, page: &str) -> String {
        format!("{}/review/{page}/{}", self.base, self.reference)
    }

    pub fn files(&self, place: &Place) -> String {
        with(self.to("files"), &place.query())
    }

    pub fn matching(&self, filter: Filter) -> String {
        self.files(&Place::default().with(filter))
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
    pub fn gone(&self, search: Option<&str>) -> String {
        with(self.to("gone"), &serde_urlencoded::to_string([("q", search)]).unwrap_or_default())
    }

    pub fn entry_in(&self, id: EntryId, place: &Place) -> String {
        with(self.entry(id), &place.query())
    }
}

/// `link` with more parameters.
pub fn with(link: String, query: &str) -> String {
    match (query.is_empty(), link.contains('?')) {
        (true, _) => link,
        (false, true) => format!("{link}&{query}"),
        (false, false) => format!("{link}?{query}"),
    }
}
