//! ETags, conditional reads, and what caches may keep.

use std::hash::{Hash, Hasher};
use std::sync::LazyLock;

use axum::body::Body;
use axum::http::header::{self, HeaderValue};
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use xxhash_rust::xxh3::Xxh3Default;

use super::Call;
use crate::catalog::Access;

/// Another program may word the same catalogue differently.
static PROGRAM: LazyLock<(&str, Option<u64>)> = LazyLock::new(|| {
    (env!("CARGO_PKG_VERSION"), std::env::current_exe().and_then(std::fs::metadata).ok().map(|file| file.len()))
});

/// Answers a call with `handler`, unless the caller already has that answer.
pub fn answer(call: &Call, handler: impl FnOnce(&Call) -> Response) -> Response {
    let is_read = matches!(call.method, Method::GET | Method::HEAD);
    let mut response = if is_read { read(call, handler) } else { handler(call) };
    if call.access == Access::Staff {
        response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-store"));
    }
    response
}

fn read(call: &Call, handler: impl FnOnce(&Call) -> Response) -> Response {
    let held = call.header(header::IF_NONE_MATCH);
    let mut response = match held.and_then(|held| tag(call).filter(|tag| lists(held, tag))) {
        Some(_) => [(header::VARY, "accept, accept-language")].into_response(),
        None => handler(call),
    };
    if response.status() != StatusCode::OK {
        return response;
    }
    let headers = response.headers_mut();
    // Without this a cache may guess at a lifetime, and show a record that has since been withdrawn.
    let may_be_kept =
        headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-cache")) != "no-store";
    if may_be_kept && !headers.contains_key(header::ETAG) {
        headers.extend(tag(call).map(|tag| (header::ETAG, tag)));
    }
    if held.zip(headers.get(header::ETAG)).is_some_and(|(held, tag)| held.trim() == "*" || lists(held, tag)) {
        headers.remove(header::CONTENT_TYPE);
        *response.status_mut() = StatusCode::NOT_MODIFIED;
        *response.body_mut() = Body::empty();
    }
    response
}

/// Stands for all that a reply depends on. It is weak because the reply may be compressed, or tell the time.
fn tag(call: &Call) -> Option<HeaderValue> {
    if call.version.get().is_none() {
        call.reader().ok()?;
    }
    let headers = [header::HOST, header::ACCEPT, header::ACCEPT_LANGUAGE].map(|name| call.headers.get(name));
    let request = (call.uri.path(), &call.parameters.0, headers, call.access == Access::Staff);
    let mut hasher = Xxh3Default::new();
    (*PROGRAM, call.site.fingerprint, call.version.get()?, request).hash(&mut hasher);
    HeaderValue::try_from(format!("W/\"{:016x}\"", hasher.finish())).ok()
}

/// Whether an `If-None-Match` header names a tag, by weak comparison.
fn lists(held: &str, tag: &HeaderValue) -> bool {
    let tag = tag.to_str().unwrap_or_default().trim_start_matches("W/");
    held.split(',').any(|held| held.trim().trim_start_matches("W/") == tag)
}
