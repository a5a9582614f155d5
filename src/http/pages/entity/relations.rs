//! An entity's relations, as a list and as the neighbours that its graph shows.

use super::facts::{Fact, Value, grouped};
use super::graph::Neighbour;
use crate::catalog::Summary;
use crate::catalog::context::{Context, Edge};
use crate::http::pages::href::Href;
use crate::http::pages::page::Page;

const MOST_NEIGHBOURS: usize = 14;
/// Records are drawn only until the graph has this many neighbours.
const ENOUGH_NEIGHBOURS: usize = 8;

pub fn records_in_role(page: &Page<'_>, id: &str, role: &str) -> Href {
    page.to("/search").with("related", id).with("relation", role).with("scope", "records")
}

/// The entity at the end of an edge that is not `id`, if the catalogue has it.
fn far_end<'a>(id: &str, edge: &Edge, context: &'a Context) -> Option<&'a Summary> {
    let other = if edge.from == id { edge.to.as_ref()? } else { &edge.from };
    context.nodes.iter().find(|node| node.id == *other)
}

pub fn listed(page: &Page<'_>, id: &str, context: &Context) -> Vec<Fact> {
    let relations = context.edges.iter().map(|edge| {
        let other = far_end(id, edge, context);
        let value = Value {
            text: other.map(|other| &other.label).or(edge.target.as_ref()).cloned().unwrap_or_default(),
            href: other.map(|other| page.entity(&other.id).to_string()),
            asides: [&edge.date, &edge.certainty, &edge.note].into_iter().flatten().cloned().collect(),
        };
        (&edge.label, value)
    });
    let records = context.records.iter().map(|role| {
        let href = Some(records_in_role(page, id, &role.role).to_string());
        (&role.label, Value { href, ..Value::plain(page.count("records", &role.listing.total)) })
    });
    grouped(relations.chain(records))
}

/// Some of each kind of relation, so that a hundred parts do not crowd out the one creator.
pub fn neighbours<'a>(id: &str, context: &'a Context) -> Vec<Neighbour<'a>> {
    let related = context.edges.iter().filter_map(|edge| Some((edge.label.as_str(), far_end(id, edge, context)?)));
    let records =
        context.records.iter().flat_map(|role| role.listing.items.iter().map(|record| (role.label.as_str(), record)));
    let mut chosen = Vec::new();
    choose(&mut chosen, related.collect(), MOST_NEIGHBOURS);
    choose(&mut chosen, records.collect(), ENOUGH_NEIGHBOURS);
    let kinds: Vec<&str> = chosen.iter().map(|neighbour| neighbour.relation).collect();
    chosen.sort_by_key(|neighbour| kinds.iter().position(|kind| *kind == neighbour.relation));
    chosen
}

fn choose<'a>(chosen: &mut Vec<Neighbour<'a>>, offered: Vec<(&'a str, &'a Summary)>, most: usize) {
    let rank = |at: usize, relation: &str| offered.iter().take(at).filter(|(other, _)| *other == relation).count();
    let mut ranked: Vec<_> = offered.iter().enumerate().collect();
    ranked.sort_by_cached_key(|&(at, (relation, _))| rank(at, relation));
    for (_, &(relation, entity)) in ranked {
        if chosen.len() < most && chosen.iter().all(|known| known.entity.id != entity.id) {
            chosen.push(Neighbour { relation, entity });
        }
    }
}
