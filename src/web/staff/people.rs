//! The admins' page of accounts and tokens.

use actix_web::{HttpResponse, http::StatusCode, web::Payload};
use askama::Template;

use crate::{
    access::Role,
    archive::auth::{Account, Identity, Secret, TOKEN_PREFIX, Token},
    web::{
        Error, Result,
        auth::StaffContext,
        confirm::ConfirmPage,
        form::FormFields,
        layout::PageLayout,
        response::{html_response, redirect},
    },
};

/// A secret that a form has just created, to be shown once.
enum CreatedSecret {
    /// The account's name, and the link.
    Invitation(String, String),
    Token(String),
    /// The form was sent before, and its secret has been used or revoked.
    AlreadyUsed,
}

#[derive(Template)]
#[template(path = "staff/people.html")]
struct PeoplePage<'a> {
    layout: PageLayout,
    current_user: &'a str,
    accounts: Vec<Account>,
    tokens: Vec<Token>,
    created: Option<CreatedSecret>,
}

pub(super) async fn show(context: StaffContext) -> Result<HttpResponse> {
    context.require(&[Role::Admin])?;
    let query = context.query();
    let Some(action) = query.text("confirm") else { return render(&context, None).await };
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
            let tokens = context.archive.auth.tokens.list().await?;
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
    let here = format!("{}/review/people", context.base());
    let page = ConfirmPage::new(context.layout(title), here.clone(), button, here);
    page.note(note).field("action", action).field("name", name).respond(StatusCode::OK)
}

async fn render(context: &StaffContext, created: Option<CreatedSecret>) -> Result<HttpResponse> {
    let current_user = &context.require(&[Role::Admin])?.name;
    let auth = &context.archive.auth;
    let accounts = auth.accounts.list().await?;
    let tokens = auth.tokens.list().await?;
    html_response(
        StatusCode::OK,
        &PeoplePage { layout: context.layout("People"), current_user, accounts, tokens, created },
    )
}

/// Idempotent: the secret is derived from the form, so a reload or a double click shows the same
/// link or token and creates no other.
pub(super) async fn change(context: StaffContext, body: Payload) -> Result<HttpResponse> {
    let (current_user, form) = context.read_form(&[Role::Admin], body).await?;
    let archive = &context.archive;
    let prefix = if form.text("action") == Some("token") { TOKEN_PREFIX } else { "" };
    let secret = match context.session().filter(|_| form.text("once").is_some()) {
        Some(session) => session.derive(&context.form_digest(&form).to_string()),
        None => Secret::generate("").map_err(Error::internal)?,
    };
    let secret = Secret::from(format!("{prefix}{}", secret.expose()).as_str());
    let apply = apply_action(&context, current_user, &form, &secret);
    archive.auth.sessions.once_per_form(&secret, apply).await?;
    let created = match form.text("action") {
        Some("add" | "reset") => {
            let name = archive.auth.invitations.invited_name(&secret).await?.flatten();
            name.map(|name| CreatedSecret::Invitation(name, archive.auth.invitations.link(&secret)))
        }
        Some("token") => archive
            .auth
            .tokens
            .identity(&secret)
            .await?
            .map(|_| CreatedSecret::Token(secret.expose().into())),
        _ => return Ok(redirect(&format!("{}/review/people", context.base()))),
    };
    render(&context, created.or(Some(CreatedSecret::AlreadyUsed))).await
}

async fn apply_action(
    context: &StaffContext,
    current_user: &Identity,
    form: &FormFields,
    secret: &Secret,
) -> Result<()> {
    let archive = &context.archive;
    if form.text("action") == Some("token") {
        return Ok(archive
            .auth
            .tokens
            .create_with_secret(secret, form.text("name"), form.required("role")?)
            .await?);
    }
    let name: String = form.required("name")?;
    let account = match form.text("action") {
        Some("revoke") => return Ok(archive.auth.tokens.revoke(&name).await?),
        Some("add") => archive.auth.accounts.create(&name, form.required("role")?, None).await?,
        _ => archive.auth.accounts.by_name(&name).await?,
    };
    let shown_role: Option<Role> = form.optional("was_role")?;
    match form.text("action") {
        // So that the last admin cannot lock everybody out.
        _ if account.name == current_user.name => {
            Err(Error::bad_request("another admin must change your own account"))
        }
        Some("add" | "reset") => {
            Ok(archive.auth.invitations.create_with_key(secret, Some(&account)).await?)
        }
        Some("remove") => Ok(archive.auth.accounts.remove(&account).await?),
        _ => match form.required("role")? {
            role if Some(role) == shown_role || role == account.role => Ok(()),
            _ if shown_role.is_some_and(|shown_role| shown_role != account.role) => {
                let message = format!(
                    "nothing was changed: {name} has been made {} since you opened the page",
                    account.role
                );
                Err(Error::new(StatusCode::CONFLICT, message))
            }
            role => Ok(archive.auth.accounts.set_role(&account, role).await?),
        },
    }
}
