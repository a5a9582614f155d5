//! What the catalogue has published, changed and withdrawn, read from the store. Each source's description stands alone.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Access, Catalog, Description, Reader};
use crate::error::Result;
use crate::model::{EntityType, Id, Scope};
use crate::store::{EntityRow, State, Window};

/// The public's view of the changes.
pub struct Feed {
    reader: Reader,
    /// In seconds since 1970. Every change that this view lacks will be dated now or later.
    pub now: i64,
}

/// Which changes are wanted.
#[derive(Clone, Debug)]
pub struct ChangeRequest {
    /// In seconds since 1970, both ends included.
    pub from: Option<i64>,
    pub until: Option<i64>,
    pub source: Option<String>,
    pub types: Vec<EntityType>,
}

/// An entity's last change.
pub struct Change {
    pub id: Id,
    /// When it became visible, in seconds since 1970.
    pub stamp: i64,
    row: EntityRow,
}

impl Change {
    /// Whether it is deleted, or suppressed, which the public cannot tell apart.
    pub fn is_withdrawn(&self) -> bool {
        self.row.private || self.row.state != State::Described
    }

    pub fn entity_type(&self) -> EntityType {
        self.row.entity_type
    }

    /// None for an entity that is suppressed.
    pub fn scope_and_source(&self) -> Option<(Scope, &str)> {
        (!self.row.private).then(|| (self.row.entity_type.scope(), self.row.source.as_str()))
    }
}

impl Catalog {
    pub fn feed(self: &Arc<Self>) -> Result<Feed> {
        let now = self.store.session()?.settled_time()?;
        Ok(Feed { now, reader: self.reader(Access::Public, None)? })
    }

    /// What a harvest of another catalogue has noted under a name.
    pub fn harvest_note(&self, name: &str) -> Result<Option<String>> {
        self.store.read()?.setting(&format!("harvest {name}"))
    }

    pub fn save_harvest_note(&self, name: &str, note: &str) -> Result<()> {
        let mut session = self.store.session()?;
        session.begin_write()?;
        session.set_setting(&format!("harvest {name}"), note)?;
        session.commit()
    }
}

impl Feed {
    /// No change is dated earlier.
    pub fn earliest(&self) -> Result<i64> {
        Ok(self.reader.session.stamp(1)?.unwrap_or(self.now))
    }

    /// No change that this view has is dated later.
    pub fn latest(&self) -> Result<i64> {
        Ok(self.reader.session.stamp(self.reader.position.seq)?.unwrap_or_default())
    }

    /// The sources of a scope.
    pub fn sources(&self, scope: Scope) -> Result<BTreeSet<String>> {
        let is_in_scope = |code: &str| EntityType::from_code(code).is_some_and(|found| found.scope() == scope);
        let published = self.reader.session.published_sources()?.into_iter();
        Ok(published.filter(|(_, code)| is_in_scope(code)).map(|(source, _)| source).collect())
    }

    /// None for an id that was never issued, or that is a provisional authority's.
    pub fn change(&self, id: Id) -> Result<Option<Change>> {
        self.dated(self.reader.session.entity_by_id(id)?)
    }

    /// The changes that follow `after`, oldest entity first: a change made meanwhile moves nothing in the list, and a
    /// copy of the catalogue shows entities as one under the same id.
    pub fn changes(&self, request: &ChangeRequest, after: Option<&Change>, limit: u32) -> Result<Vec<Change>> {
        let session = &self.reader.session;
        let numbers = session.changed_entities(&self.window(request)?, after.map_or(0, |last| last.row.no), limit)?;
        numbers.into_iter().filter_map(|no| session.entity(no).and_then(|row| self.dated(row)).transpose()).collect()
    }

    pub fn count(&self, request: &ChangeRequest) -> Result<u32> {
        self.reader.session.count_changed_entities(&self.window(request)?)
    }

    /// None for an entity that is withdrawn.
    pub fn describe(&self, change: &Change) -> Result<Option<Description>> {
        if change.is_withdrawn() {
            return Ok(None);
        }
        let session = &self.reader.session;
        let mut description = Description::load_alone(session, change.row.clone(), false)?;
        description.iter_mut().try_for_each(|description| description.link(session))?;
        Ok(description)
    }

    fn dated(&self, row: Option<EntityRow>) -> Result<Option<Change>> {
        let Some((seq, row)) = row.and_then(|row| Some((row.seq?, row))) else { return Ok(None) };
        Ok(Some(Change { id: row.id, stamp: self.reader.session.stamp(seq)?.unwrap_or(self.now), row }))
    }

    fn window<'a>(&self, request: &'a ChangeRequest) -> Result<Window<'a>> {
        let last_until = |stamp| self.reader.session.last_commit_until(stamp);
        Ok(Window {
            after: request.from.map_or(Ok(0), |from| last_until(from.saturating_sub(1)))?,
            until: request.until.map_or(Ok(i64::MAX), last_until)?,
            source: request.source.as_deref(),
            types: &request.types,
        })
    }
}
