//! `fonds::crawl::transfer`, now `transfer` and `tabular`.

mod sidecar;

pub(super) use sidecar::one_rule;

#[deprecated]
#[doc(hidden)]
pub mod transfer {
    pub use super::sidecar::Sidecar;
    pub use crate::transfer::Transfer;

    pub mod date {
        pub use crate::transfer::date::parse;
    }

    pub mod encoding {
        pub use crate::transfer::encoding::{decode, decode_wide};
    }

    pub mod table {
        pub use crate::transfer::table::{Error, LARGEST, Row, Table, bytes_of, heading_key, read};
    }
}
