//! Accounts and tokens, for admins.

use actix_web::{HttpResponse, http::StatusCode, web::Payload};
use askama::Template;

use crate::{
    access::Role,
    catalogue::review::{Account, Token},
    web::{
        Error, Result,
        review::{
            fields::LARGEST_FORM,
            frame::{Frame, redirect, render},
            staff::Visit,
        },
    },
};

#[derive(Template)]
#[template(path = "review/people.html")]
struct People<'a> {
    frame: Frame,
    me: &'a str,
    accounts: Vec<Account>,
    tokens: Vec<Token>,
    /// Whose it is, and the link, which is shown this once.
    invitation: Option<(String, String)>,
}

pub async fn show(visit: Visit) -> Result<HttpResponse> {
    page(&visit, None).await
}

async fn page(visit: &Visit, invitation: Option<(String, String)>) -> Result<HttpResponse> {
    let (me, catalogue) = (&visit.require(&[Role::Admin])?.name, &visit.archive.catalogue);
    let (accounts, tokens) = (catalogue.accounts().await?, catalogue.tokens().await?);
    render(
        StatusCode::OK,
        &People { frame: visit.frame("People"), me, accounts, tokens, invitation },
    )
}

pub async fn change(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let ((me, form), archive) =
        (visit.form(&[Role::Admin], body, LARGEST_FORM).await?, &visit.archive);
    let name: String = form.required("name")?;
    let invite = async |account: Account| {
        let link = archive.invite(Some(&account)).await?;
        page(&visit, Some((account.name, link))).await
    };
    match form.text("action") {
        Some("add") => {
            return invite(archive.add_account(&name, form.required("role")?, None).await?).await;
        }
        Some("revoke") => archive.revoke_token(&name).await?,
        action => {
            let account = archive.account(&name).await?;
            match action {
                // So that the last admin cannot lock everybody out.
                _ if account.name == me.name => {
                    return Err(Error::bad_request("another admin must change your own account"));
                }
                Some("reset") => return invite(account).await,
                Some("remove") => archive.catalogue.remove_account(account.id).await?,
                _ => archive.catalogue.set_role(account.id, form.required("role")?).await?,
            }
        }
    }
    Ok(redirect(&format!("{}/review/people", visit.base())))
}
