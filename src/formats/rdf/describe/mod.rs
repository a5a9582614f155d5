//! An entity as triples, in SKOS, RiC-O and schema.org terms.
//!
//! RDF has no way to mark a statement private, so private ones are left out.

mod attributes;
mod identity;
mod relations;

use foldhash::{HashMap, HashSet};
use oxrdf::{Literal, NamedNode, Term, Triple};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::terms::{iri, language_tag, literal};
use super::vocabulary::expand;
use crate::formats::Outgoing;
use crate::formats::period;
use crate::model::{Entity, EntityType, Identifier, Name, Relation, Scope};

/// Which vocabularies an entity is described in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    Skos,
    Rico,
    /// Each that suits the entity's type, and schema.org.
    Full,
}

impl Profile {
    pub fn accepts(self, entity_type: EntityType) -> bool {
        match self {
            Self::Skos => entity_type.scope() == Scope::Authorities,
            Self::Rico => !is_bibliographic(entity_type),
            Self::Full => true,
        }
    }
}

fn is_bibliographic(entity_type: EntityType) -> bool {
    matches!(entity_type, EntityType::Work | EntityType::Expression | EntityType::Manifestation | EntityType::Item)
}

/// The linked-data description of an entity: always the same triples in the same order, without blank nodes, each
/// about `{base_url}/id/{id}` or a fragment of it. Those of one subject and property stand together.
pub fn triples(outgoing: Outgoing<'_>, base_url: &str) -> Vec<Triple> {
    describe(outgoing, base_url, Profile::Full)
}

pub fn describe(outgoing: Outgoing<'_>, base_url: &str, profile: Profile) -> Vec<Triple> {
    let entity = outgoing.entity;
    let is_concept = profile == Profile::Skos || entity.entity_type.is_a(EntityType::Concept);
    let mut vocabularies = match entity.entity_type {
        _ if is_concept => vec!["skos:"],
        entity_type if is_bibliographic(entity_type) => vec!["dcterms:"],
        _ => vec!["rico:"],
    };
    vocabularies.extend((profile == Profile::Full && !is_concept).then_some("schema:"));
    let uri = entity_uri(base_url, outgoing.id);
    let mut description =
        Description { entity, base_url, profile, vocabularies, uri, fragments: 0, triples: Vec::new() };
    description.classes();
    description.names();
    description.identifiers();
    entity.dates.iter().for_each(|date| description.date(date));
    entity.attributes.iter().filter(|each| !each.private).for_each(|attribute| description.attribute(attribute));
    entity.relations.iter().filter(|each| !each.private).for_each(|relation| description.relation(relation));
    description.provenance();
    grouped(description.triples)
}

/// `{base_url}/id/{id}`, valid whatever the two hold.
pub fn entity_uri(base_url: &str, id: &str) -> NamedNode {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
    let id = utf8_percent_encode(id, RESERVED);
    let under_base = iri(&format!("{base_url}/id/{id}")).filter(|uri| !uri.as_str().contains('#'));
    under_base.unwrap_or_else(|| NamedNode::new_unchecked(format!("http://localhost/id/{id}")))
}

/// The URI of the linked entity, else the target's own IRI. A match is there to point outside, so it tries that first.
pub fn target_iri(relation: &Relation, base_url: &str) -> Option<NamedNode> {
    let linked = relation.link.as_ref().map(|link| entity_uri(base_url, &link.id));
    let identified = || relation.target.identifiers.iter().filter(|each| !each.private).find_map(address);
    let outside = relation.target.key.as_deref().and_then(key_iri).or_else(identified);
    if relation.kind.ends_with("_match") { outside.or(linked) } else { linked.or(outside) }
}

/// Without repeats, and gathered by subject and property in the order that each first came.
fn grouped(triples: Vec<Triple>) -> Vec<Triple> {
    let (mut seen, mut subjects, mut properties) = (HashSet::default(), HashMap::default(), HashMap::default());
    let mut keys = Vec::new();
    for (at, triple) in triples.iter().enumerate() {
        let subject = *subjects.entry(&triple.subject).or_insert(at);
        let property = *properties.entry((subject, &triple.predicate)).or_insert(at);
        keys.push(seen.insert(triple).then_some((subject, property)));
    }
    let mut keyed: Vec<_> = keys.into_iter().zip(triples).filter(|(key, _)| key.is_some()).collect();
    keyed.sort_by_key(|(key, _)| *key);
    keyed.into_iter().map(|(_, triple)| triple).collect()
}

struct Description<'a> {
    entity: &'a Entity,
    base_url: &'a str,
    profile: Profile,
    /// The prefixes of the vocabularies in use, the main one first.
    vocabularies: Vec<&'static str>,
    uri: NamedNode,
    fragments: usize,
    triples: Vec<Triple>,
}

impl Description<'_> {
    fn uses(&self, name: &str) -> bool {
        self.vocabularies.iter().any(|prefix| name.starts_with(prefix))
    }

    fn about(&mut self, subject: &NamedNode, property: &str, object: Option<impl Into<Term>>) {
        self.triples.extend(object.map(|object| Triple::new(subject.clone(), expand(property), object)));
    }

    fn say(&mut self, property: &str, object: Option<impl Into<Term>>) {
        self.about(&self.uri.clone(), property, object);
    }

    /// Says it with each of the properties whose vocabulary is in use.
    fn say_in_each(&mut self, properties: &[&str], object: Option<impl Into<Term> + Clone>) {
        for property in properties {
            if self.uses(property) {
                self.say(property, object.clone());
            }
        }
    }

    fn fragment(&mut self, kind: &str, class: Option<&str>) -> NamedNode {
        self.fragments += 1;
        let node = NamedNode::new_unchecked(format!("{}#{kind}-{}", self.uri.as_str(), self.fragments));
        self.about(&node, "rdf:type", class.map(expand));
        node
    }
}

fn name_literal(name: &Name) -> Option<Literal> {
    literal(&name.text, language_tag(name.language.as_deref(), &name.text))
}

/// Typed where it is a standard date, and otherwise as written.
fn date_literal(text: &str) -> Option<Literal> {
    let Some(date) = period::standard(text) else { return literal(text, None) };
    let datatype =
        ["xsd:gYear", "xsd:gYearMonth", "xsd:date"].get(date.trim_start_matches('-').matches('-').count())?;
    Some(Literal::new_typed_literal(date, expand(datatype)))
}

/// A key such as `AUB:12` has the form of an IRI without being one.
fn key_iri(key: &str) -> Option<NamedNode> {
    let has_one_word = !key.contains(char::is_whitespace);
    iri(key).filter(|_| {
        has_one_word && ["http://", "https://", "urn:", "info:", "tag:"].iter().any(|start| key.starts_with(start))
    })
}

fn address(identifier: &Identifier) -> Option<NamedNode> {
    key_iri(&identifier.uri()?)
}
