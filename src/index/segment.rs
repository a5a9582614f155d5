//! One segment of the index, with its columns open.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use tantivy::columnar::{BytesColumn, Column};
use tantivy::postings::TermInfo;
use tantivy::{InvertedIndexReader, SegmentReader};

use super::evaluate::Evaluator;
use super::flat::{Numeric, View};
use super::hits::Hit;
use super::schema::{Facet, SCHEMA, column, filing_column};
use super::{Audience, Query, Tag, Term};
use crate::error::Result;
use crate::model::{Language, Scope};

pub struct Segment {
    pub reader: SegmentReader,
    contents: Arc<Contents>,
    /// For each document, the one bit of [`Audience::mask`] that it needs; none if it is deleted.
    visibility: OnceLock<Vec<u8>>,
}

/// What never changes in a segment, and so outlasts deletions from it.
pub struct Contents {
    folder: PathBuf,
    inverted: Vec<Arc<InvertedIndexReader>>,
    pub entity: Numeric,
    pub prior: Numeric,
    pub uses: Numeric,
    /// For each facet: entities' numbers, or ordinals in this segment's dictionary.
    pub facets: Vec<Numeric>,
    pub year_from: Column<i64>,
    year_to: Column<i64>,
    pub position: Column<u64>,
    pub children: Column<u64>,
}

impl Deref for Segment {
    type Target = Contents;

    fn deref(&self) -> &Contents {
        &self.contents
    }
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
    pub fn open(reader: SegmentReader, folder: &Path) -> Result<Self> {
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
        let facet = |facet: &'static Facet| match facet.counts_entities() {
            true => number(&facet.column),
            false => Ok(bytes_column(&reader, &facet.column)?.ords().clone()),
        };
        let contents = Contents {
            folder: folder.to_owned(),
            inverted: inverted.collect::<tantivy::Result<_>>()?,
            entity: Numeric::new(number(column::ENTITY)?),
            prior: Numeric::new(number(column::PRIOR)?),
            uses: Numeric::new(number(column::USES)?),
            facets: Facet::all().iter().map(|one| facet(one).map(Numeric::new)).collect::<Result<_>>()?,
            year_from: year(column::YEAR_FROM)?,
            year_to: year(column::YEAR_TO)?,
            position: number(column::POSITION)?,
            children: number(column::CHILDREN)?,
        };
        Ok(Self { reader, contents: Arc::new(contents), visibility: OnceLock::new() })
    }

    /// The same segment, as `reader` has it after more deletions.
    pub fn with_deletions(&self, reader: SegmentReader) -> Self {
        Self { reader, contents: Arc::clone(&self.contents), visibility: OnceLock::new() }
    }

    /// The quickest way to read one of its columns for these hits.
    pub fn view<'a>(&self, column: &'a Numeric, hits: &[Hit]) -> View<'a> {
        column.view(hits.len(), &self.folder)
    }

    pub fn max_doc(&self) -> u32 {
        self.reader.max_doc()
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
        bytes_column(&self.reader, filing_column(language))
    }
}

pub fn bytes_column(reader: &SegmentReader, name: &str) -> Result<BytesColumn> {
    Ok(reader.fast_fields().bytes(name)?.unwrap_or_else(|| BytesColumn::empty(reader.max_doc())))
}
