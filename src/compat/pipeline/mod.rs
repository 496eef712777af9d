//! `fonds::pipeline`, now `archive`.

mod archive;

pub use crate::archive::{
    Archive, Original, Progress, Reading, Refused, Retried, Stage, Summary, Verified,
};

pub mod browse {
    pub use crate::archive::browse::{Holdings, Listing, Listings};
}

pub mod image {
    pub use crate::archive::image::{Fault, Subject, notice_subject};
}

pub mod ingest {
    pub use crate::archive::ingest::{Catalogued, Outcome, Request};
}

pub mod jobs {
    pub use crate::archive::jobs::{Submission, Ticket};
}

pub mod presentation {
    pub use crate::archive::presentation::{
        Asked, Body, Built, ExportResult, ImportResult, Presentations, Publication,
    };
}

pub mod report {
    pub use crate::archive::report::{Report, ReportFormat, Row, from_inert, inert};
}

pub mod review {
    pub use crate::{
        archive::review::{Change, Effect, LogEntry, OpenCopy, Surveys, check_version},
        compat::pipeline::archive::Target,
    };

    pub mod accounts {
        pub use crate::archive::review::accounts::{
            Identity, PAUSE, SESSION_LIFE, SHORTEST_PASSWORD, Secret, SignIn,
        };
    }

    pub mod sheet {
        pub use crate::archive::review::sheet::LARGEST;
    }

    pub mod survey {
        pub use crate::archive::review::survey::{
            Bar, Facts, Filter, Flag, Judged, Outlook, Overview, Set, Since, Survey, Surveys,
            Trouble,
        };
    }
}

pub mod search {
    pub use crate::archive::search::{Found, Hit, Searches, described};
}
