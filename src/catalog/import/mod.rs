//! Import: one thread reads, all cores map and compress, and one stores and links, in batches.

mod load;
mod mirror;
mod prepare;

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::time::Duration;

use serde::Serialize;
use utoipa::ToSchema;

pub use prepare::{digest_of, identity_of};

use self::load::Loader;
use self::prepare::{Item, prepare_all};
use super::Catalog;
use super::link::{KnownHeadings, PROVISIONAL_SOURCE, Update};
use crate::error::{Error, Result};
use crate::formats::{self, Event, Input, Location, ReadOptions};
use crate::store::Session;

const CHUNK_RECORDS: usize = 1000;
const CHUNK_BYTES: usize = 3 << 20;
/// Enough for the other threads to go on with while a batch is linked and committed.
const WAITING_CHUNKS: usize = 80;
/// A batch grows with the catalogue, because each commit rewrites pages all over its indexes.
const BATCH_RECORDS: std::ops::RangeInclusive<u64> = 20_000..=200_000;
/// Input that pauses this long has what it gave so far committed, so that other writers get their turn.
const PATIENCE: Duration = Duration::from_secs(2);
pub const DEFAULT_SOURCE: &str = "local";

/// How to import.
#[derive(Clone, Debug)]
pub struct ImportOptions {
    /// With none, the source that an exported record names, or else the default one.
    pub source: Option<String>,
    pub read: ReadOptions,
    /// The input is all that the source holds: delete the rest.
    pub replace_source: bool,
}

/// What an import did, in source records. `read` is the sum of the five after it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, ToSchema)]
pub struct ImportReport {
    pub read: u64,
    pub added: u64,
    pub updated: u64,
    pub unchanged: u64,
    pub deleted: u64,
    pub rejected: u64,
    pub warnings: u64,
    /// Files that could not be read to their end. Each counts as one record rejected.
    #[serde(skip)]
    pub unreadable: u64,
    /// Why nothing was deleted although the source was to be replaced.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_replaced: Option<String>,
}

impl ImportReport {
    /// Whether there was input, and not one record could be cut out of it.
    pub fn has_failed(&self) -> bool {
        self.read > 0 && self.unreadable == self.read
    }
}

/// Hears how an import goes.
pub trait ImportObserver: Sync {
    fn rejected(&self, location: &Location, cause: &str);
    fn warned(&self, location: &Location, message: &str);
    /// So many bytes of input and records have been read.
    fn read(&self, _bytes: u64, _records: u64) {}
    fn indexed(&self, _done: u64, _total: u64) {}
}

/// Refuses a source name that could not be told from another, or that is the catalogue's own.
pub fn check_source(source: &str) -> Result<()> {
    if source.trim() != source || source.is_empty() || source.len() > 100 || source.contains(char::is_control) {
        return Err(Error::invalid("source", "give a name of 1 to 100 bytes, without spaces at its ends"));
    }
    if source == PROVISIONAL_SOURCE {
        return Err(Error::invalid("source", "that name is kept for provisional authorities; choose another"));
    }
    Ok(())
}

impl Catalog {
    /// Loads the records of `inputs`, and returns once they are searchable. Bad records are reported and the rest load.
    pub fn import(
        &self,
        inputs: &[Input],
        options: &ImportOptions,
        observer: &dyn ImportObserver,
    ) -> Result<ImportReport> {
        options.source.as_deref().map(check_source).transpose()?;
        let mut session = self.store.session()?;
        let mut loader = Loader::default();
        let (sender, receiver) = mpsc::sync_channel(WAITING_CHUNKS);
        std::thread::scope(|scope| {
            scope.spawn(move || {
                if let Err(error) = self.read_and_prepare(inputs, options, &sender) {
                    // If no one is listening, the storing side has an error of its own to report.
                    let _ = sender.send(Err(error));
                }
            });
            store_batches(&mut session, &mut loader, receiver, observer)
        })?;
        if options.replace_source {
            replace_source(&mut session, &mut loader)?;
        }
        if loader.report.read >= CHUNK_RECORDS as u64 {
            session.compact_log()?;
        }
        drop(session);
        self.make_searchable(&|done, total| observer.indexed(done, total))?;
        Ok(loader.report)
    }

    fn read_and_prepare(
        &self,
        inputs: &[Input],
        options: &ImportOptions,
        sender: &SyncSender<Result<Vec<Item>>>,
    ) -> Result<()> {
        let mut session = self.store.session()?;
        let mut send = |events: Vec<Event>| {
            let items = prepare_all(&mut session, events, options.source.as_deref());
            let failed = items.is_err();
            if sender.send(items).is_err() || failed { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let (mut chunk, mut bytes) = (Vec::new(), 0);
        let outcome = formats::read(inputs, &options.read, &mut |event| {
            if let Event::Record(original, _) = &event {
                bytes += original.bytes.len();
            }
            chunk.push(event);
            if chunk.len() < CHUNK_RECORDS && bytes < CHUNK_BYTES {
                return ControlFlow::Continue(());
            }
            bytes = 0;
            send(std::mem::take(&mut chunk))
        });
        let _ = send(chunk);
        outcome.map_err(|fault| Error::Input(fault.to_string()))
    }
}

fn store_batches(
    session: &mut Session,
    loader: &mut Loader,
    receiver: Receiver<Result<Vec<Item>>>,
    observer: &dyn ImportObserver,
) -> Result<()> {
    let mut known = KnownHeadings::default();
    while let Ok(mut items) = receiver.recv() {
        let mut update = Update::resume(session, known)?;
        loader.start_batch();
        let size =
            (u64::from(update.session.highest_entity()?) / 3).clamp(*BATCH_RECORDS.start(), *BATCH_RECORDS.end());
        let end = loader.report.read + size;
        loop {
            items?.into_iter().try_for_each(|item| store_item(&mut update, loader, item, observer))?;
            if loader.report.read >= end {
                break;
            }
            match receiver.recv_timeout(PATIENCE) {
                Ok(more) => items = more,
                Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => break,
            }
        }
        known = update.commit_and_keep()?;
    }
    Ok(())
}

fn store_item(update: &mut Update<'_>, loader: &mut Loader, item: Item, observer: &dyn ImportObserver) -> Result<()> {
    match item {
        Item::Record(mut record, location) => {
            loader.load(update, &mut record)?;
            loader.report.warnings += record.warnings.len() as u64;
            record.warnings.iter().for_each(|warning| observer.warned(&location, warning));
        }
        Item::Other(
            ref event @ (Event::Rejected(ref location, ref fault) | Event::Unreadable(ref location, ref fault)),
        ) => {
            loader.report.read += 1;
            loader.report.rejected += 1;
            loader.report.unreadable += u64::from(matches!(event, Event::Unreadable(..)));
            observer.rejected(location, &fault.to_string());
        }
        Item::Other(Event::Warning(location, message)) => {
            loader.report.warnings += 1;
            observer.warned(&location, &message);
        }
        Item::Other(Event::Progress(bytes)) => observer.read(bytes, loader.report.read),
        Item::Other(Event::Record(..)) => {}
    }
    Ok(())
}

/// Deletes what the input did not hold, unless some of it could not be read: that part may have held anything.
fn replace_source(session: &mut Session, loader: &mut Loader) -> Result<()> {
    let report = &mut loader.report;
    if report.rejected > 0 || report.read == 0 {
        let why = if report.read == 0 {
            "the input holds no records"
        } else {
            "part of the input is truncated or could not be read"
        };
        report.not_replaced =
            Some(format!("{why}, so nothing was deleted from the source; mend it and import it again"));
        return Ok(());
    }
    let mut update = Update::begin(session)?;
    let session = update.session;
    session.for_each_entity(|row| loader.drop_unlisted(&mut update, row))?;
    update.commit()
}
