//! A route as a value, so that a test can walk all of them.

use actix_web::{FromRequest, Handler, Responder, guard, http::Method};

pub struct Route {
    pub method: Method,
    /// In actix-web's syntax. Of two patterns that match, the first registered wins.
    pub pattern: &'static str,
    pub(super) handler: actix_web::Route,
}

impl Route {
    /// A `GET` route also handles `HEAD`.
    pub(super) fn new<F, Args>(method: Method, pattern: &'static str, handler: F) -> Self
    where
        F: Handler<Args>,
        Args: FromRequest + 'static,
        F::Output: Responder + 'static,
    {
        let route = match method {
            Method::GET => {
                actix_web::Route::new().guard(guard::Any(guard::Get()).or(guard::Head()))
            }
            _ => actix_web::Route::new().method(method.clone()),
        };
        Self { method, pattern, handler: route.to(handler) }
    }

    pub(super) fn get<F, Args>(pattern: &'static str, handler: F) -> Self
    where
        F: Handler<Args>,
        Args: FromRequest + 'static,
        F::Output: Responder + 'static,
    {
        Self::new(Method::GET, pattern, handler)
    }

    pub(super) fn post<F, Args>(pattern: &'static str, handler: F) -> Self
    where
        F: Handler<Args>,
        Args: FromRequest + 'static,
        F::Output: Responder + 'static,
    {
        Self::new(Method::POST, pattern, handler)
    }
}
