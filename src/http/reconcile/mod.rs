//! `/reconcile`: the Reconciliation Service API 0.2.

mod extend;
mod preview;
mod properties;
mod queries;
mod suggest;

use axum::Router;
use axum::http::{Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::call::json;
use super::workers::{Lane, blocking};
use super::{Call, Problem, Routes};
use crate::catalog::{Description, Reader, Summary};
use crate::error::{self, Error};
use crate::model::{EntityType, Language};

type Answer = Result<Value, Problem>;
type Service = fn(&Call) -> Answer;

const SERVICES: [(&str, Service); 5] = [
    ("suggest/entity", suggest::entities),
    ("suggest/type", suggest::types),
    ("suggest/property", suggest::properties),
    ("flyout", preview::flyout),
    ("properties", extend::propose),
];

/// The types that a client offers before it has looked at the column.
const USUAL_TYPES: [EntityType; 9] = {
    use EntityType::*;
    [Person, CorporateBody, Family, Meeting, Place, Concept, Work, Manifestation, RecordResource]
};

pub fn routes() -> Routes {
    let endpoint = get(endpoint).post(endpoint);
    let router = Router::new()
        .route("/reconcile", endpoint.clone())
        .route("/reconcile/", endpoint)
        .route("/reconcile/preview/{id}", get(blocking(Lane::Search, preview::page)));
    SERVICES.into_iter().fold(router, |router, (path, service)| {
        let handler = get(blocking(Lane::Search, move |call| reply(call, service)));
        router.route(&format!("/reconcile/{path}"), handler.clone()).route(&format!("/reconcile/{path}/"), handler)
    })
}

async fn endpoint(call: Call) -> Response {
    let (lane, service): (Lane, Service) = match (call.parameters.get("queries"), call.parameters.get("extend")) {
        (Some(_), _) => (Lane::Costly, queries::reconcile),
        (None, Some(_)) => (Lane::Costly, extend::extend),
        (None, None) if call.method == Method::POST && !call.body.is_empty() => {
            return Problem::invalid("queries", "send a form with `queries` or `extend`").into_response();
        }
        (None, None) => (Lane::Search, manifest),
    };
    blocking(lane, move |call| reply(call, service))(call).await
}

/// JSON, or JSONP for the clients that know no CORS.
fn reply(call: &Call, service: Service) -> Result<Response, Problem> {
    let Some(callback) = call.parameters.get("callback") else { return Ok(json(&service(call)?)) };
    if callback.len() > 128 || !callback.chars().all(|c| c.is_ascii_alphanumeric() || "_$.".contains(c)) {
        return Err(Problem::invalid("callback", "give the name of a function"));
    }
    let headers = [(header::CONTENT_TYPE, "text/javascript; charset=utf-8"), (header::VARY, "accept-language")];
    Ok((headers, format!("/**/{callback}({});", service(call)?)).into_response())
}

fn manifest(call: &Call) -> Answer {
    let (base, language) = (call.base_url(), call.language().unwrap_or_default());
    let service = |path: &str| json!({"service_url": format!("{base}/reconcile"), "service_path": path});
    let mut entities = service("/suggest/entity");
    entities["flyout_service_path"] = "/flyout?id=${id}".into();
    Ok(json!({
        "versions": ["0.1", "0.2"],
        "name": format!("Isnad ({})", base.split_once("://").map_or(&*base, |(_, host)| host)),
        "serviceVersion": env!("CARGO_PKG_VERSION"),
        "identifierSpace": format!("{base}/id/"),
        "schemaSpace": format!("{base}/api/v1/vocabulary#"),
        "defaultTypes": USUAL_TYPES.map(|usual| type_of(usual, language)),
        "view": {"url": format!("{base}/id/{{{{id}}}}")},
        "preview": {"url": format!("{base}/reconcile/preview/{{{{id}}}}"), "width": 420, "height": 160},
        "suggest": {"entity": entities, "type": service("/suggest/type"), "property": service("/suggest/property")},
        "extend": {"propose_properties": service("/properties"), "property_settings": extend::settings()},
    }))
}

/// Reads a parameter that holds JSON.
fn parameter<T: DeserializeOwned>(call: &Call, name: &str) -> Result<T, Problem> {
    serde_json::from_str(call.parameters.get(name).unwrap_or_default())
        .map_err(|error| Problem::invalid(name, error.to_string()))
}

fn at_most(most: usize, count: usize, what: &str) -> Result<(), Problem> {
    let too_many = || format!("a request may have at most {most} {what}; send the rest in another");
    (count <= most).then_some(()).ok_or_else(|| Problem::new(StatusCode::PAYLOAD_TOO_LARGE, too_many()))
}

/// The entity that an id leads to now, given bare or in a URI of this catalogue.
fn entity(call: &Call, reader: &Reader, text: &str) -> error::Result<Option<Description>> {
    let path = text.trim().strip_prefix(&call.base_url());
    let id = path.and_then(|path| path.strip_prefix("/id/").or(path.strip_prefix("/entities/"))).unwrap_or(text.trim());
    match reader.entity_or_successor(id) {
        Err(Error::NotFound(_) | Error::Gone(_)) => Ok(None),
        found => found.map(Some),
    }
}

fn type_of(entity_type: EntityType, language: Language) -> Value {
    json!({"id": entity_type.code(), "name": entity_type.labels().get(language)})
}

/// One line that tells an entity from its namesakes.
fn description(summary: &Summary, language: Language) -> String {
    let date = summary.date.as_deref().filter(|date| !summary.label.contains(date));
    let creator = summary.creators.first().map(|creator| creator.label.as_str());
    let kind = summary.entity_type.labels().get(language);
    let facts = [Some(kind), summary.other_label.as_deref(), creator, date, summary.description.as_deref()];
    facts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}
