//! Makes the documents of stale entities, on several threads if they are many.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};

use roaring::RoaringBitmap;

use super::queue::Queue;
use super::{BULK, IndexProgress};
use crate::catalog::document::Documents;
use crate::error::{Error, Result};
use crate::index::Writer;
use crate::store::{EntityNo, Session};

const BETWEEN_REPORTS: u64 = 256;
/// A thread leaves the rest to another, if it would make a segment so many times smaller than its last.
const SMALLER: usize = 4;

type Entities<'a> = Box<dyn Iterator<Item = EntityNo> + Send + 'a>;

/// Uses a thread for each session. In bulk, authorities get segments of their own, which searches for records skip.
pub fn add_documents(
    sessions: Vec<Session>,
    stale: &RoaringBitmap,
    writer: &Writer,
    progress: IndexProgress<'_>,
) -> Result<()> {
    let in_bulk = sessions.first().filter(|_| stale.len() >= BULK);
    let authorities = in_bulk.map(|session| authorities_by_use(session, stale)).transpose()?.unwrap_or_default();
    let others = stale - RoaringBitmap::from_iter(&authorities);
    let queues = [Box::new(authorities.into_iter()) as Entities<'_>, Box::new(others.iter())].map(Queue::new);
    let (threads, done) = (sessions.len(), AtomicU64::new(0));
    let report = |_: &EntityNo| {
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        if done % BETWEEN_REPORTS == 1 || done == stale.len() {
            progress(done, stale.len());
        }
    };
    let work = |thread: usize, session: Session| -> Result<()> {
        let (mut documents, mut last_size) = (Documents::new(&session), 0);
        // One thread starts on the authorities, so that they mostly share one segment.
        for queue in queues.iter().cycle().skip(thread.min(1)).take(queues.len()) {
            while let Some(turn) = queue.turn(last_size / SMALLER) {
                let made = turn.inspect(report).filter_map(|no| documents.make(no).transpose());
                last_size = writer.add_segment(made, threads)?;
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let start = |(thread, session)| scope.spawn(move || work(thread, session));
        let workers: Vec<_> = sessions.into_iter().enumerate().map(start).collect();
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| Error::Index("a worker stopped".into()))?)
    })
}

/// The authorities among some entities, the most used first.
fn authorities_by_use(session: &Session, entities: &RoaringBitmap) -> Result<Vec<EntityNo>> {
    let (mut numbers, mut authorities) = (entities.iter(), Vec::new());
    while let Some(range) = numbers.next_range() {
        authorities.extend(session.authorities_with_uses(range)?);
    }
    // Only roughly, so that the store is still read mostly in its own order.
    authorities.sort_by_key(|(_, uses)| Reverse(uses.checked_ilog2()));
    Ok(authorities.into_iter().map(|(no, _)| no).collect())
}
