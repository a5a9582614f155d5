//! The catalogue as a graph. An entity's triples are made when a pattern needs them.

use std::cell::{Cell, OnceCell, RefCell};
use std::convert::Infallible;
use std::rc::Rc;

use foldhash::HashMap;
use oxrdf::{Term, TermRef, Triple};
use roaring::RoaringBitmap;
use spareval::{InternalQuad, QueryableDataset};

use super::budget::{self, Held};
use crate::catalog::{Description, Reader};
use crate::error::Result;
use crate::formats::rdf::{entity_uri, triples};
use crate::index::Query;
use crate::store::EntityNo;

/// The most bytes of triples that one query remembers.
const REMEMBERED: usize = 16 << 20;

pub struct Dataset<'a> {
    reader: &'a Reader,
    base_url: &'a str,
    /// What comes before the id in an entity's URI.
    start: String,
    everything: OnceCell<RoaringBitmap>,
    remembered: RefCell<HashMap<EntityNo, Rc<[Triple]>>>,
    remembered_bytes: Cell<usize>,
}

/// A subject, a predicate and an object, each of which may be left open.
struct Pattern([Option<Held>; 3]);

fn terms(triple: &Triple) -> [TermRef<'_>; 3] {
    [triple.subject.as_ref().into(), triple.predicate.as_ref().into(), triple.object.as_ref()]
}

impl Pattern {
    fn matching(&self, triple: &Triple) -> Option<InternalQuad<Held>> {
        let fits = |(wanted, term): (&Option<Held>, _)| wanted.as_ref().is_none_or(|held| held.term().as_ref() == term);
        self.0.iter().zip(terms(triple)).all(fits).then(|| {
            let [subject, predicate, object] = terms(triple).map(Held::new);
            InternalQuad { subject, predicate, object, graph_name: None }
        })
    }
}

impl<'a> Dataset<'a> {
    pub fn new(reader: &'a Reader, base_url: &'a str) -> Self {
        Self {
            reader,
            base_url,
            start: entity_uri(base_url, "").into_string(),
            everything: OnceCell::new(),
            remembered: RefCell::default(),
            remembered_bytes: Cell::new(0),
        }
    }

    fn found(&self, query: &Query) -> Result<RoaringBitmap> {
        Ok(self.reader.search(query, None)?.entities().collect())
    }

    /// At least the entities that have a triple of the pattern.
    fn candidates(&self, pattern: &Pattern) -> Result<RoaringBitmap> {
        let [subject, predicate, object] = pattern.0.each_ref().map(|term| term.as_ref().map(Held::term));
        let predicate = match predicate {
            Some(Term::NamedNode(predicate)) => Some(predicate.as_ref()),
            Some(_) => return Ok(RoaringBitmap::new()),
            None => None,
        };
        match subject {
            Some(Term::NamedNode(address)) => {
                return Ok(self.reader.row_at(address, &self.start)?.map(|row| row.no).into_iter().collect());
            }
            Some(_) => return Ok(RoaringBitmap::new()),
            None => {}
        }
        let lookup = object.map(|object| self.reader.with_object(predicate, object, &self.start)).transpose()?;
        match (lookup.flatten(), self.everything.get()) {
            (Some(query), _) => self.found(&query),
            (None, Some(everything)) => Ok(everything.clone()),
            (None, None) => self.found(&Query::Everything).map(|all| self.everything.get_or_init(|| all).clone()),
        }
    }

    fn triples_of(&self, no: EntityNo) -> Result<Rc<[Triple]>> {
        budget::check_time();
        if let Some(known) = self.remembered.borrow().get(&no) {
            return Ok(Rc::clone(known));
        }
        let session = &self.reader.session;
        let row = session.entity(no)?.filter(|row| row.head.is_none());
        let Some(mut description) = row.map(|row| Description::load(session, row, false)).transpose()?.flatten() else {
            return Ok(Rc::default());
        };
        description.link(session)?;
        let made: Rc<[Triple]> = description.with_outgoing(|outgoing| triples(outgoing, self.base_url)).into();
        let bytes: usize = made.iter().flat_map(terms).map(budget::size).sum();
        if self.remembered_bytes.get() + bytes > REMEMBERED {
            self.remembered.borrow_mut().clear();
            self.remembered_bytes.set(0);
        }
        self.remembered_bytes.set(self.remembered_bytes.get() + bytes);
        self.remembered.borrow_mut().insert(no, Rc::clone(&made));
        Ok(made)
    }
}

impl<'a> QueryableDataset<'a> for &'a Dataset<'a> {
    type InternalTerm = Held;
    /// A failure stops the query instead, since the evaluator would drop some errors and answer wrongly.
    type Error = Infallible;

    fn internal_quads_for_pattern(
        &self,
        subject: Option<&Held>,
        predicate: Option<&Held>,
        object: Option<&Held>,
        graph_name: Option<Option<&Held>>,
    ) -> impl Iterator<Item = Result<InternalQuad<Held>, Infallible>> + use<'a> {
        let (dataset, pattern) = (*self, Rc::new(Pattern([subject, predicate, object].map(Option::<&Held>::cloned))));
        let candidates = match graph_name {
            Some(None) => dataset.candidates(&pattern).unwrap_or_else(|error| budget::stop(error)),
            _ => RoaringBitmap::new(),
        };
        candidates.into_iter().flat_map(move |no| {
            let triples = dataset.triples_of(no).unwrap_or_else(|error| budget::stop(error));
            let pattern = Rc::clone(&pattern);
            (0..triples.len()).filter_map(move |at| pattern.matching(triples.get(at)?).map(Ok))
        })
    }

    fn internalize_term(&self, term: Term) -> Result<Held, Infallible> {
        Ok(Held::new(term))
    }

    fn externalize_term(&self, term: Held) -> Result<Term, Infallible> {
        Ok(term.term().clone())
    }
}
