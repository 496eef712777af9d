//! One file or folder: a large preview, its facts and findings, and all that can be decided on it.

use std::{collections::BTreeSet, num::NonZeroU32};

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{
    access_form::AccessForm,
    decide::in_field,
    departed,
    desk::{Desk, Section},
    links::{Links, Place, with},
    preview::{Preview, facts, screening},
    row::{Row, copy_link},
};
use crate::{
    access::Level,
    archive::review::LogEntry,
    model::{
        Description, EntryId, LanguageMap, LeftOut, Position, RawPath, Record, Reference,
        ViewingDirection,
    },
    web::{
        Result,
        review::{
            frame::{Frame, render},
            staff::Visit,
        },
    },
};

pub const HISTORY: i64 = 20;
const NAMED_COPIES: usize = 20;

/// What was said in one language.
struct Wording {
    language: String,
    title: String,
    summary: String,
}

#[derive(Template)]
#[template(path = "review/entry.html")]
struct Entry<'a> {
    frame: Frame,
    links: &'a Links,
    row: Row,
    preview: Preview,
    /// Each folder above it, with the address of its listing.
    crumbs: Vec<(String, String)>,
    list: String,
    /// Such as "3 of 40", among the files that the filter matches.
    rank: Option<String>,
    previous: Option<String>,
    next: Option<String>,
    facts: Vec<(&'static str, String)>,
    access: AccessForm,
    /// Whether it is a table that is closed because of the files that it names.
    names_the_closed: bool,
    left_out: Option<LeftOut>,
    is_root: bool,
    is_reviewed: bool,
    screening: &'static str,
    copies: Vec<(String, String)>,
    more_copies: usize,
    wordings: Vec<Wording>,
    description: Description,
    history: Vec<LogEntry>,
}

impl Entry<'_> {
    fn can_be_put_back(&self) -> bool {
        matches!(self.left_out, Some(LeftOut::Clutter | LeftOut::Excluded))
    }

    fn is_packaging(&self) -> bool {
        self.left_out == Some(LeftOut::Packaging)
    }

    fn reads(&self, way: &ViewingDirection) -> bool {
        self.description.viewing_direction == Some(*way)
    }

    fn has_undismissed(&self) -> bool {
        self.row.findings.iter().any(|judged| !judged.dismissed)
    }
}

pub async fn show(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    let (desk, archive) = (Desk::open(&visit, &reference).await?, &visit.archive);
    let (survey, links, place) = (&desk.survey, &desk.links, Place::read(&desk.query)?);
    let (view, id) = (&survey.view, desk.query.required::<EntryId>("id")?);
    let Some(record) = record_of(&visit, &desk, id).await? else {
        return departed::show(&visit, &desk, id).await;
    };
    let (entry, position) = (&record.entry, record.entry.position);
    let id_of = |path: &RawPath| EntryId::new(&reference, path);
    let name_of =
        |path: &RawPath| if path.is_root() { reference.to_string() } else { path.display_name() };

    let files = &archive.selected(survey, &place.selection()).await? & &survey.facts.files;
    let around = [
        files.within(0..=position - 1).next_back(),
        files.within(position + 1..=Position::MAX).next(),
    ];
    let known: Vec<_> = around.into_iter().flatten().collect();
    let paths = archive.catalogue.paths_at(view.version.id, &known).await?;
    let [previous, next] = around.map(|wanted| {
        let (_, path, _) = paths.iter().find(|(at, ..)| Some(*at) == wanted)?;
        Some(links.entry_in(id_of(path), &place))
    });

    let mut line: Vec<RawPath> = entry.path.ancestors().collect();
    line.reverse();
    let access = AccessForm::new(archive, view, &entry.path).await?;
    let history = archive.log_of_entry(view, id, HISTORY).await?;
    let copies = archive.copies(view, entry).await?;
    let description = view.description(id).cloned().unwrap_or_default();
    let (addresses, here) = (archive.addresses(), links.entry_in(id, &place));
    let page: Option<NonZeroU32> = desk.query.value("page")?;
    let row = Row {
        name: name_of(&entry.path),
        findings: archive
            .findings(survey, &[position])
            .await?
            .remove(&position)
            .unwrap_or_default(),
        ..Row::new(&record, survey, links, &place, &addresses)
    };
    let frame = desk.frame(&visit, &row.name, Section::of(&place.filter).0, here.clone()).await?;
    let page = Entry {
        links,
        preview: Preview::new(&record, page, &addresses, |page| {
            with(here.clone(), &format!("page={page}"))
        }),
        crumbs: (line.iter())
            .map(|path| {
                (
                    name_of(path),
                    links.files(&place.with(Default::default()).in_folder(Some(id_of(path)))),
                )
            })
            .collect(),
        list: links.files(&place),
        rank: files.contains(position).then(|| {
            format!(
                "{} of {}",
                frame.number(files.count_in(0..=position)),
                frame.number(files.count())
            )
        }),
        previous,
        next,
        facts: facts(&record),
        names_the_closed: view.policy.level(position) > access.level,
        access,
        left_out: view.policy.left_out(entry),
        is_root: position == 0,
        is_reviewed: survey.unreviewed.count_in(position..=entry.last) == 0,
        screening: screening(&record, survey),
        more_copies: copies.len().saturating_sub(NAMED_COPIES),
        copies: copies
            .iter()
            .take(NAMED_COPIES)
            .map(|copy| copy_link(&frame.base, &reference, copy))
            .collect(),
        wordings: wordings(&description),
        description,
        history,
        row,
        frame,
    };
    render(StatusCode::OK, &page)
}

async fn record_of(visit: &Visit, desk: &Desk, id: EntryId) -> Result<Option<Record>> {
    let view = &desk.survey.view;
    match visit.archive.record(view, id).await? {
        Some(record) => Ok(Some(Record::clone(&record))),
        // An imported manifest has no entries, but its root can be decided on.
        None if id == view.accession.root() => {
            let entry =
                crate::model::Entry::new(id, 0, RawPath::root(), crate::model::EntryKind::Folder);
            Ok(Some(Record { entry, derivative: Default::default() }))
        }
        None => Ok(None),
    }
}

/// One for each language in use, and an empty one for a new language.
fn wordings(description: &Description) -> Vec<Wording> {
    let (title, summary) = (&description.title, &description.summary);
    let languages: BTreeSet<&str> =
        title.0.keys().chain(summary.0.keys()).map(String::as_str).collect();
    let used = languages.into_iter().map(|language| Wording {
        language: if language == LanguageMap::NONE { String::new() } else { language.to_owned() },
        title: in_field(title, language),
        summary: in_field(summary, language),
    });
    used.chain([Wording { language: String::new(), title: String::new(), summary: String::new() }])
        .collect()
}
