//! Counts facet values as numbers, and turns only the winners into text.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::flat::View;
use super::hits::Hit;
use super::segment::bytes_column;
use super::{Facet, Matches, Snapshot};
use crate::error::Result;

/// With a hit for every so many values, looking through all the counts costs less than noting each first one.
const DENSE: usize = 32;
const BLOCK: usize = 64;

/// The values of a text facet in all segments, numbered in order.
pub struct FacetDictionary {
    values: Vec<Box<str>>,
    /// For each segment, the number of each of its own ordinals.
    numbers: Vec<Vec<u32>>,
}

impl Snapshot {
    fn facet_dictionary(&self, facet: &Facet) -> Result<&FacetDictionary> {
        let slot = &self.facet_dictionaries[facet.position];
        if let Some(dictionary) = slot.get() {
            return Ok(dictionary);
        }
        let mut by_segment = Vec::new();
        for segment in &self.segments {
            let column = bytes_column(&segment.reader, &facet.column)?;
            let (mut stream, mut values) = (column.dictionary().stream()?, Vec::<Box<str>>::new());
            while stream.advance() {
                values.push(String::from_utf8_lossy(stream.key()).into());
            }
            by_segment.push(values);
        }
        let values: Vec<Box<str>> = by_segment.iter().flatten().collect::<BTreeSet<_>>().into_iter().cloned().collect();
        let number = |value| values.binary_search(value).unwrap_or_default() as u32;
        let numbers = by_segment.iter().map(|own| own.iter().map(number).collect()).collect();
        Ok(slot.get_or_init(|| FacetDictionary { values, numbers }))
    }

    /// The texts that [`Matches::facet_counts`] numbers, for a facet that does not count entities.
    pub fn facet_texts(&self, facet: &Facet) -> Result<&[Box<str>]> {
        Ok(&self.facet_dictionary(facet)?.values)
    }
}

impl Matches<'_> {
    /// How many matches have each value, in no order. A value is an entity's number or a place in the facet's texts.
    pub fn facet_counts(&self, facet: &Facet) -> Result<Vec<(u32, u32)>> {
        thread_local! {
            static TALLIES: RefCell<[Tally; 2]> = RefCell::default();
        }
        let dictionary = (!facet.counts_entities()).then(|| self.snapshot.facet_dictionary(facet)).transpose()?;
        let [mut whole, mut own] = TALLIES.take();
        for (position, (segment, hits)) in self.segments().enumerate().filter(|(_, (_, hits))| !hits.is_empty()) {
            let column = &segment.facets[facet.position];
            let tally = if dictionary.is_some() { &mut own } else { &mut whole };
            tally.make_room(column.highest());
            tally.add_all(&segment.view(column, hits), hits);
            if let Some((dictionary, numbers)) =
                dictionary.and_then(|dictionary| Some((dictionary, dictionary.numbers.get(position)?)))
            {
                whole.make_room(dictionary.values.len() as u32);
                own.drain()
                    .filter_map(|(ordinal, count)| Some((*numbers.get(ordinal as usize)?, count)))
                    .for_each(|(value, count)| whole.add(value, count));
            }
        }
        let found = whole.drain().collect();
        TALLIES.set([whole, own]);
        Ok(found)
    }
}

/// Counts by value. All zero between uses: clearing what was touched is cheaper than a fresh array of millions.
#[derive(Default)]
struct Tally {
    counts: Vec<u32>,
    touched: Vec<u32>,
    /// `touched` is not kept up, and has to be found by looking through the counts.
    is_dense: bool,
}

impl Tally {
    fn make_room(&mut self, highest: u32) {
        if self.counts.len() <= highest as usize {
            // A fresh array takes memory only where it is touched.
            let counted: Vec<(u32, u32)> = self.drain().collect();
            self.counts = vec![0; highest as usize + highest as usize / 8 + 1];
            counted.into_iter().for_each(|(value, count)| self.add(value, count));
        }
    }

    fn add_all(&mut self, values: &View<'_>, hits: &[Hit]) {
        self.is_dense |= hits.len() * DENSE >= self.counts.len();
        if !self.is_dense {
            return values.for_each(hits, |value| self.add(value, 1));
        }
        let counts = self.counts.as_mut_slice();
        values.for_each(hits, |value| counts.get_mut(value as usize).into_iter().for_each(|count| *count += 1));
    }

    #[inline]
    fn add(&mut self, value: u32, more: u32) {
        if let Some(count) = self.counts.get_mut(value as usize) {
            if *count == 0 {
                self.touched.push(value);
            }
            *count += more;
        }
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, u32)> {
        if std::mem::take(&mut self.is_dense) {
            self.touched.clear();
            // Most blocks are all zero, which the processor can tell at once.
            let blocks = self.counts.chunks(BLOCK).zip((0..).step_by(BLOCK));
            for (block, first) in blocks.filter(|(block, _)| block.iter().fold(0, |any, count| any | count) != 0) {
                self.touched.extend(
                    block.iter().zip(first..).filter(|(count, _)| **count != 0).map(|(_, value): (_, u32)| value),
                );
            }
        }
        let counts = &mut self.counts;
        self.touched.drain(..).map(move |value| (value, std::mem::take(&mut counts[value as usize])))
    }
}
