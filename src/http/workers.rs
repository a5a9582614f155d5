//! Runs handlers off the shared async threads, a few at a time, and turns away what would only queue.

use std::io::{self, BufWriter, Write};
use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;

use super::body::ARRIVING_BYTES;
use super::{Call, Problem, Site, caching};

const CHUNK: usize = 64 * 1024;
const UPLOADS: usize = 2;

tokio::task_local! {
    static ALONE: ();
}

/// Marks a connection as the only one on its thread, so that its searches can run there and keep no one waiting.
pub fn alone<T>(connection: impl Future<Output = T>) -> impl Future<Output = T> {
    ALONE.scope((), connection)
}

/// Kinds of work that do not wait for each other.
#[derive(Clone, Copy, Debug)]
pub enum Lane {
    Search,
    /// Work that may take seconds: SPARQL, batches, reports.
    Costly,
    /// Changes to the catalogue. Only a caller who may write gets a place.
    Write,
    /// Readiness and metrics.
    Probe,
}

/// How many may run, how many more may wait, and for how long.
struct Gate {
    running: Arc<Semaphore>,
    admitted: Arc<Semaphore>,
    places: usize,
    longest_wait: Duration,
}

impl Gate {
    fn new(running: usize, waiting: usize, seconds: u64) -> Self {
        let (places, longest_wait) = (running + waiting, Duration::from_secs(seconds));
        Self {
            running: Arc::new(Semaphore::new(running)),
            admitted: Arc::new(Semaphore::new(places)),
            places,
            longest_wait,
        }
    }

    fn load(&self) -> usize {
        self.places - self.admitted.available_permits()
    }
}

pub struct Workers {
    search: Gate,
    costly: Gate,
    write: Gate,
    probe: Gate,
    streams: Gate,
    pub uploads: Arc<Semaphore>,
    pub body_bytes: Semaphore,
}

pub fn overloaded() -> Problem {
    Problem::unavailable("the server is too busy; try again in a moment")
}

impl Workers {
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let half = cores.div_ceil(2);
        Self {
            search: Gate::new(2 * cores, 128 * cores, 2),
            costly: Gate::new(half, 16 * cores, 10),
            // The store takes one write at a time, but several can share a commit of the index.
            write: Gate::new(UPLOADS + 2, 64, 30),
            probe: Gate::new(2, 64, 2),
            streams: Gate::new(2 * half, 0, 0),
            uploads: Arc::new(Semaphore::new(UPLOADS)),
            body_bytes: Semaphore::new(ARRIVING_BYTES),
        }
    }

    /// How many requests are running or waiting in each lane.
    pub fn loads(&self) -> [(&'static str, usize); 4] {
        [("search", &self.search), ("costly", &self.costly), ("write", &self.write), ("stream", &self.streams)]
            .map(|(name, gate)| (name, gate.load()))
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
            Lane::Write => &self.write,
            Lane::Probe => &self.probe,
        };
        let admitted = Arc::clone(&gate.admitted).try_acquire_owned().map_err(|_| overloaded())?;
        let turn = tokio::time::timeout(gate.longest_wait, Arc::clone(&gate.running).acquire_owned());
        let running = turn.await.ok().and_then(Result::ok).ok_or_else(overloaded)?;
        if matches!(lane, Lane::Search) && ALONE.try_with(|()| ()).is_ok() {
            return Ok(work());
        }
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
        Box::pin(async move {
            if matches!(lane, Lane::Write)
                && let Err(refusal) = call.require_writer()
            {
                return refusal.into_response();
            }
            let answer = move || caching::answer(&call, |call| handler(call).into_response());
            site.workers.run(lane, answer).await.into_response()
        })
    }
}

/// A body that `produce` writes on a thread of its own, as fast as the client reads. A failure cuts the reply short.
pub fn streamed(
    site: &Site,
    produce: impl FnOnce(&mut dyn Write) -> crate::error::Result<()> + Send + 'static,
) -> Result<Body, Problem> {
    let permit = Arc::clone(&site.workers.streams.admitted).try_acquire_owned().map_err(|_| overloaded())?;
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
