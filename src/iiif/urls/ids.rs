//! The last segment in the URL of a Canvas or a Range.

use std::{fmt, num::NonZeroU32, str::FromStr};

use crate::model::{EntryId, MalformedIdError};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum CanvasId {
    /// A file, or the notice in an empty folder: `{id}`.
    Entry(EntryId),
    /// A page of a file, counted from 1: `{id}-{page}`.
    Page(EntryId, NonZeroU32),
    /// The poster image of sound or video: `{id}-poster`.
    Poster(EntryId),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum RangeId {
    /// A folder, or the Range around a file's Canvas: `{id}`.
    Entry(EntryId),
    /// The portion of a folder that lies in one part of a large accession: `{folder}-in-{part}`.
    Portion { folder: EntryId, part: EntryId },
    /// A document's bookmark, counted from 1, with 0 for the whole outline: `{id}-{number}`.
    Bookmark(EntryId, u32),
}

impl CanvasId {
    pub fn entry(self) -> EntryId {
        let (Self::Entry(id) | Self::Page(id, _) | Self::Poster(id)) = self;
        id
    }
}

impl From<EntryId> for CanvasId {
    fn from(id: EntryId) -> Self {
        Self::Entry(id)
    }
}

impl From<EntryId> for RangeId {
    fn from(id: EntryId) -> Self {
        Self::Entry(id)
    }
}

impl fmt::Display for CanvasId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Entry(id) => id.fmt(f),
            Self::Page(id, page) => write!(f, "{id}-{page}"),
            Self::Poster(id) => write!(f, "{id}-poster"),
        }
    }
}

impl fmt::Display for RangeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Entry(id) => id.fmt(f),
            Self::Portion { folder, part } => write!(f, "{folder}-in-{part}"),
            Self::Bookmark(id, number) => write!(f, "{id}-{number}"),
        }
    }
}

impl FromStr for CanvasId {
    type Err = MalformedIdError;

    fn from_str(text: &str) -> Result<Self, MalformedIdError> {
        Ok(match text.split_once('-') {
            None => Self::Entry(text.parse()?),
            Some((id, "poster")) => Self::Poster(id.parse()?),
            Some((id, page)) => {
                Self::Page(id.parse()?, page.parse().map_err(|_| MalformedIdError)?)
            }
        })
    }
}

impl FromStr for RangeId {
    type Err = MalformedIdError;

    fn from_str(text: &str) -> Result<Self, MalformedIdError> {
        let Some((id, rest)) = text.split_once('-') else { return text.parse().map(Self::Entry) };
        Ok(match rest.strip_prefix("in-") {
            Some(part) => Self::Portion { folder: id.parse()?, part: part.parse()? },
            None => Self::Bookmark(id.parse()?, rest.parse().map_err(|_| MalformedIdError)?),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_round_trip_through_text() {
        let id = EntryId([7; 16]);
        let part = EntryId([8; 16]);
        for canvas in [id.into(), CanvasId::Page(id, NonZeroU32::MIN), CanvasId::Poster(id)] {
            assert_eq!(canvas.to_string().parse(), Ok(canvas));
        }
        for range in [id.into(), RangeId::Portion { folder: id, part }, RangeId::Bookmark(id, 0)] {
            assert_eq!(range.to_string().parse(), Ok(range));
        }
        assert_eq!(format!("{id}-0").parse::<CanvasId>(), Err(MalformedIdError));
    }
}
