//! Released records that have gained fields since, with their conversions.

use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::Refused;
use crate::{
    archive::{
        ingest::{IngestOutcome, IngestRequest},
        jobs::{IngestJob, IngestSubmission},
        progress::ProgressSnapshot,
        report::ReportRow,
    },
    catalogue::{IngestRow, IngestStatus},
    compat::screen::Finding,
    config::Config,
    model::{Description, Problem, Reference},
};

/// Declares a released struct whose fields all stand, under the same names, in a live one.
/// `into_live` gives the later fields the values that follow.
macro_rules! released_subset {
    ($(#[$attribute:meta])* $name:ident of $live:ident { $($(#[$meta:meta])* $field:ident: $type:ty,)+ }
     $(from $from:ident)? $(into $into:ident with $later:tt)?) => {
        $(#[$attribute])*
        pub struct $name {
            $($(#[$meta])* pub $field: $type,)+
        }

        released_subset!(@convert $name $live [$($field)+] $(from $from)?);
        released_subset!(@convert $name $live [$($field)+] $(into $into $later)?);
    };
    (@convert $name:ident $live:ident $fields:tt) => {};
    (@convert $name:ident $live:ident [$($field:ident)+] from $from:ident) => {
        impl $name {
            pub(super) fn $from(live: $live) -> Self {
                Self { $($field: live.$field,)+ }
            }
        }
    };
    (@convert $name:ident $live:ident [$($field:ident)+] into $into:ident { $($later:ident: $value:expr),+ }) => {
        impl $name {
            pub(super) fn $into(&self) -> $live {
                $live { $($field: self.$field.to_owned(),)+ $($later: $value),+ }
            }
        }
    };
}

released_subset! {
    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
    Request of IngestRequest {
        source: PathBuf,
        reference: Reference,
        stated: Description,
        sheet: Option<PathBuf>,
        publish: bool,
        copy: bool,
        strict: bool,
        allow_empty: bool,
    }
    from from_live into to_live with { no_ocr: false, no_unpack: false }
}

impl Request {
    pub fn new(source: &Path, reference: Option<Reference>) -> Result<Self, Refused> {
        IngestRequest::new(source, reference).map(Self::from_live)
    }

    pub fn check(&self, config: &Config) -> Result<(), Refused> {
        self.to_live().validate(&config.to_live())
    }
}

released_subset! {
    #[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
    #[serde(deny_unknown_fields)]
    Submission of IngestSubmission {
        path: String,
        #[schema(value_type = Option<String>)]
        reference: Option<Reference>,
        label: Option<String>,
        #[serde(default)]
        publish: bool,
        #[serde(default)]
        copy: bool,
        metadata: Option<String>,
        #[serde(default)]
        strict: bool,
        #[serde(default)]
        allow_empty: bool,
    }
    into to_live with { no_ocr: false, no_unpack: false }
}

released_subset! {
    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
    #[schema(as = IngestResult)]
    Outcome of IngestOutcome {
        #[schema(value_type = String)]
        reference: Reference,
        version: i32,
        published: bool,
        whole: bool,
        manifest: String,
        files: u64,
        folders: u64,
        bytes: u64,
        left_out: u64,
        added: i64,
        changed: i64,
        removed: i64,
        problems: Vec<Problem>,
    }
    from from_live
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Ingest)]
pub struct Ticket {
    pub id: String,
    #[schema(value_type = String)]
    pub reference: Reference,
    pub path: String,
    #[schema(value_type = String)]
    pub status: IngestStatus,
    pub progress: Option<ProgressSnapshot>,
    pub result: Option<Outcome>,
    pub error: Option<String>,
    pub submitted_by: String,
    pub created: DateTime<Utc>,
    pub started: Option<DateTime<Utc>>,
    pub ended: Option<DateTime<Utc>>,
}

impl Ticket {
    pub(super) fn from_live(job: IngestJob) -> Self {
        Self {
            id: job.id,
            reference: job.reference,
            path: job.path,
            status: job.status,
            progress: job.progress,
            result: job.result.map(Outcome::from_live),
            error: job.error,
            submitted_by: job.submitted_by,
            created: job.created,
            started: job.started,
            ended: job.ended,
        }
    }
}

impl TryFrom<IngestRow> for Ticket {
    type Error = anyhow::Error;

    fn try_from(row: IngestRow) -> anyhow::Result<Self> {
        row.try_into().map(Self::from_live)
    }
}

released_subset! {
    #[derive(Debug, Clone, Default, Serialize, Deserialize, utoipa::ToSchema)]
    #[schema(as = Entry)]
    Row of ReportRow {
        path: String,
        id: String,
        kind: String,
        size: Option<u64>,
        sha256: Option<String>,
        modified: Option<String>,
        mime: Option<String>,
        puid: Option<String>,
        access: String,
        left_out: Option<String>,
        preview: Option<String>,
        preview_problem: Option<String>,
        format: Option<String>,
        format_version: Option<String>,
        evidence: Option<String>,
        signature_release: Option<String>,
        mismatch: Option<String>,
        problem: Option<String>,
        path_bytes: Option<String>,
    }
    from from_live
}

#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
pub struct Judged {
    #[serde(flatten)]
    pub finding: Finding,
    pub dismissed: bool,
}
