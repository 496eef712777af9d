//! The people in an accession's mail, and the forms that merge and split their addresses.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use askama::Template;

use super::{
    accession::{AccessionHeading, AccessionPage, AccessionTab},
    links::{StaffLinks, append_query},
    paging::{next_offset, requested_offset},
    redirects::next_url,
};
use crate::{
    archive::{
        mail::{MessageCounts, Person},
        review::MailFilter,
    },
    model::Reference,
    web::{
        Result,
        auth::{REVIEWERS, StaffContext},
        layout::PageLayout,
        response::{html_response, redirect},
    },
};

const PAGE_SIZE: usize = 100;

#[derive(Template)]
#[template(path = "staff/correspondents.html")]
struct CorrespondentsPage<'a> {
    layout: PageLayout,
    heading: AccessionHeading,
    links: &'a StaffLinks,
    search: &'a str,
    is_by_name: bool,
    people: &'a [(&'a Person, MessageCounts)],
    offset: usize,
    total: usize,
    previous: Option<String>,
    next: Option<String>,
}

impl CorrespondentsPage<'_> {
    /// Each count with its heading, and the URL of the messages that it counts.
    fn count_links(&self, person: &Person, counts: &MessageCounts) -> [(u64, &str, String); 3] {
        let key = || Some(person.key().to_owned());
        let list = |filter| self.links.messages(filter);
        let none = MailFilter::default;
        [
            (counts.sent, "from", list(MailFilter { sender: key(), ..none() })),
            (counts.received, "to", list(MailFilter { recipient: key(), ..none() })),
            (counts.either, "from or to", list(MailFilter { correspondent: key(), ..none() })),
        ]
    }
}

pub(super) async fn show(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    let accession = AccessionPage::load(&context, &reference).await?;
    let AccessionPage { index, links, query, .. } = &accession;
    let search = query.text("q").unwrap_or_default();
    let is_by_name = query.text("sort") == Some("name");
    let correspondents = context.archive.mail.correspondents(&index.view).await?;
    let mut people = correspondents.search(search, |at| index.kept.contains(at));
    if !is_by_name {
        people.sort_by_key(|(_, counts)| std::cmp::Reverse(counts.either));
    }
    let total = people.len();
    let offset = Some(requested_offset(query)?).filter(|&it| it < total).unwrap_or(0);
    let page_at = |offset: usize| {
        let skip = (offset > 0).then(|| offset.to_string());
        let params =
            [("q", query.text("q")), ("sort", query.text("sort")), ("skip", skip.as_deref())];
        let params = serde_urlencoded::to_string(params).unwrap_or_default();
        append_query(links.to("correspondents"), &params)
    };
    let (layout, heading) = accession
        .layout(&context, "Correspondents", AccessionTab::Correspondents, page_at(offset))
        .await?;
    let page = CorrespondentsPage {
        layout,
        heading,
        links,
        search,
        is_by_name,
        people: &people[offset..total.min(offset + PAGE_SIZE)],
        offset,
        total,
        previous: (offset > 0).then(|| page_at(offset.saturating_sub(PAGE_SIZE))),
        next: next_offset(offset, PAGE_SIZE, total).map(page_at),
    };
    html_response(StatusCode::OK, &page)
}

/// Splits off the address in `split`, or else merges the ticked people and the typed address.
pub(super) async fn change(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = context.read_form(REVIEWERS, body).await?;
    let view = context.archive.views.staff_view(&reference).await?;
    let mail = &context.archive.mail;
    let done = match form.text("split") {
        Some(address) => mail.split(&view, address, &identity.name).await.map(|()| "done=split")?,
        None => {
            let addresses = Vec::from_iter(form.all("address").filter(|it| !it.trim().is_empty()));
            mail.merge(&view, &addresses, &identity.name).await.map(|()| "done=merged")?
        }
    };
    Ok(redirect(&append_query(next_url(&context, &reference, &form), done)))
}
