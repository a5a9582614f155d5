//! Brings the index up to the store by following the change log, or by starting again.

use std::cmp::Reverse;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use roaring::RoaringBitmap;

use super::document::Documents;
use super::{Catalog, rules};
use crate::error::{Error, Result};
use crate::index::{Audience, Checkpoint, Query, Snapshot, Tag, Term, Writer};
use crate::store::{Changes, EntityNo, Position, Session};

/// With fewer changes than this, more threads would only add to the cost of starting.
const BULK: u64 = 2000;
/// More would make the segments too small for their share of the memory.
const MOST_THREADS: usize = 8;
const CHUNK: usize = 256;

/// Told how many entities have been indexed, out of how many.
pub type IndexProgress<'a> = &'a (dyn Fn(u64, u64) + Sync);

impl Catalog {
    /// Whether the index holds the store's last commit.
    pub fn is_current(&self) -> Result<bool> {
        let (_, position) = self.store.read_with_position()?;
        Ok(self.index.snapshot().checkpoint.as_ref().is_some_and(|checkpoint| position_of(checkpoint) == position))
    }

    /// Returns once all that was committed before the call is searchable, whichever process indexes it.
    pub fn make_searchable(&self, progress: IndexProgress<'_>) -> Result<()> {
        self.update_index(true, false, progress)
    }

    /// Indexes what is new, unless another process is doing so.
    pub fn catch_up(&self) -> Result<()> {
        self.update_index(false, false, &|_, _| {})
    }

    /// Indexes everything again. Searches use the old index until the new one is whole.
    pub fn rebuild_index(&self, progress: IndexProgress<'_>) -> Result<()> {
        self.update_index(true, true, progress)
    }

    fn update_index(&self, wait: bool, afresh: bool, progress: IndexProgress<'_>) -> Result<()> {
        if !afresh && self.is_current()? {
            return Ok(());
        }
        let Some(lock) = self.index.lock(wait)? else { return Ok(()) };
        let (session, snapshot) = (self.store.read()?, self.index.snapshot());
        let position = session.position()?;
        let highest_entity = session.highest_entity()?;
        let checkpoint = usable_checkpoint(&session, &snapshot)?.filter(|_| !afresh);
        let stale = match checkpoint {
            Some(checkpoint) if position_of(checkpoint) == position => return Ok(()),
            Some(checkpoint) => stale_entities(&snapshot, session.changes_after(checkpoint.seq)?)?,
            None => (1..=highest_entity).collect(),
        };
        let writer = self.index.writer(&lock)?;
        match checkpoint {
            Some(checkpoint) => writer.remove(stale.range(..=checkpoint.highest_entity))?,
            None => writer.remove_all()?,
        }
        let mut sessions = vec![session];
        for _ in 1..if stale.len() >= BULK { rayon::current_num_threads().min(MOST_THREADS) } else { 1 } {
            // A view from after a later commit would let searches see half of that commit.
            let another = self.store.read()?;
            if another.position()? == position {
                sessions.push(another);
            }
        }
        add_documents(sessions, &stale, &writer, progress)?;
        writer.commit(&Checkpoint { rules: rules(), seq: position.seq, token: position.token, highest_entity })?;
        // After a rebuild, readers would otherwise keep to the old index, which holds the same commit.
        self.index.snapshot();
        Ok(())
    }
}

pub(super) fn position_of(checkpoint: &Checkpoint) -> Position {
    Position { seq: checkpoint.seq, token: checkpoint.token }
}

/// The index's checkpoint, if it is of this store's history.
pub(super) fn usable_checkpoint<'a>(session: &Session, snapshot: &'a Snapshot) -> Result<Option<&'a Checkpoint>> {
    match &snapshot.checkpoint {
        Some(checkpoint) if session.has_passed(position_of(checkpoint))? => Ok(Some(checkpoint)),
        _ => Ok(None),
    }
}

/// The entities that changed, and those that the index has under a link that changed.
pub(super) fn stale_entities(snapshot: &Snapshot, changes: Changes) -> Result<RoaringBitmap> {
    let mut stale = changes.entities;
    if snapshot.document_count() == 0 {
        return Ok(stale);
    }
    let linking = changes.targets.iter().map(|target| Query::Prefix(Term::tag(Tag::Link(target, "")), 0));
    let mut queries =
        linking.chain(changes.headings.iter().map(|heading| Query::filter(Term::tag(Tag::Cites(heading)))));
    loop {
        let some: Vec<Query> = queries.by_ref().take(CHUNK).collect();
        if some.is_empty() {
            return Ok(stale);
        }
        stale.extend(snapshot.search(&Query::Any(some), Audience { scope: None, private: true }, None)?.entities());
    }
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

/// Entities that wait for any thread to index them.
type Queue<'a> = Mutex<Box<dyn Iterator<Item = EntityNo> + Send + 'a>>;

/// Uses a thread for each session. In bulk, authorities get segments of their own, which searches for records skip.
fn add_documents(
    sessions: Vec<Session>,
    stale: &RoaringBitmap,
    writer: &Writer,
    progress: IndexProgress<'_>,
) -> Result<()> {
    let in_bulk = sessions.first().filter(|_| stale.len() >= BULK);
    let authorities = in_bulk.map(|session| authorities_by_use(session, stale)).transpose()?.unwrap_or_default();
    let others = stale - RoaringBitmap::from_iter(&authorities);
    let queues: [Queue<'_>; 2] = [Mutex::new(Box::new(authorities.into_iter())), Mutex::new(Box::new(others.iter()))];
    let (threads, done) = (sessions.len(), AtomicU64::new(0));
    let next_chunk = |queue: &Queue<'_>| {
        let chunk: Vec<EntityNo> = queue.lock().ok()?.by_ref().take(CHUNK).collect();
        progress(done.fetch_add(chunk.len() as u64, Ordering::Relaxed), stale.len());
        (!chunk.is_empty()).then_some(chunk)
    };
    let work = |thread: usize, session: Session| -> Result<()> {
        let mut documents = Documents::new(&session);
        // One thread starts on the authorities, so that they mostly share one segment.
        for queue in queues.iter().cycle().skip(thread.min(1)).take(queues.len()) {
            let entities = std::iter::from_fn(|| next_chunk(queue)).flatten();
            writer.add(entities.filter_map(|no| documents.make(no).transpose()), threads)?;
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let start = |(thread, session)| scope.spawn(move || work(thread, session));
        let workers: Vec<_> = sessions.into_iter().enumerate().map(start).collect();
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|_| Error::Index("a worker stopped".into()))?)
    })
}
