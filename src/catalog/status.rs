//! How far a catalogue has got, for whoever watches it.

use super::Catalog;
use super::indexing::usable_checkpoint;
use crate::error::Result;

/// The state of the change log.
#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub commits: i64,
    /// How many of them the index lacks.
    pub unindexed: i64,
    /// When the last was made, in seconds since 1970.
    pub changed: i64,
}

impl Catalog {
    pub fn status(&self) -> Result<Status> {
        let (snapshot, session) = (self.index.snapshot(), self.store.read()?);
        let commits = session.position()?.seq;
        let indexed = usable_checkpoint(&session, &snapshot)?.map_or(0, |checkpoint| checkpoint.seq);
        Ok(Status { commits, unindexed: commits - indexed, changed: session.stamp(commits)?.unwrap_or_default() })
    }
}
