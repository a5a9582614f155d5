//! Answers the requests of one connection, on the shared threads or on one of its own.

use std::error::Error as _;
use std::io;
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
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::time::timeout;
use tower::Service;

use super::monitoring::PROBES;
use super::patience::Socket;
use super::{Problem, Site, workers};

/// Bytes in a request's path and query.
const LONGEST_URL: usize = 32 << 10;
/// Bytes in a request's first line and headers.
const LARGEST_HEAD: usize = 64 << 10;
const SPARE_TIME: Duration = Duration::from_secs(1);
/// How long a closing connection waits for more of what its client is sending, and how long for all of it.
const LINGER_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_LINGER: Duration = Duration::from_secs(5);

/// Marks a request whose connection is beyond the limit.
#[derive(Clone, Copy)]
struct OnSpareConnection;

/// What a connection needs besides its socket.
pub struct Connection {
    pub site: Arc<Site>,
    pub router: Router,
    /// It is beyond the limit, and is taken only for a moment.
    pub is_spare: bool,
    pub stopping: watch::Receiver<()>,
}

impl Connection {
    pub async fn serve(self, stream: TcpStream) {
        let open = &self.site.metrics.connections;
        open.fetch_add(1, Ordering::Relaxed);
        converse(stream, &self.site, self.router, self.is_spare, self.stopping).await;
        open.fetch_sub(1, Ordering::Relaxed);
    }

    /// Serves it on this thread, which may block and then serves no one else.
    pub fn serve_alone(self, stream: TcpStream) -> io::Result<()> {
        let stream = stream.into_std()?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(workers::alone(async {
            self.serve(TcpStream::from_std(stream)?).await;
            Ok(())
        }))
    }
}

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
    let _ = timeout(patience.min(LONGEST_LINGER), linger(stream)).await;
}

/// Closing with bytes unread resets a connection, and a client still sending its body would never see our refusal.
async fn linger(mut stream: TcpStream) {
    let _ = stream.shutdown().await;
    let mut unwanted = vec![0; 16 << 10];
    while let Ok(Ok(1..)) = timeout(LINGER_PAUSE, stream.read(&mut unwanted)).await {}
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
