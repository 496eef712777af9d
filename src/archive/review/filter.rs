//! The conditions by which staff filter a version. The pages and the API parse them the same way.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::{
    access::Level,
    archive::error::{RequestError, ensure},
    model::{EntryId, string_enum, tokenizer},
};

const MAX_WORDS: usize = 32;

string_enum! {
    pub enum ProblemFilter {
        /// Any of the next three.
        Any = "any",
        Preview = "preview",
        Mismatch = "mismatch",
        NoRenderer = "no-renderer",
    }
}

string_enum! {
    pub enum FindingFilter {
        /// Neither dismissed nor withheld from the public.
        Open = "open",
        Any = "any",
        /// Some or all of the file's text could not be read.
        Unscreened = "unscreened",
    }
}

string_enum! {
    /// How a file differs from the published version.
    pub enum ChangeFilter {
        Added = "added",
        Changed = "changed",
    }
}

/// Every part that is given must hold.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Filter {
    /// The id of a folder or a container to stay inside.
    #[schema(value_type = Option<String>)]
    pub folder: Option<EntryId>,
    /// Words in the name or the text. A `*` after one stands for any ending.
    pub q: Option<String>,
    /// A format's name, as the report gives it.
    pub format: Option<String>,
    /// The first and the last day of the file's best date.
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    /// In bytes.
    pub min_size: Option<u64>,
    pub max_size: Option<u64>,
    #[schema(value_type = Option<String>)]
    pub access: Option<Level>,
    /// `any`, `preview`, `mismatch` or `no-renderer`.
    #[schema(value_type = Option<String>)]
    pub problem: Option<ProblemFilter>,
    /// `open`, `any` or `unscreened`. Contact details count only if `kind` names them.
    #[schema(value_type = Option<String>)]
    pub finding: Option<FindingFilter>,
    /// A kind of finding, such as `IBAN`.
    pub kind: Option<String>,
    pub duplicate: Option<bool>,
    pub reviewed: Option<bool>,
    /// `true` for what is left out. Otherwise that is not matched.
    pub left_out: Option<bool>,
    /// `added` or `changed`, since the published version.
    #[schema(value_type = Option<String>)]
    pub since: Option<ChangeFilter>,
}

impl Filter {
    /// Whether it asks for more than a folder.
    pub fn narrows(&self) -> bool {
        *self != Self { folder: self.folder, ..Self::default() }
    }

    /// A folder has a name and can be left out, but has no format, size or findings. Its level is
    /// not matched either: a decision on an open folder would affect the closed files in it.
    pub(super) fn can_match_folders(&self) -> bool {
        let Self { folder, left_out, .. } = *self;
        self.narrows() && *self == Self { folder, left_out, q: self.q.clone(), ..Self::default() }
    }
}

string_enum! {
    pub(crate) enum Subset {
        Files = "files",
        Folders = "folders",
        /// The files that the public sees listed.
        Shown = "shown",
        /// Those of them that are not restricted either.
        Readable = "readable",
        /// Files that anybody could get, and that are copies of a closed or restricted one in any
        /// accession.
        Copies = "copies",
        /// Messages that their mailbox marks as deleted, and that are left out.
        Deleted = "deleted",
        /// In a format that has no bar of its own in the overview.
        OtherFormats = "other-formats",
        /// With a date that is out of the calendar's range.
        Undated = "undated",
        /// Screened in part.
        Partly = "partly",
        /// Not screened at all.
        Unread = "unread",
        AwaitingOcr = "awaiting-ocr",
        /// With e-mail addresses or phone numbers.
        Contacts = "contacts",
        Messages = "messages",
        /// The members of restricted containers.
        Unlisted = "unlisted",
        /// Shown, with nothing withheld because of a member.
        Whole = "whole",
        /// A member withholds the download, and not the preview.
        WithheldDownload = "withheld-download",
        WithheldPreview = "withheld-preview",
        /// At a stricter level than the folder or container that the filter stays inside.
        Stricter = "stricter",
        /// The files that staff left out.
        Excluded = "excluded",
        /// Containers of which something did not become members.
        NotUnpacked = "not-unpacked",
    }
}

string_enum! {
    /// Whether a file is the source's own, or a member.
    pub(crate) enum Location {
        Source = "source",
        Containers = "containers",
    }
}

/// Matches only messages. A person is named by any one of their addresses.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct MailFilter {
    /// The id of any message of the thread.
    #[schema(value_type = Option<String>)]
    pub thread: Option<EntryId>,
    /// An address. It stands for all those that it was merged with, as do the next two.
    pub sender: Option<String>,
    /// In To or Cc.
    pub recipient: Option<String>,
    /// As the sender or a recipient.
    pub correspondent: Option<String>,
}

impl MailFilter {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

/// A filter, narrowed to just the entries behind one count on the staff pages.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Selection {
    pub filter: Filter,
    pub subset: Option<Subset>,
    /// An author or correspondent.
    pub person: Option<String>,
    pub location: Option<Location>,
    pub mail: Box<MailFilter>,
}

impl From<Filter> for Selection {
    fn from(filter: Filter) -> Self {
        Self { filter, ..Self::default() }
    }
}

/// Each word, and whether it is a prefix. A search without words is refused: it would match
/// everything, and a decision on all its matches might follow.
pub(super) fn search_words(text: Option<&str>) -> Result<Vec<(String, bool)>, RequestError> {
    let Some(text) = text else { return Ok(Vec::new()) };
    let words = tokenizer::split_words(text)
        .map(|word| (word.folded, text[word.at.end..].starts_with('*')));
    let words: Vec<_> = words.take(MAX_WORDS + 1).collect();
    ensure!(
        (1..=MAX_WORDS).contains(&words.len()),
        RequestError::Invalid(format!(
            "a search needs 1 to {MAX_WORDS} words of letters or digits"
        ))
    );
    Ok(words)
}
