//! The one-time link that makes the first admin, or sets an account's password.
//! Opening it uses nothing up, because mail scanners open every link.

use actix_web::{HttpResponse, http::StatusCode, web::Payload};

use super::{Entrance, Step, admit, form, home_of};
use crate::{
    archive::review::accounts::Secret,
    web::{
        Error, Result,
        review::{
            fields::Fields,
            frame::{redirect, sentence},
            staff::Visit,
        },
    },
};

fn key(visit: &Visit) -> Secret {
    Fields::of_query(&visit.request).text("key").unwrap_or_default().into()
}

pub async fn ask(visit: Visit) -> Result<HttpResponse> {
    page(&visit, "", None).await
}

pub async fn answer(visit: Visit, body: Payload) -> Result<HttpResponse> {
    let fields = form(&visit, body).await?;
    let (name, password) = (fields.text("name").unwrap_or_default(), fields.all("password").next());
    if password != fields.all("again").next() {
        return page(&visit, name, Some(Error::bad_request("the two passwords differ"))).await;
    }
    let accepted =
        visit.archive.accept_invitation(&key(&visit), name, password.unwrap_or_default()).await;
    match accepted.map_err(Error::from) {
        Ok((session, role)) => {
            admit(&visit, redirect(&home_of(&visit, role)), &session, role).await
        }
        Err(error) => page(&visit, name, Some(error)).await,
    }
}

async fn page(visit: &Visit, name: &str, fault: Option<Error>) -> Result<HttpResponse> {
    let Some(account) = visit.archive.catalogue.invitation(key(visit).digest()).await? else {
        return Entrance::new(visit, "spent", Step::Done { closes: false })
            .send(visit, StatusCode::GONE);
    };
    let title = if account.is_some() { "welcome" } else { "first" };
    let mut page = Entrance::new(visit, title, Step::Password { account, name: name.to_owned() });
    page.fault = fault.as_ref().map(|fault| sentence(&fault.detail));
    page.send(visit, fault.map_or(StatusCode::OK, |fault| fault.status))
}
