//! What was read of a file and what was not, and what it says about itself. The catalogue stores
//! these types as JSON, so a field may be added, with a default, but never renamed.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Failure, MessageHeader, NotUnpacked, SourcedDate, string_enum};

/// The default says that nothing was read.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Reading {
    /// Whether the renderer read any of its content. Properties alone do not count.
    pub has_content: bool,
    /// What the renderer passed over. Each item completes "Not read: …".
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unread: Vec<String>,
    /// The members that the renderer passed over, in the same words. They count as unread unless
    /// the file was unpacked.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unopened: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub members: Option<MembersShown>,
    /// The pages, from 1, that may show more than their text. A lone picture is page 1.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub ocr_pages: Vec<u32>,
    /// Set once OCR has been through all of `ocr_pages`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ocr: Option<OcrOutcome>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<SourcedDate>,
    /// Authors and correspondents.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub people: BTreeSet<String>,
    /// Set for a file that is one mail message.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<Box<MessageHeader>>,
}

impl Reading {
    /// Takes in how the file was unpacked, so that `unread` alone says what was passed over.
    pub(crate) fn add_unpacking(&mut self, has_members: bool, rest: NotUnpacked) {
        let unopened = std::mem::take(&mut self.unopened);
        self.unread.extend(unopened.into_iter().filter(|_| !has_members));
        if let Some(Failure { message, .. }) = rest.failure {
            let message = message.trim_end_matches('.');
            // A listing stops at the same fault, and says less about it.
            self.unread.retain(|what| {
                let reason = what.strip_prefix("part of it (").and_then(|it| it.strip_suffix(')'));
                !reason.is_some_and(|reason| message.contains(reason))
            });
            if !self.unread.iter().any(|what| what.contains(message)) {
                self.unread.push(format!("some of what it holds ({message})"));
            }
        }
        self.unread.extend(rest.unread);
    }

    pub(crate) fn only_repeats_members(&self) -> bool {
        self.members == Some(MembersShown::Only)
    }
}

string_enum! {
    /// How much of its members a container's preview and text show. Where that is not stated, they
    /// may show anything.
    pub(crate) enum MembersShown {
        /// No name and no word of them, so they can be shown while a member is withheld.
        Nothing = "nothing",
        /// Its text only repeats its members, which are searched and screened in its place.
        Only = "only",
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct OcrOutcome {
    /// Tesseract's names for them. Empty if no page had anything like writing on it.
    pub languages: BTreeSet<String>,
    /// Languages that were wanted, but are not installed.
    pub missing_languages: BTreeSet<String>,
    pub pages_with_text: Vec<u32>,
    /// The pages whose writing could not be recognised.
    pub illegible_pages: Vec<u32>,
    /// The pages on which OCR crashed or ran out of time.
    pub failed_pages: Vec<u32>,
}

/// The part of a [`Reading`] that goes into a file's Canvas.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default)]
pub(crate) struct ReadingSummary {
    pub date: Option<SourcedDate>,
    /// The pages on which OCR found text.
    pub ocr_pages: Vec<u32>,
    pub members: Option<MembersShown>,
}

string_enum! {
    /// Where in a file text is kept that its pages do not show.
    pub(crate) enum Place {
        Comment = "comment",
        SpeakerNote = "speaker note",
        Deleted = "deleted text",
        HiddenText = "hidden text",
        HiddenSlide = "hidden slide",
        HiddenCells = "hidden cells",
        FormField = "form field",
        Embedded = "embedded object",
        /// The description of a picture or a table.
        AltText = "alternative text",
        /// In a PDF's table of contents, which the public sees too.
        Bookmark = "bookmark",
        Link = "link",
        Script = "script or formula",
        Property = "property",
        Header = "mail header",
        /// Another version of a message's body.
        Alternative = "alternative body",
        EarlierVersion = "earlier version",
        Unprinted = "not printed",
        /// Found by a search of the whole file, in a part that has no reader of its own.
        Elsewhere = "elsewhere in the file",
    }
}

/// Text that only staff see and search.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct HiddenText {
    pub place: Place,
    /// From 1, if it belongs to one page.
    pub page: Option<u32>,
    pub text: String,
}
