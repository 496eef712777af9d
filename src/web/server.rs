//! Mounts the routes, and adds the headers that every answer has.

use std::{io, net::TcpListener, sync::Arc, time::Instant};

use actix_web::{
    App, HttpResponse, HttpServer,
    body::BoxBody,
    dev::{Server, ServiceRequest, ServiceResponse},
    http::{
        Method, StatusCode,
        header::{
            HeaderName, HeaderValue, {self},
        },
    },
    middleware::{Next, from_fn},
    web::{
        Data, JsonConfig, PathConfig, QueryConfig, ServiceConfig, {self},
    },
};
use percent_encoding::percent_decode_str;

use super::{Error, Route, metrics, moved, routes};
use crate::archive::Archive;

/// The most bytes in a JSON request.
const JSON_LIMIT: usize = 1 << 20;

/// Serves until the returned server is stopped through its handle.
pub fn start(archive: Arc<Archive>, listener: TcpListener) -> io::Result<Server> {
    let workers = archive.config.cores.get();
    let prefix =
        percent_decode_str(archive.config.base_url().path()).decode_utf8_lossy().into_owned();
    let archive = Data::from(archive);
    let app = move || {
        let json = JsonConfig::default()
            .limit(JSON_LIMIT)
            .content_type_required(false)
            .error_handler(|error, _| {
                Error::new(actix_web::ResponseError::status_code(&error), error.to_string()).into()
            });
        let mut app = App::new()
            .app_data(archive.clone())
            .app_data(json)
            .app_data(PathConfig::default().error_handler(|_, _| Error::not_found().into()))
            .app_data(
                QueryConfig::default().error_handler(|error, _| Error::bad_request(error).into()),
            );
        // A proxy may pass the base URL's path on or strip it. Both work.
        if !prefix.is_empty() {
            let home = web::redirect(prefix.clone(), archive.addresses().home().to_string());
            app = app.service(home).service(web::scope(&prefix).configure(mount));
        }
        app.configure(mount)
            .default_service(web::to(async || Err::<HttpResponse, _>(Error::not_found())))
            .wrap(from_fn(surround))
    };
    let server = HttpServer::new(app)
        .workers(workers)
        .disable_signals()
        .shutdown_timeout(5)
        .tcp_nodelay(true);
    Ok(server.listen(listener)?.run())
}

fn mount(config: &mut ServiceConfig) {
    let mut resources: Vec<(&str, Vec<Route>)> = Vec::new();
    for route in routes() {
        match resources.iter_mut().find(|(pattern, _)| *pattern == route.pattern) {
            Some((_, same)) => same.push(route),
            None => resources.push((route.pattern, vec![route])),
        }
    }
    for (pattern, routes) in resources {
        let allowed =
            routes.iter().map(|route| route.method.as_str()).collect::<Vec<_>>().join(", ");
        let refuse = move || {
            let refusal = Error::new(
                StatusCode::METHOD_NOT_ALLOWED,
                format!("This address takes {allowed}."),
            );
            let mut response = actix_web::ResponseError::error_response(&refusal);
            if let Ok(allowed) = HeaderValue::try_from(&allowed) {
                response.headers_mut().insert(header::ALLOW, allowed);
            }
            async { response }
        };
        let resource = web::resource(pattern).default_service(web::to(refuse));
        config.service(
            routes.into_iter().fold(resource, |resource, route| resource.route(route.handler)),
        );
    }
}

async fn surround(
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    let base =
        request.app_data::<Data<Archive>>().and_then(|archive| archive.config.public_url.as_ref());
    let path = request.path();
    let area =
        metrics::area_of(base.and_then(|base| path.strip_prefix(base.path())).unwrap_or(path));
    let (is_shared, began) = (area.starts_with("/iiif") || area == "/files", Instant::now());

    let mut response = if is_shared && request.method() == Method::OPTIONS {
        let mut preflight = HttpResponse::NoContent();
        preflight.insert_header((header::ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD"));
        preflight.insert_header((header::ACCESS_CONTROL_ALLOW_HEADERS, "Authorization, *"));
        request.into_response(
            preflight.insert_header((header::ACCESS_CONTROL_MAX_AGE, "86400")).finish(),
        )
    } else {
        next.call(request).await?
    };
    // If the lookup fails, the 404 stands.
    if response.status() == StatusCode::NOT_FOUND
        && let Ok(Some(redirect)) = moved::redirect(response.request()).await
    {
        response = response.into_response(redirect);
    }
    let mut set = |name: HeaderName, value| {
        response.headers_mut().insert(name, HeaderValue::from_static(value))
    };
    set(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
    // With `*`, browsers let no other site read an answer that was given to a cookie.
    if is_shared {
        set(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*");
        set(header::ACCESS_CONTROL_EXPOSE_HEADERS, "*");
    }
    let (status, took) = (response.status().as_u16(), began.elapsed());
    metrics::observe(area, status, took);
    // A path under /review can hold a sign-in link's secret.
    let path = if area == "/review" { area } else { response.request().path() };
    tracing::debug!(method = %response.request().method(), path, status, ms = took.as_millis() as u64, "request");
    Ok(response)
}
