//! Authorities made from headings that have none.

use super::Heading;
use crate::error::Result;
use crate::model::{Date, DateKind, Entity, EntityType, NameKind, PartKind, Status};
use crate::store::{EntityRow, Identity, Session};
use crate::text::{HeadingKey, Script};

/// The `source` of a provisional authority, which belongs to none.
pub const PROVISIONAL_SOURCE: &str = "provisional";

/// How surely a heading's spelling says who is meant. A vaguer heading follows a surer one that it agrees with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Vagueness {
    MarkedLatin,
    PlainLatin,
    OtherScript,
}

/// The form of a heading that its provisional authority is known by: the romanised one, if it has one.
pub(super) struct Anchor {
    pub key: HeadingKey,
    pub vagueness: Vagueness,
    /// Headings of one family may be of one entity.
    pub family: EntityType,
}

impl Anchor {
    pub fn of(heading: &Heading) -> Option<Self> {
        let vagueness = |key: &HeadingKey| match key.script() {
            Script::Latin if key.has_marks() => Vagueness::MarkedLatin,
            Script::Latin => Vagueness::PlainLatin,
            _ => Vagueness::OtherScript,
        };
        let key = heading.name_keys().into_iter().min_by_key(vagueness).filter(|_| heading.may_stand)?;
        let entity_type = heading.reference.entity_type;
        let family = if entity_type.is_a(EntityType::Agent) { EntityType::Agent } else { entity_type };
        Some(Self { vagueness: vagueness(&key), key, family })
    }

    pub fn identity(&self) -> Identity {
        Identity::new(&["\u{1}provisional", self.family.code(), &format!("{:x}", self.key.distinctive())])
    }
}

/// Describes a provisional authority by the headings that link to it. The most used form in each script is preferred.
pub fn describe_provisional(session: &Session, row: &EntityRow) -> Result<Entity> {
    let mut headings: Vec<Heading> =
        session.headings_of(row.no)?.iter().map(|row| Heading::from_text(&row.text)).collect();
    if headings.len() > 1 {
        headings.sort_by_cached_key(|heading| {
            Anchor::of(heading).map_or(Vagueness::OtherScript, |anchor| anchor.vagueness)
        });
    }
    let mut entity = Entity::new(row.entity_type, &row.key);
    entity.provenance.status = Status::Provisional;
    let mut scripts = Vec::new();
    for reference in headings.into_iter().map(|heading| heading.reference) {
        if reference.entity_type.is_a(entity.entity_type) {
            entity.entity_type = reference.entity_type;
        }
        for mut name in reference.names {
            if entity.names.iter().all(|known| known.text != name.text) {
                let script = Script::of(&name.text);
                name.preferred = !scripts.contains(&script);
                name.kind = (name.preferred && !scripts.is_empty()).then_some(NameKind::OtherScript);
                scripts.push(script);
                entity.names.push(name);
            }
        }
        for identifier in reference.identifiers {
            if !entity.identifiers.contains(&identifier) {
                entity.identifiers.push(identifier);
            }
        }
        let rules = &mut entity.provenance.rules;
        let unlisted = reference.vocabulary.filter(|vocabulary| !rules.contains(vocabulary));
        rules.extend(unlisted);
    }
    entity.names.sort_by_key(|name| !name.preferred);
    let dates = entity
        .names
        .iter()
        .find_map(|name| name.part(PartKind::Dates))
        .filter(|_| entity.entity_type.is_a(EntityType::Agent));
    entity.dates.extend(dates.map(|dates| Date::new(DateKind::Existence, dates)));
    Ok(entity)
}
