//! The names of a node, whether they are literals or nodes of their own.

use foldhash::HashSet;

use super::graph::{Graph, Id, Statement};
use super::vocabulary::{Meaning, Property};
use super::{dates, terms};
use crate::formats::heading;
use crate::model::{DateKind, EntityType, Name, NameKind};
use crate::text::Script;

/// A name, with the statements that lead to its text.
struct Found {
    property: Property,
    name: Name,
    path: [Statement; 2],
}

/// The statements that give a node's own text: its value if it has one, else its labels.
pub fn wording(graph: &Graph, node: Id) -> Vec<Statement> {
    let with = |property| -> Vec<Statement> {
        let fits = |each: &&Statement| {
            graph.meaning(each.predicate) == Some(Meaning::Property(property)) && graph.term(each.object).is_literal()
        };
        graph.about(node).iter().filter(fits).copied().collect()
    };
    let mut candidates = [Property::Text, Property::Preferred, Property::Label, Property::Name].into_iter().map(with);
    candidates.find(|statements| !statements.is_empty()).unwrap_or_default()
}

/// The text of a literal or the main wording of a node, and its language.
pub fn phrase(graph: &Graph, value: Id) -> Option<(String, Option<&str>)> {
    let literals = std::iter::once(value).chain(wording(graph, value).into_iter().map(|each| each.object));
    let phrases = literals.filter_map(|literal| Some((graph.text(literal)?, graph.language(literal))));
    phrases.min_by_key(|(text, language)| (language_order(*language), *language, text.clone()))
}

/// A graph has no order, so the main name is the untagged one, else the English, else the Arabic.
fn language_order(tag: Option<&str>) -> u8 {
    match tag.and_then(|tag| tag.split('-').next()) {
        None => 0,
        Some("en") => 1,
        Some("ar") => 2,
        Some(_) => 3,
    }
}

/// The names given by `last` and the properties before it, the most preferred first.
fn find(graph: &Graph, node: Id, last: Property) -> Vec<Found> {
    let mut found = Vec::new();
    for fact in graph.facts(node) {
        let Some(Meaning::Property(property)) = fact.meaning else { continue };
        if property > last {
            continue;
        }
        let is_literal = graph.term(fact.value).is_literal();
        let used = (!is_literal).then(|| dates::of(graph, fact.value, DateKind::Other).pop()).flatten();
        let kind = match graph.name(fact.statement.predicate) {
            _ if property == Property::Hidden => Some(NameKind::Hidden),
            "madsrdf:hasEarlierEstablishedForm" => Some(NameKind::Earlier),
            "madsrdf:hasLaterEstablishedForm" => Some(NameKind::Later),
            "madsrdf:hasAcronymVariant" | "madsrdf:hasAbbreviationVariant" => Some(NameKind::Acronym),
            "madsrdf:hasExpansionVariant" | "madsrdf:fullerName" => Some(NameKind::FullerForm),
            _ => None,
        };
        for worded in if is_literal { vec![fact.statement] } else { wording(graph, fact.value) } {
            let Some(text) = graph.text(worded.object) else { continue };
            let name = Name {
                kind,
                language: graph.language(worded.object).map(str::to_owned),
                used: used.as_ref().map(|date| date.text.clone()),
                note: graph.text_of(fact.value, &["rico:type"]),
                ..Name::variant(heading::clean(&terms::one_line(&text)))
            };
            found.push(Found { property, name, path: [fact.statement, worded] });
        }
    }
    found.sort_by_cached_key(|Found { property, name, path }| {
        let language = (language_order(name.language.as_deref()), name.language.clone());
        (*property, language, name.used.is_some(), name.text.clone(), graph.term(path[0].predicate).to_string())
    });
    found
}

/// Tells apart the life dates and subdivisions of a heading, as other formats do.
fn with_parts(name: Name, entity_type: EntityType) -> Name {
    let parsed = heading::name(entity_type, &name.text);
    if parsed.text == name.text { Name { parts: parsed.parts, ..name } } else { name }
}

/// Every name. The first label in each language is preferred.
pub fn all(graph: &Graph, node: Id) -> Vec<Name> {
    let mut names: Vec<Name> = Vec::new();
    let (mut languages, mut scripts) = (HashSet::default(), HashSet::default());
    let mut places = foldhash::HashMap::default();
    for Found { property, mut name, .. } in find(graph, node, Property::Hidden) {
        let place = *places.entry((name.text.clone(), name.language.clone())).or_insert(names.len());
        if let Some(same) = names.get_mut(place) {
            same.used = same.used.take().or(name.used);
            same.note = same.note.take().or(name.note);
            same.kind = same.kind.or(name.kind).filter(|_| !same.preferred);
        } else {
            // RiC-O does not say which of its name nodes is preferred, so one only fills a gap.
            let is_new_script = property < Property::Variant && scripts.insert(Script::of(&name.text));
            name.preferred =
                (property < Property::Appellation || is_new_script) && languages.insert(name.language.clone());
            names.push(name);
        }
    }
    let entity_type = graph.entity_type(node).unwrap_or(EntityType::Concept);
    names.into_iter().map(|name| with_parts(name, entity_type)).collect()
}

/// The main name in each script, and the statements that give it.
pub fn headings(graph: &Graph, node: Id) -> impl Iterator<Item = (Name, [Statement; 2])> {
    let mut scripts = HashSet::default();
    let found = find(graph, node, Property::Appellation).into_iter();
    found
        .filter(move |Found { name, .. }| {
            (scripts.is_empty() || name.text.contains(char::is_alphabetic)) && scripts.insert(Script::of(&name.text))
        })
        .map(|found| (Name { language: found.name.language, ..Name::preferred(found.name.text) }, found.path))
}

pub fn is_named(graph: &Graph, node: Id) -> bool {
    graph.facts(node).any(|fact| matches!(fact.meaning, Some(Meaning::Property(each)) if each <= Property::Appellation))
}
