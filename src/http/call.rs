//! One request, read whole, as a handler sees it.

use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, RawPathParams, Request};
use axum::http::{HeaderMap, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use serde::Serialize;
use subtle::ConstantTimeEq;

use super::parameters::Parameters;
use super::{Problem, Site};
use crate::catalog::{Access, Reader};
use crate::formats::WriteOptions;
use crate::model::Language;

/// The most bytes in a request's body, other than a file to import.
pub const LARGEST_BODY: usize = 1 << 20;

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
}

impl FromRequest<Arc<Site>> for Call {
    type Rejection = Problem;

    async fn from_request(request: Request, site: &Arc<Site>) -> Result<Self, Problem> {
        let (mut parts, body) = request.into_parts();
        let captures = RawPathParams::from_request_parts(&mut parts, site).await.ok();
        let captures = captures.iter().flatten().map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        let access = access(&parts.headers, site)?;
        let too_large =
            |_| Problem::new(StatusCode::PAYLOAD_TOO_LARGE, format!("a body may have at most {LARGEST_BODY} bytes"));
        let body = axum::body::to_bytes(body, LARGEST_BODY).await.map_err(too_large)?;
        let mut parameters = Parameters::parse(parts.uri.query().unwrap_or_default().as_bytes());
        let content_type = parts.headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok());
        if content_type.is_some_and(|value| value.starts_with("application/x-www-form-urlencoded")) {
            parameters.0.extend(Parameters::parse(&body).0);
        }
        let (site, captures) = (Arc::clone(site), Parameters(captures));
        Ok(Self {
            site,
            method: parts.method,
            uri: parts.uri,
            headers: parts.headers,
            parameters,
            captures,
            body,
            access,
        })
    }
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
        let after_scheme = self.site.settings.base_url.as_deref().and_then(|url| url.split_once("://"));
        after_scheme.and_then(|(_, rest)| rest.get(rest.find('/')?..)).unwrap_or_default()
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
    ([(header::VARY, "accept-language")], axum::Json(value)).into_response()
}
