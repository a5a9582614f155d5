//! Creating, replacing and deleting entities. A cataloguer's version stands in front of the imported one, which is kept.

use std::hash::BuildHasher;

use super::{Signature, Work};
use crate::catalog::import::{check_source, identity_of};
use crate::catalog::link::PROVISIONAL_SOURCE;
use crate::catalog::{Catalog, Description};
use crate::error::{Error, Result};
use crate::formats::{self, Original, Syntax};
use crate::model::{Entity, Id};
use crate::store::{DecisionKind, EntityRow, State};

/// What the API adds to an entity when it serves it, and so may get back.
const SERVED_FIELDS: [&str; 5] = ["id", "source", "label", "uri", "members"];

/// Reads an entity as the API serves it. A field that would be lost is refused.
pub fn entity_from_json(json: &[u8]) -> Result<Entity> {
    let invalid = |message: String| Error::invalid("body", message);
    let mut fields: serde_json::Map<_, _> = serde_json::from_slice(json).map_err(|error| invalid(error.to_string()))?;
    fields.retain(|name, _| !SERVED_FIELDS.contains(&name.as_str()));
    let bytes = serde_json::Value::Object(fields).to_string().into_bytes();
    let decoded = formats::decode(&Original { syntax: Syntax::Jsonl, bytes, context: String::new() })
        .map_err(|fault| invalid(fault.to_string()))?;
    match decoded.warnings.into_iter().next() {
        Some(warning) => Err(invalid(warning)),
        None if decoded.deleted => Err(invalid("delete an entity with the method DELETE".into())),
        None if decoded.entity.names.iter().all(|name| name.text.trim().is_empty()) => {
            Err(invalid("the entity needs a name; write names as [{\"text\": \"…\"}]".into()))
        }
        None => Ok(decoded.entity),
    }
}

impl Catalog {
    /// Adds an entity to a source. Without a key it is given one.
    pub fn create(&self, source: &str, mut entity: Entity, signature: &Signature) -> Result<Id> {
        check_source(source)?;
        if entity.key.is_empty() {
            entity.key = Id::from_bits(std::hash::RandomState::new().hash_one(source)).to_string();
        }
        self.work(signature, |work| {
            let mut row = work.update.session.entity_for(&identity_of(&entity, source, &entity.key))?;
            if row.state.exists() {
                return Err(Error::Conflict(format!(
                    "{source} already has the key {}, as {}; change that with PUT",
                    entity.key, row.id
                )));
            }
            (row.source, row.key, row.head) = (source.to_owned(), entity.key.clone(), None);
            work.update.session.save_entity(&mut row)?;
            work.write(&mut row, Some(&entity), DecisionKind::Create)
        })
    }

    /// Replaces an entity's description, unless its version is not one of `expected`.
    pub fn replace(
        &self,
        id: &str,
        mut entity: Entity,
        expected: Option<&[&str]>,
        signature: &Signature,
    ) -> Result<Id> {
        self.work(signature, |work| {
            let mut row = work.unchanged(id, expected)?;
            if entity.scope() != row.entity_type.scope() {
                return Err(Error::invalid(
                    "type",
                    "a record cannot become an authority, nor an authority a record; create another",
                ));
            }
            keep_own_statements(&mut entity, &row.source);
            let kind = if row.state == State::Provisional { DecisionKind::Promote } else { DecisionKind::Edit };
            work.write(&mut row, Some(&entity), kind)
        })
    }

    /// Deletes an entity with all that is shown as it, unless its version is not one of `expected`.
    pub fn delete(&self, id: &str, expected: Option<&[&str]>, signature: &Signature) -> Result<Id> {
        self.work(signature, |work| {
            let head = work.unchanged(id, expected)?;
            if head.state == State::Provisional {
                return Err(Error::Conflict(
                    "a provisional authority lasts as long as records cite its heading; merge it, or change them"
                        .into(),
                ));
            }
            for mut row in work.members(&head)?.into_iter().filter(|row| row.state == State::Described) {
                work.write(&mut row, None, DecisionKind::Delete)?;
            }
            Ok(head.id)
        })
    }

    /// Withdraws a cataloguer's edit, deletion or promotion, so that what was imported stands again.
    pub fn revert(&self, id: &str, signature: &Signature) -> Result<Id> {
        self.work(signature, |work| {
            let mut row = work.row(id)?;
            let was_promoted = row.key == row.id.to_string();
            if !row.edited || !was_promoted && work.update.session.original(row.no)?.is_none() {
                return Err(Error::Conflict(format!(
                    "{id} has no imported version behind a cataloguer's to go back to"
                )));
            }
            work.overrule(row.no, |decision| is_version(decision.kind))?;
            work.update.session.remove_edit(row.no)?;
            (row.edited, row.seq) = (false, Some(work.update.seq));
            work.update.describe_from_store(&mut row)?;
            if was_promoted {
                (row.state, row.source) = (State::Retired, PROVISIONAL_SOURCE.to_owned());
                work.update.session.save_entity(&mut row)?;
            }
            work.decide(DecisionKind::Revert, row.no, None, None)?;
            Ok(row.id)
        })
    }
}

fn is_version(kind: DecisionKind) -> bool {
    matches!(kind, DecisionKind::Edit | DecisionKind::Delete | DecisionKind::Promote)
}

/// Of an entity served as several sources' joined statements, drops those of the others: they are edited at their source.
fn keep_own_statements(entity: &mut Entity, own: &str) {
    let is_own = |source: &mut Option<String>| source.take().is_none_or(|source| source == own);
    entity.names.retain_mut(|name| is_own(&mut name.source));
    entity.identifiers.retain_mut(|identifier| is_own(&mut identifier.source));
    entity.dates.retain_mut(|date| is_own(&mut date.source));
    entity.attributes.retain_mut(|attribute| is_own(&mut attribute.source));
    entity.relations.retain_mut(|relation| is_own(&mut relation.source));
    entity.provenance.sources.retain_mut(|consulted| is_own(&mut consulted.source));
}

impl Work<'_, '_> {
    /// The entity with this id, if no one has changed it since the caller read it.
    fn unchanged(&self, id: &str, expected: Option<&[&str]>) -> Result<EntityRow> {
        let row = self.shown(id)?;
        if row.id.to_string() != id {
            return Err(Error::Moved(row.id.to_string()));
        }
        let Some(expected) = expected else { return Ok(row) };
        let version = Description::load(self.update.session, row.clone(), true)?.map(|current| current.version());
        if version.is_some_and(|version| expected.contains(&version.as_str())) { Ok(row) } else { Err(Error::Changed) }
    }

    /// Puts a cataloguer's version in front of whatever was imported; with none, deletes.
    pub(super) fn write(&mut self, row: &mut EntityRow, version: Option<&Entity>, kind: DecisionKind) -> Result<Id> {
        if row.state == State::Provisional {
            row.source = crate::catalog::import::DEFAULT_SOURCE.to_owned();
        }
        let mut version = version.cloned();
        version.iter_mut().for_each(|entity| entity.key.clone_from(&row.key));
        self.update.session.save_edit(row.no, version.as_ref())?;
        (row.edited, row.seq) = (true, Some(self.update.seq));
        self.update.describe_from_store(row)?;
        self.decide(kind, row.no, None, None)?;
        Ok(row.id)
    }
}
