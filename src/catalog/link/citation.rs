//! The links that an entity's relations ask for. A subdivided subject asks for several.

use super::Heading;
use crate::model::{Entity, EntityType, Name, NamePart, PartKind, Reference, Relation, Scope};

/// One link asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Citation {
    /// Its place among the entity's relations.
    pub relation: usize,
    pub cited: Cited,
}

/// How much of a relation's target is cited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cited {
    Whole,
    /// The heading without its subdivisions, which stands in if the whole has no authority.
    MainHeading,
    /// The part at this place in the heading.
    Subdivision(usize, PartKind),
}

/// An entity's citations, in the order of the store's list of its headings. Private relations cite nothing.
pub fn citations(entity: &Entity) -> Vec<Citation> {
    let mut citations = Vec::with_capacity(entity.relations.len() * 2);
    for (position, relation) in entity.relations.iter().enumerate() {
        let target = &relation.target;
        let by_name = target.entity_type.scope() == Scope::Authorities && !target.names.is_empty();
        if relation.private || !(by_name || target.key.is_some() || !target.identifiers.is_empty()) {
            continue;
        }
        let mut cite = |cited| citations.push(Citation { relation: position, cited });
        cite(Cited::Whole);
        if is_subdivided(target) {
            cite(Cited::MainHeading);
            let parts = target.names.iter().take(1).flat_map(|name| name.parts.iter().enumerate());
            for (place, part) in parts.filter(|(_, part)| subdivision(part.kind).is_some()) {
                cite(Cited::Subdivision(place, part.kind));
            }
        }
    }
    citations
}

fn is_subdivided(reference: &Reference) -> bool {
    reference.names.first().is_some_and(|name| name.parts.iter().skip(1).any(|part| part.kind.is_subdivision()))
}

/// The relation that a subdivision amounts to, and the type of its target. A period is text, not an entity.
fn subdivision(kind: PartKind) -> Option<(&'static str, EntityType)> {
    match kind {
        PartKind::TopicSubdivision => Some(("subject", EntityType::Concept)),
        PartKind::PlaceSubdivision => Some(("place", EntityType::Place)),
        PartKind::FormSubdivision => Some(("genre", EntityType::Genre)),
        _ => None,
    }
}

impl Citation {
    /// The kind of relation that the link has.
    pub fn kind(self, relation: &Relation) -> &str {
        match self.cited {
            Cited::Subdivision(_, kind) => subdivision(kind).map_or("subject", |(relation, _)| relation),
            Cited::Whole | Cited::MainHeading => &relation.kind,
        }
    }

    /// What is to be linked. `controlled` says that the source writes headings in their authorised form.
    pub fn heading(self, entity: &Entity, source: &str, controlled: bool) -> Heading {
        let Some(target) = entity.relations.get(self.relation).map(|relation| &relation.target) else {
            return Heading::default();
        };
        let reference = match self.cited {
            Cited::Whole => target.clone(),
            Cited::MainHeading => Reference {
                entity_type: target.entity_type,
                names: target.names.iter().filter_map(main_heading).collect(),
                vocabulary: target.vocabulary.clone(),
                ..Reference::default()
            },
            Cited::Subdivision(place, kind) => {
                let length = target.names.first().map(|name| name.parts.len());
                // Another script's heading gives this subdivision only if it is divided in the same way.
                let aligned = target.names.iter().filter(|name| Some(name.parts.len()) == length);
                let parts = aligned.filter_map(|name| name.parts.get(place)).filter(|part| part.kind == kind);
                Reference {
                    entity_type: subdivision(kind).map_or(EntityType::Concept, |(_, entity_type)| entity_type),
                    names: parts.map(|part| Name::variant(&part.text)).collect(),
                    vocabulary: target.vocabulary.clone(),
                    ..Reference::default()
                }
            }
        };
        let may_stand = entity.scope() == Scope::Records
            && !entity.private
            && reference.entity_type.scope() == Scope::Authorities
            && reference.entity_type != EntityType::Thing
            && !reference.names.is_empty()
            && !is_subdivided(&reference);
        let source = if reference.key.is_some() { source.to_owned() } else { String::new() };
        Heading { reference, source, controlled, may_stand, settled_as: None }
    }
}

fn main_heading(name: &Name) -> Option<Name> {
    if name.parts.is_empty() {
        return (!name.text.contains("--")).then(|| name.clone());
    }
    let mut parts: Vec<NamePart> =
        name.parts.iter().take(1).map(|part| NamePart::new(PartKind::Name, &part.text)).collect();
    parts.extend(name.parts.iter().skip(1).take_while(|part| !part.kind.is_subdivision()).cloned());
    Some(Name::from_parts(parts))
}
