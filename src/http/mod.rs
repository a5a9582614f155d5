//! The JSON API, the pages and the protocols. Translation only: searching is the catalogue's job.

mod api;
mod body;
mod caching;
mod call;
mod connection;
mod linked_data;
mod loc;
mod monitoring;
mod oai;
mod pages;
mod parameters;
mod patience;
mod problem;
mod reconcile;
mod server;
mod sparql;
mod sru;
mod workers;

use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use axum::Router;
use axum::http::{Method, StatusCode, header};
use axum::middleware;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::{DefaultPredicate, Predicate, SizeAbove};
use tower_http::compression::{CompressionLayer, CompressionLevel};
use tower_http::cors::{Any, CorsLayer};

pub use pages::branding;
pub use server::{Limits, serve};
#[cfg(feature = "unstable-internals")]
pub use sru::is_query as is_sru_query;

use self::call::Call;
use self::monitoring::Metrics;
use self::problem::Problem;
use self::workers::Workers;
use crate::catalog::Catalog;
use crate::error::Error;

/// How a server is set up.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The address that the world knows it by, without a closing slash; with none, each request's `Host`.
    pub base_url: Option<String>,
    /// With none, the server is read-only and shows no private data.
    pub write_token: Option<String>,
    /// Whom harvesters are told to write to.
    pub admin_email: Option<String>,
    pub search_time: Duration,
    pub sparql_time: Duration,
    /// A replica refuses writes even with the token.
    pub read_only: bool,
    pub limits: Limits,
    pub branding: branding::Branding,
}

impl Settings {
    /// The path of the base URL.
    fn prefix(&self) -> &str {
        let after_scheme = self.base_url.as_deref().and_then(|url| url.split_once("://"));
        after_scheme.and_then(|(_, rest)| rest.get(rest.find('/')?..)).unwrap_or_default()
    }
}

/// What all requests share.
pub struct Site {
    catalog: RwLock<Arc<Catalog>>,
    pub settings: Settings,
    /// Stands for the settings in ETags.
    fingerprint: u64,
    workers: Workers,
    metrics: Metrics,
}

impl Site {
    pub fn new(catalog: Arc<Catalog>, settings: Settings) -> Arc<Self> {
        let shown = Settings { write_token: settings.write_token.as_ref().map(|_| String::new()), ..settings.clone() };
        let fingerprint = xxhash_rust::xxh3::xxh3_64(format!("{shown:?}").as_bytes());
        let (workers, metrics) = (Workers::new(), Metrics::default());
        Arc::new(Self { catalog: RwLock::new(catalog), settings, fingerprint, workers, metrics })
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        Arc::clone(&self.catalog.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// Serves another catalogue from now on. Requests in hand finish with the one that they began with.
    pub fn switch_to(&self, mut catalog: Arc<Catalog>) {
        std::mem::swap(&mut *self.catalog.write().unwrap_or_else(PoisonError::into_inner), &mut catalog);
    }

    /// Logs and counts a failure of work in the background.
    pub fn update_failed(&self, what: &str, error: &Error) {
        tracing::error!("cannot update {what}: {error}");
        self.metrics.update_failures.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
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
        .merge(pages::routes())
        .merge(linked_data::routes())
        .merge(loc::routes())
        .merge(reconcile::routes())
        .merge(sparql::routes())
        .merge(monitoring::routes())
        .merge(oai::routes())
        .merge(sru::routes())
        .fallback(async |call: Call| pages::not_found(&call))
        .method_not_allowed_fallback(async || {
            Problem::new(StatusCode::METHOD_NOT_ALLOWED, "this route does not take that method")
        })
        // As one layer, because axum boxes and clones each for every request.
        .layer((
            middleware::from_fn_with_state(Arc::clone(&site), monitoring::observe),
            cors,
            compression.compress_when(DefaultPredicate::new().and(SizeAbove::new(1400))),
            CatchPanicLayer::new(),
        ))
        .with_state(site)
}
