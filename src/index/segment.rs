//! One segment of the index, open for reading.

use std::cmp::Reverse;
use std::ops::{Deref, Range};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use tantivy::columnar::{BytesColumn, Column};
use tantivy::directory::{CompositeFile, OwnedBytes};
use tantivy::index::SegmentComponent;
use tantivy::postings::TermInfo;
use tantivy::schema::{Field, IndexRecordOption};
use tantivy::{InvertedIndexReader, SegmentReader, TantivyError};

use super::bitmap::Bitmap;
use super::columns::Columns;
use super::hits::{self, Hit};
use super::postings::{self, List};
use super::query::WordQuery;
use super::schema::{SCHEMA, column};
use super::supplement::Supplement;
use super::{Audience, Score, Tag, Term, bitmap, dictionary};
use crate::error::Result;
use crate::model::Scope;

/// Where the stretches end that a search for a few hits tries in turn.
const STRETCHES: [u32; 3] = [1024, 8192, 65_536];
/// Enough to fill a page of what one document in a thousand matches.
const FOREMOST: usize = if cfg!(test) { 32 } else { 16_384 };

pub struct Segment {
    pub reader: SegmentReader,
    contents: Arc<Contents>,
    /// For each [`Audience::mask`], a bitmap of the living documents that it sees.
    visible: [OnceLock<Vec<u8>>; 16],
    /// How many of the deleted documents cite each entity.
    cited_by_deleted: OnceLock<HashMap<u32, u32>>,
}

/// What never changes in a segment, and so outlasts deletions from it.
pub struct Contents {
    inverted: Vec<Arc<InvertedIndexReader>>,
    /// Each field's postings, as Tantivy wrote them.
    postings: Vec<OwnedBytes>,
    has_terms: Vec<bool>,
    /// The bits of [`Audience::mask`] that its documents need.
    classes: u8,
    pub supplement: Supplement,
    /// For each of the `STRETCHES`, the most uses of any document after it.
    most_uses_after: OnceLock<[u32; 3]>,
    foremost: OnceLock<Vec<u32>>,
    pub filing: BytesColumn,
    pub browse: BytesColumn,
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
    /// Each class of document, with its bit.
    fn classes() -> impl Iterator<Item = (Scope, bool, u8)> {
        let classes = Scope::BOTH.into_iter().flat_map(|scope| [(scope, false), (scope, true)]);
        classes.zip(0..).map(|((scope, private), place)| (scope, private, 1 << place))
    }

    fn mask(self) -> u8 {
        let is_seen = |scope, private: bool| self.scope.is_none_or(|own| own == scope) && (self.private || !private);
        Self::classes().filter(|&(scope, private, _)| is_seen(scope, private)).map(|(.., bit)| bit).sum()
    }
}

impl Segment {
    pub fn open(reader: SegmentReader) -> Result<Self> {
        let (columns, size) = (reader.fast_fields(), reader.max_doc());
        let number = |name| -> Result<Column<u64>> {
            Ok(columns.column_opt(name)?.unwrap_or_else(|| Column::build_empty_column(size)))
        };
        let year = |name| -> Result<Column<i64>> {
            Ok(columns.column_opt(name)?.unwrap_or_else(|| Column::build_empty_column(size)))
        };
        let keys = |name| columns.bytes(name).map(|column| column.unwrap_or_else(|| BytesColumn::empty(size)));
        let inverted = SCHEMA.schema.fields().map(|(field, entry)| match entry.is_indexed() {
            true => reader.inverted_index(field),
            false => Ok(Arc::new(InvertedIndexReader::empty(IndexRecordOption::Basic))),
        });
        let inverted: Vec<_> = inverted.collect::<tantivy::Result<_>>()?;
        let file = CompositeFile::open(&reader.open_read(SegmentComponent::Postings).map_err(TantivyError::from)?)?;
        let of_field = |(field, _)| file.open_read(field).map_or(Ok(OwnedBytes::empty()), |slice| slice.read_bytes());
        let postings = SCHEMA.schema.fields().map(of_field).collect::<std::io::Result<_>>()?;
        let mut classes = 0;
        for (scope, private, bit) in Audience::classes() {
            let tag = Term::tag(Tag::Scope { scope, private });
            classes |= reader.inverted_index(tag.field)?.terms().get(&tag.bytes)?.map_or(0, |_| bit);
        }
        let contents = Contents {
            has_terms: inverted.iter().map(|index| index.terms().num_terms() > 0).collect(),
            inverted,
            postings,
            classes,
            supplement: Supplement::open(&reader)?,
            most_uses_after: OnceLock::new(),
            foremost: OnceLock::new(),
            filing: keys(column::FILING)?,
            browse: keys(column::BROWSE)?,
            year_from: year(column::YEAR_FROM)?,
            year_to: year(column::YEAR_TO)?,
            position: number(column::POSITION)?,
            children: number(column::CHILDREN)?,
        };
        Ok(Self::new(reader, Arc::new(contents)))
    }

    /// The same segment, as `reader` has it after more deletions.
    pub fn with_deletions(&self, reader: SegmentReader) -> Self {
        Self::new(reader, Arc::clone(&self.contents))
    }

    fn new(reader: SegmentReader, contents: Arc<Contents>) -> Self {
        Self { reader, contents, visible: Default::default(), cited_by_deleted: OnceLock::new() }
    }

    pub fn max_doc(&self) -> u32 {
        self.reader.max_doc()
    }

    /// All its documents, in stretches that grow: the first is enough for most searches that want only a few hits.
    pub fn stretches(&self) -> impl Iterator<Item = Range<u32>> {
        let ends = STRETCHES.into_iter().filter(|&end| end < self.max_doc()).chain([self.max_doc()]);
        ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end))
    }

    /// The most uses of any document after one of its [`Self::stretches`].
    pub fn most_uses_after(&self, stretch: &Range<u32>) -> u32 {
        let most_from = |start| (start..self.max_doc()).map(|doc| self.columns().uses.get(doc)).max().unwrap_or(0);
        let most = self.most_uses_after.get_or_init(|| STRETCHES.map(most_from));
        STRETCHES.iter().zip(most).find(|(end, _)| **end == stretch.end).map_or(0, |(_, most)| *most)
    }

    /// The documents that rank first when none has a score, in that order.
    pub fn foremost(&self) -> &[u32] {
        self.foremost.get_or_init(|| {
            let Columns { prior, entity, .. } = self.columns();
            let rank = |&doc: &u32| (Reverse(prior.get(doc)), entity.get(doc));
            let mut docs = Vec::from_iter(0..self.max_doc());
            if docs.len() > FOREMOST {
                docs = docs.select_nth_unstable_by_key(FOREMOST, rank).0.to_vec();
            }
            docs.sort_unstable_by_key(rank);
            docs
        })
    }

    pub fn columns(&self) -> &Columns {
        &self.supplement.columns
    }

    fn inverted(&self, field: Field) -> &InvertedIndexReader {
        &self.inverted[field.field_id() as usize]
    }

    pub fn list(&self, field: Field, info: TermInfo, score: Score) -> List<'_> {
        let bitmap = bitmap::of_postings(&self.supplement.table, field, &info, self.max_doc());
        // They follow the field's count of tokens.
        let all = self.postings[field.field_id() as usize].get(size_of::<u64>()..).unwrap_or_default();
        let encoded = all.get(info.postings_range.clone()).unwrap_or_default();
        List { index: self.inverted(field), info, encoded, bitmap, score }
    }

    pub fn has_terms(&self, field: Field) -> bool {
        self.has_terms[field.field_id() as usize]
    }

    pub fn term_info(&self, term: &Term) -> Result<Option<TermInfo>> {
        Ok(match term.field {
            field if !self.has_terms(field) => None,
            field if SCHEMA.has_words(field) => {
                dictionary::look_up(&self.supplement.table, &term.bytes).find(|own| own.0 == field).map(|own| own.1)
            }
            field => self.inverted(field).terms().get(&term.bytes)?,
        })
    }

    /// The postings of a word in each of its fields that has it, with that field's score.
    pub fn word_infos(&self, word: &WordQuery) -> impl Iterator<Item = (Field, TermInfo, Score)> {
        let may_have = word.scores.iter().any(|(field, _)| self.has_terms(*field));
        let found = may_have.then(|| dictionary::look_up(&self.supplement.table, word.text.as_bytes()));
        found.into_iter().flatten().filter_map(|(field, info)| {
            word.scores.iter().find(|(wanted, _)| *wanted == field).map(|(_, score)| (field, info, *score))
        })
    }

    /// Visits the terms that start with `prefix`, in order, while `visit` returns true.
    pub fn scan_prefix(&self, prefix: &Term, mut visit: impl FnMut(&[u8], &TermInfo) -> bool) -> Result<()> {
        if self.has_terms(prefix.field) {
            let mut terms = self.inverted(prefix.field).terms().range().ge(&prefix.bytes).into_stream()?;
            while terms.advance() && terms.key().starts_with(&prefix.bytes) && visit(terms.key(), terms.value()) {}
        }
        Ok(())
    }

    pub fn touches_years(&self, doc: u32, from: i32, to: i32) -> bool {
        self.year_from.first(doc).is_some_and(|start| start <= to.into())
            && self.year_to.first(doc).is_some_and(|end| end >= from.into())
    }

    /// Whether it has any document of a class that the audience sees.
    pub fn concerns(&self, audience: Audience) -> bool {
        self.classes & audience.mask() != 0
    }

    /// Drops the hits that are deleted, or not for the audience.
    pub fn keep_visible(&self, found: &mut Vec<Hit>, audience: Audience) -> Result<()> {
        let mask = audience.mask();
        if !found.is_empty() && (self.classes & !mask != 0 || self.reader.has_deletes()) {
            let visible = self.visible(audience)?;
            hits::retain(found, |hit| visible.has(hit.doc));
        }
        Ok(())
    }

    /// The living documents that the audience sees.
    pub fn visible(&self, audience: Audience) -> Result<Bitmap<'_>> {
        let (mask, mut lists) = (audience.mask(), Vec::new());
        let slot = &self.visible[usize::from(mask)];
        if let Some(visible) = slot.get() {
            return Ok(Bitmap(visible));
        }
        for (scope, private, _) in Audience::classes().filter(|(.., bit)| bit & mask != 0) {
            let info = self.term_info(&Term::tag(Tag::Scope { scope, private }))?;
            lists.extend(info.map(|info| self.list(SCHEMA.tags, info, 0)));
        }
        let docs = postings::union(&lists, &(0..self.max_doc()))?.into_iter().map(|hit| hit.doc);
        Ok(Bitmap(
            slot.get_or_init(|| bitmap::encode(docs.filter(|&doc| !self.reader.is_deleted(doc)), self.max_doc())),
        ))
    }

    /// How many of its public records link to an entity.
    pub fn records_citing(&self, entity: u32) -> u32 {
        let cited = &self.columns().cited;
        let by_deleted = self.cited_by_deleted.get_or_init(|| {
            let deleted = (0..self.max_doc()).filter(|&doc| self.reader.is_deleted(doc));
            let mut counts = HashMap::default();
            deleted.flat_map(|doc| cited.of(doc)).for_each(|entity| *counts.entry(entity).or_default() += 1);
            counts
        });
        self.supplement.times_cited(entity).saturating_sub(by_deleted.get(&entity).copied().unwrap_or(0))
    }

    pub fn has_public(&self, scope: Scope) -> bool {
        self.concerns(Audience { scope: Some(scope), private: false })
    }

    pub fn card(&self, entity: u32) -> Option<&[u8]> {
        let (doc, card) = self.has_public(Scope::Authorities).then(|| self.supplement.card(entity))??;
        (doc < self.max_doc() && !self.reader.is_deleted(doc)).then_some(card)
    }
}
