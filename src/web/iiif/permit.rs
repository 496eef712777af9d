//! The access check that precedes any use of a file's content.

use actix_web::web::Data;

use crate::{
    access::Permit,
    archive::Archive,
    model::EntryId,
    web::{Error, Result, auth::Caller},
};

/// The caller's permit for a file's content, or the 404 or 401 that they get instead.
pub(super) async fn require_permit(
    archive: &Data<Archive>,
    caller: &Caller,
    id: EntryId,
) -> Result<Permit> {
    let (view, record) =
        archive.views.find_entry(id, caller.viewpoint).await?.ok_or_else(Error::not_found)?;
    Ok(view.permit(record)?)
}
