//! The JSON API, the pages and the protocols. Translation only: searching is the catalogue's job.

mod api;
mod call;
mod parameters;
mod problem;
mod server;
mod workers;

use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{DefaultPredicate, Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::cors::{Any, CorsLayer};

pub use server::serve;

use self::call::Call;
use self::problem::Problem;
use self::workers::{Lane, Workers, blocking};
use crate::catalog::Catalog;

/// How a server is set up.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The address that the world knows it by, without a closing slash; with none, each request's `Host`.
    pub base_url: Option<String>,
    /// With none, the server is read-only and shows no private data.
    pub write_token: Option<String>,
    pub search_time: Duration,
}

/// What all requests share.
pub struct Site {
    catalog: RwLock<Arc<Catalog>>,
    pub settings: Settings,
    workers: Workers,
}

impl Site {
    pub fn new(catalog: Arc<Catalog>, settings: Settings) -> Arc<Self> {
        Arc::new(Self { catalog: RwLock::new(catalog), settings, workers: Workers::new() })
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        Arc::clone(&self.catalog.read().unwrap_or_else(PoisonError::into_inner))
    }
}

/// The routes of one part of the server.
type Routes = Router<Arc<Site>>;

fn router(site: Arc<Site>) -> Router {
    // No cookie is ever read, so any page may ask; a write needs a token that a page cannot send from elsewhere.
    let cors = CorsLayer::new()
        .allow_origin(Any)
        .allow_methods([Method::GET, Method::HEAD, Method::POST])
        .allow_headers([header::CONTENT_TYPE, header::ACCEPT, header::ACCEPT_LANGUAGE])
        .max_age(Duration::from_secs(86_400));
    let compression = CompressionLayer::new().quality(CompressionLevel::Precise(2));
    Router::new()
        .merge(api::routes())
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(blocking(Lane::Search, ready)))
        .fallback(async || {
            Problem::new(StatusCode::NOT_FOUND, "there is no such route; /api/v1/openapi.json lists them")
        })
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "this route does not take that method")
        })
        .layer(CatchPanicLayer::new())
        .layer(compression.compress_when(DefaultPredicate::new().and(SizeAbove::new(1400))))
        .layer(cors)
        .layer(middleware::from_fn(observe))
        .with_state(site)
}

fn ready(call: &Call) -> Result<Response, Problem> {
    match call.site.catalog().is_current()? {
        true => Ok("ready\n".into_response()),
        false => Err(Problem::unavailable("the index is catching up with the store")),
    }
}

async fn observe(request: Request, next: Next) -> Response {
    let (started, method, uri) = (Instant::now(), request.method().clone(), request.uri().clone());
    let mut response = next.run(request).await;
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    // The query is left out: what readers look for is their own business.
    tracing::info!(%method, path = uri.path(), status = response.status().as_u16(), micros = started.elapsed().as_micros() as u64, "request");
    response
}
