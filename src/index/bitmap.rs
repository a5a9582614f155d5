//! Sets of documents as a bit for each, which suits those that hold much of a segment.

use std::io::Write;

use tantivy::SegmentReader;
use tantivy::postings::TermInfo;
use tantivy::schema::{Field, IndexRecordOption};

use super::hits::Hit;
use super::schema::SCHEMA;
use super::table::{Section, Table, TableWriter};
use super::term::SHARED_TAGS;

/// With one document in so many, a bitmap is no larger than a list of whole numbers.
const DENSE: u32 = 32;
/// In a smaller segment, every list is short.
const SMALLEST_SEGMENT: u32 = if cfg!(test) { 64 } else { 20_000 };

/// Whether so many of a segment's documents are worth a bitmap.
pub fn is_dense(documents: u32, max_doc: u32) -> bool {
    max_doc >= SMALLEST_SEGMENT && documents >= max_doc / DENSE
}

/// The bytes of a bitmap of documents below `max_doc`.
pub fn encode(docs: impl IntoIterator<Item = u32>, max_doc: u32) -> Vec<u8> {
    let mut bytes = vec![0; max_doc.div_ceil(u64::BITS) as usize * size_of::<u64>()];
    set(&mut bytes, docs);
    bytes
}

/// Adds documents to the bytes of a bitmap.
#[inline]
pub fn set(bytes: &mut [u8], docs: impl IntoIterator<Item = u32>) {
    for doc in docs {
        bytes.get_mut(doc as usize / 8).into_iter().for_each(|byte| *byte |= 1 << (doc % 8));
    }
}

/// Replaces each byte of a bitmap with what `join` makes of it and the other's.
#[inline]
pub fn combine(bytes: &mut [u8], other: Bitmap<'_>, join: impl Fn(u8, u8) -> u8) {
    bytes.iter_mut().zip(other.0).for_each(|(own, &other)| *own = join(*own, other));
}

/// Like [`encode`], and quicker.
pub fn of_hits(hits: &[Hit], max_doc: u32) -> Vec<u8> {
    let mut words = vec![[0; 8]; max_doc.div_ceil(u64::BITS) as usize];
    let (mut current, mut bits) = (0, 0_u64);
    // Setting each bit in memory would have it wait for the one before.
    for (number, bit) in hits.iter().map(|hit| (hit.doc / u64::BITS, hit.doc % u64::BITS)) {
        bits = if std::mem::replace(&mut current, number) == number { bits } else { 0 } | 1 << bit;
        words.get_mut(number as usize).into_iter().for_each(|word| *word = bits.to_le_bytes());
    }
    words.into_flattened()
}

/// Items are judged so many at a time, and only then moved. A branch on each verdict could not be predicted, and a
/// write whose place hangs on it would hold up the reads for the next.
pub const JUDGED: usize = u64::BITS as usize;

/// A bit for each of at most [`JUDGED`] items, the first one's lowest.
#[inline]
pub fn verdicts<T>(items: &[T], is_kept: impl Fn(&T) -> bool) -> u64 {
    /// Brings the lowest bits of eight bytes together in the highest byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut each = [0; JUDGED];
    each.iter_mut().zip(items).for_each(|(verdict, item)| *verdict = u8::from(is_kept(item)));
    let eights = each.as_chunks().0.iter().take(items.len().div_ceil(8));
    eights.rfold(0, |bits, eight| bits << 8 | u64::from_le_bytes(*eight).wrapping_mul(GATHER) >> 56)
}

/// The places of the bits that are set.
#[inline]
pub fn ones(mut bits: u64) -> impl Iterator<Item = u32> {
    (0..bits.count_ones()).map(move |_| {
        let lowest = bits.trailing_zeros();
        bits &= bits - 1;
        lowest
    })
}

#[derive(Clone, Copy)]
pub struct Bitmap<'a>(pub &'a [u8]);

impl Bitmap<'_> {
    #[inline]
    pub fn has(self, doc: u32) -> bool {
        self.0.get(doc as usize / 8).is_some_and(|byte| byte >> (doc % 8) & 1 == 1)
    }

    /// The bits of 64 documents, the first one's lowest.
    #[inline]
    pub fn word(self, number: usize) -> u64 {
        self.0.as_chunks().0.get(number).copied().map_or(0, u64::from_le_bytes)
    }

    pub fn docs(self) -> impl Iterator<Item = u32> {
        let words = self.0.as_chunks().0.iter().zip((0..).step_by(u64::BITS as usize));
        words.flat_map(|(word, first): (_, u32)| ones(u64::from_le_bytes(*word)).map(move |bit| first + bit))
    }

    /// Its documents, of which it has about `expected`.
    pub fn to_list(self, expected: usize) -> Vec<u32> {
        let mut docs = Vec::with_capacity(expected);
        for (word, first) in self.0.as_chunks().0.iter().zip((0_u32..).step_by(u64::BITS as usize)) {
            docs.extend(ones(u64::from_le_bytes(*word)).map(|bit| first + bit));
        }
        docs
    }

    pub fn count(self) -> u32 {
        self.shared_with(self)
    }

    /// How many documents both have.
    pub fn shared_with(self, other: Self) -> u32 {
        let pairs = self.0.as_chunks().0.iter().zip(other.0.as_chunks().0);
        pairs.map(|(own, theirs)| (u64::from_ne_bytes(*own) & u64::from_ne_bytes(*theirs)).count_ones()).sum()
    }
}

fn key(field: Field, info: &TermInfo) -> [u8; 8] {
    ((info.postings_range.start as u64) << 8 | u64::from(field.field_id())).to_le_bytes()
}

/// Writes the postings of a segment's commonest terms again as bitmaps, which need no decoding or seeking.
pub fn write_postings(segment: &SegmentReader, table: &mut TableWriter<impl Write>) -> tantivy::Result<()> {
    let max_doc = segment.max_doc();
    let words = SCHEMA.word_fields().chain(SCHEMA.vocabulary).map(|field| (field, None));
    for (field, letter) in words.chain(SHARED_TAGS.map(|letter| (SCHEMA.tags, Some(letter)))) {
        let index = segment.inverted_index(field)?;
        let mut terms = match letter {
            _ if !is_dense(max_doc, max_doc) => break,
            Some(letter) => index.terms().range().ge([letter]).lt([letter + 1]).into_stream()?,
            None => index.terms().stream()?,
        };
        while terms.advance() {
            if is_dense(terms.value().doc_freq, max_doc) {
                let mut blocks = index.read_block_postings_from_terminfo(terms.value(), IndexRecordOption::Basic)?;
                let mut docs = Vec::new();
                while !blocks.docs().is_empty() {
                    docs.extend_from_slice(blocks.docs());
                    blocks.advance();
                }
                table.add(Section::Postings, &key(field, terms.value()), &[&encode(docs, max_doc)])?;
            }
        }
    }
    Ok(())
}

/// What [`write_postings`] wrote for a term, if anything.
pub fn of_postings<'a>(table: &'a Table, field: Field, info: &TermInfo, max_doc: u32) -> Option<Bitmap<'a>> {
    is_dense(info.doc_freq, max_doc).then(|| table.get(Section::Postings, &key(field, info)))?.map(Bitmap)
}
