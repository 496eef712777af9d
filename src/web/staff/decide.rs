//! Handles the forms that record a decision or undo one.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use chrono::NaiveDate;

use super::{
    container_question,
    description_form::{description_changes, shown_description},
    links::StaffLinks,
    list_query::ListQuery,
    redirects::{next_url, redirect_with_result},
};
use crate::{
    access::Level,
    archive::decisions::{
        ConflictError, DecisionRequest, DecisionTarget, RecordedDecision, RequestedChange,
        check_version,
    },
    model::Reference,
    tabular::date,
    web::{
        Error, Result,
        auth::{REVIEWERS, StaffContext},
        confirm::ConfirmPage,
        form::FormFields,
    },
};

const MAX_CONFLICTS_SHOWN: usize = 100;

/// An access rule as the fields of a form hold it.
#[derive(PartialEq)]
struct RuleFields<'a> {
    level: Option<Level>,
    reason: Option<&'a str>,
    until: Option<NaiveDate>,
}

impl<'a> RuleFields<'a> {
    fn parse(form: &'a FormFields, [level, reason, until]: [&str; 3]) -> Result<Self> {
        Ok(Self {
            level: form.text(level).and_then(|level| level.parse().ok()),
            reason: form.text(reason),
            until: form.text(until).map(date::parse).transpose().map_err(Error::bad_request)?,
        })
    }
}

pub(super) async fn decide(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = context.read_form(REVIEWERS, body).await?;
    let view = context.archive.views.staff_view(&reference).await?;
    check_version(&view, form.optional("version")?)?;

    let list_query =
        ListQuery::parse(&FormFields::parse(form.text("filter").unwrap_or_default().as_bytes()))?;
    let ids: Vec<Vec<u8>> = form.all("id").map(Vec::from).collect();
    // An entry's page has buttons that share one form with its access fields.
    let quick = form.text("quick");
    let seen = form.optional("seen")?;
    let submitted = RuleFields::parse(&form, ["action", "reason", "until"])?;
    let shown = RuleFields::parse(&form, ["was_level", "was_reason", "was_until"])?;
    let is_edit = quick.is_none() && shown.level.is_some() && shown.level == submitted.level;
    let next = form.local_url("onward").filter(|_| quick.is_some());
    let next = next.map_or_else(|| next_url(&context, &reference, &form), str::to_owned);
    let mut reason = submitted.reason;
    let change = match quick.or(form.text("action")) {
        _ if is_edit && submitted == shown => {
            return Ok(redirect_with_result(next, RecordedDecision::default()));
        }
        // An unchanged end date belongs to the rule that this one replaces.
        Some("closed") if quick.is_some() => RequestedChange::Access(
            Level::Closed,
            submitted.until.filter(|_| submitted.until != shown.until),
        ),
        _ if quick.is_some()
            && (submitted.level, submitted.until) != (shown.level, shown.until) =>
        {
            return Err(Error::bad_request(
                "nothing was done: the access level or its date was changed too, and that takes the button Set",
            ));
        }
        Some("exclude") => RequestedChange::Inclusion(false),
        Some("include") => RequestedChange::Inclusion(true),
        Some("reviewed" | "reviewed-with-members") => RequestedChange::Reviewed,
        Some("dismiss") => RequestedChange::Dismiss(list_query.filter.kind.clone()),
        Some("describe") => RequestedChange::Describe(description_changes(
            &form,
            &shown_description(&context, &view, &form, seen).await?,
        )?),
        _ => RequestedChange::Access(form.required("action")?, submitted.until),
    };
    if !matches!(change, RequestedChange::Access(..)) {
        reason = reason.filter(|_| submitted.reason != shown.reason);
    }
    let entries = match form.text("scope") {
        Some("all") => DecisionTarget::Selected(list_query.selection()),
        _ if ids.is_empty() => {
            return Err(Error::bad_request(
                "nothing is ticked: tick some files, or choose all that match",
            ));
        }
        _ => DecisionTarget::Named(ids),
    };
    // A file's own button, and its row among a filter's matches, do not stand for its members.
    let is_file_alone = matches!(entries, DecisionTarget::Named(_))
        && (quick == Some("reviewed") || list_query.is_filtered());
    let request = DecisionRequest {
        whole_containers: if is_file_alone {
            Some(false)
        } else {
            form.optional("whole_containers")?
        },
        seen_messages: form.optional("messages")?,
        is_edit: is_edit && submitted.level != Some(Level::Open),
        seen: form.optional("overrule")?.or(seen),
        form: Some(context.form_digest(&form)),
        ..DecisionRequest::new(&identity.name, reason, entries, change)
    };
    let containers = context.archive.decisions.containers_in_question(&view, &request).await?;
    if !containers.is_empty() {
        return container_question::render(&context, &reference, &form, &containers).await;
    }
    match context.archive.decisions.record(&view, request).await? {
        Ok(recorded) => Ok(redirect_with_result(next, recorded)),
        Err(conflict) => conflict_page(&context, &reference, &form, conflict).await,
    }
}

async fn conflict_page(
    context: &StaffContext,
    reference: &Reference,
    form: &FormFields,
    conflict: ConflictError,
) -> Result<HttpResponse> {
    let (mut changes, mut actors): (Vec<_>, Vec<_>) = conflict.changes.into_iter().unzip();
    actors.sort();
    actors.dedup();
    let action = StaffLinks::new(context.base(), reference).to("decide");
    let back = next_url(context, reference, form);
    let layout = context.layout("Conflict: this was changed meanwhile");
    let count = layout.count(changes.len(), "change", "changes");
    let page = ConfirmPage::new(layout, action, "Apply mine all the same", back)
        .note(format!(
            "Nothing was saved. Since you opened the page, {} made {count} that yours would undo.",
            actors.join(" and ")
        ))
        .note(format!("Yours: {}", summarise_form(form)))
        .with_fields_of(form)
        .field("overrule", conflict.newest);
    changes.truncate(MAX_CONFLICTS_SHOWN);
    ConfirmPage { changes: context.archive.log.with_titles(changes).await?, ..page }
        .respond(StatusCode::CONFLICT)
}

/// The form's values, to be compared with a colleague's changes.
fn summarise_form(form: &FormFields) -> String {
    let names: &[&str] = match (form.text("quick"), form.text("action")) {
        (Some(_), _) => &["quick", "reason"],
        (None, Some("describe")) => {
            &["title", "summary", "date", "content_language", "rights", "direction"]
        }
        (None, _) => &["action", "until", "reason"],
    };
    let values = names.iter().flat_map(|name| form.all(name)).map(str::trim);
    values.filter(|value| !value.is_empty()).collect::<Vec<_>>().join(" · ")
}

pub(super) async fn undo(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = context.read_form(REVIEWERS, body).await?;
    let view = context.archive.views.staff_view(&reference).await?;

    let digest = Some(context.form_digest(&form));
    let act = context
        .archive
        .decisions
        .undo(&view, &identity.name, None, form.required("act")?, digest)
        .await?;
    Ok(redirect_with_result(
        next_url(&context, &reference, &form),
        RecordedDecision { act: Some(act), skipped: 0 },
    ))
}
