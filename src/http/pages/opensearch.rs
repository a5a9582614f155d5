//! OpenSearch, by which a browser adds the catalogue to its search engines.

use askama::Template;
use axum::http::header;
use axum::response::IntoResponse;
use serde_json::json;

use super::Reply;
use super::page::Page;
use crate::http::Call;
use crate::http::api::headings::suggest_request;

/// The specification's limit.
const LONGEST_SHORT_NAME: usize = 16;

#[derive(Template)]
#[template(path = "opensearch.xml")]
struct Description<'a> {
    page: &'a Page<'a>,
    base: String,
    short_name: String,
}

pub fn description(call: &Call) -> Reply {
    let page = Page::new(call);
    let short_name = page.site_name().chars().take(LONGEST_SHORT_NAME).collect();
    let headers = [(header::CONTENT_TYPE, "application/opensearchdescription+xml"), (header::VARY, "accept-language")];
    Ok((headers, Description { page: &page, base: call.base_url(), short_name }.to_string()).into_response())
}

pub fn suggestions(call: &Call) -> Reply {
    let request = suggest_request(&call.parameters)?;
    let found = Page::new(call).reader()?.suggest(&request)?;
    let texts: Vec<&str> = found.iter().map(|suggestion| suggestion.text.as_str()).collect();
    let labels: Vec<&str> = found.iter().map(|suggestion| suggestion.summary.label.as_str()).collect();
    let base = call.base_url();
    let pages: Vec<String> =
        found.iter().map(|suggestion| format!("{base}/entities/{}", suggestion.summary.id)).collect();
    let headers = [(header::CONTENT_TYPE, "application/x-suggestions+json"), (header::VARY, "accept-language")];
    Ok((headers, json!([request.text, texts, labels, pages]).to_string()).into_response())
}
