//! Triples in memory, each term held once, to be looked up from either end.

use std::sync::Arc;

use foldhash::HashMap;
use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNode, Term};

use super::terms;
use super::vocabulary::{self, Class, End, Meaning, Property};
use crate::model::EntityType;
use crate::model::vocabulary::RelationKind;

pub type Id = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Statement {
    pub subject: Id,
    pub predicate: Id,
    pub object: Id,
}

/// A statement as seen from one of its ends.
#[derive(Clone, Copy, Debug)]
pub struct Fact {
    pub meaning: Option<Meaning>,
    /// The other end.
    pub value: Id,
    pub statement: Statement,
}

#[derive(Debug)]
struct Node {
    term: Arc<Term>,
    /// The prefixed name, in a known namespace.
    name: Option<Box<str>>,
    meaning: Option<Meaning>,
}

/// A graph that is still being added to.
#[derive(Debug, Default)]
pub struct Builder {
    nodes: Vec<Node>,
    ids: HashMap<Arc<Term>, Id>,
    statements: Vec<Statement>,
    text_bytes: usize,
}

impl Builder {
    /// Adds a triple, and gives the id of its subject.
    pub fn add(&mut self, subject: Term, predicate: NamedNode, object: Term) -> Id {
        let [subject, predicate, object] = [subject, predicate.into(), object].map(|term| self.intern(term));
        self.statements.push(Statement { subject, predicate, object });
        subject
    }

    fn intern(&mut self, term: Term) -> Id {
        if let Some(id) = self.ids.get(&term) {
            return *id;
        }
        if let Some(mended) = mended(&term) {
            return self.intern(mended);
        }
        let name = if let Term::NamedNode(iri) = &term { vocabulary::compact(iri.as_str()) } else { None };
        self.text_bytes += length(&term);
        // The collector's limit on memory keeps the count far below the range of an id.
        let (id, term) = (self.nodes.len() as Id, Arc::new(term));
        self.ids.insert(term.clone(), id);
        self.nodes.push(Node {
            term,
            meaning: name.as_deref().and_then(vocabulary::meaning),
            name: name.map(Into::into),
        });
        id
    }

    pub fn find(&self, term: &Term) -> Option<Id> {
        self.ids.get(term).copied()
    }

    pub fn statement_count(&self) -> usize {
        self.statements.len()
    }

    /// Takes back all but the first `count` statements.
    pub fn truncate(&mut self, count: usize) {
        self.statements.truncate(count);
    }

    /// About how much memory the finished graph takes.
    pub fn bytes(&self) -> usize {
        self.text_bytes + 200 * self.nodes.len() + 2 * size_of::<Statement>() * self.statements.len()
    }

    pub fn build(self) -> Graph {
        let mut by_subject = self.statements;
        by_subject.sort_unstable();
        by_subject.dedup();
        let mut by_object = by_subject.clone();
        by_object.sort_unstable_by_key(|statement| (statement.object, statement.subject, statement.predicate));
        Graph { nodes: self.nodes, by_subject, by_object }
    }
}

fn length(term: &Term) -> usize {
    match term {
        Term::NamedNode(iri) => iri.as_str().len(),
        Term::BlankNode(node) => node.as_str().len(),
        Term::Literal(literal) => {
            literal.value().len() + literal.language().unwrap_or(literal.datatype().as_str()).len()
        }
    }
}

/// Files are parsed leniently, so a term may need mending before N-Triples can hold it.
fn mended(term: &Term) -> Option<Term> {
    match term {
        Term::NamedNode(iri) if !terms::is_writable(iri.as_str()) => {
            Some(NamedNode::new_unchecked(terms::escaped(iri.as_str().trim())).into())
        }
        Term::Literal(literal) => match literal.language() {
            Some(tag) if Literal::new_language_tagged_literal("", tag).is_err() => {
                let tagged = Literal::new_language_tagged_literal(literal.value(), tag.trim().replace('_', "-"));
                Some(tagged.unwrap_or_else(|_| literal.value().into()).into())
            }
            None if !terms::is_writable(literal.datatype().as_str()) || literal.datatype() == rdf::LANG_STRING => {
                Some(Literal::from(literal.value()).into())
            }
            _ => None,
        },
        _ => None,
    }
}

/// Every [`Id`] given to it is one that its builder made.
#[derive(Debug)]
pub struct Graph {
    nodes: Vec<Node>,
    by_subject: Vec<Statement>,
    by_object: Vec<Statement>,
}

impl Graph {
    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        0..self.nodes.len() as Id
    }

    pub fn statements(&self) -> &[Statement] {
        &self.by_subject
    }

    /// About how many bytes a statement takes when written out.
    pub fn size(&self, statement: Statement) -> usize {
        [statement.subject, statement.predicate, statement.object].into_iter().map(|id| length(self.term(id))).sum()
    }

    pub fn term(&self, id: Id) -> &Term {
        &self.nodes[id as usize].term
    }

    /// The prefixed name; empty outside the known namespaces.
    pub fn name(&self, id: Id) -> &str {
        self.nodes[id as usize].name.as_deref().unwrap_or_default()
    }

    pub fn meaning(&self, id: Id) -> Option<Meaning> {
        self.nodes[id as usize].meaning
    }

    pub fn iri(&self, id: Id) -> Option<&str> {
        if let Term::NamedNode(iri) = self.term(id) { Some(iri.as_str()) } else { None }
    }

    /// The IRI, or what was written for a relative one.
    pub fn key(&self, id: Id) -> Option<&str> {
        self.iri(id).map(|iri| iri.strip_prefix(terms::NO_BASE).unwrap_or(iri))
    }

    /// The text of a literal, without markup, unless it is blank.
    pub fn text(&self, id: Id) -> Option<String> {
        let Term::Literal(literal) = self.term(id) else { return None };
        let is_markup = [rdf::XML_LITERAL, rdf::HTML].contains(&literal.datatype());
        let text = if is_markup { terms::without_markup(literal.value()) } else { literal.value().trim().to_owned() };
        Some(text).filter(|text| !text.is_empty())
    }

    pub fn language(&self, id: Id) -> Option<&str> {
        if let Term::Literal(literal) = self.term(id) { literal.language() } else { None }
    }

    pub fn about(&self, subject: Id) -> &[Statement] {
        run(&self.by_subject, subject, |statement| statement.subject)
    }

    pub fn citing(&self, object: Id) -> &[Statement] {
        run(&self.by_object, object, |statement| statement.object)
    }

    /// The objects of a property, by its prefixed name.
    pub fn objects<'a>(&'a self, subject: Id, name: &'a str) -> impl Iterator<Item = Id> {
        self.about(subject).iter().filter(move |each| self.name(each.predicate) == name).map(|each| each.object)
    }

    /// The first text that any of the properties has.
    pub fn text_of(&self, subject: Id, names: &[&str]) -> Option<String> {
        names.iter().flat_map(|name| self.objects(subject, name)).find_map(|object| self.text(object))
    }

    /// What is said of a node, from whichever end it is said.
    pub fn facts(&self, node: Id) -> impl Iterator<Item = Fact> {
        let stated = self.about(node).iter().map(|&statement| Fact {
            meaning: self.meaning(statement.predicate),
            value: statement.object,
            statement,
        });
        let implied = self.citing(node).iter().filter_map(|&statement| {
            let meaning = match self.meaning(statement.predicate)? {
                Meaning::InverseOf(property) | Meaning::Property(property @ Property::SameAs) => {
                    Meaning::Property(property)
                }
                Meaning::Relation(code) => Meaning::Relation(RelationKind::get(code)?.inverse),
                Meaning::HasEnd(end) => Meaning::IsEnd(end),
                Meaning::IsEnd(end) => Meaning::HasEnd(end),
                _ => return None,
            };
            Some(Fact { meaning: Some(meaning), value: statement.subject, statement })
        });
        stated.chain(implied)
    }

    /// The values of one meaning.
    pub fn values(&self, node: Id, meaning: Meaning) -> impl Iterator<Item = Id> {
        self.facts(node).filter(move |fact| fact.meaning == Some(meaning)).map(|fact| fact.value)
    }

    /// The ends of an n-ary relation, its sources first.
    pub fn ends(&self, relation: Id) -> Vec<(End, Id)> {
        let end =
            |fact: Fact| if let Some(Meaning::HasEnd(end)) = fact.meaning { Some((end, fact.value)) } else { None };
        let mut ends: Vec<_> = self.facts(relation).filter_map(end).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }

    pub fn classes(&self, node: Id) -> impl Iterator<Item = Class> {
        let class = |object| if let Some(Meaning::Class(class)) = self.meaning(object) { Some(class) } else { None };
        self.objects(node, "rdf:type").filter_map(class)
    }

    /// The most telling of a node's types. Anything may be a concept as well, and any record a creative work.
    pub fn entity_type(&self, node: Id) -> Option<EntityType> {
        let types =
            self.classes(node).filter_map(|class| if let Class::Entity(each) = class { Some(each) } else { None });
        let vague = [EntityType::Thing, EntityType::Concept, EntityType::Manifestation];
        types.max_by_key(|each| (!vague.contains(each), each.lineage().count(), *each))
    }
}

/// The statements of a sorted list whose `end` is `id`.
fn run(statements: &[Statement], id: Id, end: fn(&Statement) -> Id) -> &[Statement] {
    let (_, rest) = statements.split_at(statements.partition_point(|statement| end(statement) < id));
    rest.split_at(rest.partition_point(|statement| end(statement) == id)).0
}
