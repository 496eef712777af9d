//! The sheet of decisions: its download, and the preview and import of an edited one.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Bytes, Path, Payload},
};

use super::{links::StaffLinks, redirects::redirect_with_result};
use crate::{
    archive::{decisions::RecordedDecision, sheets, sheets::SheetPlan},
    model::{Digest, Reference},
    web::{
        Error, Result,
        api::sheets::sheet_response,
        auth::{REVIEWERS, StaffContext},
        confirm::ConfirmPage,
    },
};

/// `fonds decisions import --dry-run` prints all changes.
const MAX_CHANGES_SHOWN: usize = 5000;

pub(super) async fn export(
    context: StaffContext,
    reference: Path<Reference>,
) -> Result<HttpResponse> {
    context.require(REVIEWERS)?;
    sheet_response(&context.archive, &reference).await
}

/// Takes two requests. The first has the file and `preview`, and stores the file. The second names
/// it by its digest in `upload`.
pub(super) async fn import(
    context: StaffContext,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) =
        context.read_form_with_limit(REVIEWERS, body, sheets::MAX_SHEET_BYTES).await?;
    let archive = &context.archive;
    let view = context.archive.views.staff_view(&reference).await?;
    let upload: Option<Digest> = form.optional("upload")?;
    let sheet = match upload {
        Some(upload) => archive.sheets.load_upload(&view, upload).await?.map(Bytes::from),
        None => form.bytes("sheet").filter(|sheet| !sheet.is_empty()).cloned(),
    };
    let sheet = sheet.ok_or_else(|| Error::bad_request("choose a CSV or xlsx file"))?;
    let plan = archive.sheets.plan(&view, sheet.clone()).await?;

    // An empty plan is not stale: it may come from a form that was sent twice.
    let is_stale_preview =
        form.optional("previewed")?.is_some_and(|previewed: Digest| previewed != plan.digest())
            && !plan.changes.is_empty();
    if form.text("preview").is_some() || is_stale_preview {
        let upload = archive.sheets.save_upload(&view, &sheet).await?;
        return preview_page(&context, &reference, plan, upload, is_stale_preview).await;
    }
    let act = archive
        .sheets
        .apply(&view, &identity.name, &plan, upload.map(|_| context.form_digest(&form)))
        .await?;
    Ok(redirect_with_result(
        StaffLinks::new(context.base(), &reference).to("log"),
        RecordedDecision { act, skipped: 0 },
    ))
}

async fn preview_page(
    context: &StaffContext,
    reference: &Reference,
    plan: SheetPlan,
    upload: Digest,
    is_stale_preview: bool,
) -> Result<HttpResponse> {
    let links = StaffLinks::new(context.base(), reference);
    let layout = context.layout(format!("What the sheet would change in {reference}"));
    let count = layout.count(plan.changes.len(), "change", "changes");
    let status = if plan.changes.is_empty() {
        "It changes nothing."
    } else {
        "Nothing has been changed yet."
    };
    let notes = [
        Some(status.to_owned()),
        is_stale_preview.then(|| {
            "Something was decided since you last looked, so this list is a new one.".to_owned()
        }),
        plan.rewritten_note(),
        (plan.changes.len() > MAX_CHANGES_SHOWN).then(|| {
            format!(
                "These are the first {} of {count}. `fonds decisions import --dry-run` lists all.",
                layout.number(MAX_CHANGES_SHOWN)
            )
        }),
    ];
    let page =
        ConfirmPage::new(layout, links.to("sheet"), format!("Apply {count}"), links.to("log"));
    let page = page.field("upload", upload).field("previewed", plan.digest());
    let page = ConfirmPage {
        notes: notes.into_iter().flatten().collect(),
        button: page.button.filter(|_| !plan.changes.is_empty()),
        changes: context
            .archive
            .log
            .with_titles(plan.changes.into_iter().take(MAX_CHANGES_SHOWN).collect())
            .await?,
        ..page
    };
    page.respond(StatusCode::OK)
}
