//! From the terms of each document to the documents of each term.
//!
//! Tantivy's own writer waits for memory three times a term. This one only notes the terms' numbers as they come, and
//! sorts them by counting when the segment is full.

use std::io;
use std::path::Path;

use tantivy::postings::{FieldSerializer, InvertedIndexSerializer};
use tantivy::schema::Field;

use super::lexicon::Lexicon;
use super::spool::Spool;
use crate::index::schema::SCHEMA;

/// Well short of what the numbers below can count, however large the last document is.
const MOST_OCCURRENCES: u64 = 1 << 29;
/// How many occurrences are sorted at once.
const BATCH: usize = if cfg!(test) { 2000 } else { 12 << 20 };
const STEP_BITS: u32 = 2;
/// In place of a step: the number is that of the document that the next terms are in.
const NEW_DOCUMENT: u32 = 3;

/// How far a term stands after the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Same = 0,
    Next = 1,
    /// It starts a new value, which no phrase runs into.
    Gap = 2,
}

pub struct Inverter {
    pub lexicon: Lexicon,
    /// For each field, its terms and their steps.
    spool: Spool,
    /// For each field, the last document that had it.
    last: Vec<Option<u32>>,
    doc: u32,
    occurrences: u64,
}

/// A document and a position in it.
type Place = [u32; 2];

impl Inverter {
    pub fn new(folder: &Path) -> Self {
        let fields = SCHEMA.schema.num_fields();
        let spool = Spool::new(fields, folder);
        Self { lexicon: Lexicon::default(), spool, last: vec![None; fields], doc: 0, occurrences: 0 }
    }

    #[inline]
    pub fn add(&mut self, field: Field, term: u32, step: Step) {
        let field = field.field_id() as usize;
        if self.last[field].replace(self.doc) != Some(self.doc) {
            self.spool.push(field, self.doc << STEP_BITS | NEW_DOCUMENT);
        }
        self.spool.push(field, term << STEP_BITS | step as u32);
        self.occurrences += 1;
    }

    pub fn end_document(&mut self) -> io::Result<()> {
        self.doc += 1;
        self.spool.spill()
    }

    pub fn memory(&self) -> usize {
        self.lexicon.memory()
    }

    pub fn is_full(&self) -> bool {
        self.occurrences >= MOST_OCCURRENCES
    }

    #[inline]
    fn for_each(&self, field: Field, mut visit: impl FnMut(usize, Place)) -> io::Result<()> {
        let (mut doc, mut position) = (0, 0);
        self.spool.for_each(field.field_id() as usize, |entry| match (entry >> STEP_BITS, entry % (1 << STEP_BITS)) {
            (number, NEW_DOCUMENT) => (doc, position) = (number, 0),
            (term, step) => {
                position += step;
                visit(term as usize, [doc, position]);
            }
        })
    }

    pub fn write(mut self, out: &mut InvertedIndexSerializer) -> io::Result<()> {
        let mut places = Vec::new();
        for (field, entry) in SCHEMA.schema.fields() {
            if self.last[field.field_id() as usize].is_none() {
                continue;
            }
            let mut counts = vec![0_u32; self.lexicon.len()];
            self.for_each(field, |term, _| counts[term] += 1)?;
            let terms = self.lexicon.sorted((0..).zip(&counts).filter(|(_, count)| **count > 0).map(|(term, _)| term));
            // Each term's count becomes where its next place goes, among those of all the terms in order.
            let (mut next, mut total) = (counts, 0);
            let mut end_of = |term: &u32| {
                let start = total;
                total += std::mem::replace(&mut next[*term as usize], start);
                (*term, total as usize)
            };
            let terms: Vec<(u32, usize)> = terms.iter().map(&mut end_of).collect();

            let has_positions = entry.field_type().index_record_option().is_some_and(|option| option.has_positions());
            let mut postings = out.new_field(field, total.into(), None)?;
            let (mut rest, mut start) = (terms.as_slice(), 0);
            while !rest.is_empty() {
                let batch;
                (batch, rest) = rest.split_at(rest.partition_point(|(_, end)| end - start <= BATCH).max(1));
                places.resize(batch[batch.len() - 1].1 - start, Place::default());
                self.for_each(field, |term, place| {
                    if let Some(slot) = places.get_mut((next[term] as usize).wrapping_sub(start)) {
                        *slot = place;
                        next[term] += 1;
                    }
                })?;
                let mut later = places.as_slice();
                for &(term, end) in batch {
                    let own;
                    (own, later) = later.split_at(end - start);
                    write_term(&mut postings, self.lexicon.term(term), own, has_positions)?;
                    (next[term as usize], start) = (u32::MAX, end);
                }
            }
            postings.close()?;
        }
        Ok(())
    }
}

fn write_term(out: &mut FieldSerializer<'_>, term: &[u8], places: &[Place], has_positions: bool) -> io::Result<()> {
    out.new_term(term, 0, has_positions)?;
    let mut gaps = Vec::new();
    for in_document in places.chunk_by(|left, right| left[0] == right[0]) {
        if has_positions {
            gaps.clear();
            gaps.extend(in_document.iter().scan(0, |last, &[_, at]| Some(at - std::mem::replace(last, at))));
        }
        out.write_doc(in_document[0][0], gaps.len() as u32, &gaps);
    }
    out.close_term()
}
