//! Which nodes of a graph are entities, and which only serve to describe one.

use super::graph::{Graph, Id};
use super::names;
use super::vocabulary::{Class, Meaning, Property};
use crate::model::EntityType;

/// Where the standards keep their own terms.
const STANDARDS: [&str; 2] = ["https://www.ica.org/standards/RiC/", "http://www.loc.gov/mads/rdf/"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// An entity with a type and a name.
    Described,
    /// An entity that is presumably described elsewhere, with something added here.
    AddedTo,
    /// Part of the description of whatever refers to it.
    Satellite,
    /// Only referred to: a literal, a term, a scheme, or something outside the import.
    Outside,
}

impl Standing {
    pub fn is_entity(self) -> bool {
        matches!(self, Self::Described | Self::AddedTo)
    }
}

/// The standing of every node, by id.
pub fn of_all(graph: &Graph) -> Vec<Standing> {
    let mut standings: Vec<Standing> = graph.ids().map(|node| of(graph, node)).collect();
    let described: Vec<bool> = standings.iter().map(|standing| *standing == Standing::Described).collect();
    for node in graph.ids() {
        // All that is said of it is how it relates to entities here, so they can carry that.
        let only_points_here =
            || graph.about(node).iter().all(|each| described[each.object as usize] && is_link(graph, each.predicate));
        if standings[node as usize] == Standing::AddedTo && only_points_here() {
            standings[node as usize] = Standing::Outside;
        }
    }
    // A file of relations alone adds each to its source.
    for relation in graph.ids().filter(|node| !graph.about(*node).is_empty()) {
        let ends = graph.ends(relation);
        let homeless = ends.iter().all(|(_, end)| !standings[*end as usize].is_entity());
        let named = ends.iter().filter(|(_, end)| standings[*end as usize] == Standing::Outside);
        if let Some((_, _, end)) = named.filter_map(|(role, end)| Some((role, graph.iri(*end)?, end))).min()
            && homeless
        {
            standings[*end as usize] = Standing::AddedTo;
        }
    }
    standings
}

/// Whether a property joins two entities.
pub fn is_link(graph: &Graph, predicate: Id) -> bool {
    matches!(graph.meaning(predicate), Some(Meaning::Relation(_) | Meaning::Property(Property::SameAs)))
}

fn of(graph: &Graph, node: Id) -> Standing {
    let statements = graph.about(node);
    if statements.is_empty() || graph.iri(node).is_some_and(|iri| STANDARDS.iter().any(|start| iri.starts_with(start)))
    {
        return Standing::Outside;
    }
    let class = graph.classes(node).min();
    if graph.term(node).is_blank_node() {
        let stands_alone = matches!(class, Some(Class::Entity(_))) && graph.citing(node).is_empty();
        return if stands_alone && names::is_named(graph, node) { Standing::Described } else { Standing::Satellite };
    }
    let only_says = |fits: &dyn Fn(Property) -> bool| {
        statements
            .iter()
            .all(|each| matches!(graph.meaning(each.predicate), Some(Meaning::Property(said)) if fits(said)))
    };
    let is_cited = !graph.citing(node).is_empty();
    match class {
        Some(Class::Relation(_) | Class::Satellite) => Standing::Satellite,
        Some(Class::Group | Class::Term) => Standing::Outside,
        Some(Class::Entity(_)) if is_cited && only_says(&|said| said == Property::Structure) => Standing::Outside,
        // MADS/RDF repeats the heading of each authority that it refers to.
        Some(Class::Entity(_))
            if is_cited
                && graph.objects(node, "madsrdf:authoritativeLabel").next().is_some()
                && only_says(&|said| matches!(said, Property::Preferred | Property::Label | Property::Structure)) =>
        {
            let in_this_scheme = |name: &str| name.starts_with("madsrdf:") && !name.contains("External");
            let cited_here = graph.citing(node).iter().any(|each| in_this_scheme(graph.name(each.predicate)));
            if cited_here { Standing::AddedTo } else { Standing::Outside }
        }
        Some(Class::Entity(_)) if names::is_named(graph, node) => Standing::Described,
        Some(Class::Entity(_)) if is_description(graph, node) || is_copy_of_description(graph, node) => {
            Standing::Satellite
        }
        Some(Class::Entity(_)) => Standing::AddedTo,
        None if is_used_as_satellite(graph, node) => Standing::Satellite,
        None => {
            let is_ours =
                |name: &str| ["skos", "rico:", "madsrdf:", "owl:sameAs"].iter().any(|start| name.starts_with(start));
            let says_more = statements.iter().any(|each| is_ours(graph.name(each.predicate)));
            if says_more { Standing::AddedTo } else { Standing::Outside }
        }
    }
}

/// A record without a title that describes something: the authority record behind an agent.
pub fn is_description(graph: &Graph, node: Id) -> bool {
    graph.entity_type(node) == Some(EntityType::Record)
        && graph.values(node, Meaning::Relation("describes")).next().is_some()
        && !names::is_named(graph, node)
}

pub fn is_copy_of_description(graph: &Graph, node: Id) -> bool {
    let kinds = ["instantiation_of", "digital_instantiation_of", "analogue_instantiation_of"];
    let mut records = kinds.into_iter().flat_map(|kind| graph.values(node, Meaning::Relation(kind)));
    records.any(|record| is_description(graph, record))
}

/// For a node without a class, its properties tell.
fn is_used_as_satellite(graph: &Graph, node: Id) -> bool {
    let own = graph.facts(node).any(|fact| {
        matches!(fact.meaning, Some(Meaning::Property(Property::Text) | Meaning::InverseOf(_) | Meaning::HasEnd(_)))
    });
    let leads_to_satellite = |predicate| match graph.meaning(predicate) {
        Some(Meaning::Property(property)) => property <= Property::Identifier || property == Property::RealThing,
        _ => false,
    };
    own || graph.citing(node).iter().any(|each| leads_to_satellite(each.predicate))
}
