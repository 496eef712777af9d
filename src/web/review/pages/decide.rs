//! Reads the forms that decide something, and those that take it back.

use actix_web::{
    HttpResponse,
    http::StatusCode,
    web::{Path, Payload},
};
use chrono::NaiveDate;

use super::links::{Links, Place, with};
use crate::{
    access::{Level, View},
    archive::review::{
        Change, Conflict, DecisionRequest, Entries, Recorded, act_of, check_version,
    },
    catalogue::ActId,
    model::{Description, LanguageMap, Reference},
    transfer::date,
    web::{
        Error, Result,
        review::{
            confirm::Confirm,
            fields::{Fields, LARGEST_FORM},
            frame::redirect,
            staff::{REVIEWERS, Visit},
        },
    },
};

/// Of the changes that a form conflicts with, this many are listed.
const LISTED: usize = 100;

/// A level, with why and until when, as a form has it.
#[derive(PartialEq)]
struct TypedRule<'a> {
    level: Option<Level>,
    reason: Option<&'a str>,
    until: Option<NaiveDate>,
}

impl<'a> TypedRule<'a> {
    fn read(form: &'a Fields, [level, reason, until]: [&str; 3]) -> Result<Self> {
        Ok(Self {
            level: form.text(level).and_then(|level| level.parse().ok()),
            reason: form.text(reason),
            until: form.text(until).map(date::parse).transpose().map_err(Error::bad_request)?,
        })
    }
}

pub async fn decide(
    visit: Visit,
    reference: Path<Reference>,
    body: Payload,
) -> Result<HttpResponse> {
    let (identity, form) = visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    let view = visit.archive.staff_view(&reference).await?;
    check_version(&view, form.value("version")?)?;

    let place = Place::read(&Fields::parse(form.text("filter").unwrap_or_default().as_bytes()))?;
    let ids: Vec<Vec<u8>> = form.all("id").map(Vec::from).collect();
    // An entry's page has buttons that share one form with its access fields.
    let (quick, seen) = (form.text("quick"), form.value("seen")?);
    let typed = TypedRule::read(&form, ["action", "reason", "until"])?;
    let shown = TypedRule::read(&form, ["was_level", "was_reason", "was_until"])?;
    let is_edit = quick.is_none() && shown.level.is_some() && shown.level == typed.level;
    let next = form.local_address("onward").filter(|_| quick.is_some());
    let next = next.map_or_else(|| onward(&visit, &reference, &form), str::to_owned);
    let mut reason = typed.reason;
    let change = match quick.or(form.text("action")) {
        _ if is_edit && typed == shown => return Ok(tell(next, Recorded::default())),
        // An end date that was only shown belongs to the rule that this replaces.
        Some("closed") if quick.is_some() => {
            Change::Access(Level::Closed, typed.until.filter(|_| typed.until != shown.until))
        }
        _ if quick.is_some() && (typed.level, typed.until) != (shown.level, shown.until) => {
            return Err(Error::bad_request(
                "nothing was done: the access level or its date was changed too, and that takes the button Set",
            ));
        }
        Some("exclude") => Change::Inclusion(false),
        Some("include") => Change::Inclusion(true),
        Some("reviewed") => Change::Reviewed,
        Some("dismiss") => Change::Dismiss(place.filter.kind.clone()),
        Some("describe") => {
            Change::Describe(description(&form, &showed(&visit, &view, &form, seen).await?)?)
        }
        _ => Change::Access(form.required("action")?, typed.until),
    };
    if !matches!(change, Change::Access(..)) {
        reason = reason.filter(|_| typed.reason != shown.reason);
    }
    let entries = match form.text("scope") {
        Some("all") => Entries::Selected(place.selection()),
        _ if ids.is_empty() => {
            return Err(Error::bad_request(
                "nothing is ticked: tick some files, or choose all that match",
            ));
        }
        _ => Entries::Named(ids),
    };
    let request = DecisionRequest {
        is_edit: is_edit && typed.level != Some(Level::Open),
        seen: form.value("overrule")?.or(seen),
        form: Some(visit.digest_of(&form)),
        ..DecisionRequest::new(&identity.name, reason, entries, change)
    };
    match visit.archive.record_decision(&view, request).await? {
        Ok(recorded) => Ok(tell(next, recorded)),
        Err(conflict) => show_conflict(&visit, &reference, &form, conflict),
    }
}

fn show_conflict(
    visit: &Visit,
    reference: &Reference,
    form: &Fields,
    conflict: Conflict,
) -> Result<HttpResponse> {
    let (changes, mut actors): (Vec<_>, Vec<_>) = conflict.changes.into_iter().unzip();
    actors.sort();
    actors.dedup();
    let (action, back) =
        (Links::new(&visit.base(), reference).to("decide"), onward(visit, reference, form));
    let frame = visit.frame("Conflict: this was changed meanwhile");
    let count = frame.count(changes.len(), "change", "changes");
    let page = Confirm::new(frame, action, "Apply mine all the same", back)
        .note(format!(
            "Nothing was saved. Since you opened the page, {} made {count} that yours would undo.",
            actors.join(" and ")
        ))
        .note(format!("Yours: {}", typed_in(form)))
        .resending(form)
        .field("overrule", conflict.newest);
    Confirm { changes: changes.into_iter().take(LISTED).collect(), ..page }
        .send(StatusCode::CONFLICT)
}

/// What a form says, to be compared with a colleague's changes.
fn typed_in(form: &Fields) -> String {
    let names: &[&str] = match (form.text("quick"), form.text("action")) {
        (Some(_), _) => &["quick", "reason"],
        (None, Some("describe")) => &["title", "summary", "rights", "direction"],
        (None, _) => &["action", "until", "reason"],
    };
    let values = names.iter().flat_map(|name| form.all(name)).map(str::trim);
    values.filter(|value| !value.is_empty()).collect::<Vec<_>>().join(" · ")
}

pub async fn undo(visit: Visit, reference: Path<Reference>, body: Payload) -> Result<HttpResponse> {
    let (identity, form) = visit.form(REVIEWERS, body, LARGEST_FORM).await?;
    let view = visit.archive.staff_view(&reference).await?;
    let (act, digest) = (act_of(&identity.name, None)?, Some(visit.digest_of(&form)));
    let act = visit.archive.undo_once(&view, act, form.required("act")?, digest).await?;
    Ok(tell(onward(&visit, &reference, &form), Recorded { act: Some(act), skipped: 0 }))
}

/// The page that a form leads to.
pub fn onward(visit: &Visit, reference: &Reference, form: &Fields) -> String {
    form.next().map_or_else(|| Links::new(&visit.base(), reference).to("log"), str::to_owned)
}

/// Goes to `page`, which then says what was recorded.
pub fn tell(page: String, recorded: Recorded) -> HttpResponse {
    let done = match recorded {
        Recorded { act: Some(act), .. } => act.to_string(),
        Recorded { skipped: 0, .. } => "nothing".to_owned(),
        Recorded { skipped, .. } => format!("skipped-{skipped}"),
    };
    redirect(&with(page, &format!("done={done}")))
}

/// One language's values as a form shows them.
pub fn in_field(map: &LanguageMap, language: &str) -> String {
    map.0.get(language).map(|values| values.join("; ")).unwrap_or_default()
}

/// The description that the form was filled with, which a colleague may have changed since.
async fn showed(
    visit: &Visit,
    view: &View,
    form: &Fields,
    seen: Option<ActId>,
) -> Result<Description> {
    match form.value("shown")? {
        Some(id) => {
            Ok(visit.archive.description_after(view, id, seen.unwrap_or(ActId::MAX)).await?)
        }
        None => Ok(Description::default()),
    }
}

/// How the form differs from the description that it `showed`. An emptied box removes its value.
fn description(form: &Fields, showed: &Description) -> Result<Description> {
    let differences = |name: &str, old: &LanguageMap| {
        let mut typed = LanguageMap::default();
        for (language, text) in
            form.all("language").zip(form.all(name)).filter(|(_, t)| !t.trim().is_empty())
        {
            let language =
                Some(language.trim()).filter(|tag| !tag.is_empty()).unwrap_or(LanguageMap::NONE);
            let known = old.0.keys().find(|known| known.eq_ignore_ascii_case(language));
            typed.push(known.map_or(language, String::as_str), text.trim().replace("\r\n", "\n"));
        }
        for language in old.0.keys() {
            typed.0.entry(language.clone()).or_default();
        }
        // A browser takes the line breaks out of a box of one line.
        let breaks: &[char] = if name == "title" { &['\r', '\n'] } else { &['\r'] };
        typed.0.retain(|language, values| {
            values.join("; ") != in_field(old, language).trim().replace(breaks, "")
        });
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
