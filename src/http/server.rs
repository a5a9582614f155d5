//! Listens, keeps the index following the store, and stops without cutting a reply short.

use std::net::TcpListener;
use std::sync::Arc;
use std::time::Duration;

use axum::serve::ListenerExt;

use super::{Site, router};
use crate::error::Result;

/// How often the server looks for commits of other processes that no one has indexed.
const POLL: Duration = Duration::from_millis(250);
const AFTER_FAILURE: Duration = Duration::from_secs(10);
/// How long work in hand may go on after the last connection has closed.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// Serves until the process is told to stop.
pub fn serve(listener: TcpListener, site: Arc<Site>) -> Result<()> {
    let follower = Arc::clone(&site);
    // Never joined: an unfinished index commit is simply made again.
    std::thread::spawn(move || follow_store(&follower));
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build()?;
    let outcome = runtime.block_on(async {
        listener.set_nonblocking(true)?;
        let listener = tokio::net::TcpListener::from_std(listener)?.tap_io(|stream| drop(stream.set_nodelay(true)));
        axum::serve(listener, router(site)).with_graceful_shutdown(told_to_stop()).await
    });
    runtime.shutdown_timeout(LAST_WAIT);
    Ok(outcome?)
}

fn follow_store(site: &Site) {
    loop {
        let outcome =
            site.catalog().catch_up().inspect_err(|error| tracing::error!("cannot update the index: {error}"));
        std::thread::sleep(if outcome.is_ok() { POLL } else { AFTER_FAILURE });
    }
}

async fn told_to_stop() {
    #[cfg(unix)]
    if let Ok(mut terminate) = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()) {
        tokio::select! {
            _ = terminate.recv() => return,
            _ = tokio::signal::ctrl_c() => return,
        }
    }
    let _ = tokio::signal::ctrl_c().await;
}
