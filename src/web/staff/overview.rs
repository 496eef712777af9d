//! The overview of one accession: where every file went, what is left to review, and what it holds.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use askama::Template;

use super::{
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    links::{StaffLinks, append_query},
    tallies::PublicChanges,
};
use crate::{
    archive::review::{AccessCounts, ChartBar, Location, Subset},
    model::{Problem, Reference, human_size},
    web::{
        Result,
        auth::{REVIEWERS, StaffContext},
        layout::PageLayout,
        response::{html_response, redirect},
    },
};

/// `fonds report` lists all problems.
const MAX_PROBLEMS_SHOWN: usize = 50;
const MAX_PEOPLE_SHOWN: usize = 12;

struct BarChart {
    title: &'static str,
    bars: Vec<ChartBar>,
    /// What a bar with no filter counts.
    remainder: Subset,
}

#[derive(Template)]
#[template(path = "staff/overview.html")]
struct OverviewPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    accession: &'a AccessionPage,
    charts: [BarChart; 2],
    /// `Some` if the published version is an earlier one.
    changes: Option<PublicChanges>,
    problems: Vec<Problem>,
    more_problems: usize,
    facts: Vec<(String, String)>,
    /// `None` if it cannot be ingested again from here.
    reingest_keeps_copies: Option<bool>,
}

impl BarChart {
    /// The width of a bar. At least 1, so that it is visible.
    fn percent(&self, bar: &ChartBar) -> u64 {
        (bar.files * 100 / self.bars.iter().map(|bar| bar.files).max().unwrap_or(0).max(1)).max(1)
    }
}

impl OverviewPage<'_> {
    fn bar_url(&self, chart: &BarChart, bar: &ChartBar) -> String {
        match bar.filter.clone() {
            Some(filter) => self.accession.links.matching(filter),
            None => self.accession.links.files_where(&format!("among={}", chart.remainder)),
        }
    }

    fn commonest_people(&self) -> Vec<(&str, u64)> {
        self.accession.index.people().into_iter().take(MAX_PEOPLE_SHOWN).collect()
    }

    fn member_counts(&self) -> AccessCounts {
        self.accession.index.access_counts(Location::Containers)
    }

    fn members_where(&self, query: &str) -> String {
        self.accession.links.files_where(&format!("{query}&in=containers"))
    }

    fn duplicate_size(&self) -> String {
        human_size(self.accession.index.facts.duplicate_bytes)
    }
}

pub(super) async fn show(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    let accession = AccessionPage::load(&context, &reference).await?;
    let accessions = &context.archive.accessions;
    let index = &accession.index;
    let version = &accession.index.view.version;
    let changes = match index.view.accession.published {
        Some(published) if published != version.id => {
            Some(PublicChanges::load(&context.archive, &accession).await?)
        }
        _ => None,
    };
    let mut problems = accessions.crawl_problems(version).await?;
    problems.sort_by_key(|problem| !problem.kind.blocks_publishing());
    let more_problems = problems.len().saturating_sub(MAX_PROBLEMS_SHOWN);
    problems.truncate(MAX_PROBLEMS_SHOWN);

    let (layout, heading) = accession
        .layout(&context, "Overview", AccessionTab::Overview, accession.links.to("accession"))
        .await?;
    let source = version.source.as_ref().map(|source| source.display().to_string());
    let folders = layout.count(version.tally.folders, "folder", "folders");
    let facts = [
        ("Source", source.unwrap_or_else(|| "An imported manifest".into())),
        ("Ingested", version.created.format("%-d %B %Y, %R UTC").to_string()),
        ("Size", format!("{} in {folders}", human_size(version.tally.bytes))),
    ];
    let mut facts = Vec::from(facts.map(|(name, value)| (name.to_owned(), value)));
    facts.extend(accessions.transfer_notes(version).await?);
    let charts = [
        BarChart { title: "Formats", bars: index.formats(), remainder: Subset::OtherFormats },
        BarChart { title: "Dates", bars: index.dates(), remainder: Subset::Undated },
    ];
    let reingest_keeps_copies = match context.archive.accessions.can_ingest_again(version) {
        true => Some(accessions.keeps_copies(&index.view.accession).await?),
        false => None,
    };
    html_response(
        StatusCode::OK,
        &OverviewPage {
            layout,
            heading,
            accession: &accession,
            charts,
            changes,
            problems,
            more_problems,
            facts,
            reingest_keeps_copies,
        },
    )
}

pub(super) async fn screen(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    context.read_form(REVIEWERS, body).await?;
    let accession = context.archive.accessions.by_reference(&reference).await?;
    context.archive.screenings.screen_version(accession.latest, accession.revision).await?;
    Ok(redirect(&append_query(
        StaffLinks::new(context.base(), &reference).to("accession"),
        "done=screened",
    )))
}
