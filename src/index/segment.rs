//! One segment of the index, with its columns open.

use std::sync::{Arc, OnceLock};

use tantivy::columnar::{BytesColumn, Column};
use tantivy::postings::TermInfo;
use tantivy::{InvertedIndexReader, SegmentReader};

use super::evaluate::Evaluator;
use super::schema::{Facet, SCHEMA, column, filing_column};
use super::{Audience, Query, Tag, Term};
use crate::error::Result;
use crate::model::{Language, Scope};

pub struct Segment {
    pub reader: SegmentReader,
    inverted: Vec<Arc<InvertedIndexReader>>,
    pub entity: Column<u64>,
    pub prior: Column<u64>,
    pub uses: Column<u64>,
    pub year_from: Column<i64>,
    year_to: Column<i64>,
    pub position: Column<u64>,
    pub children: Column<u64>,
    /// For each document, the one bit of [`Audience::mask`] that it needs; none if it is deleted.
    visibility: OnceLock<Vec<u8>>,
}

impl Audience {
    fn bit(scope: Scope, private: bool) -> u8 {
        1 << (scope as u8 + 2 * u8::from(private))
    }

    fn classes() -> impl Iterator<Item = (Scope, bool)> {
        [Scope::Records, Scope::Authorities].into_iter().flat_map(|scope| [(scope, false), (scope, true)])
    }

    pub(super) fn mask(self) -> u8 {
        let is_seen =
            |&(scope, private): &(Scope, bool)| self.scope.is_none_or(|own| own == scope) && (self.private || !private);
        Self::classes().filter(is_seen).map(|(scope, private)| Self::bit(scope, private)).sum()
    }
}

impl Segment {
    pub fn open(reader: &SegmentReader) -> Result<Self> {
        let (columns, size) = (reader.fast_fields(), reader.max_doc());
        let number = |name| -> Result<Column<u64>> {
            Ok(columns.column_opt(name)?.unwrap_or_else(|| Column::build_empty_column(size)))
        };
        let year = |name| -> Result<Column<i64>> {
            Ok(columns.column_opt(name)?.unwrap_or_else(|| Column::build_empty_column(size)))
        };
        let inverted = SCHEMA.schema.fields().map(|(field, entry)| match entry.is_indexed() {
            true => reader.inverted_index(field),
            false => Ok(Arc::new(InvertedIndexReader::empty(tantivy::schema::IndexRecordOption::Basic))),
        });
        Ok(Self {
            inverted: inverted.collect::<tantivy::Result<_>>()?,
            entity: number(column::ENTITY)?,
            prior: number(column::PRIOR)?,
            uses: number(column::USES)?,
            year_from: year(column::YEAR_FROM)?,
            year_to: year(column::YEAR_TO)?,
            position: number(column::POSITION)?,
            children: number(column::CHILDREN)?,
            visibility: OnceLock::new(),
            reader: reader.clone(),
        })
    }

    pub fn max_doc(&self) -> u32 {
        self.reader.max_doc()
    }

    pub fn entity_of(&self, doc: u32) -> u32 {
        self.entity.first(doc).unwrap_or_default() as u32
    }

    pub fn inverted(&self, term: &Term) -> &InvertedIndexReader {
        &self.inverted[term.field.field_id() as usize]
    }

    pub fn term_info(&self, term: &Term) -> Result<Option<TermInfo>> {
        Ok(self.inverted(term).terms().get(&term.bytes)?)
    }

    /// Visits the terms that start with `prefix`, in order, while `visit` returns true.
    pub fn scan_prefix(&self, prefix: &Term, mut visit: impl FnMut(&[u8], &TermInfo) -> bool) -> Result<()> {
        let mut terms = self.inverted(prefix).terms().range().ge(&prefix.bytes).into_stream()?;
        while terms.advance() && terms.key().starts_with(&prefix.bytes) && visit(terms.key(), terms.value()) {}
        Ok(())
    }

    pub fn touches_years(&self, doc: u32, from: i32, to: i32) -> bool {
        self.year_from.first(doc).is_some_and(|start| start <= to.into())
            && self.year_to.first(doc).is_some_and(|end| end >= from.into())
    }

    pub fn visibility(&self) -> Result<&[u8]> {
        if let Some(visibility) = self.visibility.get() {
            return Ok(visibility);
        }
        let mut visibility = vec![0; self.max_doc() as usize];
        for (scope, private) in Audience::classes() {
            let query = Query::filter(Term::tag(Tag::Scope { scope, private }));
            for hit in (Evaluator { segment: self, deadline: None }).matches(&query)? {
                if let Some(slot) = visibility.get_mut(hit.doc as usize).filter(|_| !self.reader.is_deleted(hit.doc)) {
                    *slot = Audience::bit(scope, private);
                }
            }
        }
        Ok(self.visibility.get_or_init(|| visibility))
    }

    pub fn filing(&self, language: Option<Language>) -> Result<BytesColumn> {
        self.bytes_column(filing_column(language))
    }

    pub fn bytes_column(&self, name: &str) -> Result<BytesColumn> {
        Ok(self.reader.fast_fields().bytes(name)?.unwrap_or_else(|| BytesColumn::empty(self.max_doc())))
    }

    /// A facet's values: entities' numbers, or ordinals in this segment's dictionary.
    pub fn facet_column(&self, facet: &Facet) -> Result<Column<u64>> {
        if !facet.counts_entities() {
            return Ok(self.bytes_column(&facet.column)?.ords().clone());
        }
        let column = self.reader.fast_fields().column_opt(&facet.column)?;
        Ok(column.unwrap_or_else(|| Column::build_empty_column(self.max_doc())))
    }
}
