//! Starts the HTTP server and mounts the routes.

use std::{io, net::TcpListener, sync::Arc};

use actix_web::{
    App, HttpResponse, HttpServer, ResponseError,
    dev::Server,
    http::{StatusCode, header, header::HeaderValue},
    middleware::from_fn,
    web,
    web::{Data, JsonConfig, PathConfig, QueryConfig, ServiceConfig},
};
use percent_encoding::percent_decode_str;

use super::{Error, Route, middleware::common_headers, routes::routes};
use crate::archive::Archive;

const MAX_JSON_BYTES: usize = 1 << 20;

/// Serves until the returned server is stopped through its handle.
pub(crate) fn start_server(archive: Arc<Archive>, listener: TcpListener) -> io::Result<Server> {
    let workers = archive.config.cores.get();
    let prefix =
        percent_decode_str(archive.config.base_url().path()).decode_utf8_lossy().into_owned();
    let archive = Data::from(archive);
    let app = move || {
        let json = JsonConfig::default()
            .limit(MAX_JSON_BYTES)
            .content_type_required(false)
            .error_handler(|error, _| Error::new(error.status_code(), error.to_string()).into());
        let mut app = App::new()
            .app_data(archive.clone())
            .app_data(json)
            .app_data(PathConfig::default().error_handler(|_, _| Error::not_found().into()))
            .app_data(
                QueryConfig::default().error_handler(|error, _| Error::bad_request(error).into()),
            );
        // A proxy may keep or strip the base URL's path, so the routes are mounted both ways.
        if !prefix.is_empty() {
            let home = web::redirect(prefix.clone(), archive.accessions.urls().home().to_string());
            app = app.service(home).service(web::scope(&prefix).configure(mount));
        }
        app.configure(mount)
            .default_service(web::to(async || Err::<HttpResponse, _>(Error::not_found())))
            .wrap(from_fn(common_headers))
    };
    let server = HttpServer::new(app)
        .workers(workers)
        .disable_signals()
        .shutdown_timeout(5)
        .tcp_nodelay(true);
    Ok(server.listen(listener)?.run())
}

/// Registers one resource for each pattern, which gives a 405 for any other method.
fn mount(config: &mut ServiceConfig) {
    let mut resources: Vec<(&str, Vec<Route>)> = Vec::new();
    for route in routes() {
        match resources.iter_mut().find(|(pattern, _)| *pattern == route.pattern) {
            Some((_, group)) => group.push(route),
            None => resources.push((route.pattern, vec![route])),
        }
    }
    for (pattern, routes) in resources {
        let allowed =
            routes.iter().map(|route| route.method.as_str()).collect::<Vec<_>>().join(", ");
        let method_not_allowed = move || {
            let error = Error::new(
                StatusCode::METHOD_NOT_ALLOWED,
                format!("This address takes {allowed}."),
            );
            let mut response = error.error_response();
            if let Ok(allowed) = HeaderValue::try_from(&allowed) {
                response.headers_mut().insert(header::ALLOW, allowed);
            }
            async { response }
        };
        let resource = web::resource(pattern).default_service(web::to(method_not_allowed));
        config.service(
            routes.into_iter().fold(resource, |resource, route| resource.route(route.handler)),
        );
    }
}
