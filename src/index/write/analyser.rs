//! From text to the numbers of its terms. Each run is analysed once in a segment, which has it thousands of times.

use std::ops::Range;

use compact_str::CompactString;
use foldhash::HashMap;

use super::inverter::{Inverter, Step};
use super::lexicon::{Fingerprint, Lexicon, fingerprint};
use crate::index::document::{Analysis, Document, FieldText};
use crate::index::schema::SCHEMA;
use crate::index::term::{COMPOUND_MARK, LONGEST_INITIALS};
use crate::text::{Token, runs, tokens, words_of_run};

/// What a term is to its word.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It comes before the word's other terms.
    Key,
    Joined,
    WithoutClitic,
    Stem,
    Spelling,
    /// The word makes a compound with the next, as this.
    Opening,
}

#[derive(Default)]
pub struct Analyser {
    /// Where the terms of each run are.
    known: HashMap<Fingerprint, Range<u32>>,
    terms: Vec<(Role, u32)>,
}

impl Analyser {
    pub fn memory(&self) -> usize {
        self.known.capacity() * size_of::<(Fingerprint, Range<u32>)>() + size_of_val(self.terms.as_slice())
    }

    /// Adds the terms of a document's texts.
    pub fn add(&mut self, document: &Document, inverter: &mut Inverter) {
        // Each step is taken for all the runs together, so that the waits for memory overlap.
        let (mut hashed, mut ends) = (Vec::with_capacity(256), Vec::with_capacity(64));
        for (_, text) in document.texts() {
            hashed.extend(runs(text).map(|(_, run)| (fingerprint(run.as_bytes()), run)));
            ends.push(hashed.len());
        }
        let mut places: Vec<_> = hashed.iter().map(|(hash, _)| self.known.get(hash).cloned()).collect();
        for (place, &(hash, run)) in places.iter_mut().zip(&hashed).filter(|(place, _)| place.is_none()) {
            let start = self.terms.len() as u32;
            let learn = || {
                let words = words_of_run(run);
                analyse(words.iter().filter(|word| !word.is_particle), &mut inverter.lexicon, &mut self.terms);
                start..self.terms.len() as u32
            };
            *place = Some(self.known.entry(hash).or_insert_with(learn).clone());
        }
        let (mut terms, mut start) = (Vec::with_capacity(1024), 0);
        for end in &mut ends {
            for place in places[std::mem::replace(&mut start, *end)..*end].iter().flatten() {
                terms.extend(self.terms[place.start as usize..place.end as usize].iter().copied());
            }
            *end = terms.len();
        }
        start = 0;
        for ((value, text), end) in document.texts().zip(ends) {
            match &terms[std::mem::replace(&mut start, end)..end] {
                // Articles and conjunctions count if there is nothing else.
                [] => {
                    let mut particles = Vec::new();
                    analyse(tokens(text).iter(), &mut inverter.lexicon, &mut particles);
                    add_value(document, value, &particles, inverter);
                }
                own => add_value(document, value, own, inverter),
            }
        }
    }
}

fn analyse<'a>(words: impl Iterator<Item = &'a Token>, lexicon: &mut Lexicon, terms: &mut Vec<(Role, u32)>) {
    let mut add = |role, term: &str| terms.push((role, lexicon.number(term.as_bytes())));
    for word in words {
        add(Role::Key, &word.key);
        word.joined.iter().for_each(|joined| add(Role::Joined, joined));
        let readings = word.readings();
        readings.sure.iter().chain(&readings.doubtful).for_each(|form| add(Role::WithoutClitic, form));
        if !word.is_number() {
            readings.stems.iter().for_each(|stem| add(Role::Stem, stem));
            add(Role::Spelling, &word.vocabulary_term());
        }
        word.compound_opening().into_iter().for_each(|opening| add(Role::Opening, opening));
    }
}

fn add_value(document: &Document, value: &FieldText, terms: &[(Role, u32)], inverter: &mut Inverter) {
    let fields = &SCHEMA.text[value.field.position];
    let stems = fields.stems.filter(|_| value.analysis == Analysis::Stemmed);
    let vocabulary = value.field.feeds_vocabulary.then(|| SCHEMA.vocabulary[document.scope as usize]);
    let (mut step, mut opening) = (Step::Gap, None);
    for &(role, term) in terms {
        match role {
            Role::Key => {
                if let Some(first) = opening.take() {
                    let lexicon = &mut inverter.lexicon;
                    let compound = [lexicon.term(first), &[COMPOUND_MARK as u8], lexicon.term(term)].concat();
                    let compound = lexicon.number(&compound);
                    inverter.add(fields.words, compound, Step::Same);
                }
                inverter.add(fields.words, term, std::mem::replace(&mut step, Step::Next));
            }
            Role::WithoutClitic if value.analysis == Analysis::Name => continue,
            Role::Joined | Role::WithoutClitic => inverter.add(fields.words, term, Step::Same),
            Role::Stem => stems.into_iter().for_each(|field| inverter.add(field, term, Step::Same)),
            Role::Spelling => vocabulary.into_iter().for_each(|field| inverter.add(field, term, Step::Same)),
            Role::Opening => opening = Some(term),
        }
        if let (Some(field), Role::Key | Role::Joined | Role::WithoutClitic) = (fields.initials, role) {
            let word = CompactString::from_utf8_lossy(inverter.lexicon.term(term));
            // A few letters are no reason to doubt a first one: ند does not start البندورة.
            let too_few = if role == Role::Key { 0 } else { 3 };
            for (at, letter) in word.char_indices().take(LONGEST_INITIALS).skip(too_few) {
                let letters = inverter.lexicon.number(&word.as_bytes()[..at + letter.len_utf8()]);
                inverter.add(field, letters, Step::Same);
            }
        }
    }
}
