//! Numbers the terms of a segment, in all fields alike.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// In halves, so that a map's entries need no padding.
pub type Fingerprint = [u32; 2];

/// Stands for a text within one segment. Comparing the texts as well would treble the waits for memory, to guard
/// against a clash in one of some million segments.
pub fn fingerprint(text: &[u8]) -> Fingerprint {
    static SEED: LazyLock<u64> = LazyLock::new(|| RandomState::new().hash_one(0));
    let hash = xxh3_64_with_seed(text, *SEED);
    [hash as u32, (hash >> 32) as u32]
}

#[derive(Default)]
pub struct Lexicon {
    numbers: HashMap<Fingerprint, u32>,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Lexicon {
    pub fn number(&mut self, term: &[u8]) -> u32 {
        *self.numbers.entry(fingerprint(term)).or_insert_with(|| {
            self.bytes.extend_from_slice(term);
            self.ends.push(self.bytes.len());
            self.ends.len() as u32 - 1
        })
    }

    pub fn term(&self, number: u32) -> &[u8] {
        let start = (number as usize).checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start..self.ends[number as usize]]
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn memory(&self) -> usize {
        self.numbers.capacity() * size_of::<[u32; 3]>() + self.bytes.len() + size_of_val(self.ends.as_slice())
    }

    /// Puts terms in the order of their bytes. It numbers no more afterwards.
    pub fn sorted(&mut self, terms: impl Iterator<Item = u32>) -> Vec<u32> {
        self.numbers = HashMap::default();
        // Most comparisons then need not fetch the terms.
        let start = |number| {
            let (term, mut start) = (self.term(number), [0; 12]);
            start.iter_mut().zip(term).for_each(|(slot, byte)| *slot = *byte);
            let [a, b, c] = [0, 1, 2].map(|word| u32::from_be_bytes(start.as_chunks().0[word]));
            ([a, b, c], number)
        };
        let mut keyed: Vec<([u32; 3], u32)> = terms.map(start).collect();
        keyed.sort_unstable_by_key(|&([a, b, c], _)| u128::from(a) << 64 | u128::from(b) << 32 | u128::from(c));
        for alike in keyed.chunk_by_mut(|left, right| left.0 == right.0) {
            alike.sort_unstable_by_key(|&(_, number)| self.term(number));
        }
        keyed.into_iter().map(|(_, number)| number).collect()
    }
}
