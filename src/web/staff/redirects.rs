//! Where a form redirects after it has been handled.

use actix_web::HttpResponse;

use super::links::{StaffLinks, append_query};
use crate::{
    archive::decisions::RecordedDecision,
    model::Reference,
    web::{auth::StaffContext, form::FormFields, response::redirect},
};

/// The form's `next` page, or else the accession's log.
pub(super) fn next_url(context: &StaffContext, reference: &Reference, form: &FormFields) -> String {
    form.next_url()
        .map_or_else(|| StaffLinks::new(context.base(), reference).to("log"), str::to_owned)
}

/// Redirects to `page` with a `done` parameter, from which the page reports what was recorded.
pub(super) fn redirect_with_result(page: String, recorded: RecordedDecision) -> HttpResponse {
    let done = match recorded {
        RecordedDecision { act: Some(act), .. } => act.to_string(),
        RecordedDecision { skipped: 0, .. } => "nothing".to_owned(),
        RecordedDecision { skipped, .. } => format!("skipped-{skipped}"),
    };
    redirect(&append_query(page, &format!("done={done}")))
}
