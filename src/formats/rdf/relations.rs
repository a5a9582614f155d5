//! The relations of a node, from plain properties and from RiC-O's n-ary relations.

use foldhash::HashMap;

use super::graph::{Graph, Id};
use super::vocabulary::{Class, End, Meaning, Property};
use super::{dates, names};
use crate::formats::limits;
use crate::model::vocabulary::{RelationKind, relation_is_a};
use crate::model::{Code, DateKind, Identifier, Name, Reference, Relation};

/// What the graph says of the far end of a relation; none if it has neither an IRI nor a name.
pub fn reference(graph: &Graph, node: Id) -> Option<Reference> {
    let mut reference = Reference {
        entity_type: graph.entity_type(node).unwrap_or_default(),
        names: names::headings(graph, node).map(|(name, _)| name).collect(),
        key: graph.key(node).map(str::to_owned),
        identifiers: graph.key(node).and_then(in_known_scheme).into_iter().collect(),
        ..Reference::default()
    };
    reference.names.extend(graph.text(node).map(Name::preferred));
    if reference.key.is_none() {
        let same = graph.values(node, Meaning::Property(Property::SameAs));
        reference.identifiers.extend(same.filter_map(|other| Identifier::parse(graph.key(other)?)));
    }
    (!reference.label().is_empty()).then_some(reference)
}

/// The LCCN, VIAF number or the like that an IRI holds.
pub fn in_known_scheme(key: &str) -> Option<Identifier> {
    Identifier::parse(key).filter(|identifier| key.contains("://") && identifier.scheme != "uri")
}

/// What an n-ary relation says of the node at one `end`: a relation to each node at the other, without its target yet.
pub fn through(graph: &Graph, relation: Id, end: End) -> Vec<(Relation, Id)> {
    let kinds = graph
        .classes(relation)
        .filter_map(|class| if let Class::Relation(code) = class { RelationKind::get(code) } else { None });
    let narrowest = kinds.reduce(|best, kind| if kind.is_a(best.code) { kind } else { best });
    let kind = narrowest.map_or("related", |kind| if end == End::Target { kind.inverse } else { kind.code });
    let notes = ["rico:note", "rico:descriptiveNote", "rico:generalDescription", "rico:type"];
    let template = Relation {
        date: dates::of(graph, relation, DateKind::Other).into_iter().next(),
        certainty: graph.text_of(relation, &["rico:relationCertainty", "rico:certainty"]),
        note: graph.text_of(relation, &notes),
        ..Relation::new(kind, Reference::default())
    };
    let others = graph.ends(relation).into_iter().filter(|(other, _)| *other != end || end == End::Connected);
    // What is said of the relation is repeated for each end, as far as a record has room; the original keeps it all.
    let said = [template.date.as_ref().map(|date| &date.text), template.certainty.as_ref(), template.note.as_ref()];
    let room = limits::RECORD_BYTES / said.into_iter().flatten().map(String::len).sum::<usize>().max(1);
    let bare = Relation::new(kind, Reference::default());
    others.enumerate().map(|(place, (_, node))| (if place < room { &template } else { &bare }.clone(), node)).collect()
}

/// Drops each relation that another to the same node already implies, such as the shortcut beside an n-ary relation.
pub fn without_repeats(relations: Vec<(Relation, Id)>) -> Vec<Relation> {
    let is_bare =
        |relation: &Relation| relation.date.is_none() && relation.note.is_none() && relation.certainty.is_none();
    // For each node, the kinds that lead to it, and whether one with details does.
    let mut kinds: HashMap<Id, HashMap<Code, bool>> = HashMap::default();
    for (relation, node) in relations.iter().filter(|(relation, _)| RelationKind::get(&relation.kind).is_some()) {
        *kinds.entry(*node).or_default().entry(relation.kind.clone()).or_default() |= !is_bare(relation);
    }
    let mut seen = foldhash::HashSet::default();
    let is_news = |(relation, node): &(Relation, Id)| {
        let implies = |(kind, detailed): (&Code, &bool)| {
            relation_is_a(kind, &relation.kind) && (*detailed || *kind != relation.kind)
        };
        let implied = || kinds.get(node).is_some_and(|kinds| kinds.iter().any(implies));
        !is_bare(relation) || (!implied() && seen.insert((relation.kind.clone(), *node)))
    };
    relations.into_iter().filter(is_news).map(|(relation, _)| relation).collect()
}
