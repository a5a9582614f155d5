//! searchRetrieve.

use axum::response::Response;

use super::cql::SortKey;
use super::diagnostic::{self, Outcome};
use super::request::{QUERY, Request};
use super::response::Reply;
use super::schemas::Schema;
use super::translate;
use crate::catalog::Description;
use crate::catalog::find::{DEEPEST_OFFSET, FindRequest, LARGEST_PAGE, Selection};
use crate::http::Call;
use crate::model::Scope;

pub const DEFAULT_RECORDS: usize = 10;

struct Page {
    total: u64,
    start: usize,
    wanted: usize,
    schema: &'static Schema,
    entities: Vec<Description>,
}

pub fn respond(call: &Call, request: &Request, scope: Outcome<Scope>) -> Response {
    let mut reply = Reply::start(request, "searchRetrieve");
    let page = scope.and_then(|scope| search(call, request, scope));
    reply.number("zs:numberOfRecords", page.as_ref().map_or(0, |page| page.total));
    let page = match page {
        Ok(page) => page,
        Err(diagnostic) => return reply.finish(Some(diagnostic)),
    };
    let options = call.write_options();
    reply.xml.open("zs:records", &[]);
    for (offset, description) in page.entities.iter().enumerate() {
        match page.schema.write(description, &options) {
            Some(xml) => reply.record(page.schema.identifier, &xml, Some(page.start + offset)),
            None => reply.surrogate(&diagnostic::NOT_IN_SCHEMA.about(page.schema.name), page.start + offset),
        }
    }
    reply.xml.close_or_drop();
    let next = page.start.saturating_add(page.wanted);
    if !page.entities.is_empty() && next as u64 <= page.total {
        reply.number("zs:nextRecordPosition", next);
    }
    let last = page.total.clamp(1, DEEPEST_OFFSET as u64 + 1);
    let is_beyond = page.wanted > 0 && page.start as u64 > last;
    reply.finish(is_beyond.then(|| diagnostic::FIRST_RECORD.about(format!("startRecord may be at most {last}"))))
}

fn search(call: &Call, request: &Request, scope: Scope) -> Outcome<Page> {
    let mut query = request.query(&QUERY)?;
    query.sort.extend(request.parameters.get("sortKeys").into_iter().flat_map(str::split_whitespace).map(sort_key));
    let schema = Schema::named(request.parameters.get("recordSchema"), scope)?;
    let start = request.number("startRecord", 1, 1)?;
    let wanted = request.number("maximumRecords", 0, DEFAULT_RECORDS)?.min(LARGEST_PAGE);
    let (offset, limit) = if start - 1 > DEEPEST_OFFSET { (0, 0) } else { (start - 1, wanted) };
    let expression = translate::expression(&query.root, scope)?;
    let selection = Selection { expression, scope: Some(scope), ..Selection::default() };
    let sort = translate::sort(&query.sort, scope)?;
    let (total, entities) =
        call.reader()?.find_entities(&FindRequest { selection, sort, limit, offset, ..FindRequest::default() })?;
    Ok(Page { total, start, wanted, schema, entities })
}

/// One of `sortKeys`: `path,schema,ascending,caseSensitive,missingValue`.
fn sort_key(written: &str) -> SortKey {
    let mut parts = written.split(',');
    let index = parts.next().unwrap_or_default().trim_matches('"').to_owned();
    SortKey { index, descending: matches!(parts.nth(1), Some("0" | "false")) }
}
