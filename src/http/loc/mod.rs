//! Known-label and suggest replies in the shapes of id.loc.gov, for tools that can be pointed at another host.

use std::cmp::Reverse;

use axum::Router;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde_json::{Value, json};

use super::call::json;
use super::linked_data::{entity_uri, naming_headers};
use super::workers::{Lane, blocking};
use super::{Call, Problem, Routes};
use crate::catalog::find::LARGEST_PAGE;
use crate::catalog::suggest::{SuggestRequest, Suggestion};
use crate::model::EntityType::{self, *};

type Types = &'static [EntityType];

/// Each list of headings, and the types in it.
const LISTS: [(&str, Types); 4] = [
    ("/authorities", &[Thing]),
    ("/authorities/names", &[Agent, Place, Work, Expression]),
    ("/authorities/subjects", &[Concept, Place, Event, Object]),
    ("/authorities/genreForms", &[Genre]),
];

/// The classes of MADS/RDF that `rdftype` may name.
const CLASSES: [(&str, Types); 10] = [
    ("Name", &[Agent]),
    ("PersonalName", &[Person]),
    ("FamilyName", &[Family]),
    ("CorporateName", &[CorporateBody]),
    ("ConferenceName", &[Meeting]),
    ("Geographic", &[Place]),
    ("Title", &[Work, Expression]),
    ("NameTitle", &[Work, Expression]),
    ("Topic", &[Concept]),
    ("GenreForm", &[Genre]),
];

type Handler = fn(&Call, &str, Types) -> Result<Response, Problem>;

const SERVICES: [(&str, Handler); 5] = [
    ("label/{*label}", known_label),
    ("suggest", suggest),
    ("suggest/", suggest),
    ("suggest2", suggest2),
    ("suggest2/", suggest2),
];

pub fn routes() -> Routes {
    let routes = LISTS.into_iter().flat_map(|list| SERVICES.map(|service| (list, service)));
    routes.fold(Router::new(), |router, ((list, types), (service, handler))| {
        router.route(&format!("{list}/{service}"), get(blocking(Lane::Search, move |call| handler(call, list, types))))
    })
}

fn known_label(call: &Call, _list: &str, types: Types) -> Result<Response, Problem> {
    let why = match call.reader()?.with_label(call.capture("label"), types)?.as_slice() {
        [one] => {
            let location = [(header::LOCATION, entity_uri(call, one.row.id))];
            return Ok((StatusCode::FOUND, location, naming_headers(call, one)).into_response());
        }
        [] => "no authority has this label".to_owned(),
        several => format!("{} authorities have this label", several.len()),
    };
    Err(Problem::new(StatusCode::NOT_FOUND, format!("{why}; /api/v1/identify lists the likely ones")))
}

/// The completions that a request asks for.
struct Page<'a> {
    typed: &'a str,
    /// Counts from 1.
    start: usize,
    size: usize,
    hits: Vec<Suggestion>,
}

fn page<'a>(call: &'a Call, types: Types) -> Result<Page<'a>, Problem> {
    let parameters = &call.parameters;
    let types = parameters.choice("rdftype", &CLASSES)?.unwrap_or(types);
    let typed = parameters.get("q").unwrap_or_default();
    let size = parameters.number("count")?.unwrap_or(10).min(LARGEST_PAGE);
    let start = parameters.number::<usize>("offset")?.unwrap_or(1).max(1);
    let (reader, mut hits) = (call.reader()?, Vec::new());
    // Guesses wait until nothing of any type starts as typed.
    for literal in [true, false] {
        for &wanted in if hits.is_empty() { types } else { &[] } {
            hits.extend(reader.suggest(&SuggestRequest {
                text: typed.replace('*', ""),
                scope: Some(wanted.scope()),
                entity_type: Some(wanted),
                limit: (start - 1).saturating_add(size).min(LARGEST_PAGE),
                literal,
            })?);
        }
        if literal {
            hits.sort_by_key(|hit| Reverse(hit.summary.record_count));
        }
    }
    Ok(Page { typed, start, size, hits: hits.into_iter().skip(start - 1).take(size).collect() })
}

/// OpenSearch suggestions: what was typed, then labels, notes and URIs.
fn suggest(call: &Call, _list: &str, types: Types) -> Result<Response, Problem> {
    let Page { typed, hits, .. } = page(call, types)?;
    let labels: Vec<&str> = hits.iter().map(|hit| hit.summary.label.as_str()).collect();
    let uris: Vec<String> = hits.iter().map(|hit| entity_uri(call, &hit.summary.id)).collect();
    Ok(json(&(typed, labels, vec!["1 result"; hits.len()], uris)))
}

fn suggest2(call: &Call, list: &str, types: Types) -> Result<Response, Problem> {
    let Page { typed, start, size, hits } = page(call, types)?;
    let hit = |hit: &Suggestion| {
        let label = &hit.summary.label;
        let variant = Some(hit.text.as_str()).filter(|text| text != label);
        json!({
            "suggestLabel": variant.map_or_else(|| label.clone(), |variant| format!("{variant} (USE {label})")),
            "uri": entity_uri(call, &hit.summary.id),
            "aLabel": label,
            "vLabel": variant.unwrap_or_default(),
            "token": hit.summary.id,
            "code": "",
            "rank": "",
        })
    };
    Ok(json(&json!({
        "q": typed,
        "count": hits.len(),
        "pagesize": size,
        "start": start,
        "sortmethod": "rank",
        "searchtype": "keyword",
        "directory": format!("{list}/"),
        "hits": hits.iter().map(hit).collect::<Value>(),
    })))
}
