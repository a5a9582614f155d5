//! `/api/v1`. One table of operations makes both the routes and their OpenAPI description.

pub mod authority_work;
mod entities;
pub mod headings;
mod openapi;
pub mod search;
mod vocabulary;
mod writing;

use axum::Router;
use axum::response::Response;
use axum::routing::{MethodFilter, on};

pub use openapi::document as openapi_document;

use self::openapi::{Kind, Parameter, Shape};
use super::body::uploading;
use super::workers::{Lane, blocking};
use super::{Call, Problem, Routes};

pub const ROOT: &str = "/api/v1";

type Reply = Result<Response, Problem>;

/// One route and method.
pub struct Operation {
    /// In lower case.
    pub method: &'static str,
    pub path: &'static str,
    pub name: &'static str,
    pub summary: &'static str,
    pub parameters: &'static [&'static [Parameter]],
    pub body: Option<Shape>,
    /// The status of success.
    pub status: u16,
    /// None for a reply that is not JSON.
    pub reply: Option<Shape>,
    pub lane: Lane,
    pub handler: Handler,
}

/// What answers an operation.
#[derive(Clone, Copy)]
pub enum Handler {
    Plain(fn(&Call) -> Reply),
    /// It takes the body as a file, which may be large.
    Upload(fn(&Call, &std::path::Path) -> Reply),
}

impl Operation {
    const fn get(path: &'static str, name: &'static str, summary: &'static str, handler: fn(&Call) -> Reply) -> Self {
        Self { lane: Lane::Search, ..Self::write("get", path, name, summary, Handler::Plain(handler)) }
    }

    /// An operation that needs the token.
    const fn write(
        method: &'static str,
        path: &'static str,
        name: &'static str,
        summary: &'static str,
        handler: Handler,
    ) -> Self {
        Self {
            method,
            path,
            name,
            summary,
            parameters: &[],
            body: None,
            status: 200,
            reply: None,
            lane: Lane::Write,
            handler,
        }
    }
}

const LANGUAGE: &[Parameter] = &[Parameter::new(
    "lang",
    Kind::Choice(&["en", "ar"]),
    "The language of labels and collation; else `Accept-Language`.",
)];

const OPENAPI: Operation = Operation::get("/openapi.json", "openapi", "This description", openapi::serve);

pub fn operations() -> impl Iterator<Item = &'static Operation> {
    [
        search::OPERATIONS,
        headings::OPERATIONS,
        entities::OPERATIONS,
        writing::OPERATIONS,
        authority_work::OPERATIONS,
        vocabulary::OPERATIONS,
        &[OPENAPI],
    ]
    .into_iter()
    .flatten()
}

pub fn routes() -> Routes {
    operations().fold(Router::new(), |router, operation| {
        let method = match operation.method {
            "post" => MethodFilter::POST,
            "put" => MethodFilter::PUT,
            "delete" => MethodFilter::DELETE,
            _ => MethodFilter::GET,
        };
        let route = match operation.handler {
            Handler::Plain(handler) => on(method, blocking(operation.lane, handler)),
            Handler::Upload(handler) => on(method, uploading(handler)),
        };
        router.route(&format!("{ROOT}{}", operation.path), route)
    })
}

/// Reads a JSON body.
fn body<T: serde::de::DeserializeOwned>(call: &Call) -> Result<T, Problem> {
    serde_json::from_slice(&call.body).map_err(|error| Problem::invalid("body", error.to_string()))
}
