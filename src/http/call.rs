//! One request, read whole, as a handler sees it.

use std::sync::{Arc, OnceLock};

use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use serde::Serialize;
use subtle::ConstantTimeEq;

use super::parameters::Parameters;
use super::{Problem, Site, body};
use crate::catalog::{Access, Reader};
use crate::formats::WriteOptions;
use crate::model::Language;

/// In a query string, and again in a form.
const MOST_PARAMETERS: usize = 1000;

/// A request.
#[derive(Clone)]
pub struct Call {
    pub site: Arc<Site>,
    pub method: Method,
    pub uri: Uri,
    pub headers: HeaderMap,
    /// Those of the query string, then those of a form in the body.
    pub parameters: Parameters,
    /// The `{name}` parts of the route.
    pub captures: Parameters,
    pub body: Bytes,
    pub access: Access,
    /// The catalogue's version when this call first read it.
    pub version: Arc<OnceLock<String>>,
}

impl FromRequest<Arc<Site>> for Call {
    type Rejection = Problem;

    async fn from_request(request: Request, site: &Arc<Site>) -> Result<Self, Problem> {
        let (parts, body) = request.into_parts();
        let mut call = Self::without_body(parts, site).await?;
        call.body = body::whole(body, site).await?;
        if call.header(header::CONTENT_TYPE).is_some_and(|kind| kind.starts_with("application/x-www-form-urlencoded")) {
            call.parameters.0.extend(parameters(&call.body)?.0);
        }
        Ok(call)
    }
}

fn parameters(encoded: &[u8]) -> Result<Parameters, Problem> {
    if memchr::memchr_iter(b'&', encoded).nth(MOST_PARAMETERS - 1).is_some() {
        return Err(Problem::new(StatusCode::BAD_REQUEST, format!("give at most {MOST_PARAMETERS} parameters")));
    }
    Ok(Parameters::parse(encoded))
}

/// A wrong token is refused rather than ignored, so that its holder does not take public data for all there is.
fn access(headers: &HeaderMap, site: &Site) -> Result<Access, Problem> {
    let credentials = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.split_once(' '));
    match (credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")), &site.settings.write_token) {
        (Some((_, given)), Some(token)) if bool::from(given.trim().as_bytes().ct_eq(token.as_bytes())) => {
            Ok(Access::Staff)
        }
        (Some(_), Some(_)) => Err(Problem::new(StatusCode::UNAUTHORIZED, "the bearer token is not this server's")),
        _ => Ok(Access::Public),
    }
}

impl Call {
    /// A call whose body is yet to be read.
    pub async fn without_body(mut parts: Parts, site: &Arc<Site>) -> Result<Self, Problem> {
        let captures = RawPathParams::from_request_parts(&mut parts, site).await.ok();
        let captures = captures.iter().flatten().map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        Ok(Self {
            site: Arc::clone(site),
            access: access(&parts.headers, site)?,
            parameters: parameters(parts.uri.query().unwrap_or_default().as_bytes())?,
            captures: Parameters(captures),
            method: parts.method,
            uri: parts.uri,
            headers: parts.headers,
            body: Bytes::new(),
            version: Arc::default(),
        })
    }

    /// Refuses a caller who may not change the catalogue.
    pub fn require_writer(&self) -> Result<(), Problem> {
        let settings = &self.site.settings;
        let (status, detail) = match self.access {
            _ if settings.read_only => (StatusCode::FORBIDDEN, "this server is a replica; send changes to the primary"),
            _ if settings.write_token.is_none() => (
                StatusCode::FORBIDDEN,
                "this server is read-only; to allow changes, start it with ISNAD_WRITE_TOKEN set",
            ),
            Access::Public => (StatusCode::UNAUTHORIZED, "send the write token as `Authorization: Bearer TOKEN`"),
            Access::Staff => return Ok(()),
        };
        Err(Problem::new(status, detail))
    }

    pub fn header(&self, name: impl header::AsHeaderName) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// The route's `{name}`.
    pub fn capture(&self, name: &str) -> &str {
        self.captures.get(name).unwrap_or_default()
    }

    /// From `lang`, else the first known language of `Accept-Language`.
    pub fn language(&self) -> Option<Language> {
        let accepted = || preferences(self.header(header::ACCEPT_LANGUAGE)?).into_iter().find_map(Language::from_tag);
        self.parameters.get("lang").and_then(Language::from_tag).or_else(accepted)
    }

    /// A view of the catalogue for this caller.
    pub fn reader(&self) -> Result<Reader, Problem> {
        let mut reader = self.site.catalog().reader(self.access, self.language())?;
        if !reader.has_index() {
            return Err(Problem::unavailable("the index is being built"));
        }
        self.version.get_or_init(|| reader.version());
        reader.limit_time(self.site.settings.search_time);
        Ok(reader)
    }

    /// The server's address without a closing slash.
    pub fn base_url(&self) -> String {
        self.site.settings.base_url.clone().unwrap_or_else(|| {
            let is_host = |host: &&str| {
                !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-:[]".contains(c))
            };
            format!("http://{}", self.header(header::HOST).filter(is_host).unwrap_or("localhost"))
        })
    }

    /// What goes before a route in a link: the path of the base URL.
    pub fn prefix(&self) -> &str {
        self.site.settings.prefix()
    }

    pub fn write_options(&self) -> WriteOptions {
        WriteOptions { base_url: self.base_url(), link_uris: false }
    }

    /// Redirects to the same route for the entity that `{id}` has become.
    pub fn moved_to(&self, id: &str) -> Response {
        let path = self.uri.path().replacen(self.capture("id"), id, 1);
        let query = self.uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        (StatusCode::PERMANENT_REDIRECT, [(header::LOCATION, format!("{}{path}{query}", self.prefix()))])
            .into_response()
    }
}

/// The values of a header such as `Accept`, the most wanted first.
pub fn preferences(header: &str) -> Vec<&str> {
    let quality = |item: &str| {
        item.split(';').find_map(|part| part.trim().strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0)
    };
    let mut items: Vec<&str> = header.split(',').filter(|item| quality(item) > 0.0).collect();
    items.sort_by(|left, right| quality(right).total_cmp(&quality(left)));
    items.into_iter().filter_map(|item| item.split(';').next()).map(str::trim).collect()
}

/// A JSON reply whose labels follow the caller's language.
pub fn json(value: &impl Serialize) -> Response {
    // axum's own `Json` writes through a slower buffer, which starts at 128 bytes.
    let mut body = Vec::with_capacity(8 << 10);
    let headers = [(header::CONTENT_TYPE, "application/json"), (header::VARY, "accept-language")];
    match serde_json::to_writer(&mut body, value) {
        Ok(()) => (headers.map(|(name, value)| (name, HeaderValue::from_static(value))), body).into_response(),
        Err(error) => Problem::new(StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
    }
}
