//! The change log, which the index, harvesters and replicas follow.

use std::hash::BuildHasher;

use roaring::RoaringBitmap;
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::Session;
use crate::error::{Error, Result};

/// A point in one store's history.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// The number of the last commit; 0 before the first.
    pub seq: i64,
    /// Tells this commit from one of the same number in another history, as after a restore.
    pub token: i64,
}

/// What commits have put out of date.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub entities: RoaringBitmap,
    /// All that links to these entities.
    pub targets: RoaringBitmap,
    /// All that cites these headings, which were not linked.
    pub headings: RoaringBitmap,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.entities.is_empty() && self.targets.is_empty() && self.headings.is_empty()
    }
}

/// Seconds since 1970.
pub fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

fn to_blob(bitmap: &RoaringBitmap) -> Result<Vec<u8>> {
    let mut blob = Vec::with_capacity(bitmap.serialized_size());
    bitmap.serialize_into(&mut blob)?;
    Ok(blob)
}

impl Session {
    pub fn position(&self) -> Result<Position> {
        let sql = "SELECT seq, token FROM commits ORDER BY seq DESC LIMIT 1";
        Ok(self.optional(sql, [], |row| Ok(Position { seq: row.get(0)?, token: row.get(1)? }))?.unwrap_or_default())
    }

    /// Whether `position` is in this store's past or present.
    pub fn has_passed(&self, position: Position) -> Result<bool> {
        let sql = "SELECT 1 FROM commits WHERE seq = ? AND token = ?";
        Ok(position.seq == 0 || self.optional(sql, [position.seq, position.token], |_| Ok(()))?.is_some())
    }

    /// Adds a commit to the log. Datestamps never go back, even if the clock does.
    pub fn log(&self, seq: i64, changes: &Changes) -> Result<()> {
        let stamp = now().max(self.stamp(seq - 1)?.unwrap_or_default());
        let token = std::hash::RandomState::new().hash_one(seq).cast_signed();
        let (entities, targets) = (to_blob(&changes.entities)?, to_blob(&changes.targets)?);
        let values = params![seq, stamp, token, entities, targets, to_blob(&changes.headings)?];
        self.execute("INSERT INTO commits VALUES (?, ?, ?, ?, ?, ?)", values)
    }

    pub fn changes_after(&self, seq: i64) -> Result<Changes> {
        let mut changes = Changes::default();
        let connection = self.connection()?;
        let mut statement =
            connection.prepare_cached("SELECT entities, targets, headings FROM commits WHERE seq > ?")?;
        let mut rows = statement.query([seq])?;
        while let Some(row) = rows.next()? {
            for (column, all) in
                [&mut changes.entities, &mut changes.targets, &mut changes.headings].into_iter().enumerate()
            {
                let blob: Vec<u8> = row.get(column)?;
                *all |= RoaringBitmap::deserialize_from(&*blob).map_err(|_| Error::Damaged("the change log".into()))?;
            }
        }
        Ok(changes)
    }

    /// When a commit was made, in seconds since 1970.
    pub fn stamp(&self, seq: i64) -> Result<Option<i64>> {
        self.optional("SELECT stamp FROM commits WHERE seq = ?", [seq], |row| row.get(0))
    }

    /// The last commit made at or before a time; 0 if there is none.
    pub fn last_commit_until(&self, stamp: i64) -> Result<i64> {
        let sql = "SELECT seq FROM commits WHERE stamp <= ? ORDER BY stamp DESC, seq DESC LIMIT 1";
        Ok(self.optional(sql, [stamp], |row| row.get(0))?.unwrap_or_default())
    }
}
