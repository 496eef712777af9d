//! Checksums that a transfer may bring with it.

use std::collections::BTreeMap;

use super::terms;

terms! {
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
