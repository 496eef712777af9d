//! The archive's own call number for an accession.

use std::{fmt, str::FromStr};

use unicode_normalization::UnicodeNormalization;

use super::serde_as_string;

/// A call number such as `PP/CRI/A/1` or `MS 12.3`, in Unicode NFC.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reference(String);

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum InvalidReferenceError {
    #[error("a reference cannot be empty, start or end with \"/\", or hold \"//\"")]
    EmptySegment,
    #[error("no part of a reference can be \".\" or \"..\": browsers drop those from addresses")]
    DotSegment,
    #[error("a reference cannot hold control characters")]
    Control,
    #[error("a reference can be at most {} bytes long", Reference::MAX_BYTES)]
    TooLong,
}

impl Reference {
    pub const MAX_BYTES: usize = 512;

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn segments(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.0.split('/')
    }

    /// The level above in the hierarchy: `PP/CRI` for `PP/CRI/A`.
    pub fn parent(&self) -> Option<Self> {
        self.0.rsplit_once('/').map(|(parent, _)| Self(parent.to_owned()))
    }
}

impl FromStr for Reference {
    type Err = InvalidReferenceError;

    fn from_str(text: &str) -> Result<Self, InvalidReferenceError> {
        let text: String = text.trim().nfc().collect();
        if text.len() > Self::MAX_BYTES {
            Err(InvalidReferenceError::TooLong)
        } else if text.chars().any(char::is_control) {
            Err(InvalidReferenceError::Control)
        } else if text.split('/').any(|segment| segment.trim().is_empty()) {
            Err(InvalidReferenceError::EmptySegment)
        } else if text.split('/').any(|segment| matches!(segment, "." | "..")) {
            Err(InvalidReferenceError::DotSegment)
        } else {
            Ok(Self(text))
        }
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

serde_as_string!(Reference);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slashes_spaces_and_any_script_are_allowed() {
        for text in ["PP/CRI/A/1", "MS 12.3", "文書/一", "50% #1?"] {
            assert_eq!(text.parse::<Reference>().unwrap().as_str(), text);
        }
    }

    #[test]
    fn both_spellings_of_an_accent_are_one_reference() {
        assert_eq!("Zoe\u{308}".parse::<Reference>(), "Zoë".parse());
    }

    #[test]
    fn a_reference_that_cannot_be_in_a_url_is_rejected() {
        let error = |text: &str| text.parse::<Reference>().unwrap_err();
        assert_eq!(error(""), InvalidReferenceError::EmptySegment);
        assert_eq!(error("PP//A"), InvalidReferenceError::EmptySegment);
        assert_eq!(error("PP/../A"), InvalidReferenceError::DotSegment);
        assert_eq!(error("a\nb"), InvalidReferenceError::Control);
        assert_eq!(error(&"x".repeat(513)), InvalidReferenceError::TooLong);
    }
}
