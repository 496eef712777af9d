//! The released names in `fonds::crawl`, and `fonds::crawl::transfer`, whose code is in `transfer`
//! and `tabular`.

mod sidecar;

use std::{fs::File, io};

pub(super) use sidecar::one_rule;

#[doc(hidden)]
pub use crate::crawl::file_opener::FileOpener as Opener;
#[doc(hidden)]
pub use crate::crawl::hashing::FileHashes as Hashed;
#[doc(hidden)]
pub use crate::crawl::hashing::hash_file as hash;
#[doc(hidden)]
pub use crate::crawl::source::FolderEntry as Listed;
#[doc(hidden)]
pub use crate::crawl::source::SourceFolder as Folder;
#[doc(hidden)]
pub use crate::crawl::walk::SourceWalk as Walk;
#[doc(hidden)]
pub use crate::crawl::walk::WalkedEntry as Found;
use crate::model::Algorithm;

#[deprecated]
#[doc(hidden)]
pub mod transfer {
    pub use super::sidecar::Sidecar;
    pub use crate::transfer::Transfer;

    pub mod date {
        pub use crate::tabular::date::parse;
    }

    pub mod encoding {
        pub use crate::tabular::encoding::{decode, decode_wide};
    }

    pub mod table {
        pub use crate::tabular::{
            DataRow as Row, DataTable as Table, MAX_TABLE_BYTES as LARGEST, TableError as Error,
            heading_key, read_table_bytes as bytes_of, read_tables as read,
        };
    }
}

impl Opener {
    #[deprecated]
    #[doc(hidden)]
    pub fn read(
        &mut self,
        found: &mut Found,
        algorithms: &[Algorithm],
        each: impl FnMut(&[u8]) -> io::Result<()>,
    ) -> Option<File> {
        self.hash_entry(found, algorithms, each)
    }
}
