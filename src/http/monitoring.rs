//! What an operator sees: health, readiness, Prometheus metrics and the log of requests.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use axum::Router;
use axum::extract::{MatchedPath, Request, State};
use axum::http::{HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use super::workers::Lane;
use super::{Problem, Routes, Site, connection};
use crate::error::Result;

/// The routes that answer however busy the server is.
pub const PROBES: [&str; 3] = ["/healthz", "/readyz", "/metrics"];
/// The upper bounds of the histogram of durations, in seconds.
const BUCKETS: [f64; 12] = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, f64::INFINITY];

/// Counts since the server started.
#[derive(Default)]
pub struct Metrics {
    /// By the route's pattern, never its path, so that no client can add a label.
    routes: Mutex<BTreeMap<String, Requests>>,
    pub connections: AtomicU64,
    pub slow_clients: AtomicU64,
    /// Failures to update the index, or a replica.
    pub update_failures: AtomicU64,
}

#[derive(Clone, Default)]
struct Requests {
    by_status: BTreeMap<u16, u64>,
    within: [u64; BUCKETS.len()],
    seconds: f64,
}

impl Requests {
    fn add(&mut self, status: u16, seconds: f64) {
        *self.by_status.entry(status).or_default() += 1;
        self.within.iter_mut().zip(BUCKETS).for_each(|(count, bound)| *count += u64::from(seconds <= bound));
        self.seconds += seconds;
    }
}

impl Metrics {
    fn record(&self, route: &str, status: u16, duration: Duration) {
        let mut routes = self.routes.lock().unwrap_or_else(PoisonError::into_inner);
        match routes.get_mut(route) {
            Some(requests) => requests.add(status, duration.as_secs_f64()),
            None => routes.entry(route.to_owned()).or_default().add(status, duration.as_secs_f64()),
        }
    }
}

pub fn routes() -> Routes {
    let [health, readiness, metrics] = PROBES;
    Router::new().route(health, get(async || "ok\n")).route(readiness, get(ready)).route(metrics, get(scrape))
}

async fn ready(State(site): State<Arc<Site>>) -> Result<&'static str, Problem> {
    let catalog = site.catalog();
    match site.workers.run(Lane::Probe, move || catalog.is_current()).await?? {
        true => Ok("ready\n"),
        false => Err(Problem::unavailable("the index is catching up with the store")),
    }
}

async fn scrape(State(site): State<Arc<Site>>) -> Result<Response, Problem> {
    let measured = Arc::clone(&site);
    let text = site.workers.run(Lane::Probe, move || exposition(&measured)).await?;
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text).into_response())
}

/// Admits, counts and logs a request.
pub async fn observe(State(site): State<Arc<Site>>, request: Request, next: Next) -> Response {
    let (started, method, uri) = (Instant::now(), request.method().clone(), request.uri().clone());
    let route = request.extensions().get::<MatchedPath>().cloned();
    let mut response = match connection::admit(&request) {
        Ok(()) => next.run(request).await,
        Err(problem) => problem.into_response(),
    };
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    let (status, duration) = (response.status().as_u16(), started.elapsed());
    site.metrics.record(route.as_ref().map_or("none", MatchedPath::as_str), status, duration);
    // The query is left out: what readers look for is their own business.
    tracing::info!(%method, path = uri.path(), status, micros = duration.as_micros() as u64, "request");
    response
}

/// Text in Prometheus's format.
#[derive(Default)]
struct Exposition(String);

impl Exposition {
    fn family(&mut self, name: &str, help: &str) {
        let kind = match name {
            _ if name.ends_with("_total") => "counter",
            _ if name.ends_with("_duration_seconds") => "histogram",
            _ => "gauge",
        };
        let _ = writeln!(self.0, "# HELP {name} {help}\n# TYPE {name} {kind}");
    }

    fn sample(&mut self, series: impl Display, value: impl Display) {
        let _ = writeln!(self.0, "{series} {value}");
    }

    fn single(&mut self, name: &str, help: &str, value: impl Display) {
        self.family(name, help);
        self.sample(name, value);
    }

    fn requests(&mut self, routes: &BTreeMap<String, Requests>) {
        let name = "isnad_requests_total";
        self.family(name, "Requests answered.");
        for (route, requests) in routes {
            for (status, count) in &requests.by_status {
                self.sample(format_args!("{name}{{route={route:?},status=\"{status}\"}}"), count);
            }
        }
        let name = "isnad_request_duration_seconds";
        self.family(name, "The time until a reply began.");
        for (route, requests) in routes {
            for (bound, count) in BUCKETS.iter().zip(requests.within) {
                let bound = if bound.is_finite() { bound.to_string() } else { "+Inf".to_owned() };
                self.sample(format_args!("{name}_bucket{{route={route:?},le=\"{bound}\"}}"), count);
            }
            self.sample(format_args!("{name}_sum{{route={route:?}}}"), requests.seconds);
            self.sample(format_args!("{name}_count{{route={route:?}}}"), requests.by_status.values().sum::<u64>());
        }
    }
}

fn exposition(site: &Site) -> String {
    let (mut text, metrics) = (Exposition::default(), &site.metrics);
    let routes = metrics.routes.lock().unwrap_or_else(PoisonError::into_inner).clone();
    text.requests(&routes);
    text.family("isnad_lane_requests", "Requests that are running or waiting.");
    for (lane, count) in site.workers.loads() {
        text.sample(format_args!("isnad_lane_requests{{lane=\"{lane}\"}}"), count);
    }
    for (name, help, count) in [
        ("isnad_connections", "Open connections.", &metrics.connections),
        ("isnad_slow_clients_total", "Connections dropped for not reading a reply.", &metrics.slow_clients),
        ("isnad_update_failures_total", "Failures to update the index or a replica.", &metrics.update_failures),
    ] {
        text.single(name, help, count.load(Ordering::Relaxed));
    }
    // The other figures matter most just when the store cannot be read.
    if let Ok(status) = site.catalog().status() {
        text.single("isnad_store_commits_total", "Commits in the catalogue's history.", status.commits);
        text.single("isnad_index_lag_commits", "Commits that are not yet searchable.", status.unindexed);
        text.single("isnad_last_commit_timestamp_seconds", "When the catalogue last changed.", status.changed);
    }
    if let Some(bytes) = heap_bytes() {
        text.single("isnad_memory_bytes", "Resident memory, without mapped files.", bytes);
    }
    text.family("isnad_build_info", "The program's version.");
    text.sample(concat!("isnad_build_info{version=\"", env!("CARGO_PKG_VERSION"), "\"}"), 1);
    text.0
}

/// Known on Linux only.
fn heap_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("RssAnon:"))?.split_whitespace().next()?;
    kibibytes.parse::<u64>().ok()?.checked_mul(1024)
}
