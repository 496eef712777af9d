//! Asks for an ingest, and follows or cancels it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::{from_value, to_value};

use super::ingest::RunIngest;
use crate::{
    archive::{
        Archive, Reading, Refused, blocking,
        ingest::{Outcome, Request, real_path},
    },
    catalogue::{IngestRow, IngestStatus, Job, NewIngest},
    model::{Digest, LanguageMap, Reference, Version},
};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Submission {
    /// A folder inside a source root: absolute, or relative to the first root that has it.
    pub path: String,
    /// The folder's name if there is none.
    #[schema(value_type = Option<String>)]
    pub reference: Option<Reference>,
    pub label: Option<String>,
    #[serde(default)]
    pub publish: bool,
    #[serde(default)]
    pub copy: bool,
    /// A CSV or xlsx table of descriptions, inside a source root.
    pub metadata: Option<String>,
    #[serde(default)]
    pub strict: bool,
    #[serde(default)]
    pub allow_empty: bool,
}

/// A queued ingest as it stands.
#[derive(Debug, Clone, Serialize, utoipa::ToSchema)]
#[schema(as = Ingest)]
pub struct Ticket {
    pub id: String,
    #[schema(value_type = String)]
    pub reference: Reference,
    pub path: String,
    /// `queued`, `running`, `done`, `incomplete`, `failed` or `cancelled`.
    #[schema(value_type = String)]
    pub status: IngestStatus,
    pub progress: Option<Reading>,
    /// When `done` or `incomplete`.
    pub result: Option<Outcome>,
    /// When `failed`.
    pub error: Option<String>,
    pub submitted_by: String,
    pub created: DateTime<Utc>,
    pub started: Option<DateTime<Utc>>,
    pub ended: Option<DateTime<Utc>>,
}

impl TryFrom<IngestRow> for Ticket {
    type Error = anyhow::Error;

    fn try_from(row: IngestRow) -> Result<Self> {
        Ok(Self {
            path: from_value::<Submission>(row.submitted)?.path,
            progress: row.progress.map(from_value).transpose()?,
            result: row.result.map(from_value).transpose()?,
            id: row.id,
            reference: row.reference,
            status: row.status,
            error: row.error,
            submitted_by: row.actor,
            created: row.created,
            started: row.started,
            ended: row.ended,
        })
    }
}

/// The accessions that an ingest could be meant for, or mixed up with.
pub(crate) struct SimilarAccessions {
    /// The one that it would go to.
    pub reference: Reference,
    /// Others with the same source, if that one is new.
    pub same_folder: Vec<Reference>,
    /// The source that that one has now, if it is another folder or none.
    pub other_source: Option<Option<PathBuf>>,
}

impl Archive {
    pub(crate) async fn similar_accessions(
        &self,
        submission: &Submission,
    ) -> Result<SimilarAccessions> {
        let (asked, roots) = (submission.clone(), self.config.source_roots.clone());
        let Request { source, reference, .. } =
            blocking(move || asked.into_request(&roots)).await??;
        let (own, others): (Vec<_>, Vec<_>) = self
            .catalogue
            .sources(&reference, &source)
            .await?
            .into_iter()
            .partition(|it| it.0 == reference);
        let is_known = own.iter().any(|(_, known)| known.as_ref() == Some(&source));
        Ok(SimilarAccessions {
            reference,
            same_folder: others.into_iter().filter(|_| !is_known).map(|(other, _)| other).collect(),
            other_source: own.into_iter().next().filter(|_| !is_known).map(|(_, known)| known),
        })
    }

    /// Whether the source of `version` lies inside a source root, as far as its name tells.
    pub(crate) fn can_be_ingested(&self, version: &Version) -> bool {
        let is_inside = |source: &PathBuf| {
            self.config.source_roots.iter().any(|root| source.starts_with(real_path(root)))
        };
        version.source.as_ref().is_some_and(is_inside)
    }

    /// A draft from the accession's last source, with copies if its last ingest kept them.
    pub(crate) async fn repeat_of(&self, reference: &Reference) -> Result<Submission> {
        let accession = self.accession(reference).await?;
        let source = self.version(accession.latest).await?.source;
        let path = source.and_then(|source| source.into_os_string().into_string().ok());
        Ok(Submission {
            path: path.ok_or_else(|| {
                Refused::Conflict(format!("{reference} has no folder that can be named here"))
            })?,
            reference: Some(accession.reference),
            copy: self.catalogue.keeps_copies(accession.id).await?,
            ..Submission::default()
        })
    }

    /// Queues an ingest. A repeat with the same `key` gets the first one's ticket.
    pub async fn submit(
        &self,
        submission: Submission,
        actor: &str,
        key: Option<&str>,
    ) -> Result<Ticket> {
        let submitted = to_value(&submission)?;
        let earlier = async || -> Result<Option<Ticket>> {
            let Some(key) = key else { return Ok(None) };
            let Some(row) = self.catalogue.ingest_by_key(key).await? else { return Ok(None) };
            let reused = "this Idempotency-Key was used for another request".to_owned();
            ensure!(
                from_value::<Submission>(row.submitted.clone())? == submission,
                Refused::Conflict(reused)
            );
            row.try_into().map(Some)
        };
        // Before the path is looked at: by the time of a repeat, the source may be gone.
        if let Some(ticket) = earlier().await? {
            return Ok(ticket);
        }

        let (config, asked) = (self.config.clone(), submission.clone());
        let request = blocking(move || {
            let request = asked.into_request(&config.source_roots)?;
            request.check(&config).map(|()| request)
        })
        .await??;
        let reference = &request.reference;
        let new = NewIngest {
            reference,
            actor,
            idempotency_key: key,
            submitted,
            request: to_value(&request)?,
        };
        let job = |row: &IngestRow| {
            let mut job = Job::new(&RunIngest { id: row.id.clone() })?;
            job.line = Some(line_of(reference));
            Ok(job)
        };
        match self.catalogue.add_ingest(new, job).await? {
            Some(row) => row.try_into(),
            None => earlier().await?.context("an ingest was neither added nor found"),
        }
    }

    pub async fn ticket(&self, id: &str) -> Result<Ticket> {
        self.catalogue.ingest(id).await?.ok_or_else(unknown)?.try_into()
    }

    /// Newest first.
    pub async fn tickets(&self, before: Option<&str>, limit: i64) -> Result<Vec<Ticket>> {
        self.catalogue.ingests(before, limit).await?.into_iter().map(Ticket::try_from).collect()
    }

    /// Ends a waiting ingest now and a running one within a second, unless its version is in place.
    pub async fn cancel(&self, id: &str) -> Result<Ticket> {
        let row = self.catalogue.ask_to_cancel(id).await?.ok_or_else(unknown)?;
        match row.status {
            IngestStatus::Queued => self.end(&row, Err(Refused::Cancelled.into())).await?,
            IngestStatus::Running | IngestStatus::Cancelled => {}
            ended => anyhow::bail!(Refused::Conflict(format!(
                "the ingest has ended already, as {ended}"
            ))),
        }
        self.ticket(id).await
    }
}

/// Jobs for one reference wait in the queue for each other, where they take up no worker.
pub(super) fn line_of(reference: &Reference) -> String {
    Digest::of(reference.as_str().as_bytes()).to_string()
}

fn unknown() -> Refused {
    Refused::Unknown("no ingest has this id".into())
}

impl Submission {
    fn into_request(self, roots: &[PathBuf]) -> Result<Request, Refused> {
        let mut request = Request {
            sheet: self.metadata.map(|sheet| confine(&sheet, roots)).transpose()?,
            publish: self.publish,
            copy: self.copy,
            strict: self.strict,
            allow_empty: self.allow_empty,
            ..Request::new(&confine(&self.path, roots)?, self.reference)?
        };
        let label = self.label.filter(|label| !label.trim().is_empty());
        request.stated.title = label.map(LanguageMap::plain).unwrap_or_default();
        Ok(request)
    }
}

/// Where `path` really is, if that is inside a root. What lies outside gets one answer whether
/// or not it exists, so that nobody can map the machine this way.
fn confine(path: &str, roots: &[PathBuf]) -> Result<PathBuf, Refused> {
    if roots.is_empty() {
        return Err(Refused::Forbidden(
            "no source root is configured: start the server with --source-root".into(),
        ));
    }
    if path.is_empty() || path.contains('\0') {
        return Err(Refused::Invalid("the path is empty or holds a NUL".into()));
    }
    let roots: Vec<PathBuf> = roots.iter().map(|root| real_path(root)).collect();
    let places = roots.iter().map(|root| real_path(&root.join(Path::new(path))));
    let inside: Vec<PathBuf> =
        places.filter(|place| roots.iter().any(|root| place.starts_with(root))).collect();
    match inside.iter().find(|place| place.canonicalize().is_ok_and(|real| real == **place)) {
        Some(place) if place.to_str().is_none() => {
            Err(Refused::Invalid(format!("{path} leads to a name that is not UTF-8")))
        }
        Some(place) => Ok(place.clone()),
        None if inside.is_empty() => {
            Err(Refused::Forbidden(format!("{path} is not inside a source root")))
        }
        None => Err(Refused::Invalid(format!("{path} does not exist"))),
    }
}
