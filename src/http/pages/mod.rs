//! The catalogue's pages. Each file gathers what one template of `templates/` shows.

mod advanced;
mod assets;
pub mod branding;
mod browse;
mod entity;
mod entry;
mod facets;
mod histogram;
mod home;
mod href;
mod lookup;
mod markup;
mod opensearch;
mod page;
mod reference;
mod report;
mod search;
mod strings;

use std::sync::Arc;

use askama::Template;
use axum::Router;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get};

use self::page::Page;
use super::workers::{Lane, blocking};
use super::{Call, Problem, Routes, Site, caching};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'self'";

type Reply = Result<Response, Problem>;

pub fn routes() -> Routes {
    Router::new()
        .route("/", page(Lane::Search, home::show))
        .route("/search", page(Lane::Search, search::show))
        .route("/advanced", page(Lane::Search, advanced::show))
        .route("/facets/{name}", page(Lane::Search, facets::show))
        .route("/entities/{id}", page(Lane::Search, entity::show))
        .route("/browse", page(Lane::Search, browse::show))
        .route("/lookup", page(Lane::Search, lookup::show))
        .route("/report", page(Lane::Costly, report::show))
        .route("/api", page(Lane::Search, reference::show))
        .route("/opensearch.xml", get(blocking(Lane::Search, opensearch::description)))
        .route("/opensearch/suggest", get(blocking(Lane::Search, opensearch::suggestions)))
        .route("/embed.js", get(async |call: Call| assets::serve(&call, assets::EMBED)))
        .route("/assets/{name}", get(async |call: Call| assets::serve(&call, call.capture("name"))))
}

/// A route whose failures, even that of a busy server, are pages too.
fn page(lane: Lane, show: fn(&Page<'_>) -> Reply) -> MethodRouter<Arc<Site>> {
    get(move |call: Call| async move {
        let asked = call.clone();
        let answer = move |call: &Call| show(&Page::new(call)).unwrap_or_else(|problem| failure(call, problem));
        let reply = call.site.workers.run(lane, move || caching::answer(&asked, answer)).await;
        reply.unwrap_or_else(|problem| failure(&call, problem))
    })
}

/// The answer for a path that no route has.
pub fn not_found(call: &Call) -> Response {
    let problem = Problem::new(StatusCode::NOT_FOUND, "there is no such route; /api/v1/openapi.json lists them");
    if call.uri.path().starts_with("/api/") { problem.into_response() } else { failure(call, problem) }
}

fn render(template: &impl Template) -> Reply {
    let html = template.render().map_err(|error| Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?;
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8"),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        // What a reader searched for is not told to the sites that records link to.
        (header::REFERRER_POLICY, "same-origin"),
        (header::VARY, "accept-language"),
    ];
    Ok((headers, html).into_response())
}

#[derive(Template)]
#[template(path = "failure.html")]
struct Failure<'a> {
    page: &'a Page<'a>,
    problem: &'a Problem,
    /// Picks the title and the advice.
    kind: &'static str,
}

fn failure(call: &Call, problem: Problem) -> Response {
    let kind = match problem.status {
        400 => "invalid",
        404 => "missing",
        410 => "gone",
        503 => "busy",
        _ => "failed",
    };
    let Ok(mut response) = render(&Failure { page: &Page::new(call), problem: &problem, kind }) else {
        return problem.into_response();
    };
    *response.status_mut() = problem.status_code();
    if kind == "busy" {
        response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("2"));
    }
    response
}
