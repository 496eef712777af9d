//! Reads the forms that decide something, and those that take it back.

use actix_web::{
    HttpResponse,
    web::{Path, Payload},
};

use super::links::{Links, Place, with};
use crate::{
    catalogue::ActId,
    crawl::transfer::date,
    model::{Description, LanguageMap, Reference},
    pipeline::review::{Change, Target, check_version},
    web::{
        Error, Result,
        review::{
            fields::{Fields, LARGEST_FORM},
            frame::redirect,
            staff::{REVIEWERS, Visit},
        },
    },
};

pub async fn decide(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    let view = visit.archive.staff_view(&reference).await?;
    check_version(&view, form.value("version")?)?;

    let filter =
        Place::read(&Fields::parse(form.text("filter").unwrap_or_default().as_bytes()))?.filter;
    let ids: Vec<Vec<u8>> = form.all("id").map(Vec::from).collect();
    let change = match form.text("action") {
        Some("exclude") => Change::Inclusion(false),
        Some("include") => Change::Inclusion(true),
        Some("reviewed") => Change::Reviewed,
        Some("dismiss") => Change::Dismiss(filter.kind.clone()),
        Some("describe") => {
            let shown = form.value("shown")?.and_then(|id| view.description(id));
            Change::Describe(description(&form, shown.unwrap_or(&Description::default()))?)
        }
        _ => {
            let until =
                form.text("until").map(date::parse).transpose().map_err(Error::bad_request)?;
            Change::Access(form.required("action")?, until)
        }
    };
    let target = match form.text("scope") {
        Some("all") => Target::Matching(filter),
        _ if ids.is_empty() => {
            return Err(Error::bad_request(
                "nothing is ticked: tick some files, or choose all that match",
            ));
        }
        _ => Target::Named(ids),
    };
    let act =
        visit.archive.decide(&view, &identity.name, form.text("reason"), &target, change).await?;
    Ok(tell(onward(&visit, &reference, &form), act))
}

pub async fn undo(visit: Visit, reference: Path<Reference>, body: Payload) -> Result<HttpResponse> {
    let (identity, form) = visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    let view = visit.archive.staff_view(&reference).await?;
    let act = visit.archive.undo(&view, &identity.name, None, form.required("act")?).await?;
    Ok(tell(onward(&visit, &reference, &form), Some(act)))
}

/// The page that a form leads to.
pub fn onward(visit: &Visit, reference: &Reference, form: &Fields) -> String {
    form.next().map_or_else(|| Links::new(&visit.base(), reference).to("log"), str::to_owned)
}

/// Goes to `page`, which then says what `act` did.
pub fn tell(page: String, act: Option<ActId>) -> HttpResponse {
    redirect(&with(page, &act.map_or("done=nothing".to_owned(), |act| format!("done={act}"))))
}

/// One language's values as a form shows them.
pub fn in_field(map: &LanguageMap, language: &str) -> String {
    map.0.get(language).map(|values| values.join("; ")).unwrap_or_default()
}

/// How the form differs from the description that it `showed`. An emptied box removes its value.
fn description(form: &Fields, showed: &Description) -> Result<Description> {
    let differences = |name: &str, old: &LanguageMap| {
        let mut typed = LanguageMap::default();
        for (language, text) in
            form.all("language").zip(form.all(name)).filter(|(_, t)| !t.trim().is_empty())
        {
            let language = Some(language.trim()).filter(|tag| !tag.is_empty());
            typed.push(language.unwrap_or(LanguageMap::NONE), text.trim().replace("\r\n", "\n"));
        }
        for language in old.0.keys() {
            typed.0.entry(language.clone()).or_default();
        }
        typed.0.retain(|language, values| values.join("; ") != in_field(old, language).trim());
        typed
    };
    let rights = form.text("rights").unwrap_or_default();
    Ok(Description {
        title: differences("title", &showed.title),
        summary: differences("summary", &showed.summary),
        rights: (rights != showed.rights.as_deref().unwrap_or_default()).then(|| rights.to_owned()),
        viewing_direction: form
            .value("direction")?
            .filter(|&way| Some(way) != showed.viewing_direction),
        ..Description::default()
    })
}
