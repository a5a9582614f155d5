//! A view of the catalogue for one request.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::description::follow;
use super::indexing::{is_at, usable_checkpoint};
use super::{Catalog, Description};
use crate::error::{Error, Result};
use crate::index::{Audience, Matches, Query, Snapshot};
use crate::model::{Id, Language, Scope};
use crate::store::{EntityNo, EntityRow, Position, Session};
use crate::text::sound::{Neighbour, Probe};

/// Who is reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Access {
    #[default]
    Public,
    /// The holder of the token, or of the data folder: private data too.
    Staff,
}

/// The store and the index as they were when it was made. Every job that only reads is a method of this.
pub struct Reader {
    pub(super) session: Session,
    pub(super) snapshot: Arc<Snapshot>,
    pub(super) position: Position,
    pub access: Access,
    /// Picks labels and collation; with none, an entity's label is its heading.
    pub language: Option<Language>,
    has_index: bool,
    pub(super) is_index_current: bool,
    pub(super) deadline: Option<Instant>,
}

impl Catalog {
    pub fn reader(&self, access: Access, language: Option<Language>) -> Result<Reader> {
        // The index first: the store is then never behind it.
        let view = |snapshot: Arc<Snapshot>| -> Result<_> {
            let (session, position) = self.store.read_with_position()?;
            Ok((is_at(&snapshot, position), snapshot, session, position))
        };
        // An index that holds the store's last commit can have no later one worth looking for.
        let current = Some(view(self.index.last_snapshot())?).filter(|(is_current, ..)| *is_current);
        let (is_index_current, snapshot, session, position) =
            current.map_or_else(|| view(self.index.snapshot()), Ok)?;
        let has_index = is_index_current || position.seq == 0 || usable_checkpoint(&session, &snapshot)?.is_some();
        Ok(Reader { has_index, is_index_current, session, snapshot, position, access, language, deadline: None })
    }
}

impl Reader {
    /// Makes searches fail with [`Error::TimedOut`] once this much time has passed.
    pub fn limit_time(&mut self, limit: Duration) {
        self.deadline = Instant::now().checked_add(limit);
    }

    /// Whether there is an index to search. It may be a moment behind the store.
    pub fn has_index(&self) -> bool {
        self.has_index
    }

    /// Changes whenever anything that a reader could see does.
    pub fn version(&self) -> String {
        let indexed = self.snapshot.checkpoint.as_ref().map_or(0, |checkpoint| checkpoint.seq);
        format!("{:x}-{indexed:x}", self.position.token)
    }

    /// The language of labels that exist in both.
    pub fn label_language(&self) -> Language {
        self.language.unwrap_or_default()
    }

    pub(super) fn is_staff(&self) -> bool {
        self.access == Access::Staff
    }

    pub(super) fn search(&self, query: &Query, scope: Option<Scope>) -> Result<Matches<'_>> {
        self.snapshot.search(query, self.audience(scope), self.deadline)
    }

    pub(super) fn audience(&self, scope: Option<Scope>) -> Audience {
        Audience { scope, private: self.is_staff() }
    }

    pub(super) fn finds_any(&self, query: &Query, scope: Option<Scope>) -> Result<bool> {
        self.snapshot.finds_any(query, self.audience(scope), self.deadline)
    }

    pub(super) fn neighbours(&self, probe: Probe, scope: Option<Scope>) -> Result<Arc<[Neighbour]>> {
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err(Error::TimedOut);
        }
        Ok(self.snapshot.neighbours(probe, scope))
    }

    /// The entity with this id, its relations linked. An id that now leads elsewhere gives [`Error::Moved`].
    pub fn entity(&self, id: &str) -> Result<Description> {
        let description = self.entity_or_successor(id)?;
        match description.row.id.to_string() {
            own if own == id => Ok(description),
            successor => Err(Error::Moved(successor)),
        }
    }

    /// Like [`Self::entity`], and for an id that now leads elsewhere, the entity that it leads to.
    pub fn entity_or_successor(&self, id: &str) -> Result<Description> {
        self.linked(self.row(id)?.no)?.ok_or_else(|| Error::NotFound(id.to_owned()))
    }

    /// The row that an id leads to, through any redirects.
    pub(super) fn row(&self, id: &str) -> Result<EntityRow> {
        let not_found = || Error::NotFound(id.chars().take(40).collect());
        let row = Id::parse(id).map(|id| self.session.entity_by_id(id)).transpose()?.flatten().ok_or_else(not_found)?;
        let was_private = row.private;
        match follow(&self.session, row)? {
            row if (was_private || row.private) && !self.is_staff() => Err(not_found()),
            row if row.state.exists() => Ok(row),
            _ => Err(Error::Gone(id.to_owned())),
        }
    }

    /// None for an entity that has gone since it was indexed, or that this reader may not see.
    pub(super) fn describe(&self, no: EntityNo) -> Result<Option<Description>> {
        match self.session.entity(no)? {
            Some(row) => Description::load(&self.session, row, self.is_staff()),
            None => Ok(None),
        }
    }

    /// Like [`Self::describe`], with its relations linked.
    pub(super) fn linked(&self, no: EntityNo) -> Result<Option<Description>> {
        let mut description = self.describe(no)?;
        description.iter_mut().try_for_each(|description| description.link(&self.session))?;
        Ok(description)
    }

    /// The number of the entity that `no` is shown as.
    pub(super) fn shown_as(&self, no: EntityNo) -> Result<EntityNo> {
        Ok(self.session.entity(no)?.map(|row| follow(&self.session, row)).transpose()?.map_or(no, |row| row.no))
    }
}
