//! The query parameters of the file list. Links carry them along, so that staff return to the same
//! page of the same list.

use crate::{
    archive::review::{Filter, Location, MailFilter, Selection, Subset},
    model::{EntryId, Position, string_enum},
    web::{Error, Result, form::FormFields},
};

const NON_FILTER_PARAMS: [&str; 14] = [
    "among",
    "in",
    "person",
    "thread",
    "sender",
    "recipient",
    "correspondent",
    "sort",
    "hidden",
    "layout",
    "at",
    "id",
    "page",
    "done",
];

string_enum! {
    pub(super) enum SortOrder {
        OldestFirst = "date",
        NewestFirst = "-date",
        Sender = "sender",
        /// Each thread together, and the oldest thread first.
        Thread = "thread",
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct ListQuery {
    pub filter: Filter,
    pub subset: Option<Subset>,
    pub person: Option<String>,
    pub location: Option<Location>,
    pub mail: MailFilter,
    pub order: Option<SortOrder>,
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
            person: query.optional("person")?,
            location: query.optional("in")?,
            mail: MailFilter {
                thread: query.optional("thread")?,
                sender: query.optional("sender")?,
                recipient: query.optional("recipient")?,
                correspondent: query.optional("correspondent")?,
            },
            order: query.optional("sort")?,
            is_grid: query.text("layout") == Some("grid"),
            start: query.optional("at")?.unwrap_or(0),
        })
    }

    pub fn of_mail(mail: MailFilter) -> Self {
        Self { mail, order: Some(SortOrder::OldestFirst), ..Self::default() }
    }

    /// The first page of `filter`, in the same layout.
    pub fn with_filter(&self, filter: Filter) -> Self {
        Self { filter, is_grid: self.is_grid, order: self.order, ..Self::default() }
    }

    pub fn in_folder(&self, folder: Option<EntryId>) -> Self {
        Self { filter: Filter { folder, ..self.filter.clone() }, start: 0, ..self.clone() }
    }

    /// Whether it selects by anything but the folder.
    pub fn is_filtered(&self) -> bool {
        self.filter.narrows()
            || self.subset.is_some()
            || self.person.is_some()
            || self.location.is_some()
            || !self.mail.is_empty()
    }

    pub fn selection(&self) -> Selection {
        Selection {
            filter: self.filter.clone(),
            subset: self.subset,
            person: self.person.clone(),
            location: self.location,
            mail: Box::new(self.mail.clone()),
        }
    }

    pub fn to_query_string(&self) -> String {
        let filter = serde_urlencoded::to_string(&self.filter).unwrap_or_default();
        let mut params = Vec::from_iter(Some(filter).filter(|filter| !filter.is_empty()));
        params.extend(self.subset.map(|subset| format!("among={subset}")));
        params.extend(
            self.person.as_ref().and_then(|it| serde_urlencoded::to_string([("person", it)]).ok()),
        );
        params.extend(self.location.map(|location| format!("in={location}")));
        params.extend(serde_urlencoded::to_string(&self.mail).ok().filter(|it| !it.is_empty()));
        params.extend(self.order.map(|order| format!("sort={order}")));
        params.extend(self.is_grid.then(|| "layout=grid".to_owned()));
        params.extend((self.start > 0).then(|| format!("at={}", self.start)));
        params.join("&")
    }
}
