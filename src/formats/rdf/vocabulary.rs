//! What RDF classes and properties mean in the model, as the tables of `schema/` say. They go by prefixed names.

use std::collections::VecDeque;
use std::sync::LazyLock;

use foldhash::HashMap;
use oxrdf::NamedNode;
use serde::Deserialize;

use crate::model::EntityType;
use crate::model::vocabulary::RelationKind;
use crate::table;

/// The prefixes that are written, and their namespaces.
pub const PREFIXES: &[(&str, &str)] = &[
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
    ("relators", "http://id.loc.gov/vocabulary/relators/"),
    ("rico", "https://www.ica.org/standards/RiC/ontology#"),
    ("schema", "http://schema.org/"),
    ("skos", "http://www.w3.org/2004/02/skos/core#"),
    ("xsd", "http://www.w3.org/2001/XMLSchema#"),
];

const ONLY_READ: &[(&str, &str)] = &[
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("identifiers", "http://id.loc.gov/vocabulary/identifiers/"),
    ("isni", "http://isni.org/ontology#"),
    ("isni", "https://isni.org/ontology#"),
    ("isothes", "http://purl.org/iso25964/skos-thes#"),
    ("madsrdf", "http://www.loc.gov/mads/rdf/v1#"),
    ("ri", "http://id.loc.gov/ontologies/RecordInfo#"),
    ("rico", "http://www.ica.org/standards/RiC/ontology#"),
    ("schema", "https://schema.org/"),
    ("skosxl", "http://www.w3.org/2008/05/skos-xl#"),
];

/// The thesauri that MARC has a code for, and their IRIs.
pub const SCHEMES: &[(&str, &str)] = &[
    ("lcsh", "http://id.loc.gov/authorities/subjects"),
    ("lcgft", "http://id.loc.gov/authorities/genreForms"),
    ("naf", "http://id.loc.gov/authorities/names"),
    ("gnd", "http://d-nb.info/gnd/"),
];

const ATTRIBUTES: &str = include_str!("../../../schema/attributes.tsv");
const CLASSES: &str = include_str!("../../../schema/classes.tsv");

/// The prefixed name of an IRI in a known namespace.
pub fn compact(iri: &str) -> Option<String> {
    let named = |(prefix, namespace): &(&str, &str)| iri.strip_prefix(namespace).map(|name| format!("{prefix}:{name}"));
    PREFIXES.iter().chain(ONLY_READ).find_map(named)
}

/// The IRI of a prefixed name from the tables or the code.
pub fn expand(name: &str) -> NamedNode {
    let (prefix, local) = name.split_once(':').unwrap_or_default();
    let namespace = PREFIXES.iter().chain(ONLY_READ).find(|(known, _)| *known == prefix);
    NamedNode::new_unchecked([namespace.map_or("", |(_, namespace)| namespace), local].concat())
}

/// A row of `schema/properties.tsv`. Those that name come first, the most preferred at the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Property {
    Preferred,
    Label,
    Name,
    Appellation,
    Variant,
    Hidden,
    Text,
    Date,
    Beginning,
    End,
    Birth,
    Death,
    Activity,
    Creation,
    Publication,
    Identifier,
    SameAs,
    Page,
    OnlineAccess,
    Scheme,
    Collection,
    Source,
    Created,
    Modified,
    Administration,
    RealThing,
    Rank,
    Structure,
}

/// An end of one of RiC-O's n-ary relations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    Source,
    Connected,
    Target,
}

/// What a class or property stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Property(Property),
    /// A property, stated from its value.
    InverseOf(Property),
    Attribute(&'static str),
    Relation(&'static str),
    /// Leads from an n-ary relation to one of its ends.
    HasEnd(End),
    /// Leads from an end to its n-ary relation.
    IsEnd(End),
    Class(Class),
}

/// What the members of a class are. Of a node's classes, the first here counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// An n-ary relation, and its kind from source to target.
    Relation(&'static str),
    Satellite,
    Group,
    Entity(EntityType),
    Term,
}

static MEANINGS: LazyLock<HashMap<String, Meaning>> = LazyLock::new(|| {
    let mut meanings = HashMap::default();
    let mut add = |name: &str, meaning| {
        meanings.entry(name.to_owned()).or_insert(meaning);
    };
    for row in table::rows(include_str!("../../../schema/properties.tsv")) {
        let Ok(property) = serde_json::from_value(row.get("read_as").into()) else { continue };
        row.list("iris", ' ').for_each(|name| add(name, Meaning::Property(property)));
        row.list("inverse_iris", ' ').for_each(|name| add(name, Meaning::InverseOf(property)));
    }
    for row in table::rows(ATTRIBUTES) {
        row.list("iris", ' ').for_each(|name| add(name, Meaning::Attribute(row.get("code"))));
    }
    for kind in RelationKind::all() {
        for name in &kind.iris {
            add(
                name,
                if is_class(name) { Meaning::Class(Class::Relation(kind.code)) } else { Meaning::Relation(kind.code) },
            );
        }
    }
    // Several types are written as these classes, so the table's order cannot say which to read.
    add("schema:CreativeWork", Meaning::Class(Class::Entity(EntityType::Manifestation)));
    add("schema:Organization", Meaning::Class(Class::Entity(EntityType::Group)));
    add("schema:Event", Meaning::Class(Class::Entity(EntityType::Event)));
    for row in table::rows(CLASSES) {
        let class = match row.get("read_as") {
            "satellite" => Class::Satellite,
            "group_of_concepts" => Class::Group,
            code => EntityType::from_code(code).map_or(Class::Term, Class::Entity),
        };
        row.list("iris", ' ').for_each(|name| add(name, Meaning::Class(class)));
    }
    for (entity_type, class) in EntityType::all().filter_map(|each| Some((each, each.rico_class()?))) {
        add(&format!("rico:{class}"), Meaning::Class(Class::Entity(entity_type)));
    }
    meanings
});

fn is_class(name: &str) -> bool {
    name.split_once(':').is_some_and(|(_, local)| local.starts_with(char::is_uppercase))
}

pub fn meaning(name: &str) -> Option<Meaning> {
    let role = || crate::model::Role::find(name.strip_prefix("relators:")?).map(|role| Meaning::Relation(role.code));
    MEANINGS.get(name).copied().or_else(|| end(name.strip_prefix("rico:")?)).or_else(role)
}

/// RiC-O 0.2 has its own properties for the ends of each class of relation, all named after one pattern.
fn end(local: &str) -> Option<Meaning> {
    let leads_to =
        [("elationHasSource", End::Source), ("elationHasTarget", End::Target), ("elationConnects", End::Connected)];
    if let Some((_, end)) = leads_to.iter().find(|(ending, _)| local.ends_with(ending)) {
        return Some(Meaning::HasEnd(*end));
    }
    let leads_from = [
        ("IsSourceOf", End::Source),
        ("IsTargetOf", End::Target),
        ("IsConnectedTo", End::Connected),
        ("personHas", End::Connected),
        ("agentHas", End::Connected),
    ];
    let (_, end) = leads_from.iter().find(|(words, _)| local.ends_with("Relation") && local.contains(words))?;
    Some(Meaning::IsEnd(*end))
}

/// The relation that a property's IRI or name, or a label, stands for: `rico:hasOrHadMember`, `hasMember`, `Member`.
pub fn relation_named(text: &str) -> Option<&'static RelationKind> {
    fn words(text: &str) -> String {
        let local = text.rsplit(['#', '/', ':']).next().unwrap_or(text).replace("OrWas", "").replace("OrHad", "");
        local.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
    }
    static BY_WORDS: LazyLock<HashMap<String, &RelationKind>> = LazyLock::new(|| {
        let kinds = || RelationKind::all().iter().rev();
        let labels = kinds().flat_map(|kind| [kind.labels.ar, kind.labels.en].map(|label| (label, kind)));
        let properties =
            kinds().flat_map(|kind| kind.iris.iter().filter(|name| !is_class(name)).map(move |name| (*name, kind)));
        // Of two with the same words, the later is kept.
        labels
            .chain(properties)
            .chain(kinds().map(|kind| (kind.code, kind)))
            .map(|(term, kind)| (words(term), kind))
            .collect()
    });
    let exact =
        compact(text).and_then(|name| RelationKind::all().iter().find(|kind| kind.iris.contains(&name.as_str())));
    exact.or_else(|| BY_WORDS.get(&words(text)).copied())
}

/// `code`, then the kinds above it, the nearest first.
fn widening(code: &str) -> impl Iterator<Item = &'static RelationKind> {
    let mut waiting: VecDeque<_> = RelationKind::get(code).into_iter().collect();
    std::iter::from_fn(move || {
        let kind = waiting.pop_front()?;
        waiting.extend(kind.parents.iter().filter_map(|parent| RelationKind::get(parent)));
        Some(kind)
    })
}

/// The nearest property for a relation in the vocabulary of `prefix`.
pub fn relation_property(code: &str, prefix: &str) -> Option<&'static str> {
    widening(code).flat_map(|kind| &kind.iris).find(|name| name.starts_with(prefix) && !is_class(name)).copied()
}

/// The IRI of the RiC-O property that is exactly a relation.
pub fn rico_property(code: &str) -> Option<String> {
    RelationKind::get(code)?.iris.iter().find(|name| name.starts_with("rico:")).map(|name| expand(name).into_string())
}

/// The nearest class of n-ary relation, and the end of it where the entity with this relation stands.
pub fn relation_class(code: &str) -> Option<(&'static str, End)> {
    let class = |kind: &RelationKind| kind.iris.iter().copied().find(|name| is_class(name));
    widening(code).find_map(|kind| {
        let own = class(kind).map(|name| (name, if kind.code == kind.inverse { End::Connected } else { End::Source }));
        own.or_else(|| Some((class(RelationKind::get(kind.inverse)?)?, End::Target)))
    })
}

/// The properties for a kind of attribute.
pub fn attribute_properties(code: &str) -> &'static [&'static str] {
    static BY_CODE: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
        table::rows(ATTRIBUTES).map(|row| (row.get("code"), row.list("iris", ' ').collect())).collect()
    });
    BY_CODE.get(code).map_or(&[], Vec::as_slice)
}

/// The nearest class of schema.org.
pub fn schema_class(entity_type: EntityType) -> Option<&'static str> {
    static BY_TYPE: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
        let class = |row: &table::Row| row.list("iris", ' ').find(|name| name.starts_with("schema:"));
        table::rows(CLASSES).filter_map(|row| Some((row.get("read_as"), class(&row)?))).collect()
    });
    entity_type.lineage().find_map(|each| BY_TYPE.get(each.code())).copied()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_in_the_tables_has_a_namespace_and_a_meaning() {
        let properties = table::rows(include_str!("../../../schema/properties.tsv"));
        let listed = properties.chain(table::rows(ATTRIBUTES)).chain(table::rows(CLASSES));
        let relations = RelationKind::all().iter().flat_map(|kind| kind.iris.iter().copied());
        for name in listed.flat_map(|row| row.list("iris", ' ')).chain(relations) {
            assert_eq!(compact(expand(name).as_str()).as_deref(), Some(name));
            assert!(meaning(name).is_some(), "{name}");
        }
    }

    #[test]
    fn the_table_has_the_85_relations_of_ric_cm() {
        let rows = table::rows(include_str!("../../../schema/relations.tsv"));
        let codes: std::collections::BTreeSet<_> = rows.filter_map(|row| row.get("ric").get(..4)).collect();
        assert_eq!(codes.len(), 85);
        assert!(relation_named("isOriginalOf").is_some_and(|kind| kind.is_a("precedes_in_time")));
        assert_eq!(relation_class("holder"), Some(("rico:RecordResourceHoldingRelation", End::Target)));
        assert_eq!(relation_property("translator", "schema:"), Some("schema:contributor"));
    }
}
