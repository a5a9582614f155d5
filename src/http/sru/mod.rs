//! SRU 1.1, 1.2 and 2.0, by GET, POST and SOAP. Each scope is a database.

mod cql;
mod diagnostic;
mod explain;
mod indexes;
mod pqf;
mod request;
mod response;
mod scan;
mod schemas;
mod search;
mod translate;

use axum::Router;
use axum::response::Response;
use axum::routing::{MethodFilter, on};

use self::request::Request;
use super::workers::{Lane, blocking};
use super::{Call, Routes};
use crate::model::Scope;

pub fn routes() -> Routes {
    let handler = on(MethodFilter::GET.or(MethodFilter::POST), blocking(Lane::Search, respond));
    let paths = ["/sru", "/sru/", "/sru/{database}", "/sru/{database}/"];
    paths.into_iter().fold(Router::new(), |router, path| router.route(path, handler.clone()))
}

fn respond(call: &Call) -> Response {
    let request = match Request::read(call) {
        Ok(request) => request,
        Err(cause) => return response::soap_fault(&cause),
    };
    let database = [Scope::Records, Scope::Authorities].into_iter().find(|it| it.code() == call.capture("database"));
    let unknown = || diagnostic::DATABASE.about("the databases are sru/records and sru/authorities");
    let scope = request.check().and_then(|()| database.ok_or_else(unknown));
    match request.operation.as_str() {
        "searchRetrieve" => search::respond(call, &request, scope),
        "scan" => scan::respond(call, &request, scope),
        "explain" => explain::respond(call, &request, scope),
        other => explain::respond(call, &request, Err(diagnostic::OPERATION.about(other))),
    }
}

/// Whether a text is CQL or PQF.
#[cfg(feature = "unstable-internals")]
pub fn is_query(text: &str) -> bool {
    cql::parse(text).is_ok() | pqf::parse(text).is_ok()
}
