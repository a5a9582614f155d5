//! Linked data: the URIs of entities, dumps, and what crawlers read.

mod crawlers;
mod dumps;
mod negotiation;

use std::fmt::Display;

use axum::Router;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

pub use self::dumps::describe_dataset;
pub use self::negotiation::negotiate;
use super::workers::{Lane, blocking};
use super::{Call, Problem, Routes, api};
use crate::catalog::Description;
use crate::error::Error;
use crate::formats::OutputFormat;
use crate::formats::rdf::{JSON_LD, N_TRIPLES, RDF_JSON, RDF_XML, TURTLE};

const SYNTAXES: [&OutputFormat; 5] = [&TURTLE, &N_TRIPLES, &RDF_XML, &JSON_LD, &RDF_JSON];

/// What older clients call them. None stands for the page.
const OTHER_MEDIA_TYPES: [(&str, Option<&OutputFormat>); 6] = [
    ("application/xhtml+xml", None),
    ("application/x-turtle", Some(&TURTLE)),
    ("text/n3", Some(&TURTLE)),
    ("text/plain", Some(&N_TRIPLES)),
    ("application/xml", Some(&RDF_XML)),
    ("application/json", Some(&JSON_LD)),
];

/// Headers past a few kilobytes are refused by proxies.
const LONGEST_LABEL: usize = 300;

pub fn routes() -> Routes {
    let description = get(async |call: Call| describe_dataset(&call));
    Router::new()
        .route("/id/{id}", get(blocking(Lane::Search, see_other)))
        .route("/dumps", description.clone())
        .route("/dumps/", description.clone())
        .route("/.well-known/void", description)
        .route("/dumps/{file}", get(blocking(Lane::Search, dumps::dump)))
        .route("/robots.txt", get(async |call: Call| crawlers::robots(&call)))
        .route("/sitemap.xml", get(blocking(Lane::Search, crawlers::sitemap_index)))
        // At the root, since a sitemap may list only what is at or below its own folder.
        .route("/sitemap-{file}", get(blocking(Lane::Search, crawlers::sitemap)))
}

/// The URI of the entity with this id, as this caller reaches it.
pub fn entity_uri(call: &Call, id: impl Display) -> String {
    format!("{}/id/{id}", call.base_url())
}

fn syntax_with(extension: &str) -> Result<&'static OutputFormat, Problem> {
    SYNTAXES.into_iter().find(|syntax| syntax.extension == extension).ok_or_else(|| {
        let known = SYNTAXES.map(|syntax| syntax.extension).join(", ");
        Problem::new(StatusCode::NOT_FOUND, format!("there is no such extension; use one of {known}"))
    })
}

/// The URI names the entity itself, so it leads on to a document about it.
fn see_other(call: &Call) -> Result<Response, Problem> {
    let (id, syntax) = match call.capture("id").split_once('.') {
        Some((id, "html")) => (id, None),
        Some((id, extension)) => (id, Some(syntax_with(extension)?)),
        None => {
            let syntaxes = SYNTAXES.map(|syntax| (syntax.media_type, Some(syntax)));
            (
                call.capture("id"),
                negotiate(call, &[&[("text/html", None)], &syntaxes[..], &OTHER_MEDIA_TYPES].concat())?,
            )
        }
    };
    let description = match call.reader()?.entity(id) {
        Err(Error::Moved(now)) => return Ok(call.moved_to(&call.capture("id").replacen(id, &now, 1))),
        found => found?,
    };
    let document = match syntax {
        Some(syntax) => format!("{}{}/entities/{id}?format={}", call.base_url(), api::ROOT, syntax.name),
        None => format!("{}/entities/{id}", call.base_url()),
    };
    let headers = [(header::LOCATION, document), (header::VARY, "accept".into())];
    Ok((StatusCode::SEE_OTHER, headers, naming_headers(call, &description)).into_response())
}

/// An entity's URI and heading, in the headers where id.loc.gov gives them.
pub fn naming_headers(call: &Call, description: &Description) -> HeaderMap {
    let label: String =
        description.entity.label(None).chars().filter(|c| !c.is_control()).take(LONGEST_LABEL).collect();
    let headers = [
        ("x-uri", entity_uri(call, description.row.id)),
        ("x-preflabel-encoded", utf8_percent_encode(&label, NON_ALPHANUMERIC).to_string()),
        ("x-preflabel", label),
        ("access-control-expose-headers", "x-uri, x-preflabel, x-preflabel-encoded".into()),
    ];
    let header =
        |(name, value): (&str, String)| Some((name.parse().ok()?, HeaderValue::from_bytes(value.as_bytes()).ok()?));
    headers.into_iter().filter_map(header).collect()
}
