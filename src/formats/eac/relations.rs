//! The relations of EAC-CPF, which EAD3 also uses.

use crate::formats::archival::{self, first_value, phrase};
use crate::formats::rdf;
use crate::formats::xml::Element;
use crate::model::{DateKind, Entity, EntityType, Name, Relation};

/// The standard's types of `cpfRelation`, and the kind that each is. In writing, the first that fits is taken.
pub const AGENT_TYPES: &[(&str, &str)] = &[
    ("family", "relative"),
    ("hierarchical-parent", "superior"),
    ("hierarchical-child", "subordinate"),
    ("temporal-earlier", "predecessor"),
    ("temporal-later", "successor"),
    ("identity", "other_identity"),
    ("associative", "associated_agent"),
    ("hierarchical", "associated_agent"),
    ("temporal", "associated_agent"),
];
/// The same for `resourceRelation`.
pub const RESOURCE_TYPES: &[(&str, &str)] = &[("creatorOf", "creator_of"), ("subjectOf", "subject_of")];
/// The same for `functionRelation`.
pub const FUNCTION_TYPES: &[(&str, &str)] =
    &[("performs", "performs"), ("controls", "authority_over"), ("owns", "owner_of")];

/// The type that a word, or the end of a class's IRI, names.
pub fn type_named(text: &str) -> Option<EntityType> {
    match text.rsplit(['#', '/', ':']).next()?.to_ascii_lowercase().as_str() {
        "person" => Some(EntityType::Person),
        "family" => Some(EntityType::Family),
        "corporatebody" => Some(EntityType::CorporateBody),
        "agent" | "cpfrelation" => Some(EntityType::Agent),
        "resource" | "resourcerelation" => Some(EntityType::RecordResource),
        "bibliographicresource" => Some(EntityType::Manifestation),
        "function" | "functionrelation" => Some(EntityType::Activity),
        _ => None,
    }
}

/// Adds a relation, or an identifier where it says that the entity is also described at some address.
pub fn add(element: &Element<'_>, entity: &mut Entity) {
    let Some(relation) = relation(element) else { return };
    let is_identity = stated_type(element).is_some_and(|stated| stated.eq_ignore_ascii_case("identity"));
    if is_identity
        && relation.kind == "other_identity"
        && element.value("arcrole").is_none()
        && !relation.target.identifiers.is_empty()
    {
        entity.identifiers.extend(relation.target.identifiers);
    } else {
        entity.relations.push(relation);
    }
}

fn stated_type(element: &Element<'_>) -> Option<String> {
    let attribute = first_value(element, &["cpfRelationType", "resourceRelationType", "functionRelationType"]);
    attribute.map(str::to_owned).or_else(|| element.child_text("relationType"))
}

/// A relation in the markup of EAC-CPF 2010, EAC-CPF 2.0 or EAD3.
pub fn relation(element: &Element<'_>) -> Option<Relation> {
    let child = |name: &str| element.elements().find(|child| child.name.eq_ignore_ascii_case(name));
    let entry = child("relationEntry").or_else(|| child("targetEntity"));
    let classes =
        [entry.and_then(|entry| entry.value("targetType")), element.value("role"), element.value("relationtype")];
    let entity_type = classes.into_iter().flatten().chain([element.name]).find_map(type_named).unwrap_or_default();
    let name = entry.and_then(|entry| match entity_type {
        EntityType::RecordResource | EntityType::Manifestation => phrase(entry).map(Name::preferred),
        _ => archival::heading(entry, entity_type),
    });
    let address = element.value("href").or_else(|| entry?.value("valueURI"));
    let target = archival::reference(entity_type, name, address, None)?;

    let stated = stated_type(element);
    let mut types = AGENT_TYPES.iter().chain(RESOURCE_TYPES).chain(FUNCTION_TYPES);
    let general = types.find(|(name, _)| stated.as_ref().is_some_and(|stated| stated.eq_ignore_ascii_case(name)));
    let typed = ["targetRole", "relationType"].into_iter().filter_map(child);
    let terms = typed.flat_map(|term| [term.value("valueURI").map(str::to_owned), Some(term.text())]).flatten();
    let exact = element
        .value("arcrole")
        .map(str::to_owned)
        .into_iter()
        .chain(terms)
        .find_map(|term| rdf::relation_named(&term));
    let unknown = if entity_type.is_a(EntityType::Agent) && element.name == "cpfRelation" {
        "associated_agent"
    } else {
        "related"
    };
    let kind = exact.map(|kind| kind.code).or(general.map(|(_, kind)| *kind));
    // The source's own word for a relation that the tables do not know.
    let word = element.child_text("relationType").filter(|_| kind.is_none());
    Some(Relation {
        date: archival::dates_in(element, DateKind::Other).into_iter().next(),
        note: child("descriptiveNote").and_then(phrase).or(word),
        ..Relation::new(kind.unwrap_or(unknown), target)
    })
}

/// A relation for each name in a `place`.
pub fn places(place: &Element<'_>) -> Vec<Relation> {
    let role = place.child_text("placeRole");
    let words = role.as_deref().unwrap_or_default().to_lowercase();
    let by_word = [
        ("birth_place", ["birth", "naissance", "geburt", "ولادة", "ميلاد"].as_slice()),
        ("death_place", &["death", "décès", "sterbe", "وفاة"]),
        ("residence", &["residence", "résidence", "wohn", "إقامة"]),
    ];
    let kind = rdf::relation_named(&words).filter(|kind| kind.is_a("place")).map(|kind| kind.code).or_else(|| {
        by_word.iter().find(|(_, signs)| signs.iter().any(|sign| words.contains(sign))).map(|(kind, _)| *kind)
    });
    let template = Relation {
        date: archival::dates_in(place, DateKind::Other).into_iter().next(),
        note: place.child("descriptiveNote").and_then(phrase).or(role.filter(|_| kind.is_none())),
        ..Relation::new(kind.unwrap_or("place"), Default::default())
    };
    let entries = place.elements().filter(|entry| matches!(entry.name, "placeEntry" | "placeName"));
    let target = |entry: &Element<'_>| {
        let address = first_value(entry, &["valueURI", "vocabularySource"]).filter(|address| address.contains("://"));
        // In 2010 the attribute may name the vocabulary or the place, and only a known scheme's number tells which.
        let address = address
            .filter(|address| entry.value("valueURI").is_some() || rdf::identifier(None, address).scheme != "uri");
        archival::reference(EntityType::Place, archival::heading(entry, EntityType::Place), address, None)
    };
    entries.filter_map(target).map(|target| Relation { target, ..template.clone() }).collect()
}
