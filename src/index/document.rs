//! Builds what the index keeps of one entity.

use std::ops::Range;

use tantivy::TantivyDocument;

use super::columns::{BETWEEN_VALUES, Row, Values};
use super::schema::{FILING_LANGUAGES, Facet, SCHEMA, TextField};
use super::term::{BrowseList, Tag, Term};
use crate::model::{Language, Scope};
use crate::text::dates::Years;
use crate::text::tokens;

const LONGEST_FACET_VALUE: usize = 200;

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

/// One value of a text field.
pub(super) struct FieldText {
    pub field: &'static TextField,
    pub analysis: Analysis,
    place: Range<usize>,
}

/// One entity, on its way into the index.
pub struct Document {
    pub(super) scope: Scope,
    pub(super) row: Row,
    pub(super) card: Option<Vec<u8>>,
    pub(super) sort_keys: TantivyDocument,
    /// The texts and tags, one after another.
    written: String,
    texts: Vec<FieldText>,
    tags: Vec<Range<usize>>,
}

impl Document {
    pub fn new(entity: u32, scope: Scope) -> Self {
        let mut document = Self {
            scope,
            row: Row::new(entity),
            card: None,
            sort_keys: TantivyDocument::with_capacity(400),
            written: String::with_capacity(4096),
            texts: Vec::with_capacity(48),
            tags: Vec::with_capacity(48),
        };
        document.add_tag(Tag::Entity(entity));
        document
    }

    /// Adds one value of a field. No phrase runs from one value into the next.
    pub fn add_text(&mut self, field: &'static TextField, text: &str, analysis: Analysis) {
        let start = self.written.len();
        self.written.push_str(text);
        self.texts.push(FieldText { field, analysis, place: start..self.written.len() });
    }

    pub fn add_tag(&mut self, tag: Tag<'_>) {
        let start = self.written.len();
        tag.write(&mut self.written);
        self.tags.push(start..self.written.len());
    }

    /// Adds a value to a facet, where it counts once however often it is added.
    pub fn add_facet_entity(&mut self, facet: &Facet, entity: u32) {
        if let Values::Entities(entities) = &mut self.row.facets[facet.position]
            && !entities.contains(&entity)
        {
            entities.push(entity);
        }
    }

    /// Adds a value to a facet, where it counts once however often it is added.
    pub fn add_facet_text(&mut self, facet: &Facet, value: &str) {
        let value = value.char_indices().nth(LONGEST_FACET_VALUE).map_or(value, |(end, _)| &value[..end]);
        let spaced = value.contains(char::is_control).then(|| value.replace(char::is_control, " "));
        let value = spaced.as_deref().unwrap_or(value).trim();
        if let Values::Texts(texts) = &mut self.row.facets[facet.position]
            && !value.is_empty()
            && texts.split_terminator(BETWEEN_VALUES).all(|known| known != value)
        {
            texts.extend((!texts.is_empty()).then_some(BETWEEN_VALUES));
            texts.push_str(value);
            self.add_tag(Tag::Facet(facet, value));
        }
    }

    /// Counts it among the public records that link to an entity.
    pub fn add_cited(&mut self, entity: u32) {
        if !self.row.cited.contains(&entity) {
            self.row.cited.push(entity);
        }
    }

    pub fn add_browse_entry(&mut self, list: BrowseList, filing_key: &[u8]) {
        self.sort_keys.add_bytes(SCHEMA.browse, &list.entry(filing_key));
        self.add_tag(Tag::Filed(list, filing_key));
    }

    /// Sets where the entity sorts by name for readers of each language.
    pub fn set_filing(&mut self, mut key: impl FnMut(Option<Language>) -> Vec<u8>) {
        for language in FILING_LANGUAGES {
            self.sort_keys.add_bytes(SCHEMA.filing, &key(language));
        }
    }

    /// Sets what is added to every score of the entity, and how often it is cited.
    pub fn set_standing(&mut self, prior: u32, uses: u32) {
        (self.row.prior, self.row.uses) = (prior, uses);
    }

    pub fn set_years(&mut self, years: Years) {
        self.sort_keys.add_i64(SCHEMA.year_from, years.from.into());
        self.sort_keys.add_i64(SCHEMA.year_to, years.to.into());
    }

    pub fn set_position(&mut self, position: u32) {
        self.sort_keys.add_u64(SCHEMA.position, position.into());
    }

    /// Notes an entity that this one says is directly beneath it.
    pub fn add_child(&mut self, child: u32) {
        self.sort_keys.add_u64(SCHEMA.children, child.into());
    }

    /// Sets what [`super::Snapshot::card`] gives for the entity, which must be a public authority.
    pub fn set_card(&mut self, card: Vec<u8>) {
        self.card = Some(card);
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = (&FieldText, &str)> {
        self.texts.iter().map(|value| (value, &self.written[value.place.clone()]))
    }

    pub(super) fn tags(&self) -> impl Iterator<Item = &str> {
        self.tags.iter().map(|place| &self.written[place.clone()])
    }

    /// Its tags and the spellings of its names: what links and variants put in the index.
    pub(super) fn telling_terms(&self) -> impl Iterator<Item = Term> {
        let words = self.texts().filter(|(value, _)| value.field.feeds_vocabulary).flat_map(|(_, text)| tokens(text));
        let field = SCHEMA.vocabulary[self.scope as usize];
        let spellings = words.filter(|word| !word.is_number()).map(move |word| (field, word.vocabulary_term().into()));
        let tags = self.tags().map(|tag| (SCHEMA.tags, tag.into()));
        tags.chain(spellings).map(|(field, bytes)| Term { field, bytes })
    }
}
