//! Gathers the triples of a whole import, and at its end cuts them into one original for each entity.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use oxrdf::{BlankNode, Quad, Term};

use super::excerpt::Excerpts;
use super::graph::{Builder, Graph, Id};
use super::standing;
use crate::formats::source::Stop;
use crate::formats::{Event, Fault, Location};

/// The memory that the triples of one import may take.
const MEMORY_GIB: usize = 4;

/// The triples read so far.
#[derive(Debug, Default)]
pub struct Collector {
    builder: Builder,
    files: Vec<Arc<str>>,
    /// The file where each subject first had a statement.
    homes: HashMap<Id, u32>,
}

impl Collector {
    /// Adds a file's triples and counts them. If one cannot be read, none is kept: half a description must not
    /// replace a whole one.
    pub(super) fn add_file(
        &mut self,
        file: &Location,
        mut quads: impl Iterator<Item = Result<Quad, Stop>>,
    ) -> Result<usize, Stop> {
        let (before, number) = (self.builder.statement_count(), self.files.len() as u32);
        self.files.push(file.file.clone());
        let scoped = |term: Term| match term {
            Term::BlankNode(node) => BlankNode::new_unchecked(format!("{number}-{}", node.as_str())).into(),
            term => term,
        };
        let outcome = quads.try_for_each(|quad| {
            let quad = quad?;
            let subject = self.builder.add(scoped(quad.subject.into()), quad.predicate, scoped(quad.object));
            self.homes.entry(subject).or_insert(number);
            if self.builder.bytes() >> 30 >= MEMORY_GIB {
                let message =
                    format!("the triples of one import may take {MEMORY_GIB} GiB of memory; import them in parts");
                return Err(Stop::Unreadable(file.clone(), Fault::new(message)));
            }
            Ok(())
        });
        outcome.inspect_err(|_| self.builder.truncate(before)).map(|()| self.builder.statement_count() - before)
    }

    /// Emits an original for each entity, in the order that they were first mentioned.
    pub fn finish(self, mut emit: impl FnMut(Event) -> Result<(), Stop>) -> Result<(), Stop> {
        let graph = self.builder.build();
        let location = |node: Id| {
            let home = self.homes.get(&node).or_else(|| self.homes.get(&graph.citing(node).first()?.subject));
            let file = home.and_then(|number| self.files.get(*number as usize));
            Location { file: file.cloned().unwrap_or_default(), ..Location::default() }
        };
        let standings = standing::of_all(&graph);
        let positions = positions(&graph);
        let mut excerpts = Excerpts::new(&graph, &standings);
        for (entity, _) in graph.ids().zip(&standings).filter(|(_, standing)| standing.is_entity()) {
            emit(match excerpts.original(entity, positions.get(&entity).copied()) {
                Ok(original) => Event::Record(original, location(entity)),
                Err(fault) => Event::Rejected(location(entity), fault),
            })?;
        }
        match graph.statements().first() {
            Some(first) if !standings.iter().any(|standing| standing.is_entity()) => {
                let count = graph.statements().len();
                let message =
                    format!("{count} triples were read, but they describe no entity of RiC-O, SKOS or MADS/RDF");
                emit(Event::Warning(location(first.subject), message))
            }
            _ => Ok(()),
        }
    }
}

/// The place of each member of a sequence, from 1.
fn positions(graph: &Graph) -> HashMap<Id, u32> {
    let steps = graph.statements().iter().filter_map(|each| match graph.name(each.predicate) {
        "rico:directlyPrecedesInSequence" => Some((each.subject, each.object)),
        "rico:directlyFollowsInSequence" => Some((each.object, each.subject)),
        _ => None,
    });
    // Sorted by IRI, so that where sequences fork or meet the order of the files does not decide.
    let mut steps: Vec<(Id, Id)> = steps.collect();
    steps.sort_by_key(|(from, to)| (graph.iri(*from), graph.iri(*to)));
    let next: HashMap<Id, Id> = steps.iter().copied().collect();
    let followers: HashSet<Id> = next.values().copied().collect();
    let mut positions = HashMap::default();
    for (first, _) in steps.iter().filter(|(from, _)| !followers.contains(from)) {
        for (node, position) in std::iter::successors(Some(*first), |node| next.get(node).copied()).zip(1..) {
            if *positions.entry(node).or_insert(position) != position {
                break;
            }
        }
    }
    positions
}
