//! The page of one file or folder: a large preview, its facts and findings, and the forms that
//! decide on it.

use std::{collections::HashSet, mem, num::NonZeroU32, slice};

use actix_web::{HttpResponse, http::StatusCode, web::Path};
use askama::Template;

use super::{
    access_form::AccessForm,
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    description_form::{DescriptionFields, description_fields, joined_field},
    entry_preview::{EntryPreview, MAX_HISTORY_SHOWN, entry_facts, original_warning},
    entry_row::EntryRow,
    entry_rows::rows_of,
    hidden_text::HiddenTextPanel,
    links::{CopyLink, StaffLinks, append_query},
    list_order::ListOrder,
    list_query::ListQuery,
    message::MessagePanel,
    removed_entry,
};
use crate::{
    access::Level,
    archive::{
        log::LogEntry,
        review::{FileInspection, FindingStatus},
    },
    model::{
        Description, Entry, EntryId, EntryKind, LeftOut, RawPath, Record, Reference, Screened,
        ViewingDirection,
    },
    screen::finding::{Layer, Severity},
    web::{Error, Result, auth::StaffContext, layout::PageLayout, response::html_response},
};

const MAX_COPIES_SHOWN: usize = 20;
const MAX_PEOPLE_SHOWN: usize = 12;

#[derive(Template)]
#[template(path = "staff/entry.html")]
struct EntryPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    links: &'a StaffLinks,
    row: EntryRow,
    /// With subjects in place of the names of messages.
    path: String,
    preview: EntryPreview,
    message: Option<MessagePanel>,
    /// For a container: the URL that opens it like a folder.
    members_url: Option<String>,
    /// The name and listing URL of each ancestor.
    crumbs: Vec<(String, String)>,
    list_url: String,
    /// Such as "3 of 40", among the files that the filter matches.
    rank: Option<String>,
    previous: Option<String>,
    next: Option<String>,
    facts: Vec<(&'static str, String)>,
    access: AccessForm,
    /// Whether it is a table that is closed because of the files that it names.
    names_closed_files: bool,
    left_out: Option<LeftOut>,
    is_root: bool,
    is_reviewed: bool,
    /// For a file.
    inspection: Option<FileInspection>,
    hidden: HiddenTextPanel,
    dismissed_values: &'a HashSet<String>,
    /// The URL of each person's files, and their name.
    people: Vec<(String, String)>,
    more_people: usize,
    original_warning: Option<String>,
    copies: Vec<CopyLink>,
    more_copies: usize,
    description_fields: Vec<DescriptionFields>,
    description: Description,
    history: Vec<LogEntry>,
}

impl EntryPage<'_> {
    fn can_be_put_back(&self) -> bool {
        matches!(self.left_out, Some(LeftOut::Clutter | LeftOut::Excluded))
    }

    fn is_packaging(&self) -> bool {
        self.left_out == Some(LeftOut::Packaging)
    }

    fn has_direction(&self, direction: &ViewingDirection) -> bool {
        self.description.viewing_direction == Some(*direction)
    }

    fn field(&self, name: &str) -> String {
        joined_field(&self.description, name)
    }

    /// Which findings of a message's attachments are listed.
    fn is_listed(&self, status: &FindingStatus) -> bool {
        !status.dismissed && status.finding.severity == Severity::High
    }

    fn shows_passages(&self) -> bool {
        self.message.is_some()
    }

    fn has_undismissed(&self) -> bool {
        self.row.findings.iter().any(|finding| !finding.dismissed)
    }
}

pub(super) async fn show(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    let accession = AccessionPage::load(&context, &reference).await?;
    let archive = &context.archive;
    let index = &accession.index;
    let links = &accession.links;
    let list_query = ListQuery::parse(&accession.query)?;
    let view = &index.view;
    let id = accession.query.required::<EntryId>("id")?;
    let Some(record) = find_record(&context, &accession, id).await? else {
        return removed_entry::render(&context, &accession, id).await;
    };
    let entry = &record.entry;
    let position = record.entry.position;
    let id_of = |path: &RawPath| EntryId::new(&reference, path);

    let files = &archive.review.select(index, &list_query.selection()).await? & &index.facts.files;
    let (before, adjacent) =
        ListOrder::load(archive, index, list_query.order).await?.place_in(&files, position);
    let positions: Vec<_> = adjacent.into_iter().flatten().collect();
    let paths = archive.review.paths_at(view, &positions).await?;
    let [previous, next] = adjacent.map(|wanted| {
        let (_, path, _) = paths.iter().find(|(candidate, ..)| Some(*candidate) == wanted)?;
        Some(links.entry_in(id_of(path), &list_query))
    });

    let mut ancestors: Vec<RawPath> = entry.path.ancestors().collect();
    ancestors.reverse();
    let access = AccessForm::load(archive, view, &entry.path).await?;
    let history = archive.log.acts_on_entry(view, id, MAX_HISTORY_SHOWN).await?;
    let copies = archive.duplicates.of_entry(view, entry).await?;
    let shown_copies = &copies[..copies.len().min(MAX_COPIES_SHOWN)];
    let ids = ancestors.iter().map(id_of).chain([id]).chain(shown_copies.iter().map(|it| it.id));
    let titles = archive.mail.titles(ids).await?;
    let name_of = |path: &RawPath| match path.is_root() {
        true => reference.to_string(),
        false => titles.name(id_of(path), path),
    };
    let description = view.description(id).cloned().unwrap_or_default();
    let urls = &context.urls;
    let here = links.entry_in(id, &list_query);
    let page: Option<NonZeroU32> = accession.query.optional("page")?;
    let row = rows_of(&context, &accession, &list_query, slice::from_ref(&record)).await?.pop();
    let row = row.ok_or_else(|| Error::new(StatusCode::NOT_FOUND, "There is no such file."))?;
    let row = EntryRow { name: name_of(&entry.path), ..row };
    let (layout, heading) = accession
        .layout(
            &context,
            row.heading(),
            AccessionTab::for_filter(&list_query.filter).0,
            here.clone(),
        )
        .await?;
    let listing = |id| links.files(&list_query.with_filter(Default::default()).in_folder(Some(id)));
    let crumb = |path: &RawPath| match id_of(path) {
        id if titles.is_message(id) => (name_of(path), links.entry(id)),
        id => (name_of(path), listing(id)),
    };
    let mut inspection = match entry.kind {
        EntryKind::File => Some(archive.review.inspect(index, entry).await?),
        _ => None,
    };
    let found =
        inspection.as_mut().map(|it| (mem::take(&mut it.hidden), mem::take(&mut it.people)));
    let (hidden, people) = found.unwrap_or_default();
    let hidden = HiddenTextPanel::new(hidden, accession.query.text("hidden").is_some());
    let page = EntryPage {
        links,
        preview: EntryPreview::new(&record, page, urls, |page| {
            append_query(here.clone(), &format!("page={page}"))
        }),
        path: titles.path(id, &entry.path.to_string()),
        message: MessagePanel::load(&context, &accession, &list_query, &record, &row).await?,
        members_url: entry.has_members().then(|| listing(id)),
        crumbs: ancestors.iter().map(crumb).collect(),
        list_url: links.files(&list_query),
        rank: files
            .contains(position)
            .then(|| format!("{} of {}", layout.number(before + 1), layout.number(files.count()))),
        previous,
        next,
        facts: entry_facts(
            &record,
            inspection.as_ref().and_then(|it| view.best_date(entry, it.date)),
        ),
        names_closed_files: view.policy.level(position) > access.level,
        access,
        left_out: view.policy.left_out(entry),
        is_root: position == 0,
        is_reviewed: index.unreviewed.count_in(position..=entry.last) == 0,
        hidden,
        dismissed_values: &index.rules.dismissed_values,
        people: people
            .iter()
            .take(MAX_PEOPLE_SHOWN)
            .map(|name| (links.files_of(name), name.clone()))
            .collect(),
        more_people: people.len().saturating_sub(MAX_PEOPLE_SHOWN),
        inspection,
        original_warning: original_warning(archive, view, &record).await,
        more_copies: copies.len().saturating_sub(MAX_COPIES_SHOWN),
        copies: shown_copies
            .iter()
            .map(|it| CopyLink::new(&layout.base, &reference, it, &titles))
            .collect(),
        description_fields: description_fields(&description),
        description,
        history,
        row,
        layout,
        heading,
    };
    html_response(StatusCode::OK, &page)
}

async fn find_record(
    context: &StaffContext,
    accession: &AccessionPage,
    id: EntryId,
) -> Result<Option<Record>> {
    let view = &accession.index.view;
    match context.archive.views.record(view, id).await? {
        Some(record) => Ok(Some(Record::clone(&record))),
        // An imported manifest has no entries, but its root can be decided on.
        None if id == view.accession.root() => {
            let entry = Entry::new(id, 0, RawPath::root(), EntryKind::Folder);
            Ok(Some(Record { entry, derivative: Default::default() }))
        }
        None => Ok(None),
    }
}
