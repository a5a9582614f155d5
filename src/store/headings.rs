//! The distinct references that entities make, and where each leads.

use rusqlite::{Row, params};

use super::{EntityNo, Session};
use crate::error::Result;
use crate::model::LinkMethod;

/// A heading's number within one store.
pub type HeadingNo = u32;

/// What became of a heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Nothing fits, or nothing cites the heading any more.
    Unlinked,
    /// Several authorities fit.
    Ambiguous,
    Linked(EntityNo, LinkMethod),
}

impl Outcome {
    pub fn target(self) -> Option<EntityNo> {
        match self {
            Self::Linked(target, _) => Some(target),
            Self::Unlinked | Self::Ambiguous => None,
        }
    }

    fn number(self) -> u8 {
        match self {
            Self::Unlinked => 0,
            Self::Ambiguous => 1,
            Self::Linked(_, method) => 2 + method as u8,
        }
    }
}

#[derive(Clone, Debug)]
pub struct HeadingRow {
    pub no: HeadingNo,
    /// How many times it is cited.
    pub uses: u32,
    pub outcome: Outcome,
    /// The reference, as the catalogue writes it down.
    pub text: String,
}

fn outcome(row: &Row<'_>) -> rusqlite::Result<Outcome> {
    let number = usize::from(row.get::<_, u8>(0)?);
    let method = number.checked_sub(2).and_then(|position| LinkMethod::ALL.get(position));
    Ok(match (row.get::<_, Option<EntityNo>>(1)?, method) {
        (Some(target), Some(&method)) => Outcome::Linked(target, method),
        _ if number == 1 => Outcome::Ambiguous,
        _ => Outcome::Unlinked,
    })
}

fn heading_row(row: &Row<'_>) -> rusqlite::Result<HeadingRow> {
    Ok(HeadingRow { outcome: outcome(row)?, no: row.get(2)?, uses: row.get(3)?, text: row.get(4)? })
}

impl Session {
    pub fn heading(&self, no: HeadingNo) -> Result<Option<HeadingRow>> {
        self.optional("SELECT outcome, target, no, uses, text FROM headings WHERE no = ?", [no], heading_row)
    }

    pub fn heading_outcome(&self, no: HeadingNo) -> Result<Outcome> {
        let found = self.optional("SELECT outcome, target FROM headings WHERE no = ?", [no], outcome)?;
        Ok(found.unwrap_or(Outcome::Unlinked))
    }

    /// The number of the heading with this text, made if need be. Numbers are never used again.
    pub fn intern_heading(&self, text: &str) -> Result<HeadingNo> {
        let mut digest = xxhash_rust::xxh3::xxh3_64(text.as_bytes()).cast_signed();
        loop {
            let sql = "SELECT no, text = ? FROM headings WHERE digest = ?";
            match self.optional(sql, params![text, digest], |row| Ok((row.get(0)?, row.get(1)?)))? {
                Some((no, true)) => return Ok(no),
                Some((_, false)) => digest = digest.wrapping_add(1),
                None => {
                    return self.insert("INSERT INTO headings VALUES (NULL, ?, 0, 0, NULL, ?)", params![digest, text]);
                }
            }
        }
    }

    pub fn save_heading(&self, no: HeadingNo, uses: u32, outcome: Outcome) -> Result<()> {
        let values = params![uses, outcome.number(), outcome.target(), no];
        self.execute("UPDATE headings SET uses = ?, outcome = ?, target = ? WHERE no = ?", values)
    }

    pub fn set_heading_uses(&self, no: HeadingNo, uses: u32) -> Result<()> {
        self.execute("UPDATE headings SET uses = ? WHERE no = ?", [uses, no])
    }

    /// The headings linked to an entity, the most used first.
    pub fn headings_of(&self, target: EntityNo) -> Result<Vec<HeadingRow>> {
        let sql = "SELECT outcome, target, no, uses, text FROM headings WHERE target = ?";
        let mut rows = self.all(sql, [target], heading_row)?;
        rows.sort_by(|left, right| right.uses.cmp(&left.uses).then_with(|| left.text.cmp(&right.text)));
        Ok(rows)
    }

    /// How many times an entity is cited.
    pub fn uses_of(&self, target: EntityNo) -> Result<u32> {
        let sum = self.optional("SELECT sum(uses) FROM headings WHERE target = ?", [target], |row| row.get(0))?;
        Ok(sum.flatten().unwrap_or_default())
    }

    /// The next headings in use, in order of number.
    pub fn headings_after(&self, no: HeadingNo, limit: u32) -> Result<Vec<HeadingRow>> {
        let sql = "SELECT outcome, target, no, uses, text FROM headings WHERE no > ? AND uses > 0 ORDER BY no LIMIT ?";
        self.all(sql, [no, limit], heading_row)
    }

    pub fn add_heading_key(&self, key: u64, heading: HeadingNo) -> Result<()> {
        self.execute("INSERT OR IGNORE INTO heading_keys VALUES (?, ?)", params![key.cast_signed(), heading])
    }

    pub fn remove_heading_key(&self, key: u64, heading: HeadingNo) -> Result<()> {
        self.execute("DELETE FROM heading_keys WHERE key = ? AND heading = ?", params![key.cast_signed(), heading])
    }

    pub fn headings_with_key(&self, key: u64) -> Result<Vec<HeadingNo>> {
        self.all("SELECT heading FROM heading_keys WHERE key = ?", [key.cast_signed()], |row| row.get(0))
    }
}
