//! One accession at a glance: where every file went, what is left to do, and what it holds.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use askama::Template;

use super::{
    desk::{Desk, Section},
    links::{Links, with},
};
use crate::{
    archive::review::survey::{Among, Bar, Outlook},
    model::{Problem, Reference, human_size},
    web::{
        Result,
        review::{
            fields::LARGEST_FORM,
            frame::{Frame, redirect, render},
            staff::{REVIEWERS, Visit},
        },
    },
};

/// Of the ingest's problems, this many are shown. The report has them all.
const PROBLEMS: usize = 50;

struct Chart {
    title: &'static str,
    bars: Vec<Bar>,
    /// What a bar with no filter counts.
    rest: Among,
}

#[derive(Template)]
#[template(path = "review/overview.html")]
struct Overview<'a> {
    frame: Frame,
    desk: &'a Desk,
    charts: [Chart; 2],
    /// When the public sees an earlier version.
    outlook: Option<Outlook>,
    problems: Vec<Problem>,
    more_problems: usize,
    about: Vec<(String, String)>,
    /// If it can be ingested again from here, whether that keeps copies.
    again: Option<bool>,
}

impl Chart {
    /// Never so short that it cannot be seen.
    fn percent(&self, bar: &Bar) -> u64 {
        (bar.files * 100 / self.bars.iter().map(|bar| bar.files).max().unwrap_or(0).max(1)).max(1)
    }
}

impl Overview<'_> {
    /// The files that a query matches.
    fn files(&self, query: &str) -> String {
        with(self.desk.links.to("files"), query)
    }

    fn link(&self, chart: &Chart, bar: &Bar) -> String {
        match bar.filter.clone() {
            Some(filter) => self.desk.links.matching(filter),
            None => self.files(&format!("among={}", chart.rest)),
        }
    }

    fn spare(&self) -> String {
        human_size(self.desk.survey.facts.duplicate_bytes)
    }
}

pub async fn show(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let (desk, catalogue) = (Desk::open(&visit, &reference).await?, &visit.archive.catalogue);
    let (survey, version) = (&desk.survey, &desk.survey.view.version);
    let outlook = match survey.view.accession.published {
        Some(published) if published != version.id => Some(visit.archive.outlook(survey).await?),
        _ => None,
    };
    let mut problems = catalogue.crawl_problems(version.id).await?;
    problems.sort_by_key(|problem| !problem.kind.is_grave());
    let more_problems = problems.len().saturating_sub(PROBLEMS);
    problems.truncate(PROBLEMS);

    let frame =
        desk.frame(&visit, "Overview", Section::Overview, desk.links.to("accession")).await?;
    let source = version.source.as_ref().map(|source| source.display().to_string());
    let folders = frame.count(version.tally.folders, "folder", "folders");
    let about = [
        ("Source", source.unwrap_or_else(|| "An imported manifest".into())),
        ("Ingested", version.created.format("%-d %B %Y, %R UTC").to_string()),
        ("Size", format!("{} in {folders}", human_size(version.tally.bytes))),
    ];
    let mut about = Vec::from(about.map(|(name, value)| (name.to_owned(), value)));
    about.extend(catalogue.notes(version.id).await?);
    let charts = [
        Chart { title: "Formats", bars: survey.formats(), rest: Among::OtherFormats },
        Chart { title: "Last modified", bars: survey.dates(), rest: Among::Undated },
    ];
    let again = match visit.archive.can_be_ingested(version) {
        true => Some(catalogue.keeps_copies(survey.view.accession.id).await?),
        false => None,
    };
    render(
        StatusCode::OK,
        &Overview { frame, desk: &desk, charts, outlook, problems, more_problems, about, again },
    )
}

pub async fn screen(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    let accession = visit.archive.accession(&reference).await?;
    visit.archive.screen_at(accession.latest, accession.revision).await?;
    Ok(redirect(&with(Links::new(&visit.base(), &reference).to("accession"), "done=screened")))
}
