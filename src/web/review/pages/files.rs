//! The tree, and the files in a folder or those that a filter matches, a page at a time.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use askama::Template;

use super::{
    desk::{Desk, Section},
    filters::{Select, selects},
    links::{Place, with},
    row::Row,
};
use crate::{
    access::Level,
    archive::review::survey::{Among, Filter, Set},
    model::{EntryId, Position, RawPath, Reference, counted},
    web::{
        Result,
        review::{
            fields::LARGEST_FORM,
            frame::{Frame, redirect, render},
            staff::{REVIEWERS, Visit},
        },
    },
};

const PAGE: usize = 100;
/// Of a folder's own folders, this many stand in the tree. The list has them all.
const BRANCHES: usize = 60;

/// A folder in the tree beside the list.
struct Branch {
    name: String,
    href: String,
    depth: usize,
    /// The files in it that match.
    count: u64,
    level: Level,
    is_current: bool,
}

#[derive(Template)]
#[template(path = "review/files.html")]
struct Files<'a> {
    frame: Frame,
    desk: &'a Desk,
    place: &'a Place,
    section: Section,
    folder: String,
    folder_page: String,
    branches: Vec<Branch>,
    more_branches: u64,
    selects: Vec<Select>,
    /// Links to matches that this list cannot hold, each with its words.
    elsewhere: Vec<(String, String)>,
    rows: Vec<Row>,
    /// How many entries come before this page, and how many there are.
    skipped: u64,
    total: u64,
    /// What a decision on everything would reach.
    matched: u64,
    previous: Option<String>,
    next: Option<String>,
}

impl Files<'_> {
    fn in_layout(&self, is_grid: bool) -> String {
        self.desk.links.files(&Place { is_grid, ..self.place.clone() })
    }

    fn unfiltered(&self) -> String {
        self.desk
            .links
            .files(&self.place.with(Filter::default()).in_folder(self.place.filter.folder))
    }

    fn asked(&self, name: &str) -> &str {
        self.desk.query.text(name).unwrap_or_default()
    }

    fn among(&self) -> Option<&str> {
        Some(match self.place.among? {
            Among::Files => "Files only",
            Among::Folders => "Folders only",
            Among::Shown => "Neither closed nor left out",
            Among::Readable => "Anybody can open them",
            Among::Copies => "Copies of closed or restricted files",
            Among::OtherFormats => "Other formats",
            Among::Undated => "No known date",
        })
    }

    fn range(&self) -> String {
        let number = |number| self.frame.number(number);
        let last = self.skipped + self.rows.len() as u64;
        format!("{}–{} of {}", number(self.skipped + 1), number(last), number(self.total))
    }
}

pub async fn show(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let (desk, archive) = (Desk::open(&visit, &reference).await?, &visit.archive);
    let (survey, links, place) = (&desk.survey, &desk.links, Place::read(&desk.query)?);
    let folder = archive.folder_of(survey, &place.filter).await?;
    let everywhere = archive.selected(survey, &place.in_folder(None).selection()).await?;
    let matched = &everywhere & &Set::from(folder + 1..=survey.facts.last[folder as usize]);
    let children = survey.facts.children(folder);
    let listed = if place.narrows() { matched.clone() } else { &children - &survey.left_out };

    // A decision may have emptied the last page.
    let at = Some(place.at)
        .filter(|&at| listed.within(at..=Position::MAX).next().is_some())
        .unwrap_or(0);
    let mut positions: Vec<_> = listed.within(at..=Position::MAX).take(PAGE + 1).collect();
    let page_at = |at| links.files(&Place { at, ..place.clone() });
    let next = (positions.len() > PAGE).then(|| positions.pop()).flatten().map(page_at);
    let previous = listed.within(0..=at - 1).rev().take(PAGE).last().map(page_at);

    let count = |at: Position| everywhere.count_in(at..=survey.facts.last[at as usize]);
    let mut folders = &children & &survey.facts.folders;
    folders = match place.narrows() {
        true => folders.iter().filter(|&at| count(at) > 0).collect(),
        false => &folders - &survey.left_out,
    };
    let in_tree: Vec<_> =
        survey.facts.above(folder).chain([folder]).chain(folders.iter().take(BRANCHES)).collect();
    let version = survey.view.version.id;
    let (records, paths, findings) = tokio::join!(
        archive.catalogue.all_records_at(version, &positions),
        archive.catalogue.paths_at(version, &in_tree),
        archive.findings(survey, &positions),
    );
    let (records, paths, mut findings) = (records?, paths?, findings?);

    let id = |path: &RawPath| EntryId::new(&reference, path);
    let current = paths
        .iter()
        .find(|(at, ..)| *at == folder)
        .map(|(_, path, _)| path.clone())
        .unwrap_or_default();
    let branch = |(at, path, _): &(Position, RawPath, _)| Branch {
        name: if *at == 0 { reference.to_string() } else { path.display_name() },
        href: links.files(&place.in_folder((*at > 0).then(|| id(path)))),
        depth: path.segments().count().min(6),
        count: count(*at),
        level: survey.view.policy.level(*at),
        is_current: *at == folder,
    };
    let addresses = archive.addresses();
    let rows = records.iter().map(|record| Row {
        findings: findings.remove(&record.entry.position).unwrap_or_default(),
        ..Row::new(record, survey, links, &place, &addresses)
    });
    let (section, title) = Section::of(&place.filter);
    let page = Files {
        frame: desk.frame(&visit, title, section, links.files(&place)).await?,
        desk: &desk,
        place: &place,
        section,
        folder: current.to_string(),
        folder_page: links.entry_in(id(&current), &place),
        branches: paths.iter().map(branch).collect(),
        more_branches: folders.count().saturating_sub(BRANCHES as u64),
        selects: selects(survey, &desk.query),
        elsewhere: elsewhere(&visit, &desk, &place).await?,
        rows: rows.collect(),
        skipped: listed.count_in(0..=at - 1),
        total: listed.count(),
        matched: matched.count(),
        previous,
        next,
    };
    render(StatusCode::OK, &page)
}

async fn elsewhere(visit: &Visit, desk: &Desk, place: &Place) -> Result<Vec<(String, String)>> {
    let (archive, mut links) = (&visit.archive, Vec::new());
    if let Some(search) = place.filter.q.as_deref()
        && let Some(gone) = archive.gone_files(&desk.survey, Some(search)).await?
        && !gone.positions.is_empty()
    {
        let files = counted(
            gone.positions.len() as u64,
            "public file that matches is",
            "public files that match are",
        );
        links.push((desk.links.gone(Some(search)), format!("{files} gone from this draft")));
    }
    if place.among == Some(Among::Files) {
        let place = Place { among: Some(Among::Folders), at: 0, ..place.clone() };
        let folders = archive.selected(&desk.survey, &place.selection()).await?.count();
        let words = format!("{} left out as well", counted(folders, "folder is", "folders are"));
        links.extend((folders > 0).then(|| (desk.links.files(&place), words)));
    }
    Ok(links)
}

pub async fn retry(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (_, form) = visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    visit.archive.queue_retry(&reference, false).await?;
    Ok(redirect(&with(super::decide::onward(&visit, &reference, &form), "done=retry")))
}
