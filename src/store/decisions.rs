//! What cataloguers decided and wrote. No import or rebuild undoes it.

use rusqlite::{Row, params};

use super::{EntityNo, Session};
use crate::error::{Error, Result};
use crate::model::Entity;

/// What a cataloguer can decide. The codes are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecisionKind {
    /// The subject is the same as the object, and is shown as it.
    Merge,
    Unmerge,
    /// The subject and the object are never shown as one.
    Different,
    /// The heading links to the subject; with an object, in that record only.
    Settle,
    Promote,
    Create,
    Edit,
    Delete,
    /// The cataloguer's version was withdrawn in favour of the imported one.
    Revert,
}

impl DecisionKind {
    const NAMED: [(Self, &str); 9] = [
        (Self::Merge, "merge"),
        (Self::Unmerge, "unmerge"),
        (Self::Different, "different"),
        (Self::Settle, "settle"),
        (Self::Promote, "promote"),
        (Self::Create, "create"),
        (Self::Edit, "edit"),
        (Self::Delete, "delete"),
        (Self::Revert, "revert"),
    ];

    pub fn code(self) -> &'static str {
        Self::NAMED[self as usize].1
    }
}

/// One line of the history of decisions.
#[derive(Clone, Debug)]
pub struct Decision {
    /// 0 until it is saved.
    pub no: u32,
    pub stamp: i64,
    pub kind: DecisionKind,
    pub subject: EntityNo,
    pub object: Option<EntityNo>,
    /// The type and wording of a heading.
    pub heading: Option<String>,
    pub author: Option<String>,
    pub note: Option<String>,
    /// False once a later decision has overruled it.
    pub in_force: bool,
}

fn decision(row: &Row<'_>) -> rusqlite::Result<Decision> {
    let code = row.get_ref(2)?.as_str()?;
    let kind = DecisionKind::NAMED.iter().find(|named| named.1 == code).map_or(DecisionKind::Edit, |named| named.0);
    Ok(Decision {
        no: row.get(0)?,
        stamp: row.get(1)?,
        kind,
        subject: row.get(3)?,
        object: row.get(4)?,
        heading: row.get(5)?,
        author: row.get(6)?,
        note: row.get(7)?,
        in_force: row.get(8)?,
    })
}

impl Session {
    pub fn add_decision(&self, decision: &Decision) -> Result<()> {
        let Decision { stamp, kind, subject, object, heading, author, note, in_force, .. } = decision;
        let values = params![stamp, kind.code(), subject, object, heading, author, note, in_force];
        self.execute("INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", values)
    }

    pub fn overrule_decision(&self, no: u32) -> Result<()> {
        self.execute("UPDATE decisions SET in_force = 0 WHERE no = ?", [no])
    }

    pub fn has_decisions(&self) -> Result<bool> {
        Ok(self.optional("SELECT 1 FROM decisions LIMIT 1", [], |_| Ok(()))?.is_some())
    }

    /// Every decision that names an entity, the oldest first.
    pub fn decisions_about(&self, entity: EntityNo) -> Result<Vec<Decision>> {
        self.all("SELECT * FROM decisions WHERE subject = ?1 OR object = ?1 ORDER BY no", [entity], decision)
    }

    /// The merges, partings and settlements in force, the oldest first.
    pub fn linking_decisions(&self) -> Result<Vec<Decision>> {
        let sql = "SELECT * FROM decisions WHERE in_force AND kind IN ('merge', 'different', 'settle') ORDER BY no";
        self.all(sql, [], decision)
    }

    /// The decision in force on where a heading links in all records.
    pub fn settlement(&self, heading: &str) -> Result<Option<Decision>> {
        self.optional(
            "SELECT * FROM decisions WHERE heading = ? AND object IS NULL AND in_force ORDER BY no DESC",
            [heading],
            decision,
        )
    }

    /// A cataloguer's version of an entity; none if it has none, or the cataloguer deleted it.
    pub fn edit(&self, entity: EntityNo) -> Result<Option<Entity>> {
        let body: Option<Option<String>> =
            self.optional("SELECT body FROM edits WHERE entity = ?", [entity], |row| row.get(0))?;
        let parse =
            |body: String| serde_json::from_str(&body).map_err(|error| Error::Damaged(format!("an edit: {error}")));
        body.flatten().map(parse).transpose()
    }

    /// Keeps a cataloguer's version, or with none, that the cataloguer deleted the entity.
    pub fn save_edit(&self, entity: EntityNo, version: Option<&Entity>) -> Result<()> {
        let body = version.map(serde_json::to_string).transpose().map_err(std::io::Error::from)?;
        self.execute("INSERT OR REPLACE INTO edits VALUES (?, ?)", params![entity, body])
    }

    pub fn remove_edit(&self, entity: EntityNo) -> Result<()> {
        self.execute("DELETE FROM edits WHERE entity = ?", [entity])
    }
}
