//! Decisions as a spreadsheet: the download, and the preview of one that comes back.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Bytes, Path, Payload},
};

use super::{decide::tell, links::Links};
use crate::{
    archive::review::{
        Recorded,
        sheet::{
            SheetPlan, {self},
        },
    },
    model::{Digest, Reference},
    web::{
        Error, Result,
        review::{
            api::send_sheet,
            confirm::Confirm,
            staff::{REVIEWERS, Visit},
        },
    },
};

/// Of a sheet's changes, this many are listed. `--dry-run` prints all.
const LISTED: usize = 5000;

pub async fn export(visit: Visit, reference: Path<Reference>) -> Result<HttpResponse> {
    visit.require(REVIEWERS)?;
    send_sheet(&visit.archive, &reference).await
}

/// The page's form asks for a `preview`, which keeps the sheet as an `upload`.
pub async fn import(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = visit.form(REVIEWERS, body, sheet::LARGEST).await?;
    let (archive, view) = (&visit.archive, visit.archive.staff_view(&reference).await?);
    let upload: Option<Digest> = form.value("upload")?;
    let sheet = match upload {
        Some(upload) => archive.catalogue.upload(view.accession.id, upload).await?.map(Bytes::from),
        None => form.bytes("sheet").filter(|sheet| !sheet.is_empty()).cloned(),
    };
    let sheet = sheet.ok_or_else(|| Error::bad_request("choose a CSV or xlsx file"))?;
    let plan = archive.plan_sheet(&view, sheet.clone()).await?;

    // An empty plan may be that of a form which was sent twice.
    let is_other = form.value("previewed")?.is_some_and(|seen: Digest| seen != plan.digest())
        && !plan.changes.is_empty();
    if form.text("preview").is_some() || is_other {
        let upload = archive.catalogue.add_upload(view.accession.id, &sheet).await?;
        return preview(&visit, &reference, plan, upload, is_other);
    }
    let act = archive
        .apply_sheet(&view, &identity.name, &plan, upload.map(|_| visit.digest_of(&form)))
        .await?;
    Ok(tell(Links::new(&visit.base(), &reference).to("log"), Recorded { act, skipped: 0 }))
}

fn preview(
    visit: &Visit,
    reference: &Reference,
    plan: SheetPlan,
    upload: Digest,
    is_other: bool,
) -> Result<HttpResponse> {
    let (links, frame) = (
        Links::new(&visit.base(), reference),
        visit.frame(format!("What the sheet would change in {reference}")),
    );
    let count = frame.count(plan.changes.len(), "change", "changes");
    let notes = [
        Some(
            if plan.changes.is_empty() {
                "It changes nothing."
            } else {
                "Nothing has been changed yet."
            }
            .to_owned(),
        ),
        is_other.then(|| {
            "Something was decided since you last looked, so this list is a new one.".to_owned()
        }),
        plan.rewritten_note(),
        (plan.changes.len() > LISTED).then(|| {
            format!(
                "These are the first {} of {count}. `fonds decisions import --dry-run` lists all.",
                frame.number(LISTED)
            )
        }),
    ];
    let page = Confirm::new(frame, links.to("sheet"), format!("Apply {count}"), links.to("log"));
    let page = page.field("upload", upload).field("previewed", plan.digest());
    let page = Confirm {
        notes: notes.into_iter().flatten().collect(),
        button: page.button.filter(|_| !plan.changes.is_empty()),
        changes: plan.changes.into_iter().take(LISTED).collect(),
        ..page
    };
    page.send(StatusCode::OK)
}
