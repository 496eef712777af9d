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

use super::{
    Error, Route,
    connection::{ClientSocket, close_stalled_connections},
    middleware::{absent_client, common_headers, if_match, large_response, strip_base_path},
    response_budgets::ResponseBudgets,
    routes::routes,
};
use crate::archive::Archive;

const MAX_JSON_BYTES: usize = 1 << 20;

/// Serves until the returned server is stopped through its handle.
pub(crate) fn start_server(archive: Arc<Archive>, listener: TcpListener) -> io::Result<Server> {
    let workers = archive.config.cores.get();
    let serving = archive.config.serving.clone();
    let budgets = Data::new(ResponseBudgets::new(&serving));
    let archive = Data::from(archive);
    let app = move || {
        let json = JsonConfig::default()
            .limit(MAX_JSON_BYTES)
            .content_type_required(false)
            .error_handler(|error, _| Error::new(error.status_code(), error.to_string()).into());
        App::new()
            .app_data(archive.clone())
            .app_data(budgets.clone())
            .app_data(json)
            .app_data(PathConfig::default().error_handler(|_, _| Error::not_found().into()))
            .app_data(
                QueryConfig::default().error_handler(|error, _| Error::bad_request(error).into()),
            )
            .configure(mount)
            .default_service(web::to(async || Err::<HttpResponse, _>(Error::not_found())))
            // The last of these runs first.
            .wrap(from_fn(absent_client))
            .wrap(from_fn(if_match))
            .wrap(from_fn(large_response))
            .wrap(from_fn(common_headers))
            .wrap(from_fn(strip_base_path))
    };
    close_stalled_connections(&listener, serving.stall_seconds.duration())?;
    let server = HttpServer::new(app)
        .workers(workers)
        .max_connections((serving.connections.get() as usize).div_ceil(workers))
        .keep_alive(serving.keep_alive_seconds.duration())
        .client_request_timeout(serving.stall_seconds.duration())
        .on_connect(ClientSocket::remember)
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
