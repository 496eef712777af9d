//! Accounts and tokens, for admins, and everybody's own password.

use actix_web::{HttpResponse, http::StatusCode, web::Payload};
use askama::Template;

use crate::{
    access::Role,
    archive::review::accounts::{Identity, SHORTEST_PASSWORD, Secret, TOKEN_PREFIX},
    catalogue::review::{Account, Token},
    web::{
        Error, Result,
        caller::SESSION_COOKIE,
        review::{
            confirm::Confirm,
            cookies::{
                Reach, {self},
            },
            fields::{Fields, LARGEST_FORM},
            frame::{Frame, redirect, render, sentence},
            staff::Visit,
        },
    },
};

/// A secret that a form has just made.
enum Made {
    /// Whose it is, and the link.
    Invitation(String, String),
    Token(String),
    /// The form was sent before, and what it made has been used or revoked.
    Spent,
}

#[derive(Template)]
#[template(path = "review/people.html")]
struct People<'a> {
    frame: Frame,
    me: &'a str,
    accounts: Vec<Account>,
    tokens: Vec<Token>,
    made: Option<Made>,
}

pub async fn show(visit: Visit) -> Result<HttpResponse> {
    visit.require(&[Role::Admin])?;
    let query = Fields::of_query(&visit.request);
    let Some(action) = query.text("confirm") else { return page(&visit, None).await };
    let name: String = query.required("name")?;
    let (title, note, button) = match action {
        "reset" => (
            format!("Reset the password of {name}?"),
            "Their password and their sessions end now. You get a one-time link that sets a new one.",
            "Reset it now",
        ),
        "remove" => (
            format!("Remove {name}?"),
            "They can no longer sign in. Their decisions keep their name.",
            "Remove the account",
        ),
        "revoke" => {
            let tokens = visit.archive.catalogue.tokens().await?;
            let token = tokens
                .into_iter()
                .find(|token| token.id.to_string() == name)
                .ok_or_else(Error::not_found)?;
            (
                format!("Revoke {}?", Identity::from(token).name),
                "Whatever uses it stops working at once.",
                "Revoke it now",
            )
        }
        _ => return Err(Error::bad_request("there is no such action")),
    };
    let here = format!("{}/review/people", visit.base());
    let page = Confirm::new(visit.frame(title), here.clone(), button, here);
    page.note(note).field("action", action).field("name", name).send(StatusCode::OK)
}

async fn page(visit: &Visit, made: Option<Made>) -> Result<HttpResponse> {
    let (me, catalogue) = (&visit.require(&[Role::Admin])?.name, &visit.archive.catalogue);
    let (accounts, tokens) = (catalogue.accounts().await?, catalogue.tokens().await?);
    render(StatusCode::OK, &People { frame: visit.frame("People"), me, accounts, tokens, made })
}

/// A form acts once. Its secret follows from the form, so a reload or a double click shows the
/// same link or token again and makes no other.
pub async fn change(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let ((me, form), archive) =
        (visit.form(&[Role::Admin], body, LARGEST_FORM).await?, &visit.archive);
    let prefix = if form.text("action") == Some("token") { TOKEN_PREFIX } else { "" };
    let secret = match visit.session().filter(|_| form.text("once").is_some()) {
        Some(session) => session.derive(&visit.digest_of(&form).to_string()),
        None => Secret::generate("")?,
    };
    let secret = Secret::from(format!("{prefix}{}", secret.expose()).as_str());
    if let Some(first_use) = archive.catalogue.use_form(secret.derive("used").digest()).await? {
        act(&visit, me, &form, &secret).await?;
        first_use.commit().await?;
    }
    let made = match form.text("action") {
        Some("add" | "reset") => {
            let name = archive.catalogue.invitation(secret.digest()).await?.flatten();
            name.map(|name| Made::Invitation(name, archive.invitation_link(&secret)))
        }
        Some("token") => archive
            .catalogue
            .token(secret.digest())
            .await?
            .map(|_| Made::Token(secret.expose().into())),
        _ => return Ok(redirect(&format!("{}/review/people", visit.base()))),
    };
    page(&visit, made.or(Some(Made::Spent))).await
}

async fn act(visit: &Visit, me: &Identity, form: &Fields, secret: &Secret) -> Result<()> {
    let archive = &visit.archive;
    if form.text("action") == Some("token") {
        return Ok(archive.add_token(secret, form.text("name"), form.required("role")?).await?);
    }
    let name: String = form.required("name")?;
    let account = match form.text("action") {
        Some("revoke") => return Ok(archive.revoke_token(&name).await?),
        Some("add") => archive.add_account(&name, form.required("role")?, None).await?,
        _ => archive.account(&name).await?,
    };
    let was: Option<Role> = form.value("was_role")?;
    match form.text("action") {
        // So that the last admin cannot lock everybody out.
        _ if account.name == me.name => {
            Err(Error::bad_request("another admin must change your own account"))
        }
        Some("add" | "reset") => Ok(archive.invite_with(secret, Some(&account)).await?),
        Some("remove") => Ok(archive.catalogue.remove_account(account.id).await?),
        _ => match form.required("role")? {
            role if Some(role) == was || role == account.role => Ok(()),
            _ if was.is_some_and(|was| was != account.role) => {
                let cause = format!(
                    "nothing was changed: {name} has been made {} since you opened the page",
                    account.role
                );
                Err(Error::new(StatusCode::CONFLICT, cause))
            }
            role => Ok(archive.catalogue.set_role(account.id, role).await?),
        },
    }
}

#[derive(Template)]
#[template(path = "review/password.html")]
struct Password {
    frame: Frame,
    is_done: bool,
    fault: Option<String>,
}

pub async fn ask_password(visit: Visit) -> Result<HttpResponse> {
    visit.require(Role::ALL)?;
    let is_done = Fields::of_query(&visit.request).text("done").is_some();
    render(StatusCode::OK, &Password { frame: visit.frame("Your password"), is_done, fault: None })
}

pub async fn change_password(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let (me, form) = visit.form(Role::ALL, body, LARGEST_FORM).await?;
    let [old, new, again] =
        ["current", "password", "again"].map(|name| form.all(name).next().unwrap_or_default());
    let changed = match visit.session() {
        Some(_) if new != again => Err(Error::bad_request("the two new passwords differ")),
        Some(session) => {
            visit.archive.change_password(&session, old, new).await.map_err(Error::from)
        }
        None => Err(Error::bad_request("a token has no password")),
    };
    match changed {
        Ok(session) => {
            let mut response = redirect(&format!("{}/review/password?done=yes", visit.base()));
            cookies::set(
                &mut response,
                &visit.archive.config.base_url(),
                SESSION_COOKIE,
                session.expose(),
                Reach::of(me.role),
            );
            Ok(response)
        }
        Err(error) => {
            let fault = Some(sentence(&error.detail));
            render(
                error.status,
                &Password { frame: visit.frame("Your password"), is_done: false, fault },
            )
        }
    }
}
