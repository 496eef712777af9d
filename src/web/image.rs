//! The routes of Image API 3. Access is checked before any cache or 304.

use std::num::NonZeroU32;

use actix_web::{
    HttpRequest, HttpResponse,
    http::{StatusCode, header},
    web::{Data, Path},
};

use super::{
    Error, Result, Route, caching::Validator, caller::Caller, permit, takes_only_plain_json,
};
use crate::{
    access::{Level, Permit, Refusal},
    archive::{Archive, image::notice_subject},
    iiif::{
        auth::ProbeService,
        image::{
            CONTEXT, Ceiling, Info, PROFILE, Request, canonical, {self},
        },
        presentation,
    },
    model::{EntryId, EntryKind, ImageId, Notice, Size},
};

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/iiif/image/{id}/{region}/{size}/{rotation}/{name}", picture),
        Route::get("/iiif/image/{id}/info.json", info),
        Route::get("/iiif/image/{id}", base),
        Route::get("/iiif/image/{id}/", base),
        Route::get("/iiif/image/{id}/{rest:.*}", malformed),
    ]
}

/// What an image's identifier names.
enum Named<F> {
    Notice(Notice),
    File(F, Option<NonZeroU32>),
}

fn identifier(request: &HttpRequest) -> Result<ImageId> {
    request.match_info().query("id").parse().map_err(|_| Error::not_found())
}

fn named(id: ImageId) -> Named<EntryId> {
    match id {
        ImageId::Notice(notice) => Named::Notice(notice),
        ImageId::File(entry) => Named::File(entry, None),
        ImageId::Page(entry, page) => Named::File(entry, Some(page)),
    }
}

async fn picture(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
    path: Path<(String, String, String, String, String)>,
) -> Result<HttpResponse> {
    let (id, (_, region, size, rotation, name)) = (identifier(&request)?, path.into_inner());
    let (allowed, subject, is_public): (Named<Permit>, _, _) = match named(id) {
        Named::Notice(notice) => (Named::Notice(notice), notice_subject(notice), true),
        Named::File(entry, page) => {
            let permit = permit(&archive, &caller, entry).await?;
            let subject = archive.subject(&permit, page).await?;
            let is_public = permit.view().is_public();
            (Named::File(permit, page), subject, is_public)
        }
    };
    let ceiling = Ceiling::new(&archive.config.limits);
    let plan = Request::parse([&region, &size, &rotation, &name])?.plan(subject.size, ceiling)?;
    let key = subject.key(&plan);
    let validator = Validator::exactly(key, is_public);
    if let Some(unchanged) = validator.not_modified(&request) {
        return Ok(unchanged);
    }

    let bytes = match (archive.images.remembered(key), &allowed) {
        (Some(bytes), _) => Ok(bytes),
        (None, Named::Notice(notice)) => archive.notice_image(*notice, &plan).await,
        (None, Named::File(permit, page)) => archive.image(permit, *page, &plan).await,
    };
    let (addresses, path) = (archive.addresses(), canonical(&plan, subject.size, ceiling));
    let service = addresses.image(id);
    let links = format!("<{service}/{path}>;rel=\"canonical\", <{PROFILE}>;rel=\"profile\"");
    Ok(validator
        .respond(StatusCode::OK)
        .content_type(plan.encoding.mime())
        .insert_header((header::LINK, links))
        .body(bytes?))
}

async fn info(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
) -> Result<HttpResponse> {
    let (json, is_public) = described(&archive, &caller, identifier(&request)?).await?;
    let media_type = match takes_only_plain_json(&request) {
        true => "application/json".to_owned(),
        false => format!("application/ld+json;profile=\"{CONTEXT}\""),
    };
    let validator = Validator::new((&json, &media_type), is_public);
    let mut response = validator.not_modified(&request).unwrap_or_else(|| {
        validator
            .respond(StatusCode::OK)
            .content_type(media_type)
            .insert_header((header::LINK, format!("<{PROFILE}>;rel=\"profile\"")))
            .body(json)
    });
    response.headers_mut().append(header::VARY, header::HeaderValue::from_static("Accept"));
    Ok(response)
}

/// An image's `info.json`, and whether anybody may have it. A file that is listed but withheld
/// has one too, since that is where a viewer learns how to ask for it.
async fn described(archive: &Archive, caller: &Caller, id: ImageId) -> Result<(Vec<u8>, bool)> {
    let (addresses, ceiling) = (archive.addresses(), Ceiling::new(&archive.config.limits));
    let json = |info: Info<'_>| serde_json::to_vec(&info).map_err(anyhow::Error::new);
    let Named::File(entry, page) = named(id) else {
        return Ok((json(Info::new(addresses.image(id), Size::PAGE, ceiling))?, true));
    };
    let found = archive.find_entry(entry, caller.perspective).await?;
    let found = found.filter(|(_, record)| record.entry.kind == EntryKind::File);
    let (view, record) = found.ok_or_else(Error::not_found)?;
    let size = match view.permit(record.clone()) {
        Ok(permit) => archive.subject(&permit, page).await?.size,
        Err(Refusal::Withheld(Level::Advisory | Level::Restricted)) if page.is_none() => {
            record.derivative.still.size()
        }
        Err(refusal) => return Err(refusal.into()),
    };

    let rights = presentation::rights(&view, &archive.config.site, &record.entry);
    let (manifest, label) = match page {
        Some(_) => (addresses.document(entry), presentation::label(&view, &record.entry)),
        None => {
            (addresses.manifest(&view.accession.reference), presentation::accession_label(&view))
        }
    };
    let info = Info::new(addresses.image(id), size, ceiling)
        .with_rights(rights.map(str::to_owned))
        .part_of(manifest, label)
        .guarded_by(ProbeService::new(&addresses, entry, view.policy.level(record.entry.position)));
    Ok((json(info)?, view.is_public()))
}

async fn base(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
) -> Result<HttpResponse> {
    let id = identifier(&request)?;
    described(&archive, &caller, id).await?;
    let info = format!("{}/info.json", archive.addresses().image(id));
    Ok(HttpResponse::SeeOther().insert_header((header::LOCATION, info)).finish())
}

async fn malformed(
    archive: Data<Archive>,
    caller: Caller,
    request: HttpRequest,
) -> Result<HttpResponse> {
    described(&archive, &caller, identifier(&request)?).await?;
    Err(Error::bad_request(
        "The identifier must be followed by info.json or region/size/rotation/quality.format.",
    ))
}

impl From<image::Refusal> for Error {
    fn from(refusal: image::Refusal) -> Self {
        let status = match refusal {
            image::Refusal::Wrong { .. } => StatusCode::BAD_REQUEST,
            image::Refusal::BeyondFormat(_) => StatusCode::NOT_IMPLEMENTED,
        };
        Self::new(status, refusal.to_string())
    }
}
