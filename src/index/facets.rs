//! Counts facet values as numbers, and turns only the winners into text.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::{Facet, Matches, Snapshot};
use crate::error::Result;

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
            let column = segment.bytes_column(&facet.column)?;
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
            // All zero between uses: clearing what was touched is cheaper than a fresh array of millions.
            static COUNTS: RefCell<Vec<u32>> = RefCell::default();
        }
        let dictionary = (!facet.counts_entities()).then(|| self.snapshot.facet_dictionary(facet)).transpose()?;
        let columns: Vec<_> = self.segments().map(|(segment, _)| segment.facet_column(facet)).collect::<Result<_>>()?;
        let size = match dictionary {
            Some(dictionary) => dictionary.values.len(),
            None => columns.iter().map(|column| column.max_value() as usize + 1).max().unwrap_or_default(),
        };
        let mut counts = COUNTS.take();
        if counts.len() < size {
            counts = vec![0; size + size / 8];
        }
        let mut touched = Vec::new();
        for (position, (column, hits)) in columns.iter().zip(&self.by_segment).enumerate() {
            let numbers = dictionary.and_then(|dictionary| dictionary.numbers.get(position));
            for value in hits.iter().flat_map(|hit| column.values_for_doc(hit.doc)) {
                let value = numbers.and_then(|numbers| numbers.get(value as usize).copied()).unwrap_or(value as u32);
                if let Some(count) = counts.get_mut(value as usize) {
                    if *count == 0 {
                        touched.push(value);
                    }
                    *count += 1;
                }
            }
        }
        let found = touched.into_iter().map(|value| (value, std::mem::take(&mut counts[value as usize]))).collect();
        COUNTS.set(counts);
        Ok(found)
    }
}
