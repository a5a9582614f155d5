//! Brings the index up to the store by following the change log, or by starting again.

mod queue;
mod workers;

use roaring::RoaringBitmap;

use self::workers::add_documents;
use super::{Catalog, rules};
use crate::error::Result;
use crate::index::{Audience, Checkpoint, Query, Snapshot, Tag, Term};
use crate::store::{Changes, Position, Session};

/// With fewer changes than this, more threads would only add to the cost of starting.
const BULK: u64 = 2000;
/// More would make the segments too small for their share of the memory.
const MOST_THREADS: usize = 8;
const SOUGHT_AT_ONCE: usize = 256;

/// Told how many entities have been indexed, out of how many.
pub type IndexProgress<'a> = &'a (dyn Fn(u64, u64) + Sync);

impl Catalog {
    /// Whether the index holds the store's last commit.
    pub fn is_current(&self) -> Result<bool> {
        let (_, position) = self.store.read_with_position()?;
        Ok(is_at(&self.index.snapshot(), position))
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
        let ((session, position), snapshot) = (self.store.read_with_position()?, self.index.snapshot());
        let highest_entity = session.highest_entity()?;
        let checkpoint = usable_checkpoint(&session, &snapshot)?.filter(|_| !afresh);
        let stale = match checkpoint {
            Some(_) if is_at(&snapshot, position) => return Ok(()),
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
            let (another, its_position) = self.store.read_with_position()?;
            sessions.extend((its_position == position).then_some(another));
        }
        add_documents(sessions, &stale, &writer, progress)?;
        writer.commit(&Checkpoint { rules: rules(), seq: position.seq, token: position.token, highest_entity })?;
        // After a rebuild, readers would otherwise keep to the old index, which holds the same commit.
        self.index.snapshot();
        Ok(())
    }
}

/// Whether the last commit that the index holds is this one.
pub(super) fn is_at(snapshot: &Snapshot, position: Position) -> bool {
    snapshot.checkpoint.as_ref().map(position_of) == Some(position)
}

fn position_of(checkpoint: &Checkpoint) -> Position {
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
        let some: Vec<Query> = queries.by_ref().take(SOUGHT_AT_ONCE).collect();
        if some.is_empty() {
            return Ok(stale);
        }
        stale.extend(snapshot.search(&Query::Any(some), Audience { scope: None, private: true }, None)?.entities());
    }
}
