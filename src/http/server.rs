//! Listens, holds connections to their limits, keeps the index following the store, and stops in good order.

use std::error::Error as _;
use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use axum::Router;
use axum::http::{Request, StatusCode, Uri};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};
use tower::Service;

use super::monitoring::PROBES;
use super::patience::Socket;
use super::{Problem, Site, body, router};
use crate::error::Result;

/// Bytes in a request's path and query.
const LONGEST_URL: usize = 32 << 10;
/// Bytes in a request's first line and headers.
const LARGEST_HEAD: usize = 64 << 10;
/// Connections beyond the limit that are taken, for a moment, to tell them so or to answer a probe.
const SPARE_CONNECTIONS: usize = 64;
const SPARE_TIME: Duration = Duration::from_secs(1);
/// How often the server looks for commits of other processes that no one has indexed.
const POLL: Duration = Duration::from_millis(250);
const AFTER_FAILURE: Duration = Duration::from_secs(10);
/// How long replies in hand may go on once the server is told to stop, and then other work.
const LAST_REPLIES: Duration = Duration::from_secs(10);
const LAST_WORK: Duration = Duration::from_secs(5);

/// The limits that an operator can set.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub connections: usize,
    /// How long a client may be silent, take over its headers, or leave a reply unread.
    pub client_time: Duration,
    /// The size of a file posted for import.
    pub import_bytes: u64,
}

/// Marks a request whose connection is beyond the limit.
#[derive(Clone, Copy)]
struct OnSpareConnection;

/// Serves until the process is told to stop.
pub fn serve(listener: std::net::TcpListener, site: Arc<Site>) -> Result<()> {
    body::remove_abandoned_uploads(site.catalog().folder());
    let follower = Arc::clone(&site);
    // Never joined: an unfinished index commit is simply made again.
    std::thread::spawn(move || follow_store(&follower));
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build()?;
    let outcome = runtime.block_on(async {
        listener.set_nonblocking(true)?;
        let (stop, stopping) = watch::channel(());
        // On a worker, so that a new connection need not wake another thread.
        let accepting = tokio::spawn(accept(TcpListener::from_std(listener)?, site, stopping));
        told_to_stop().await;
        accepting.abort();
        stop.send_replace(());
        let _ = timeout(LAST_REPLIES, stop.closed()).await;
        Ok(())
    });
    runtime.shutdown_timeout(LAST_WORK);
    outcome
}

async fn accept(listener: TcpListener, site: Arc<Site>, stopping: watch::Receiver<()>) {
    let (router, limit) = (router(Arc::clone(&site)), site.settings.limits.connections);
    let (all, regular) = (Arc::new(Semaphore::new(limit + SPARE_CONNECTIONS)), Arc::new(Semaphore::new(limit)));
    while let Ok(place) = Arc::clone(&all).acquire_owned().await {
        let stream = match listener.accept().await {
            Ok((stream, _)) => stream,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => continue,
            Err(error) => {
                tracing::error!("cannot accept a connection: {error}; raise `ulimit -n` or lower --max-connections");
                sleep(POLL).await;
                continue;
            }
        };
        let regular_place = Arc::clone(&regular).try_acquire_owned().ok();
        let (site, router, stopping) = (Arc::clone(&site), router.clone(), stopping.clone());
        tokio::spawn(async move {
            site.metrics.connections.fetch_add(1, Ordering::Relaxed);
            converse(stream, &site, router, regular_place.is_none(), stopping).await;
            site.metrics.connections.fetch_sub(1, Ordering::Relaxed);
            drop((place, regular_place));
        });
    }
}

/// Answers the requests of one connection.
async fn converse(stream: TcpStream, site: &Site, router: Router, is_spare: bool, mut stopping: watch::Receiver<()>) {
    let _ = stream.set_nodelay(true);
    let patience = if is_spare { SPARE_TIME } else { site.settings.limits.client_time };
    let prefix = site.settings.prefix().to_owned();
    let service = service_fn(move |mut request: Request<Incoming>| {
        if let Some(uri) = without_prefix(request.uri(), &prefix) {
            *request.uri_mut() = uri;
        }
        if is_spare {
            request.extensions_mut().insert(OnSpareConnection);
        }
        router.clone().call(request)
    });
    let mut connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(patience)
        .max_header_size(LARGEST_HEAD)
        .max_buf_size(2 * LARGEST_HEAD)
        .keep_alive(!is_spare)
        .serve_connection(TokioIo::new(Socket::new(stream, patience)), service);
    let outcome = tokio::select! {
        biased;
        outcome = &mut connection => outcome,
        _ = stopping.changed() => {
            Pin::new(&mut connection).graceful_shutdown();
            (&mut connection).await
        }
    };
    let cause = outcome.err().and_then(|error| Some(error.source()?.downcast_ref::<io::Error>()?.kind()));
    if cause == Some(io::ErrorKind::TimedOut) {
        site.metrics.slow_clients.fetch_add(1, Ordering::Relaxed);
        return;
    }
    let stream = connection.into_parts().io.into_inner().stream;
    let _ = timeout(patience.min(LAST_WORK), linger(stream)).await;
}

/// Closing with bytes unread resets a connection, and a client still sending its body would never see our refusal.
async fn linger(mut stream: TcpStream) {
    let _ = stream.shutdown().await;
    let mut unwanted = vec![0; 16 << 10];
    while let Ok(Ok(1..)) = timeout(POLL, stream.read(&mut unwanted)).await {}
}

/// The address as a proxy that strips the prefix would have sent it; None if it needs no change.
fn without_prefix(uri: &Uri, prefix: &str) -> Option<Uri> {
    let rest = uri.path_and_query().filter(|_| !prefix.is_empty())?.as_str().strip_prefix(prefix)?;
    match rest.bytes().next() {
        Some(b'/') => rest.parse().ok(),
        Some(b'?') | None => format!("/{rest}").parse().ok(),
        Some(_) => None,
    }
}

/// Refuses what no route should see.
pub fn admit<B>(request: &Request<B>) -> Result<(), Problem> {
    if request.uri().path_and_query().is_some_and(|url| url.as_str().len() > LONGEST_URL) {
        return Err(Problem::new(StatusCode::URI_TOO_LONG, format!("a URL may have at most {LONGEST_URL} bytes")));
    }
    if request.extensions().get::<OnSpareConnection>().is_some() && !PROBES.contains(&request.uri().path()) {
        return Err(Problem::unavailable("the server has too many connections; try again in a moment"));
    }
    Ok(())
}

fn follow_store(site: &Site) {
    loop {
        let outcome = site.catalog().catch_up().inspect_err(|error| site.update_failed("the index", error));
        std::thread::sleep(if outcome.is_ok() { POLL } else { AFTER_FAILURE });
    }
}

async fn told_to_stop() {
    let mut interrupt = pin!(tokio::signal::ctrl_c());
    #[cfg(unix)]
    if let Ok(mut terminate) = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()) {
        tokio::select! {
            _ = terminate.recv() => return,
            _ = &mut interrupt => return,
        }
    }
    let _ = interrupt.as_mut().await;
}
