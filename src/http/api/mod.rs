//! `/api/v1`. One table of operations makes both the routes and their OpenAPI description.

mod entities;
pub mod headings;
mod openapi;
pub mod search;
mod vocabulary;

use axum::Router;
use axum::response::Response;
use axum::routing::{MethodFilter, on};

pub use openapi::document as openapi_document;

use self::openapi::{Kind, Parameter, Shape};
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
    /// None for a reply that is not JSON.
    pub reply: Option<Shape>,
    pub lane: Lane,
    pub handler: fn(&Call) -> Reply,
}

impl Operation {
    const fn get(path: &'static str, name: &'static str, summary: &'static str, handler: fn(&Call) -> Reply) -> Self {
        Self {
            method: "get",
            path,
            name,
            summary,
            parameters: &[],
            body: None,
            reply: None,
            lane: Lane::Search,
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
    [search::OPERATIONS, headings::OPERATIONS, entities::OPERATIONS, vocabulary::OPERATIONS, &[OPENAPI]]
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
        router.route(&format!("{ROOT}{}", operation.path), on(method, blocking(operation.lane, operation.handler)))
    })
}

/// Reads a JSON body.
fn body<T: serde::de::DeserializeOwned>(call: &Call) -> Result<T, Problem> {
    serde_json::from_slice(&call.body).map_err(|error| Problem::invalid("body", error.to_string()))
}
