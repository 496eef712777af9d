//! The routes of Image API 3. Access is checked before any cache lookup or 304.

use std::num::NonZeroU32;

use actix_web::{
    HttpRequest, HttpResponse,
    body::SizedStream,
    http::{Method, StatusCode, header},
    web::{Data, Path},
};

use super::{file_stream::stream_file, permit::require_permit};
use crate::{
    access::{Level, Permit, Refusal},
    archive::{Archive, images::notice_spec},
    iiif::{
        auth::ProbeService,
        image::{CONTEXT, ImageInfo, ImageRequest, PROFILE, SizeLimits, canonical_path},
        presentation,
    },
    images::ImageBody,
    model::{EntryId, EntryKind, ImageId, Notice, Size},
    web::{
        Error, Result, Route, auth::Caller, caching::Validator,
        negotiation::accepts_only_plain_json,
    },
};

pub(crate) fn routes() -> Vec<Route> {
    vec![
        Route::get("/iiif/image/{id}/{region}/{size}/{rotation}/{name}", get_image),
        Route::get("/iiif/image/{id}/info.json", get_info),
        Route::get("/iiif/image/{id}", redirect_to_info),
        Route::get("/iiif/image/{id}/", redirect_to_info),
        Route::get("/iiif/image/{id}/{rest:.*}", malformed_request),
    ]
}

/// What an image id refers to. `F` is the file's id, or the permit for it once access is checked.
enum ImageTarget<F> {
    Notice(Notice),
    File(F, Option<NonZeroU32>),
}

fn parse_image_id(request: &HttpRequest) -> Result<ImageId> {
    request.match_info().query("id").parse().map_err(|_| Error::not_found())
}

fn target_of(id: ImageId) -> ImageTarget<EntryId> {
    match id {
        ImageId::Notice(notice) => ImageTarget::Notice(notice),
        ImageId::File(entry) => ImageTarget::File(entry, None),
        ImageId::Page(entry, page) => ImageTarget::File(entry, Some(page)),
    }
}

async fn get_image(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
    path: Path<(String, String, String, String, String)>,
) -> Result<HttpResponse> {
    let id = parse_image_id(&request)?;
    let (_, region, size, rotation, name) = path.into_inner();
    let (target, spec, is_public): (ImageTarget<Permit>, _, _) = match target_of(id) {
        ImageTarget::Notice(notice) => (ImageTarget::Notice(notice), notice_spec(notice), true),
        ImageTarget::File(entry, page) => {
            let permit = require_permit(&archive, &caller, entry).await?;
            let spec = archive.images.spec(&permit, page).await?;
            let is_public = permit.view().is_public();
            (ImageTarget::File(permit, page), spec, is_public)
        }
    };
    let size_limits = SizeLimits::new(&archive.config.limits);
    let plan =
        ImageRequest::parse([&region, &size, &rotation, &name])?.plan(spec.size, size_limits)?;
    let key = spec.key(&plan);
    let validator = Validator::exactly(key, is_public);
    if let Some(not_modified) = validator.not_modified(&request) {
        return Ok(not_modified);
    }

    let body = match (archive.images.service.cached_in_memory(key), &target) {
        (Some(bytes), _) => Ok(ImageBody::Memory(bytes)),
        (None, ImageTarget::Notice(notice)) => archive.images.draw_notice(*notice, &plan).await,
        (None, ImageTarget::File(permit, page)) => archive.images.draw(permit, *page, &plan).await,
    };
    let urls = archive.accessions.urls();
    let path = canonical_path(&plan, spec.size, size_limits);
    let service = urls.image_service(id);
    let links = format!("<{service}/{path}>;rel=\"canonical\", <{PROFILE}>;rel=\"profile\"");
    let mut response = validator.respond(StatusCode::OK);
    response.content_type(plan.encoding.mime()).insert_header((header::LINK, links));
    Ok(match body? {
        ImageBody::Memory(bytes) => response.body(bytes),
        ImageBody::File(file, length) => {
            let to_send = if request.method() == Method::HEAD { 0 } else { length };
            response.body(SizedStream::new(length, stream_file(file, None, 0..to_send)))
        }
    })
}

async fn get_info(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
) -> Result<HttpResponse> {
    let (json, is_public) = build_info(&archive, &caller, parse_image_id(&request)?).await?;
    let media_type = match accepts_only_plain_json(&request) {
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

/// An image's `info.json`, and whether it is public. A file that is listed but withheld has one
/// too, because that is where a viewer finds the authorization services.
async fn build_info(archive: &Archive, caller: &Caller, id: ImageId) -> Result<(Vec<u8>, bool)> {
    let urls = archive.accessions.urls();
    let size_limits = SizeLimits::new(&archive.config.limits);
    let to_json = |info: ImageInfo<'_>| serde_json::to_vec(&info).map_err(Error::internal);
    let ImageTarget::File(entry, page) = target_of(id) else {
        return Ok((
            to_json(ImageInfo::new(urls.image_service(id), Size::PAGE, size_limits))?,
            true,
        ));
    };
    let found = archive.views.find_entry(entry, caller.viewpoint).await?;
    let file = found.filter(|(_, record)| record.entry.kind == EntryKind::File);
    let (view, record) = file.ok_or_else(Error::not_found)?;
    let size = match view.permit(record.clone()) {
        Ok(permit) => archive.images.spec(&permit, page).await?.size,
        Err(Refusal::Withheld(Level::Advisory | Level::Restricted)) if page.is_none() => {
            view.disclose(&record).still().1
        }
        Err(refusal) => return Err(refusal.into()),
    };

    let rights = presentation::entry_rights(&view, &archive.config.site, &record.entry);
    let container = archive.views.container_of(&view, &record.entry).await?;
    let label_of = async |entry| {
        let subject = archive.views.message_titles(&view, [entry]).await?.into_values().next();
        Result::Ok(presentation::entry_label(&view, entry, subject.as_deref()))
    };
    let (manifest, label) = match (page, &container) {
        (Some(_), _) => (urls.document(entry), label_of(&record.entry).await?),
        // It redirects to whichever of the container's manifests holds the member.
        (None, Some(it)) => (urls.part(entry), label_of(&it.entry).await?),
        (None, None) => {
            (urls.manifest(&view.accession.reference), presentation::accession_label(&view))
        }
    };
    let info = ImageInfo::new(urls.image_service(id), size, size_limits)
        .with_rights(rights.map(str::to_owned))
        .part_of(manifest, label)
        .with_probe_service(ProbeService::new(
            &urls,
            entry,
            view.policy.level(record.entry.position),
        ));
    Ok((to_json(info)?, view.is_public()))
}

async fn redirect_to_info(
    request: HttpRequest,
    archive: Data<Archive>,
    caller: Caller,
) -> Result<HttpResponse> {
    let id = parse_image_id(&request)?;
    build_info(&archive, &caller, id).await?;
    let info = format!("{}/info.json", archive.accessions.urls().image_service(id));
    Ok(HttpResponse::SeeOther().insert_header((header::LOCATION, info)).finish())
}

async fn malformed_request(
    archive: Data<Archive>,
    caller: Caller,
    request: HttpRequest,
) -> Result<HttpResponse> {
    build_info(&archive, &caller, parse_image_id(&request)?).await?;
    Err(Error::bad_request(
        "The identifier must be followed by info.json or region/size/rotation/quality.format.",
    ))
}
