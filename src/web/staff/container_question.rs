//! Asks whether a decision on a filter means the containers that match along with only some of
//! their members.

use actix_web::{HttpResponse, http::StatusCode};
use askama::Template;

use super::{links::StaffLinks, redirects::next_url};
use crate::{
    model::{EntryId, RawPath, Reference},
    web::{
        Result, auth::StaffContext, form::FormFields, layout::PageLayout, response::html_response,
    },
};

const MAX_CONTAINERS_SHOWN: usize = 100;

#[derive(Template)]
#[template(path = "staff/container_question.html")]
struct ContainerQuestionPage<'a> {
    layout: PageLayout,
    links: StaffLinks,
    /// The id and path of each, and how many files inside it do not match.
    containers: Vec<(EntryId, String, u64)>,
    total: usize,
    fields: Vec<(&'a str, &'a str)>,
    back: String,
}

pub(super) async fn render(
    context: &StaffContext,
    reference: &Reference,
    form: &FormFields,
    containers: &[(RawPath, u64)],
) -> Result<HttpResponse> {
    let shown = &containers[..containers.len().min(MAX_CONTAINERS_SHOWN)];
    let id = |path: &RawPath| EntryId::new(reference, path);
    let titles = context.archive.mail.titles(shown.iter().map(|(path, _)| id(path))).await?;
    let row = |(path, others): &(RawPath, u64)| {
        (id(path), titles.path(id(path), &path.to_string()), *others)
    };
    let page = ContainerQuestionPage {
        layout: context.layout("Do you mean whole containers?"),
        links: StaffLinks::new(context.base(), reference),
        containers: shown.iter().map(row).collect(),
        total: containers.len(),
        fields: form.user_input().collect(),
        back: next_url(context, reference, form),
    };
    html_response(StatusCode::CONFLICT, &page)
}
