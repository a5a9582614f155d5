//! A column that lists entities for each document.

use tantivy::directory::OwnedBytes;

use super::{Numbers, Parts};
use crate::index::bitmap::{self, Bitmap};

/// So many values are copied for each document and the surplus dropped: a loop of varying length costs more.
const USUAL_MOST: usize = 8;
/// How many documents' values are fetched at once, so that the waits for memory overlap.
const BATCH: usize = 256;

/// The number of an entity or document, as it lies in the file.
pub type Value = [u8; 4];

#[derive(Default)]
pub struct Writer {
    ends: Vec<u32>,
    values: Vec<u32>,
}

impl Writer {
    pub fn add(&mut self, entities: &[u32]) {
        self.values.extend_from_slice(entities);
        self.ends.push(self.values.len() as u32);
    }

    pub fn memory(&self) -> usize {
        size_of_val(self.ends.as_slice()) + size_of_val(self.values.as_slice())
    }

    /// Each entity in order, with each document that lists it.
    fn by_entity(&self) -> Vec<(u32, u32)> {
        let (mut pairs, mut start) = (Vec::with_capacity(self.values.len()), 0);
        for (doc, &end) in (0..).zip(&self.ends) {
            pairs.extend(self.values[start..end as usize].iter().map(|&entity| (entity, doc)));
            start = end as usize;
        }
        pairs.sort_unstable_by_key(|&(entity, doc)| u64::from(entity) << 32 | u64::from(doc));
        pairs
    }

    /// Each entity, and how many documents list it.
    pub fn totals(&self) -> Vec<(u32, u32)> {
        self.by_entity().chunk_by(|left, right| left.0 == right.0).map(|same| (same[0].0, same.len() as u32)).collect()
    }

    /// Unless it `is_counted`, it can only be read by document.
    pub fn encode(&self, is_counted: bool) -> [Vec<u8>; 6] {
        let plain = |numbers: &[u32]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<u8>>();
        let starts = if self.values.is_empty() { Vec::new() } else { [plain(&[0]), plain(&self.ends)].concat() };
        let (pairs, max_doc) = (if is_counted { self.by_entity() } else { Vec::new() }, self.ends.len() as u32);
        let (mut distinct, mut totals, mut holders, mut ends) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for same in pairs.chunk_by(|left, right| left.0 == right.0) {
            let docs = same.iter().map(|&(_, doc)| doc);
            match bitmap::is_dense(same.len() as u32, max_doc) {
                true => holders.extend(bitmap::encode(docs, max_doc)),
                false => holders.extend(docs.flat_map(u32::to_le_bytes)),
            }
            distinct.push(same[0].0);
            totals.push(same.len() as u32);
            ends.push(holders.len() as u32);
        }
        [starts, plain(&self.values), plain(&distinct), Numbers::encode(&totals), holders, Numbers::encode(&ends)]
    }
}

/// The documents that list one entity.
pub enum Holders<'a> {
    Few(&'a [Value]),
    Many(Bitmap<'a>),
}

impl Holders<'_> {
    /// How many of them are in `found`.
    pub fn among(&self, found: Bitmap<'_>) -> u32 {
        match self {
            Self::Few(docs) => numbers(docs).map(|doc| u32::from(found.has(doc))).sum(),
            Self::Many(docs) => docs.shared_with(found),
        }
    }

    /// About how many nanoseconds [`Self::among`] takes.
    pub fn cost(&self) -> u64 {
        match self {
            Self::Few(docs) => docs.len() as u64,
            Self::Many(docs) => docs.0.len() as u64 / 5,
        }
    }
}

pub struct EntityColumn {
    /// Where each document's values start, then where the last one's end.
    starts: OwnedBytes,
    values: OwnedBytes,
    /// The values in order, each once.
    distinct: OwnedBytes,
    /// How many documents have each of those, deleted ones included.
    totals: Numbers,
    /// Which documents those are, and where each value's end.
    holders: OwnedBytes,
    holder_ends: Numbers,
}

fn numbers(values: &[Value]) -> impl DoubleEndedIterator<Item = u32> {
    values.iter().copied().map(u32::from_le_bytes)
}

#[inline]
fn span(starts: &[Value], doc: u32) -> (usize, usize) {
    match starts.get(doc as usize..) {
        Some([start, end, ..]) => (u32::from_le_bytes(*start) as usize, u32::from_le_bytes(*end) as usize),
        _ => (0, 0),
    }
}

impl EntityColumn {
    pub(super) fn open(part: Parts<'_>) -> Option<Self> {
        Some(Self {
            starts: part(0)?,
            values: part(1)?,
            distinct: part(2)?,
            totals: Numbers::open(part(3)?)?,
            holders: part(4)?,
            holder_ends: Numbers::open(part(5)?)?,
        })
    }

    pub fn highest(&self) -> u32 {
        numbers(self.distinct.as_chunks().0).next_back().unwrap_or(0)
    }

    pub fn of(&self, doc: u32) -> impl Iterator<Item = u32> {
        let (start, end) = span(self.starts.as_chunks().0, doc);
        numbers(self.values.as_chunks().0.get(start..end).unwrap_or_default())
    }

    /// Each entity, and how many documents list it.
    pub fn totals(&self) -> impl Iterator<Item = (u32, u32)> {
        numbers(self.distinct.as_chunks().0).zip((0..).map(|position| self.totals.get(position)))
    }

    /// Where an entity is among its [`Self::totals`].
    pub fn place_of(&self, entity: u32) -> Option<u32> {
        let found = self.distinct.as_chunks().0.binary_search_by_key(&entity, |value| u32::from_le_bytes(*value));
        found.ok().map(|place| place as u32)
    }

    pub fn holders(&self, place: u32) -> Holders<'_> {
        let bytes = self.holders.get(self.holder_ends.span(place)).unwrap_or_default();
        let max_doc = (self.starts.len() / size_of::<Value>()).saturating_sub(1) as u32;
        match bitmap::is_dense(self.totals.get(place), max_doc) {
            true => Holders::Many(Bitmap(bytes)),
            false => Holders::Few(bytes.as_chunks().0),
        }
    }

    /// Hands over the values of all the documents, some hundreds at a time.
    pub fn gather(&self, docs: &[u32], mut take: impl FnMut(&[Value])) {
        let (starts, values): (&[Value], &[Value]) = (self.starts.as_chunks().0, self.values.as_chunks().0);
        let (mut spans, mut gathered) = (Vec::new(), Vec::new());
        for batch in docs.chunks(BATCH).filter(|_| !values.is_empty()) {
            spans.clear();
            spans.extend(batch.iter().map(|&doc| span(starts, doc)));
            spans.retain(|&(start, end)| start <= end && end <= values.len());
            let total: usize = spans.iter().map(|(start, end)| end - start).sum();
            gathered.resize(gathered.len().max(total + USUAL_MOST), Value::default());
            let mut room = gathered.as_mut_slice();
            for &(start, end) in &spans {
                match (room.first_chunk_mut::<USUAL_MOST>(), values[start..].first_chunk()) {
                    (Some(room), Some(usual)) if end - start <= USUAL_MOST => *room = *usual,
                    _ => copy_many(room, &values[start..end]),
                }
                room = &mut room[end - start..];
            }
            take(&gathered[..total]);
        }
    }
}

/// Apart, so that the compiler keeps the usual copy at its fixed size.
#[inline(never)]
fn copy_many(room: &mut [Value], values: &[Value]) {
    room[..values.len()].copy_from_slice(values);
}
