//! A column that lists entities for each document, and documents for each entity.

use std::mem;

use tantivy::directory::OwnedBytes;

use super::lists::{Lists, Value, numbers};
use super::{Numbers, Parts};
use crate::index::bitmap::{self, Bitmap};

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

    /// The list of each document in turn.
    pub fn lists(&self) -> impl Iterator<Item = &[u32]> {
        self.ends.iter().scan(0, |start, &end| Some(&self.values[mem::replace(start, end as usize)..end as usize]))
    }

    pub fn memory(&self) -> usize {
        size_of_val(self.ends.as_slice()) + size_of_val(self.values.as_slice())
    }

    /// Each entity in order, with each document that lists it.
    fn by_entity(&self) -> Vec<(u32, u32)> {
        let mut pairs = Vec::with_capacity(self.values.len());
        for (doc, list) in (0..).zip(self.lists()) {
            pairs.extend(list.iter().map(|&entity| (entity, doc)));
        }
        pairs.sort_unstable_by_key(|&(entity, doc)| u64::from(entity) << 32 | u64::from(doc));
        pairs
    }

    /// Each entity, and how many documents list it.
    pub fn totals(&self) -> Vec<(u32, u32)> {
        self.by_entity().chunk_by(|left, right| left.0 == right.0).map(|same| (same[0].0, same.len() as u32)).collect()
    }

    /// The parts of its [`EntityColumn`], other than its [`Lists`].
    pub fn encode(&self) -> [Vec<u8>; 4] {
        let (pairs, max_doc) = (self.by_entity(), self.ends.len() as u32);
        let (mut distinct, mut totals, mut holders, mut ends) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for same in pairs.chunk_by(|left, right| left.0 == right.0) {
            let docs = same.iter().map(|&(_, doc)| doc);
            match bitmap::is_dense(same.len() as u32, max_doc) {
                true => holders.extend(bitmap::encode(docs, max_doc)),
                false => holders.extend(docs.flat_map(u32::to_le_bytes)),
            }
            distinct.extend(same[0].0.to_le_bytes());
            totals.push(same.len() as u32);
            ends.push(holders.len() as u32);
        }
        [distinct, Numbers::encode(&totals), holders, Numbers::encode(&ends)]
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
    pub lists: Lists,
    max_doc: u32,
    /// The values in order, each once.
    distinct: OwnedBytes,
    /// How many documents have each of those, deleted ones included.
    totals: Numbers,
    /// Which documents those are, and where each value's end.
    holders: OwnedBytes,
    holder_ends: Numbers,
}

impl EntityColumn {
    pub(super) fn open(part: Parts<'_>, lists: Lists, max_doc: u32) -> Option<Self> {
        Some(Self {
            lists,
            max_doc,
            distinct: part(0)?,
            totals: Numbers::open(part(1)?)?,
            holders: part(2)?,
            holder_ends: Numbers::open(part(3)?)?,
        })
    }

    pub fn highest(&self) -> u32 {
        numbers(self.distinct.as_chunks().0).next_back().unwrap_or(0)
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
        match bitmap::is_dense(self.totals.get(place), self.max_doc) {
            true => Holders::Many(Bitmap(bytes)),
            false => Holders::Few(bytes.as_chunks().0),
        }
    }
}
