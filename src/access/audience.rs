//! Roles and audiences, and which access levels each audience may read.

use super::Level;
use crate::model::string_enum;

string_enum! {
    /// What an account or a token may do.
    pub enum Role {
        /// Reads restricted content that is published.
        Reader = "reader",
        /// Starts ingests, reads their results and publishes them.
        Ingest = "ingest",
        /// Sees everything, makes decisions and publishes.
        Reviewer = "reviewer",
        /// Does all of that, removes accessions and manages accounts.
        Admin = "admin",
    }
}

string_enum! {
    /// How much content a caller may see, least first.
    pub enum Audience {
        Public = "public",
        /// A member of the public who accepted the advisory notice.
        Advised = "advised",
        Reader = "reader",
        Staff = "staff",
    }
}

impl Audience {
    /// The least strict level that it may not read.
    pub(crate) fn lowest_denied(self) -> Option<Level> {
        Level::ALL.iter().copied().find(|&level| !self.may_read(level))
    }

    /// Whether this audience may read the content of an entry at `level`.
    pub fn may_read(self, level: Level) -> bool {
        self >= match level {
            Level::Open => Self::Public,
            Level::Advisory => Self::Advised,
            Level::Restricted => Self::Reader,
            Level::Closed => Self::Staff,
        }
    }
}
