//! Reads a request's body, within limits of size and time.

use std::fs::File;
use std::mem;
use std::path::Path;
use std::sync::Arc;

use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::future::BoxFuture;
use http_body_util::BodyExt;
use tempfile::NamedTempFile;
use tokio::io::AsyncWriteExt;
use tokio::time::{Instant, timeout};

use super::patience::Patience;
use super::workers::{Lane, overloaded};
use super::{Call, Problem, Site};
use crate::error::Error;

/// The most bytes in a request's body, other than a file to import.
pub const LARGEST_BODY: usize = 1 << 20;
/// The most bytes of unfinished bodies held at once, not counting the first [`SMALL_BODY`] of each.
pub const ARRIVING_BYTES: usize = 64 << 20;
const SMALL_BODY: usize = 16 << 10;
/// Within the data folder, because the system's temporary folder is often in memory.
const UPLOADS_FOLDER: &str = "uploads";

struct Arriving {
    body: Body,
    limit: u64,
    received: u64,
    patience: Patience,
}

impl Arriving {
    fn new(body: Body, limit: u64, site: &Site) -> Result<Self, Problem> {
        let arriving = Self { body, limit, received: 0, patience: Patience::new(site.settings.limits.client_time) };
        arriving.check_size(arriving.body.size_hint().lower())?;
        Ok(arriving)
    }

    fn check_size(&self, size: u64) -> Result<(), Problem> {
        if size <= self.limit {
            return Ok(());
        }
        let detail = format!("this route takes a body of at most {} bytes; send it in parts", self.limit);
        Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail))
    }

    async fn next(&mut self) -> Result<Option<Bytes>, Problem> {
        if self.body.is_end_stream() {
            return Ok(None);
        }
        let started = Instant::now();
        let frame = timeout(self.patience.left, self.body.frame()).await;
        let frame = frame.map_err(|_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body came too slowly"))?;
        let frame = frame.transpose().map_err(|_| Problem::new(StatusCode::BAD_REQUEST, "the body was cut short"))?;
        let Some(bytes) = frame.map(|frame| frame.into_data().unwrap_or_default()) else { return Ok(None) };
        self.patience.account(started.elapsed(), bytes.len());
        self.received += bytes.len() as u64;
        self.check_size(self.received)?;
        Ok(Some(bytes))
    }
}

/// A body of at most [`LARGEST_BODY`] bytes.
pub async fn whole(body: Body, site: &Site) -> Result<Bytes, Problem> {
    let mut arriving = Arriving::new(body, LARGEST_BODY as u64, site)?;
    // Pieces of one size take what they are charged for. One growing buffer would leave its earlier copies resident.
    let (mut full, mut piece, mut room) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(mut bytes) = arriving.next().await? {
        while !bytes.is_empty() {
            if piece.len() == SMALL_BODY {
                room.push(site.workers.body_bytes.try_acquire_many(SMALL_BODY as u32).map_err(|_| overloaded())?);
                full.push(mem::replace(&mut piece, Vec::with_capacity(SMALL_BODY)));
            }
            piece.extend_from_slice(&bytes.split_to(bytes.len().min(SMALL_BODY - piece.len())));
        }
    }
    full.push(piece);
    Ok(full.concat().into())
}

/// An axum handler that checks the token, saves the body in a file, and then runs `handler` in the lane of writes.
pub fn uploading<R: IntoResponse>(
    handler: impl Fn(&Call, &Path) -> R + Clone + Send + Sync + 'static,
) -> impl Fn(State<Arc<Site>>, Request) -> BoxFuture<'static, Result<Response, Problem>> + Clone + Send + Sync + 'static
{
    move |State(site), request| {
        let handler = handler.clone();
        Box::pin(async move {
            let (parts, body) = request.into_parts();
            let call = Call::without_body(parts, &site).await?;
            call.require_writer()?;
            let arriving = Arriving::new(body, site.settings.limits.import_bytes, &site)?;
            let turn = Arc::clone(&site.workers.uploads).try_acquire_owned().map_err(|_| overloaded())?;
            let file = save(arriving, &site).await?;
            site.workers.run(Lane::Write, move || (handler(&call, file.path()).into_response(), drop(turn)).0).await
        })
    }
}

async fn save(mut arriving: Arriving, site: &Site) -> Result<NamedTempFile, Problem> {
    let folder = site.catalog().folder().join(UPLOADS_FOLDER);
    let create = move || -> Result<_, Error> {
        std::fs::create_dir_all(&folder)?;
        let file = tempfile::Builder::new().prefix("upload-").tempfile_in(&folder)?;
        // Tells another server that starts on this folder that the file is not abandoned.
        file.as_file().lock_shared()?;
        Ok((tokio::fs::File::from_std(file.reopen()?), file))
    };
    let (mut out, file) = site.workers.run(Lane::Write, create).await??;
    while let Some(bytes) = arriving.next().await? {
        out.write_all(&bytes).await.map_err(Error::from)?;
    }
    out.flush().await.map_err(Error::from)?;
    Ok(file)
}

/// Removes the uploads of a server that was killed.
pub fn remove_abandoned_uploads(data_folder: &Path) {
    for entry in std::fs::read_dir(data_folder.join(UPLOADS_FOLDER)).into_iter().flatten().flatten() {
        let is_upload = entry.file_name().to_string_lossy().starts_with("upload-");
        if is_upload && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok()) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}
