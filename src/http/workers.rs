//! Runs handlers off the async threads, a few at a time, and turns away what would only queue.

use std::io::{self, BufWriter, Write};
use std::pin::Pin;
use std::sync::Arc;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;

use super::{Call, Problem, Site};

const CHUNK: usize = 64 * 1024;

/// Kinds of work that do not wait for each other.
#[derive(Clone, Copy, Debug)]
pub enum Lane {
    Search,
    /// Work that may take seconds: SPARQL, batches, reports.
    Costly,
}

/// How many may run, and how many more may wait.
struct Gate {
    running: Arc<Semaphore>,
    admitted: Arc<Semaphore>,
}

impl Gate {
    fn new(running: usize, waiting: usize) -> Self {
        Self { running: Arc::new(Semaphore::new(running)), admitted: Arc::new(Semaphore::new(running + waiting)) }
    }
}

pub struct Workers {
    search: Gate,
    costly: Gate,
    streams: Arc<Semaphore>,
}

fn overloaded() -> Problem {
    Problem::unavailable("the server is too busy; try again in a moment")
}

impl Workers {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let half = cores.div_ceil(2);
        Self {
            search: Gate::new(2 * cores, 64 * cores),
            costly: Gate::new(half, 4 * cores),
            streams: Arc::new(Semaphore::new(2 * half)),
        }
    }

    /// Runs blocking work in its lane.
    pub async fn run<T: Send + 'static>(
        &self,
        lane: Lane,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Problem> {
        let gate = match lane {
            Lane::Search => &self.search,
            Lane::Costly => &self.costly,
        };
        let admitted = Arc::clone(&gate.admitted).try_acquire_owned().map_err(|_| overloaded())?;
        let running = Arc::clone(&gate.running).acquire_owned().await.map_err(|_| overloaded())?;
        // The permits go with the work, which carries on if the caller leaves.
        let task = tokio::task::spawn_blocking(move || (work(), drop((admitted, running))).0);
        task.await.map_err(|_| Problem::new(axum::http::StatusCode::INTERNAL_SERVER_ERROR, "the request failed"))
    }
}

/// An axum handler that runs `handler` in a lane.
pub fn blocking<R: IntoResponse>(
    lane: Lane,
    handler: impl Fn(&Call) -> R + Clone + Send + Sync + 'static,
) -> impl Fn(Call) -> Pin<Box<dyn Future<Output = Response> + Send>> + Clone + Send + Sync + 'static {
    move |call| {
        let (site, handler) = (Arc::clone(&call.site), handler.clone());
        Box::pin(async move { site.workers.run(lane, move || handler(&call).into_response()).await.into_response() })
    }
}

/// A body that `produce` writes on a thread of its own, as fast as the client reads. A failure cuts the reply short.
pub fn streamed(
    site: &Site,
    produce: impl FnOnce(&mut dyn Write) -> crate::error::Result<()> + Send + 'static,
) -> Result<Body, Problem> {
    let permit = Arc::clone(&site.workers.streams).try_acquire_owned().map_err(|_| overloaded())?;
    let (sender, receiver) = mpsc::channel(4);
    tokio::task::spawn_blocking(move || {
        let mut out = BufWriter::with_capacity(CHUNK, ChannelWriter(sender.clone()));
        if let Err(error) = produce(&mut out).and_then(|()| Ok(out.flush()?)) {
            let _ = sender.blocking_send(Err(io::Error::other(error.to_string())));
        }
        drop(permit);
    });
    Ok(Body::from_stream(ReceiverStream::new(receiver)))
}

struct ChannelWriter(mpsc::Sender<io::Result<Bytes>>);

impl Write for ChannelWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.blocking_send(Ok(Bytes::copy_from_slice(bytes))).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
