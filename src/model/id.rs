//! Identifiers: of an entry by its path, of content by its bytes, and of an image.

use std::{fmt, num::NonZeroU32, str::FromStr};

use sha2::{Digest as _, Sha256};

use super::{RawPath, Reference, serde_as_string, string_enum};

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("not a well-formed identifier")]
pub struct MalformedIdError;

/// Declares a fixed-size byte array that is displayed and parsed as hexadecimal.
macro_rules! hex_id {
    ($(#[$doc:meta])* $name:ident, $bytes:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub [u8; $bytes]);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut digits = [0; 2 * $bytes];
                hex::encode_to_slice(self.0, &mut digits).map_err(|_| fmt::Error)?;
                f.write_str(str::from_utf8(&digits).map_err(|_| fmt::Error)?)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, f)
            }
        }

        impl FromStr for $name {
            type Err = MalformedIdError;

            fn from_str(text: &str) -> Result<Self, MalformedIdError> {
                let mut bytes = [0; $bytes];
                hex::decode_to_slice(text, &mut bytes).map_err(|_| MalformedIdError)?;
                Ok(Self(bytes))
            }
        }

        serde_as_string!($name);
    };
}

hex_id!(
    /// Identifies an entry in URLs. It survives a new ingest, a new database and a moved source.
    EntryId,
    16
);

hex_id!(
    /// The SHA-256 of a file's bytes.
    Digest,
    32
);

impl EntryId {
    /// Published URLs contain this value, so the formula must never change.
    pub fn new(reference: &Reference, path: &RawPath) -> Self {
        let hash = Sha256::new()
            .chain_update(reference.as_str())
            .chain_update([0])
            .chain_update(path.as_bytes())
            .finalize();
        Self(std::array::from_fn(|n| hash[n]))
    }
}

impl Digest {
    pub fn of(bytes: &[u8]) -> Self {
        Self(Sha256::digest(bytes).into())
    }
}

string_enum! {
    /// A placeholder card for when there is no file to show. It reveals nothing about any file.
    pub enum Notice {
        EmptyFolder = "empty-folder",
        NoFiles = "no-files",
        Advisory = "advisory",
        Restricted = "restricted",
    }
}

/// The identifier in an Image API URL.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ImageId {
    /// What a file's Canvas shows: `{id}`.
    File(EntryId),
    /// One page of a file, counted from 1: `{id}-{page}`.
    Page(EntryId, NonZeroU32),
    Notice(Notice),
}

impl fmt::Display for ImageId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(id) => write!(f, "{id}"),
            Self::Page(id, page) => write!(f, "{id}-{page}"),
            Self::Notice(notice) => write!(f, "{notice}"),
        }
    }
}

impl FromStr for ImageId {
    type Err = MalformedIdError;

    fn from_str(text: &str) -> Result<Self, MalformedIdError> {
        if let Ok(id) = text.parse() {
            return Ok(Self::File(id));
        }
        if let Ok(notice) = text.parse() {
            return Ok(Self::Notice(notice));
        }
        let (id, page) = text.split_once('-').ok_or(MalformedIdError)?;
        Ok(Self::Page(id.parse()?, page.parse().map_err(|_| MalformedIdError)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_the_start_of_the_sha256_of_reference_nul_and_path() {
        let id = EntryId::new(&"PP/1".parse().unwrap(), &"a/b.txt".into());
        assert_eq!(id.to_string(), "96591ce9abbca4b2e0a3514c557a5da5");
    }

    #[test]
    fn image_ids_round_trip_through_text() {
        let id = EntryId([7; 16]);
        let page = ImageId::Page(id, NonZeroU32::new(12).unwrap());
        for image in [ImageId::File(id), page, ImageId::Notice(Notice::EmptyFolder)] {
            assert_eq!(image.to_string().parse(), Ok(image));
        }
        assert_eq!(format!("{id}-0").parse::<ImageId>(), Err(MalformedIdError));
    }
}
