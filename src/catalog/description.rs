//! An entity's description, put together from the store.

use serde::Serialize;
use utoipa::ToSchema;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::link::{Citation, Cited, citations, describe_provisional};
use crate::error::{Error, Result};
use crate::formats::{self, Original};
use crate::model::{Entity, EntityType, Link};
use crate::store::{EntityRow, HeadingNo, Outcome, Session, State};

/// A chain of redirects longer than this is taken as ended.
const LONGEST_REDIRECT: usize = 16;

/// What one source record, or a cataloguer's version of it, says.
pub struct OwnDescription {
    pub entity: Entity,
    /// None for a cataloguer's version.
    pub original: Option<Original>,
    pub harvested_as: Option<String>,
}

impl OwnDescription {
    /// Whether its headings are meant to be in authorised form.
    pub fn is_controlled(&self) -> bool {
        self.original.as_ref().is_some_and(|original| original.syntax.is_marc())
    }
}

/// None for an entity that is deleted or provisional.
pub fn own_description(session: &Session, row: &EntityRow) -> Result<Option<OwnDescription>> {
    if row.edited {
        return Ok(session.edit(row.no)?.map(|entity| OwnDescription { entity, original: None, harvested_as: None }));
    }
    let Some(original) = session.original(row.no)? else { return Ok(None) };
    let decoded =
        formats::decode(&original).map_err(|fault| Error::Damaged(format!("the original of {}: {fault}", row.id)))?;
    Ok(Some(OwnDescription { entity: decoded.entity, original: Some(original), harvested_as: decoded.harvested_as }))
}

/// The row that an id leads to in the end.
pub fn follow(session: &Session, mut row: EntityRow) -> Result<EntityRow> {
    for _ in 0..LONGEST_REDIRECT {
        match row.head.map(|head| session.entity(head)).transpose()?.flatten() {
            Some(head) => row = head,
            None => break,
        }
    }
    Ok(row)
}

/// One of the descriptions that are shown as one entity.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Member {
    pub id: String,
    pub source: String,
    pub key: String,
    pub label: String,
    #[serde(skip)]
    pub no: u32,
}

/// An entity as readers see it: all that is shown as one, joined.
#[derive(Clone, Debug)]
pub struct Description {
    pub row: EntityRow,
    pub entity: Entity,
    /// Empty unless several are shown as one.
    pub members: Vec<Member>,
    /// The record as imported, if it is the only one and is not overridden by an edit.
    pub original: Option<Original>,
    /// Something private was left out of `entity`, so `original` may not be shown as it is.
    pub is_redacted: bool,
    citations: Vec<(Citation, HeadingNo)>,
    version: u64,
}

/// A citation, and what became of it.
#[derive(Clone, Copy, Debug)]
pub struct Resolved {
    pub citation: Citation,
    pub heading: HeadingNo,
    pub outcome: Outcome,
}

impl Description {
    /// The entity of `row` with all that is shown as it. None if it is gone, or suppressed and `private` is false.
    pub(super) fn load(session: &Session, row: EntityRow, private: bool) -> Result<Option<Self>> {
        let Some(mut whole) = Self::load_alone(session, row, private)? else { return Ok(None) };
        if whole.entity.scope() == crate::model::Scope::Authorities || session.has_decisions()? {
            for row in session.entities_under(whole.row.no)? {
                if let Some(member) = Self::load_alone(session, row, private)? {
                    whole.absorb(member);
                }
            }
        }
        Ok(Some(whole))
    }

    /// Like [`Self::load`], without the others that are shown as it.
    pub(super) fn load_alone(session: &Session, row: EntityRow, private: bool) -> Result<Option<Self>> {
        let (mut entity, original) = match row.state {
            _ if row.private && !private => return Ok(None),
            State::Deleted | State::Retired => return Ok(None),
            State::Provisional => (describe_provisional(session, &row)?, None),
            State::Described => match own_description(session, &row)? {
                Some(own) => (own.entity, own.original),
                None => return Err(Error::Damaged(format!("{} has lost its original", row.id))),
            },
        };
        entity.key.clone_from(&row.key);
        entity.relations.iter_mut().for_each(|relation| relation.link = None);
        let is_redacted = !private && entity.redact();
        let citations = citations(&entity).into_iter().zip(row.cites.iter().copied()).collect();
        // A provisional authority has no commit of its own: its names are all there is to it.
        let names = entity.names.iter().filter(|_| row.state == State::Provisional);
        let own = row.id.bits() ^ row.seq.unwrap_or_default().cast_unsigned();
        let version = names.fold(own, |hash, name| xxh3_64_with_seed(name.text.as_bytes(), hash));
        Ok(Some(Self { row, entity, members: Vec::new(), original, is_redacted, citations, version }))
    }

    /// Changes whenever what describes the entity does, and not when only its links do.
    pub fn version(&self) -> String {
        format!("{:x}", self.version)
    }

    /// The row of headings that one citation has.
    pub(super) fn heading_of(&self, relation: usize, cited: Cited) -> Option<HeadingNo> {
        self.citations
            .iter()
            .find(|(citation, _)| *citation == Citation { relation, cited })
            .map(|(_, heading)| *heading)
    }

    /// What became of each citation. A main heading is left out where the whole heading is linked.
    pub(super) fn resolved(&self, mut outcome_of: impl FnMut(HeadingNo) -> Result<Outcome>) -> Result<Vec<Resolved>> {
        let mut all: Vec<Resolved> = Vec::with_capacity(self.citations.len());
        for &(citation, heading) in &self.citations {
            if citation.cited != Cited::MainHeading || all.last().is_none_or(|whole| whole.outcome.target().is_none()) {
                all.push(Resolved { citation, heading, outcome: outcome_of(heading)? });
            }
        }
        Ok(all)
    }

    /// Sets the `link` of each relation that has one.
    pub(super) fn link(&mut self, session: &Session) -> Result<()> {
        for resolved in self.resolved(|heading| session.heading_outcome(heading))? {
            let (Outcome::Linked(target, method), Cited::Whole | Cited::MainHeading) =
                (resolved.outcome, resolved.citation.cited)
            else {
                continue;
            };
            let Some(target) = session.entity(target)?.map(|row| follow(session, row)).transpose()? else { continue };
            // A record often cites its own number, for its other physical form.
            if let Some(relation) =
                self.entity.relations.get_mut(resolved.citation.relation).filter(|_| target.no != self.row.shown_as())
            {
                let main_heading = resolved.citation.cited == Cited::MainHeading;
                relation.link = Some(Link { id: target.id.to_string(), method, main_heading });
            }
        }
        Ok(())
    }

    fn enlist(&mut self) {
        let row = &self.row;
        let label = self.entity.label(None).to_owned();
        self.members.push(Member {
            id: row.id.to_string(),
            source: row.source.clone(),
            key: row.key.clone(),
            label,
            no: row.no,
        });
        let entity = &mut self.entity;
        let sources = (entity.names.iter_mut().map(|name| &mut name.source))
            .chain(entity.identifiers.iter_mut().map(|identifier| &mut identifier.source))
            .chain(entity.dates.iter_mut().map(|date| &mut date.source))
            .chain(entity.attributes.iter_mut().map(|attribute| &mut attribute.source))
            .chain(entity.relations.iter_mut().map(|relation| &mut relation.source))
            .chain(entity.provenance.sources.iter_mut().map(|consulted| &mut consulted.source));
        sources.for_each(|source| *source = Some(row.source.clone()));
    }

    fn absorb(&mut self, mut member: Self) {
        if self.members.is_empty() {
            self.enlist();
        }
        member.enlist();
        self.members.append(&mut member.members);
        self.original = None;
        self.version = xxh3_64_with_seed(&member.version.to_le_bytes(), self.version);
        self.is_redacted |= member.is_redacted;
        let (whole, other) = (&mut self.entity, member.entity);
        let first = whole.relations.len();
        let moved = |(citation, heading): (Citation, _)| {
            (Citation { relation: first + citation.relation, ..citation }, heading)
        };
        self.citations.extend(member.citations.into_iter().map(moved));
        if other.entity_type.is_a(whole.entity_type)
            || whole.entity_type == EntityType::Concept && other.scope() == whole.scope()
        {
            whole.entity_type = other.entity_type;
        }
        whole.relations.extend(other.relations);
        add_new(&mut whole.names, other.names, |a, b| a.text == b.text && a.private == b.private);
        add_new(&mut whole.identifiers, other.identifiers, |a, b| {
            a.comparable() == b.comparable() && a.private == b.private
        });
        add_new(&mut whole.dates, other.dates, |a, b| (a.kind, &a.text) == (b.kind, &b.text));
        add_new(&mut whole.attributes, other.attributes, |a, b| {
            (&a.kind, &a.value, a.private) == (&b.kind, &b.value, b.private)
        });
        add_new(&mut whole.holdings, other.holdings, PartialEq::eq);
        add_new(&mut whole.links, other.links, PartialEq::eq);
        add_new(&mut whole.provenance.rules, other.provenance.rules, PartialEq::eq);
        whole.provenance.sources.extend(other.provenance.sources);
    }
}

fn add_new<T>(known: &mut Vec<T>, arriving: Vec<T>, is_same: impl Fn(&T, &T) -> bool) {
    for item in arriving {
        if !known.iter().any(|other| is_same(other, &item)) {
            known.push(item);
        }
    }
}
