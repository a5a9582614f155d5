//! Listens, holds connections to their limits, keeps the index following the store, and stops in good order.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};

use super::connection::Connection;
use super::{Site, body, router};
use crate::error::Result;

/// Connections beyond the limit that are taken, for a moment, to tell them so or to answer a probe.
const SPARE_CONNECTIONS: usize = 64;
/// So many connections get a thread to themselves. Handing each search to another thread and back costs more than a
/// suggestion does, and leaves cores idle.
const OWN_THREADS: usize = 12;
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
    let own_threads = Arc::new(Semaphore::new(OWN_THREADS));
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
        let connection = Connection { site, router, is_spare: regular_place.is_none(), stopping };
        match Arc::clone(&own_threads).try_acquire_owned().ok().filter(|_| !connection.is_spare) {
            Some(thread) => tokio::task::spawn_blocking(move || {
                if let Err(error) = connection.serve_alone(stream) {
                    tracing::error!("cannot serve a connection: {error}; raise `ulimit -n` or lower --max-connections");
                }
                drop((place, regular_place, thread));
            }),
            None => tokio::spawn(async move {
                connection.serve(stream).await;
                drop((place, regular_place));
            }),
        };
    }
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
