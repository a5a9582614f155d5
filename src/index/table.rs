//! A hash table in a file, written once and read where it is mapped.
//!
//! The file is its records, then a slot for each, then the number of slots. A record is its section, the lengths of its
//! key and value, and those two. A slot has the top bits of the key's hash and where the record starts, or is all ones.

use std::io::{self, Write};
use std::ops::Range;

use tantivy::directory::OwnedBytes;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::prefetch::{CACHE_LINE, touch};

const HEADER: usize = 7;
const PLACE: u64 = (1 << 40) - 1;
const EMPTY: u64 = u64::MAX;

/// The kinds of record, each with keys of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Column,
    Card,
    Cited,
    Word,
    Sound,
    Postings,
}

impl Section {
    fn hash(self, key: &[u8]) -> u64 {
        xxh3_64_with_seed(key, self as u64)
    }

    /// How many cache lines most of its records reach into.
    fn usual_lines(self) -> usize {
        match self {
            Self::Card | Self::Sound => 3,
            Self::Word => 2,
            Self::Column | Self::Cited | Self::Postings => 1,
        }
    }
}

/// The slots that a key may be in, the likeliest first.
fn probes(hash: u64, slots: usize) -> impl Iterator<Item = usize> {
    let first = ((u128::from(hash << 24) * slots as u128) >> 64) as usize;
    (first..slots).chain(0..first)
}

pub struct TableWriter<W> {
    out: W,
    written: u64,
    /// The hash and place of each record.
    records: Vec<(u64, u64)>,
}

impl<W: Write> TableWriter<W> {
    pub fn new(out: W) -> Self {
        Self { out, written: 0, records: Vec::new() }
    }

    /// Adds a record whose value is these pieces, joined.
    pub fn add(&mut self, section: Section, key: &[u8], value: &[&[u8]]) -> io::Result<()> {
        let length: usize = value.iter().map(|piece| piece.len()).sum();
        self.out.write_all(&[section as u8])?;
        self.out.write_all(&u16::try_from(key.len()).map_err(io::Error::other)?.to_le_bytes())?;
        self.out.write_all(&u32::try_from(length).map_err(io::Error::other)?.to_le_bytes())?;
        [key].iter().chain(value).try_for_each(|piece| self.out.write_all(piece))?;
        self.records.push((section.hash(key), self.written));
        self.written += (HEADER + key.len() + length) as u64;
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        let mut slots = vec![EMPTY; self.records.len() * 4 / 3 + 1];
        for (hash, place) in self.records {
            if let Some(free) = probes(hash, slots.len()).find(|&at| slots[at] == EMPTY) {
                slots[free] = hash & !PLACE | place;
            }
        }
        slots.iter().chain(&[slots.len() as u64]).try_for_each(|slot| self.out.write_all(&slot.to_le_bytes()))?;
        Ok(self.out)
    }
}

pub struct Table {
    records: OwnedBytes,
    slots: OwnedBytes,
}

impl Table {
    /// None for a file that is not one.
    pub fn open(bytes: OwnedBytes) -> Option<Self> {
        let (rest, count) = bytes.split_last_chunk()?;
        let size = usize::try_from(u64::from_le_bytes(*count)).ok()?.checked_mul(size_of::<u64>())?;
        let start = rest.len().checked_sub(size)?;
        Some(Self { records: bytes.slice(0..start), slots: bytes.slice(start..rest.len()) })
    }

    pub fn get(&self, section: Section, key: &[u8]) -> Option<&[u8]> {
        self.records.get(self.find(section, key)?)
    }

    /// Like [`Self::get`], for a value that is to be kept.
    pub fn share(&self, section: Section, key: &[u8]) -> Option<OwnedBytes> {
        self.find(section, key).map(|value| self.records.slice(value))
    }

    /// Brings records that will soon be wanted into the processor's cache, with one wait for them all.
    pub fn prefetch<'a>(wanted: impl Iterator<Item = (&'a Self, Section, &'a [u8])>) {
        let hashed = Vec::from_iter(wanted.map(|(table, section, key)| (table, section, section.hash(key))));
        let first_slot = |&(table, _, hash): &(&'a Self, Section, u64)| {
            let slots = table.slots.as_chunks::<8>().0;
            slots.get(probes(hash, slots.len()).next()?)?.first()
        };
        let lines = |&(table, section, hash): &(&'a Self, Section, u64)| {
            let record = table.records.get(table.places(hash).next()?..)?;
            Some(record.iter().step_by(CACHE_LINE).take(section.usual_lines()))
        };
        touch(hashed.iter().filter_map(first_slot));
        touch(hashed.iter().filter_map(lines).flatten());
    }

    /// Where the records start whose keys may have this hash.
    fn places(&self, hash: u64) -> impl Iterator<Item = usize> {
        let slots = self.slots.as_chunks().0;
        let filled =
            probes(hash, slots.len()).map(|at| u64::from_le_bytes(slots[at])).take_while(|&slot| slot != EMPTY);
        filled.filter(move |slot| (slot ^ hash) & !PLACE == 0).filter_map(|slot| usize::try_from(slot & PLACE).ok())
    }

    fn find(&self, section: Section, key: &[u8]) -> Option<Range<usize>> {
        self.places(section.hash(key)).find_map(|start| {
            let (&[kind, a, b, c, d, e, f], rest) = self.records.get(start..)?.split_first_chunk::<HEADER>()?;
            let (own_key, rest) = rest.split_at_checked(u16::from_le_bytes([a, b]).into())?;
            let (value, length) = (start + HEADER + own_key.len(), u32::from_le_bytes([c, d, e, f]) as usize);
            (kind == section as u8 && own_key == key && length <= rest.len()).then_some(value..value + length)
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::{hash_map, vec};
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::text::seeded(64))]
        #[test]
        fn what_was_added_is_found_and_damage_is_survived(
            records in hash_map(vec(any::<u8>(), 0..4), vec(any::<u8>(), 0..9), 0..200),
            (place, byte) in any::<(prop::sample::Index, u8)>(),
        ) {
            let mut writer = TableWriter::new(Vec::new());
            for (key, value) in &records {
                writer.add(Section::Word, key, &[value]).unwrap();
            }
            let mut bytes = writer.finish().unwrap();
            let table = Table::open(OwnedBytes::new(bytes.clone())).unwrap();
            for (key, value) in &records {
                prop_assert_eq!(table.get(Section::Word, key), Some(value.as_slice()));
                prop_assert_eq!(table.get(Section::Card, key), None);
            }
            prop_assert_eq!(table.get(Section::Word, b"absent"), None);

            *place.get_mut(&mut bytes) = byte;
            if let Some(damaged) = Table::open(OwnedBytes::new(bytes)) {
                records.keys().for_each(|key| drop(damaged.share(Section::Word, key)));
            }
        }
    }
}
