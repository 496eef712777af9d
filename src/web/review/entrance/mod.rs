//! The ways in: signing in, one-time links, and the notice before advisory content.
//! Readers see these pages too, so they are translated.

pub mod flow;
mod sign_in;
mod welcome;

use std::sync::LazyLock;

use actix_web::{
    HttpResponse,
    http::{Method, StatusCode, header},
    web::Payload,
};
use askama::Template;

use super::{
    cookies::{
        Reach, {self},
    },
    fields::{Fields, LARGEST_FORM},
    frame::{Frame, render},
    staff::Visit,
    unsent::UnsentForm,
};
use crate::{
    access::Role,
    archive::review::accounts::Secret,
    iiif::{Phrasebook, phrasebook},
    web::{
        Result, Route,
        caller::{PREVIEW_COOKIE, SESSION_COOKIE, cookie},
    },
};

static WORDS: LazyLock<Phrasebook> = LazyLock::new(|| phrasebook!("sign-in"));

/// Stands in for a session's token in the forms of those who have no session yet.
const FORM_COOKIE: &str = "fonds_form";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/review/sign-in", sign_in::ask_staff),
        Route::new(Method::POST, "/review/sign-in", sign_in::answer_staff),
        Route::new(Method::POST, "/review/sign-out", sign_in::sign_out),
        Route::get("/review/welcome", welcome::ask),
        Route::new(Method::POST, "/review/welcome", welcome::answer),
        Route::get("/iiif/auth/access/advisory", sign_in::show_notice),
        Route::new(Method::POST, "/iiif/auth/access/advisory", sign_in::accept_notice),
        Route::get("/iiif/auth/access/restricted", sign_in::ask_reader),
        Route::new(Method::POST, "/iiif/auth/access/restricted", sign_in::answer_reader),
        Route::get("/iiif/auth/logout", sign_in::logout),
    ]
}

/// Which of these pages it is.
enum Step {
    SignIn {
        name: String,
    },
    /// `account` is `None` for the first admin, who also chooses a name.
    Password {
        account: Option<String>,
        name: String,
    },
    Notice,
    /// Nothing is left to do. A window that a viewer opened closes itself.
    Done {
        closes: bool,
    },
}

#[derive(Template)]
#[template(path = "review/entrance.html")]
struct Entrance {
    frame: Frame,
    step: Step,
    note: String,
    fault: Option<String>,
    /// Whether it stands in for the answer to a form that came too late.
    is_after_form: bool,
    unsent: Option<UnsentForm>,
}

impl Entrance {
    /// `title` is a key of the phrasebook, and its note follows from it.
    fn new(visit: &Visit, title: &str, step: Step) -> Self {
        let accepted = visit.request.headers().get(header::ACCEPT_LANGUAGE);
        let accepted = accepted.and_then(|value| value.to_str().ok()).unwrap_or_default();
        let language =
            WORDS.language(&accepted.split([',', ';']).map(str::trim).collect::<Vec<_>>());
        let frame = Frame { language, ..Frame::new(visit.base(), WORDS.get(title, language)) };
        let note = WORDS.get(&format!("{title}_note"), language).to_owned();
        Self { frame, step, note, fault: None, is_after_form: false, unsent: None }
    }

    fn word(&self, key: &str) -> &str {
        WORDS.get(key, self.frame.language)
    }

    fn send(mut self, visit: &Visit, status: StatusCode) -> Result<HttpResponse> {
        let known = cookie(&visit.request, FORM_COOKIE).map(Secret::from);
        let secret = known.map_or_else(|| Secret::generate(""), Ok)?;
        self.frame.csrf = secret.derive("form").expose().to_owned();
        let mut response = render(status, &self)?;
        let base = visit.archive.config.base_url();
        cookies::set(&mut response, &base, FORM_COOKIE, secret.expose(), Reach::ThisSite);
        Ok(response)
    }
}

/// Says that a form came after its session had ended, and asks its sender to sign in.
pub fn after_form(visit: &Visit, unsent: Option<UnsentForm>) -> Result<HttpResponse> {
    let page = Entrance::new(visit, "staff", Step::SignIn { name: String::new() });
    let fault = Some(page.word("ended").to_owned());
    Entrance { fault, is_after_form: true, unsent, ..page }.send(visit, StatusCode::UNAUTHORIZED)
}

async fn form(visit: &Visit, body: Payload) -> Result<Fields> {
    let fields = Fields::of_body(&visit.request, body, LARGEST_FORM).await?;
    let token =
        cookie(&visit.request, FORM_COOKIE).map(|secret| Secret::from(secret).derive("form"));
    visit.check_form(&fields, token).map(|()| fields)
}

async fn admit(
    visit: &Visit,
    mut response: HttpResponse,
    session: &Secret,
    role: Role,
) -> Result<HttpResponse> {
    if let Some(old) = visit.session() {
        visit.archive.catalogue.remove_session(old.digest()).await?;
    }
    let base = visit.archive.config.base_url();
    cookies::set(&mut response, &base, SESSION_COOKIE, session.expose(), Reach::of(role));
    cookies::remove(&mut response, &base, PREVIEW_COOKIE);
    Ok(response)
}

fn home_of(visit: &Visit, role: Role) -> String {
    format!("{}/{}", visit.base(), if role == Role::Reader { "" } else { "review" })
}
