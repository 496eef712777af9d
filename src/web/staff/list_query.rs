//! The query parameters of the file list. Links carry them along, so that staff return to the same
//! page of the same list.

use crate::{
    archive::review::{Filter, Selection, Subset},
    model::{EntryId, Position},
    web::{Error, Result, form::FormFields},
};

const NON_FILTER_PARAMS: [&str; 6] = ["among", "layout", "at", "id", "page", "done"];

#[derive(Debug, Clone, Default)]
pub(super) struct ListQuery {
    pub filter: Filter,
    pub subset: Option<Subset>,
    pub is_grid: bool,
    /// The position at which the page of files starts.
    pub start: Position,
}

impl ListQuery {
    pub fn parse(query: &FormFields) -> Result<Self> {
        let filter_params = query
            .pairs()
            .filter(|(name, value)| !NON_FILTER_PARAMS.contains(name) && !value.trim().is_empty());
        let filter_params = serde_urlencoded::to_string(filter_params.collect::<Vec<_>>())
            .map_err(Error::bad_request)?;
        let invalid = |error| Error::bad_request(format!("the filter is wrong: {error}"));
        Ok(Self {
            filter: serde_urlencoded::from_str(&filter_params).map_err(invalid)?,
            subset: query.optional("among")?,
            is_grid: query.text("layout") == Some("grid"),
            start: query.optional("at")?.unwrap_or(0),
        })
    }

    /// The first page of `filter`, in the same layout.
    pub fn with_filter(&self, filter: Filter) -> Self {
        Self { filter, subset: None, is_grid: self.is_grid, start: 0 }
    }

    pub fn in_folder(&self, folder: Option<EntryId>) -> Self {
        Self { subset: self.subset, ..self.with_filter(Filter { folder, ..self.filter.clone() }) }
    }

    /// Whether it selects by anything but the folder.
    pub fn is_filtered(&self) -> bool {
        self.filter.narrows() || self.subset.is_some()
    }

    pub fn selection(&self) -> Selection {
        Selection { filter: self.filter.clone(), subset: self.subset }
    }

    pub fn to_query_string(&self) -> String {
        let filter = serde_urlencoded::to_string(&self.filter).unwrap_or_default();
        let mut params = Vec::from_iter(Some(filter).filter(|filter| !filter.is_empty()));
        params.extend(self.subset.map(|subset| format!("among={subset}")));
        params.extend(self.is_grid.then(|| "layout=grid".to_owned()));
        params.extend((self.start > 0).then(|| format!("at={}", self.start)));
        params.join("&")
    }
}
