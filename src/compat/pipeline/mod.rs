//! `fonds::pipeline`, which is now `archive`.

mod archive;
mod delegates;
mod entry_report;
mod records;
mod types;

pub use archive::Archive;

pub use crate::archive::{
    accessions::AccessionSummary as Summary,
    error::RequestError as Refused,
    fixity::FixityReport as Verified,
    originals::Original,
    progress::{Progress, ProgressSnapshot as Reading, Stage},
    retry::RetryOutcome as Retried,
};

pub mod browse {
    pub use super::types::Listings;
    pub use crate::archive::browse::{FolderListing as Listing, Holdings};
}

pub mod image {
    pub use crate::{
        archive::images::notice_spec as notice_subject,
        images::{ImageError as Fault, ImageSpec as Subject},
    };
}

pub mod ingest {
    pub use super::records::{Outcome, Request};
    pub use crate::archive::ingest::CataloguedVersion as Catalogued;
}

pub mod jobs {
    pub use super::records::{Submission, Ticket};
}

pub mod presentation {
    pub use super::types::{Asked, Body};
    pub use crate::archive::{
        documents::{
            CachedDocument as Built, PermittedDocument as Publication,
            PresentationConfigs as Presentations,
        },
        export::ExportResult,
        import::ImportResult,
    };
}

pub mod report {
    pub use super::{entry_report::Report, records::Row};
    pub use crate::{
        archive::report::ReportFormat,
        tabular::{escape_formula as inert, unescape_formula as from_inert},
    };
}

pub mod review {
    pub use super::types::{Surveys, Target};
    pub use crate::archive::{
        decisions::{RequestedChange as Change, check_version},
        duplicates::OpenCopy,
        log::{ActEffect as Effect, LogEntry},
    };

    pub mod accounts {
        pub use crate::archive::auth::{
            Identity, LoginOutcome as SignIn, MIN_PASSWORD_LENGTH as SHORTEST_PASSWORD,
            SESSION_LIFETIME as SESSION_LIFE, Secret, THROTTLE_INTERVAL as PAUSE,
        };
    }

    pub mod sheet {
        pub use crate::archive::sheets::MAX_SHEET_BYTES as LARGEST;
    }

    pub mod survey {
        pub use super::{super::records::Judged, Surveys};
        pub use crate::archive::review::{
            AccessionOverview as Overview, ChangeFilter as Since, ChartBar as Bar, Filter,
            FindingFilter as Flag, PositionSet as Set, ProblemFilter as Trouble,
            PublishPreview as Outlook, ReviewIndex as Survey, VersionFacts as Facts,
        };
    }
}

pub mod search {
    pub use super::types::Searches;
    pub use crate::archive::search::{
        PageOfHits as Found, SearchHit as Hit, description_texts as described,
    };
}
