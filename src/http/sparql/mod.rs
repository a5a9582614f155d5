//! `/sparql`: the query operation of the SPARQL 1.1 Protocol.

use axum::Router;
use axum::http::{Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use oxrdfio::{JsonLdProfileSet, RdfFormat};
use sparesults::QueryResultsFormat;

use super::linked_data::{describe_dataset, negotiate};
use super::workers::{Lane, blocking};
use super::{Call, Problem, Routes};
use crate::catalog::sparql::SparqlRequest;

const JSON_LD: RdfFormat = RdfFormat::JsonLd { profile: JsonLdProfileSet::empty() };

const TABLE_FORMATS: [(&str, QueryResultsFormat); 6] = [
    ("application/sparql-results+json", QueryResultsFormat::Json),
    ("application/sparql-results+xml", QueryResultsFormat::Xml),
    ("text/csv", QueryResultsFormat::Csv),
    ("text/tab-separated-values", QueryResultsFormat::Tsv),
    ("application/json", QueryResultsFormat::Json),
    ("application/xml", QueryResultsFormat::Xml),
];

const GRAPH_FORMATS: [(&str, RdfFormat); 6] = [
    ("text/turtle", RdfFormat::Turtle),
    ("application/n-triples", RdfFormat::NTriples),
    ("application/rdf+xml", RdfFormat::RdfXml),
    ("application/ld+json", JSON_LD),
    ("application/json", JSON_LD),
    ("application/xml", RdfFormat::RdfXml),
];

pub fn routes() -> Routes {
    let endpoint = get(blocking(Lane::Costly, answer)).post(blocking(Lane::Costly, answer));
    Router::new().route("/sparql", endpoint.clone()).route("/sparql/", endpoint)
}

fn answer(call: &Call) -> Result<Response, Problem> {
    let Some(query) = query(call)? else { return Ok(describe_dataset(call)) };
    let (table, graph) = (negotiate(call, &TABLE_FORMATS), negotiate(call, &GRAPH_FORMATS));
    // Clients send one Accept for every form of query, so one that suits only the other form gets the default.
    if let (Err(problem), Err(_)) = (&table, &graph) {
        return Err(problem.clone());
    }
    let answer = call.reader()?.sparql(&SparqlRequest {
        query,
        base_url: &call.base_url(),
        time: call.site.settings.sparql_time,
        table_format: table.unwrap_or(QueryResultsFormat::Json),
        graph_format: graph.unwrap_or(RdfFormat::Turtle),
    })?;
    let headers = [
        (header::CONTENT_TYPE, answer.media_type),
        (header::VARY, "accept"),
        (header::CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'"),
    ];
    Ok((headers, answer.bytes).into_response())
}

/// None for a request that asks what the service is.
fn query(call: &Call) -> Result<Option<&str>, Problem> {
    let content_type = call.header(header::CONTENT_TYPE).and_then(|value| value.split(';').next());
    let is_sent_as = |media_type: &str| content_type.is_some_and(|sent| sent.trim().eq_ignore_ascii_case(media_type));
    if call.parameters.get("update").is_some() || is_sent_as("application/sparql-update") {
        return Err(Problem::new(StatusCode::FORBIDDEN, "the endpoint is read-only"));
    }
    if let Some(name) = ["default-graph-uri", "named-graph-uri"].iter().find(|name| call.parameters.get(name).is_some())
    {
        return Err(Problem::invalid(name, "the catalogue is one default graph; leave this out"));
    }
    let mut queries: Vec<&str> = call.parameters.all("query").collect();
    if call.method == Method::POST && is_sent_as("application/sparql-query") {
        queries.push(str::from_utf8(&call.body).map_err(|_| Problem::invalid("query", "send it in UTF-8"))?);
    }
    match queries.as_slice() {
        [] if call.method != Method::POST => Ok(None),
        [query] => Ok(Some(query)),
        _ => {
            Err(Problem::invalid("query", "give one, as a parameter or as a body of the type application/sparql-query"))
        }
    }
}
