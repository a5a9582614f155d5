//! One entity's statements as an original: sorted N-Triples that are the same however the input was arranged.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

use super::graph::{Graph, Id, Statement};
use super::names;
use super::standing::{self, Standing};
use super::vocabulary::{Meaning, Property};
use crate::formats::{Fault, Original, Syntax, context, limits};

/// The context's note of the entity's node, as N-Triples writes it.
pub const SUBJECT: &str = "subject";
/// The context's note of the entity's place in a sequence.
pub const POSITION: &str = "position";
/// The context's note that the original only adds to a description.
const PARTIAL: &str = "partial";
/// Comes before the statements that other imports added.
const ADDED: &str = "# Added by other imports\n";
/// How far around a blank node its label looks.
const LABEL_ROUNDS: usize = 5;

pub struct Excerpts<'a> {
    graph: &'a Graph,
    standings: &'a [Standing],
    /// The type and headings of each node that has been referred to.
    captions: HashMap<Id, Vec<Statement>>,
}

impl<'a> Excerpts<'a> {
    pub fn new(graph: &'a Graph, standings: &'a [Standing]) -> Self {
        Self { graph, standings, captions: HashMap::default() }
    }

    pub fn original(&mut self, entity: Id, position: Option<u32>) -> Result<Original, Fault> {
        let Some(statements) = self.gather(entity) else {
            let (name, limit) = (self.graph.term(entity), limits::in_words(limits::RECORD_BYTES));
            return Err(Fault::new(format!("the statements about {name} take more than {limit}, which is the limit")));
        };
        let labels = blank_labels(self.graph, &statements);
        let written =
            |id| labels.get(&id).map_or_else(|| self.graph.term(id).to_string(), |hash| format!("_:b{hash:016x}"));
        let line = |each: &Statement| [each.subject, each.predicate, each.object].map(written).join(" ") + " .\n";
        let lines: BTreeSet<String> = statements.iter().map(line).collect();

        let mut notes = String::new();
        context::add(&mut notes, SUBJECT, &written(entity));
        if let Some(position) = position {
            context::add(&mut notes, POSITION, &position.to_string());
        }
        if self.standing(entity) == Standing::AddedTo {
            context::add(&mut notes, PARTIAL, "yes");
        }
        Ok(Original { syntax: Syntax::Rdf, bytes: lines.into_iter().collect::<String>().into_bytes(), context: notes })
    }

    fn standing(&self, node: Id) -> Standing {
        self.standings[node as usize]
    }

    /// The statements of an entity and its satellites, and the captions of what they refer to; none if too large.
    fn gather(&mut self, entity: Id) -> Option<HashSet<Statement>> {
        let graph = self.graph;
        let mut statements = HashSet::default();
        let mut seen = HashSet::from_iter([entity]);
        let mut waiting = vec![entity];
        let mut room = limits::RECORD_BYTES;
        while let Some(node) = waiting.pop() {
            let stated = graph.about(node).iter().filter(|each| node == entity || !self.leads_away(each, entity));
            let implied = graph.citing(node).iter().filter(|each| self.is_said_of_object(each, node == entity));
            let mut found: Vec<Statement> = stated.chain(implied).copied().collect();
            let reached: Vec<Id> = found.iter().flat_map(|each| [each.subject, each.object]).collect();
            for other in reached.into_iter().filter(|other| seen.insert(*other)) {
                if self.standing(other) == Standing::Satellite {
                    waiting.push(other);
                } else if !graph.term(other).is_literal() {
                    found.extend(self.captions.entry(other).or_insert_with(|| caption(graph, other)).iter());
                }
            }
            for statement in found.into_iter().filter(|statement| statements.insert(*statement)) {
                room = room.checked_sub(graph.size(statement))?;
            }
        }
        Some(statements)
    }

    /// A shared date or name also points at its other owners, which are none of this entity's business.
    fn leads_away(&self, statement: &Statement, entity: Id) -> bool {
        let backwards =
            matches!(self.graph.meaning(statement.predicate), Some(Meaning::InverseOf(_) | Meaning::IsEnd(_)));
        backwards && statement.object != entity
    }

    /// Whether a statement describes its object as much as its subject, and has no entity of its own to keep it.
    fn is_said_of_object(&self, statement: &Statement, object_is_entity: bool) -> bool {
        let subject = self.standing(statement.subject);
        match self.graph.meaning(statement.predicate) {
            Some(Meaning::IsEnd(_)) => true,
            Some(Meaning::InverseOf(Property::Collection)) | Some(Meaning::HasEnd(_)) => object_is_entity,
            Some(Meaning::InverseOf(_)) => subject == Standing::Satellite,
            Some(Meaning::Relation("describes")) if subject == Standing::Satellite => object_is_entity,
            _ => {
                let is_plain = || self.graph.classes(statement.subject).next().is_none();
                object_is_entity
                    && subject == Standing::Outside
                    && standing::is_link(self.graph, statement.predicate)
                    && is_plain()
            }
        }
    }
}

/// What it takes to show a reference to a node.
fn caption(graph: &Graph, node: Id) -> Vec<Statement> {
    let is_class = |each: &&Statement| {
        graph.name(each.predicate) == "rdf:type" && matches!(graph.meaning(each.object), Some(Meaning::Class(_)))
    };
    let classes = graph.about(node).iter().filter(is_class).copied();
    classes.chain(names::headings(graph, node).flat_map(|(_, path)| path)).collect()
}

/// Labels each blank node by what surrounds it, so that its label in the file does not matter.
fn blank_labels(graph: &Graph, statements: &HashSet<Statement>) -> HashMap<Id, u64> {
    let is_blank = |id: Id| graph.term(id).is_blank_node();
    let touching: Vec<_> = statements.iter().filter(|each| is_blank(each.subject) || is_blank(each.object)).collect();
    let mut hashes: HashMap<Id, u64> = HashMap::default();
    for id in touching.iter().flat_map(|each| [each.subject, each.predicate, each.object]).filter(|id| !is_blank(*id)) {
        hashes.entry(id).or_insert_with(|| xxh3_64(graph.term(id).to_string().as_bytes()));
    }
    let mut labels: HashMap<Id, u64> = HashMap::default();
    for _ in 0..LABEL_ROUNDS {
        let hash = |id: Id| hashes.get(&id).or(labels.get(&id)).copied().unwrap_or_default();
        let mut next: HashMap<Id, u64> = HashMap::default();
        for each in &touching {
            for (direction, node, other) in [(0, each.subject, each.object), (1, each.object, each.subject)] {
                if is_blank(node) {
                    let edge = [direction, hash(each.predicate), hash(other)].map(u64::to_le_bytes);
                    // A sum, because the statements have no order.
                    let label = next.entry(node).or_default();
                    *label = label.wrapping_add(xxh3_64(edge.as_flattened()));
                }
            }
        }
        labels = next;
    }
    labels
}

/// `stored` and `arriving` as one, where either only adds to a description; none if `arriving` simply replaces it.
///
/// What was added is kept apart, so that it outlasts a new import of the description itself.
pub fn supplemented(stored: &Original, arriving: &Original) -> Option<Original> {
    if stored.syntax != Syntax::Rdf || arriving.syntax != Syntax::Rdf {
        return None;
    }
    let (stored_own, mut added) = sections(stored)?;
    let (arriving_own, arriving_added) = sections(arriving)?;
    let (own, described) = if arriving_own.is_empty() { (stored_own, stored) } else { (arriving_own, arriving) };
    added.extend(arriving_added);
    added.retain(|line| !own.contains(line));
    if added.is_empty() && std::ptr::eq(described, arriving) {
        return None;
    }
    let divider = (!own.is_empty() && !added.is_empty()).then_some(ADDED);
    let text: String = own.into_iter().chain(divider).chain(added).collect();
    Some(Original { syntax: Syntax::Rdf, bytes: text.into_bytes(), context: described.context.clone() })
}

/// The lines of the description itself, and those added to it.
fn sections(original: &Original) -> Option<(BTreeSet<&str>, BTreeSet<&str>)> {
    let mut lines = str::from_utf8(&original.bytes).ok()?.split_inclusive('\n');
    let own = match context::get(&original.context, PARTIAL) {
        Some(_) => BTreeSet::new(),
        None => lines.by_ref().take_while(|line| *line != ADDED).collect(),
    };
    Some((own, lines.collect()))
}
