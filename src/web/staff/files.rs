//! The list of the files in a folder, or of those that a filter matches, beside the folder tree.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use askama::Template;

use super::{
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    entry_row::EntryRow,
    entry_rows::rows_at,
    filters::{FilterSelect, filter_selects},
    folder_tree::FolderTree,
    links::append_query,
    list_order::{ListOrder, ListPage},
    list_query::{ListQuery, SortOrder},
    mail_decision::MailDecisionForm,
    redirects::next_url,
};
use crate::{
    access::Level,
    archive::review::{Filter, FindingStatus, PositionSet, Subset},
    model::{Reference, pluralize},
    screen::finding::Severity,
    web::{
        Result,
        auth::{REVIEWERS, StaffContext},
        layout::PageLayout,
        response::{html_response, redirect},
    },
};

const PAGE_SIZE: usize = 100;

#[derive(Template)]
#[template(path = "staff/files.html")]
struct FilesPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    accession: &'a AccessionPage,
    list_query: &'a ListQuery,
    tab: AccessionTab,
    folder_page: String,
    tree: FolderTree,
    /// If it is a container that is open.
    container: Option<EntryRow>,
    filter_selects: Vec<FilterSelect>,
    /// The URL and label of matches that this list cannot show.
    other_matches: Vec<(String, String)>,
    mail_form: Option<MailDecisionForm>,
    /// Whether most of the listed files are messages.
    is_mail: bool,
    order: Option<SortOrder>,
    rows: Vec<EntryRow>,
    /// How many entries come before this page, and how many there are.
    offset: u64,
    total: u64,
    /// How many entries a decision on all matches would affect.
    matched: u64,
    matches_containers: bool,
    previous: Option<String>,
    next: Option<String>,
}

impl FilesPage<'_> {
    fn layout_url(&self, is_grid: bool) -> String {
        self.accession.links.files(&ListQuery { is_grid, ..self.list_query.clone() })
    }

    fn order_url(&self, order: SortOrder) -> String {
        self.accession.links.files(&ListQuery {
            order: Some(order),
            start: 0,
            ..self.list_query.clone()
        })
    }

    fn other_date_order(&self) -> SortOrder {
        match self.order {
            Some(SortOrder::OldestFirst) => SortOrder::NewestFirst,
            _ => SortOrder::OldestFirst,
        }
    }

    fn shows_passages(&self) -> bool {
        self.tab == AccessionTab::Findings
    }

    fn unfiltered_url(&self) -> String {
        self.accession.links.files(
            &self
                .list_query
                .with_filter(Filter::default())
                .in_folder(self.list_query.filter.folder),
        )
    }

    fn param(&self, name: &str) -> &str {
        self.accession.query.text(name).unwrap_or_default()
    }

    fn subset_label(&self) -> Option<&str> {
        Some(match self.list_query.subset? {
            Subset::Files => "Files only",
            Subset::Folders => "Folders only",
            Subset::Shown => "Listed to the public",
            Subset::Readable => "Anybody can open them",
            Subset::Deleted => "Messages marked as deleted",
            Subset::Copies => "Copies of closed or restricted files",
            Subset::OtherFormats => "Other formats",
            Subset::Undated => "No known date",
            Subset::Partly => "Screened in part",
            Subset::Unread => "Not screened at all",
            Subset::AwaitingOcr => "Waiting for OCR",
            Subset::Contacts => "With contact details",
            Subset::Messages => "Messages only",
            Subset::Unlisted => "Inside restricted files",
            Subset::Whole => "Not withheld by anything inside",
            Subset::WithheldDownload => "A file inside withholds the download",
            Subset::WithheldPreview => "A file inside withholds download and preview",
            Subset::Stricter => "More withheld than what they are in",
            Subset::Excluded => "Left out by staff",
            Subset::NotUnpacked => "Not unpacked in full",
        })
    }

    /// Contact details would fill every row, so they are shown only when they were asked for.
    fn is_listed(&self, status: &FindingStatus) -> bool {
        let is_asked_for = self.list_query.subset == Some(Subset::Contacts)
            || self.list_query.filter.kind.as_ref() == Some(&status.finding.kind);
        !status.dismissed && (status.finding.severity == Severity::High || is_asked_for)
    }

    fn range_label(&self) -> String {
        let number = |number| self.layout.number(number);
        let last = self.offset + self.rows.len() as u64;
        format!("{}–{} of {}", number(self.offset + 1), number(last), number(self.total))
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
    let folder = archive.review.filter_folder(index, &list_query.filter).await?;
    let all_matches = archive.review.select(index, &list_query.in_folder(None).selection()).await?;
    let matched = &all_matches & &PositionSet::from(folder + 1..=index.facts.last[folder as usize]);
    let listed = match list_query.is_filtered() {
        true => matched.clone(),
        false if index.left_out.contains(folder) => index.facts.children(folder),
        false => &index.facts.children(folder) - &index.left_out,
    };
    let messages = (&listed & &index.content.messages).count();
    let is_mail = 2 * messages > (&listed & &index.facts.files).count();
    // The names of messages put them in no useful order.
    let order = list_query.order.or(is_mail.then_some(SortOrder::OldestFirst));
    let ordered = ListQuery { order, ..list_query.clone() };

    let ListPage { positions, offset, previous, next } =
        ListOrder::load(archive, index, order).await?.page_of(&listed, list_query.start, PAGE_SIZE);
    let page_at = |start| links.files(&ListQuery { start, ..list_query.clone() });
    let [previous, next] = [previous, next].map(|start| start.map(page_at));
    let (rows, tree) = tokio::try_join!(
        rows_at(&context, &accession, &ordered, &positions),
        FolderTree::load(&context, &accession, &list_query, folder, &all_matches),
    )?;
    let (tab, title) = AccessionTab::for_filter(&list_query.filter);
    let (layout, heading) =
        accession.layout(&context, title, tab, links.files(&list_query)).await?;
    let container = match index.content.containers.contains(folder) {
        true => rows_at(&context, &accession, &ListQuery::default(), &[folder]).await?.pop(),
        false => None,
    };
    let page = FilesPage {
        layout,
        heading,
        accession: &accession,
        list_query: &list_query,
        tab,
        folder_page: links.entry_in(tree.current.0, &list_query),
        tree,
        container,
        filter_selects: filter_selects(index, &accession.query),
        other_matches: other_matches(&context, &accession, &list_query).await?,
        mail_form: MailDecisionForm::load(&context, &accession, &list_query).await?,
        is_mail,
        order,
        rows,
        offset,
        total: listed.count(),
        matched: matched.count(),
        matches_containers: (&matched & &index.content.containers).count() > 0,
        previous,
        next,
    };
    html_response(StatusCode::OK, &page)
}

async fn other_matches(
    context: &StaffContext,
    accession: &AccessionPage,
    list_query: &ListQuery,
) -> Result<Vec<(String, String)>> {
    let archive = &context.archive;
    let mut links = Vec::new();
    if let Some(search) = list_query.filter.q.as_deref()
        && let Some(removed) = archive.review.gone_files(&accession.index, Some(search)).await?
        && !removed.positions.is_empty()
    {
        let files = pluralize(
            removed.positions.len() as u64,
            "public file that matches is",
            "public files that match are",
        );
        links.push((
            accession.links.removed_files(Some(search)),
            format!("{files} gone from this draft"),
        ));
    }
    if list_query.subset == Some(Subset::Files) {
        let list_query =
            ListQuery { subset: Some(Subset::Folders), start: 0, ..list_query.clone() };
        let folders =
            archive.review.select(&accession.index, &list_query.selection()).await?.count();
        let label = format!("{} left out as well", pluralize(folders, "folder is", "folders are"));
        links.extend((folders > 0).then(|| (accession.links.files(&list_query), label)));
    }
    Ok(links)
}

pub(super) async fn retry(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (_, form) = context.read_form(REVIEWERS, body).await?;
    context.archive.jobs.submit_retry(&reference, false).await?;
    Ok(redirect(&append_query(next_url(&context, &reference, &form), "done=retry")))
}
