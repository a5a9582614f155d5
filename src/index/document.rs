//! Builds what the index keeps of one entity.

use std::fmt::Write;

use tantivy::TantivyDocument;

use super::prepared::{GAP, NEXT, SAME};
use super::schema::{FILING_LANGUAGES, Facet, SCHEMA, TextField};
use super::term::{BrowseList, COMPOUND_MARK, STEM_MARK, Tag, Term};
use crate::model::Language;
use crate::text::Token;
use crate::text::dates::Years;

/// How freely the words of a text may be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Analysis {
    /// Each word is just itself: وليد is not و and ليد.
    Name,
    /// Words may carry clitics. For text that holds names among other words.
    Plain,
    /// Clitics and stems, for titles and subjects.
    Stemmed,
}

/// One entity, on its way into the index.
pub struct Document {
    pub(super) entity: u32,
    inner: TantivyDocument,
    text: Vec<String>,
    vocabulary: String,
    tags: String,
    facet_entities: Vec<(usize, u32)>,
    facet_texts: Vec<(usize, String)>,
}

impl Document {
    pub fn new(entity: u32) -> Self {
        let mut inner = TantivyDocument::with_capacity(4096);
        inner.add_u64(SCHEMA.entity, entity.into());
        Self {
            entity,
            inner,
            text: vec![String::new(); TextField::all().len()],
            vocabulary: String::with_capacity(1024),
            tags: String::with_capacity(512),
            facet_entities: Vec::new(),
            facet_texts: Vec::new(),
        }
    }

    /// Adds one value of a field. No phrase runs from one value into the next.
    pub fn add_words(&mut self, field: &TextField, words: &[Token], analysis: Analysis) {
        let terms = &mut self.text[field.position];
        for (position, word) in words.iter().enumerate() {
            terms.push(if position == 0 { GAP } else { NEXT });
            terms.push_str(&word.key);
            let mut also = |mark: Option<char>, form: &str| {
                terms.push(SAME);
                terms.extend(mark);
                terms.push_str(form);
            };
            if let Some(joined) = &word.joined {
                also(None, joined);
            }
            let readings = word.readings();
            if analysis != Analysis::Name {
                readings.sure.iter().chain(&readings.doubtful).for_each(|form| also(None, form));
            }
            if analysis == Analysis::Stemmed && !word.is_number() {
                readings.stems.iter().for_each(|stem| also(Some(STEM_MARK), stem));
            }
            if let (Some(first), Some(second)) = (word.compound_opening(), words.get(position + 1)) {
                also(None, first);
                terms.push(COMPOUND_MARK);
                terms.push_str(&second.key);
            }
        }
    }

    /// Lists words in the vocabulary, which ranks exact spellings first and feeds guesses.
    pub fn add_vocabulary(&mut self, words: &[Token]) {
        for word in words.iter().filter(|word| !word.is_number()) {
            self.vocabulary.push(SAME);
            self.vocabulary.push_str(word.vocabulary_term());
        }
    }

    pub fn add_tag(&mut self, tag: Tag<'_>) {
        // Writing to a string cannot fail.
        let _ = write!(self.tags, "{SAME}{tag}");
    }

    /// Adds a value to a facet, where it counts once however often it is added.
    pub fn add_facet_entity(&mut self, facet: &Facet, entity: u32) {
        if !self.facet_entities.contains(&(facet.position, entity)) {
            self.facet_entities.push((facet.position, entity));
            self.inner.add_u64(SCHEMA.facets[facet.position], entity.into());
            self.add_tag(Tag::FacetEntity(facet, entity));
        }
    }

    /// Adds a value to a facet, where it counts once however often it is added.
    pub fn add_facet_text(&mut self, facet: &Facet, value: &str) {
        let value: String = value.chars().take(200).map(|c| if c.is_control() { ' ' } else { c }).collect();
        let entry = (facet.position, value.trim().to_owned());
        if !entry.1.is_empty() && !self.facet_texts.contains(&entry) {
            self.inner.add_bytes(SCHEMA.facets[facet.position], entry.1.as_bytes());
            self.add_tag(Tag::Facet(facet, &entry.1));
            self.facet_texts.push(entry);
        }
    }

    pub fn add_browse_entry(&mut self, list: BrowseList, filing_key: &[u8]) {
        self.inner.add_bytes(SCHEMA.browse, &Term::browse(list, filing_key).bytes);
    }

    /// Sets where the entity sorts by name for readers of each language.
    pub fn set_filing(&mut self, mut key: impl FnMut(Option<Language>) -> Vec<u8>) {
        for (field, language) in SCHEMA.filing.into_iter().zip(FILING_LANGUAGES) {
            self.inner.add_bytes(field, &key(language));
        }
    }

    /// Sets what is added to every score of the entity, and how often it is cited.
    pub fn set_standing(&mut self, prior: u32, uses: u32) {
        self.inner.add_u64(SCHEMA.prior, prior.into());
        self.inner.add_u64(SCHEMA.uses, uses.into());
    }

    pub fn set_years(&mut self, years: Years) {
        self.inner.add_i64(SCHEMA.year_from, years.from.into());
        self.inner.add_i64(SCHEMA.year_to, years.to.into());
    }

    pub fn set_position(&mut self, position: u32) {
        self.inner.add_u64(SCHEMA.position, position.into());
    }

    /// Notes an entity that this one says is directly beneath it.
    pub fn add_child(&mut self, child: u32) {
        self.inner.add_u64(SCHEMA.children, child.into());
    }

    /// Its tags and the spellings of its names: what links and variants put in the index.
    pub(super) fn telling_terms(&self) -> impl Iterator<Item = Term> {
        let fields = [(SCHEMA.tags, &self.tags), (SCHEMA.vocabulary, &self.vocabulary)].into_iter();
        fields.flat_map(|(field, terms)| terms.split(SAME).skip(1).map(move |term| Term { field, bytes: term.into() }))
    }

    pub(super) fn finish(mut self) -> TantivyDocument {
        let special = [(&SCHEMA.vocabulary, &self.vocabulary), (&SCHEMA.tags, &self.tags)];
        for (field, terms) in SCHEMA.text.iter().zip(&self.text).chain(special).filter(|(_, terms)| !terms.is_empty()) {
            self.inner.add_text(*field, terms);
        }
        self.inner
    }
}
