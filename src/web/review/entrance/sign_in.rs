//! Signing in and out, and accepting the notice. Those under `/iiif/auth/` are the access and
//! logout services of Authorization Flow 2.

use actix_web::{
    HttpResponse,
    http::{StatusCode, header},
    web::Payload,
};

use super::{Entrance, Step, admit, form, home_of};
use crate::{
    access::{Audience, Level, Role},
    archive::review::accounts::{PAUSE, SignIn},
    iiif::auth::Prompt,
    web::{
        Result,
        caller::{ADVISED_COOKIE, PREVIEW_COOKIE, SESSION_COOKIE},
        review::{
            cookies::{
                Reach, {self},
            },
            fields::{Fields, LARGEST_FORM},
            frame::{Frame, redirect},
            staff::Visit,
            unsent::UnsentForm,
        },
    },
};

pub async fn ask_staff(visit: Visit) -> Result<HttpResponse> {
    Entrance::new(&visit, "staff", Step::SignIn { name: String::new() })
        .send(&visit, StatusCode::OK)
}

pub async fn ask_reader(visit: Visit) -> Result<HttpResponse> {
    if visit.caller.perspective.usual.audience >= Audience::Reader {
        return go_on(&visit);
    }
    Entrance::new(&visit, "reader", Step::SignIn { name: String::new() })
        .send(&visit, StatusCode::OK)
}

pub async fn answer_staff(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let query = Fields::of_query(&visit.request);
    let onward = |role| {
        Ok(redirect(
            query.next().filter(|_| role != Role::Reader).unwrap_or(&home_of(&visit, role)),
        ))
    };
    answer(&visit, body, "staff", onward).await
}

pub async fn answer_reader(visit: Visit, body: Payload) -> Result<HttpResponse> {
    answer(&visit, body, "reader", |_| go_on(&visit)).await
}

async fn answer(
    visit: &Visit,
    body: Payload,
    title: &str,
    onward: impl FnOnce(Role) -> Result<HttpResponse>,
) -> Result<HttpResponse> {
    let fields = form(visit, body).await?;
    let unsent = UnsentForm::of_sign_in(&fields);
    let (name, password) = (fields.text("name").unwrap_or_default(), fields.all("password").next());
    let (status, fault) = match visit.archive.sign_in(name, password.unwrap_or_default()).await? {
        SignIn::Session(session, role) => {
            let response = match unsent.filter(|_| role != Role::Reader) {
                Some(unsent) => {
                    let csrf = session.derive("form").expose().to_owned();
                    unsent.offer(Frame { csrf, ..Frame::new(visit.base(), "") }, StatusCode::OK)?
                }
                None => onward(role)?,
            };
            return admit(visit, response, &session, role).await;
        }
        SignIn::Wrong => (StatusCode::FORBIDDEN, "wrong"),
        SignIn::Throttled => (StatusCode::TOO_MANY_REQUESTS, "throttled"),
    };
    let mut page = Entrance::new(visit, title, Step::SignIn { name: name.to_owned() });
    page.fault = Some(page.word(fault).to_owned());
    page.unsent = unsent;
    let mut response = page.send(visit, status)?;
    if status == StatusCode::TOO_MANY_REQUESTS {
        response.headers_mut().insert(header::RETRY_AFTER, PAUSE.as_secs().into());
    }
    Ok(response)
}

/// Back to one of our pages, or else to the viewer, which waits for this window to close.
fn go_on(visit: &Visit) -> Result<HttpResponse> {
    match Fields::of_query(&visit.request).next() {
        Some(next) => Ok(redirect(next)),
        None => {
            Entrance::new(visit, "done", Step::Done { closes: true }).send(visit, StatusCode::OK)
        }
    }
}

pub async fn show_notice(visit: Visit) -> Result<HttpResponse> {
    let (mut page, prompt) =
        (Entrance::new(&visit, "notice", Step::Notice), Prompt::of(Level::Advisory));
    let language = [page.frame.language];
    page.note = format!("{} {}", prompt.note.choose(&language).join(" "), page.note);
    page.send(&visit, StatusCode::OK)
}

pub async fn accept_notice(visit: Visit, body: Payload) -> Result<HttpResponse> {
    form(&visit, body).await?;
    let (mut response, base) = (go_on(&visit)?, visit.archive.config.base_url());
    cookies::set(&mut response, &base, ADVISED_COOKIE, "yes", Reach::Viewers);
    Ok(response)
}

pub async fn sign_out(visit: Visit, body: Payload) -> Result<HttpResponse> {
    if visit.caller.identity.is_some() {
        visit.form(Role::ALL, body, LARGEST_FORM).await?;
    }
    leave(&visit, redirect(&format!("{}/review/sign-in", visit.base()))).await
}

/// The specification has a viewer open this in a window, so it cannot ask for a form.
pub async fn logout(visit: Visit) -> Result<HttpResponse> {
    let page = Entrance::new(&visit, "signed_out", Step::Done { closes: false });
    leave(&visit, page.send(&visit, StatusCode::OK)?).await
}

async fn leave(visit: &Visit, mut response: HttpResponse) -> Result<HttpResponse> {
    if let Some(session) = visit.session() {
        visit.archive.catalogue.remove_session(session.digest()).await?;
    }
    for name in [SESSION_COOKIE, ADVISED_COOKIE, PREVIEW_COOKIE] {
        cookies::remove(&mut response, &visit.archive.config.base_url(), name);
    }
    Ok(response)
}
