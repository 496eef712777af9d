//! Checksum algorithms that a transfer's manifests may use.

use std::collections::BTreeMap;

use super::string_enum;

string_enum! {
    pub enum Algorithm {
        Md5 = "md5",
        Sha1 = "sha1",
        Sha224 = "sha224",
        Sha256 = "sha256",
        Sha384 = "sha384",
        Sha512 = "sha512",
    }
}

/// A file's checksums in lower-case hexadecimal.
pub type Checksums = BTreeMap<Algorithm, String>;
