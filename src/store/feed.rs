//! The entities that changed in a span of commits, for harvesters.

use std::fs::File;

use rusqlite::params;

use super::{EntityNo, Session, lock_file, now};
use crate::error::Result;
use crate::model::EntityType;

/// Up to this many changes, sorting them for each page is cheaper than reading through the table.
const FEW_CHANGES: i64 = 50_000;
const WITHIN: &str = "seq > ?1 AND seq <= ?2 AND (?3 IS NULL OR source = ?3) AND instr(?4, ' ' || type || ' ')";

/// Which described or deleted entities are wanted.
#[derive(Clone, Debug)]
pub struct Window<'a> {
    /// Their last change is later than this commit.
    pub after: i64,
    /// And no later than this one.
    pub until: i64,
    pub source: Option<&'a str>,
    pub types: &'a [EntityType],
}

impl Window<'_> {
    fn type_list(&self) -> String {
        self.types.iter().fold(" ".to_owned(), |list, entity_type| list + entity_type.code() + " ")
    }
}

impl Session {
    /// The next entities of a window, in the order of their first import.
    pub fn changed_entities(&self, window: &Window<'_>, after: EntityNo, limit: u32) -> Result<Vec<EntityNo>> {
        let sql = format!("SELECT no FROM {} WHERE {WITHIN} AND no > ?5 ORDER BY no LIMIT ?6", self.table_for(window)?);
        let values = params![window.after, window.until, window.source, window.type_list(), after, limit];
        self.all(&sql, values, |row| row.get(0))
    }

    pub fn count_changed_entities(&self, window: &Window<'_>) -> Result<u32> {
        let sql = format!("SELECT count(*) FROM {} WHERE {WITHIN}", self.table_for(window)?);
        let values = params![window.after, window.until, window.source, window.type_list()];
        Ok(self.optional(&sql, values, |row| row.get(0))?.unwrap_or_default())
    }

    fn table_for(&self, window: &Window<'_>) -> Result<&'static str> {
        let sql = "SELECT 1 FROM entities WHERE seq > ? AND seq <= ? LIMIT 1 OFFSET ?";
        let are_many = self.optional(sql, [window.after, window.until, FEW_CHANGES], |_| Ok(()))?.is_some();
        Ok(if are_many { "entities NOT INDEXED" } else { "entities INDEXED BY entities_by_seq" })
    }

    /// Each source with the code of each type that it has given the public.
    pub fn published_sources(&self) -> Result<Vec<(String, String)>> {
        let sql = "SELECT DISTINCT source, type FROM entities NOT INDEXED WHERE seq IS NOT NULL AND NOT private";
        self.all(sql, [], |row| row.try_into())
    }

    fn clock_lock(&self) -> Result<File> {
        lock_file(&self.store.path.with_file_name("clock.lock"))
    }

    /// A writer holds this from before it stamps a commit until the commit can be seen.
    pub fn hold_clock(&self) -> Result<File> {
        let file = self.clock_lock()?;
        file.lock()?;
        Ok(file)
    }

    /// The time. A view opened after this sees every commit that is stamped earlier.
    pub fn settled_time(&self) -> Result<i64> {
        let file = self.clock_lock()?;
        file.lock_shared()?;
        Ok(now())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use crate::store::{Changes, Store};

    #[test]
    fn the_time_is_not_told_between_a_stamp_and_its_commit() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path(), true).unwrap();
        let mut writer = store.session().unwrap();
        writer.begin_write().unwrap();
        let stamping = writer.hold_clock().unwrap();
        writer.log(1, &Changes::default()).unwrap();
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            store.session().unwrap().settled_time().unwrap();
            sender.send(store.read().unwrap().position().unwrap().seq)
        });
        assert!(receiver.recv_timeout(std::time::Duration::from_millis(200)).is_err());
        writer.commit().unwrap();
        drop(stamping);
        assert_eq!(receiver.recv(), Ok(1));
    }
}
