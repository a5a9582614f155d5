//! Gives the values of a text facet one numbering for all segments.

use crate::index::columns::{FacetColumn, TextColumn};
use crate::index::segment::Segment;
use crate::index::{Facet, Snapshot};

/// The values of a text facet in all segments, numbered in order.
pub struct FacetDictionary {
    pub(super) values: Vec<Box<str>>,
    pub(super) by_segment: Vec<Combinations>,
}

/// The numbers of the values in each of a segment's combinations.
pub struct Combinations {
    starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl Combinations {
    pub fn of(&self, combination: u32) -> &[u32] {
        match self.starts.get(combination as usize..) {
            Some(&[start, end, ..]) => &self.numbers[start as usize..end as usize],
            _ => &[],
        }
    }
}

impl FacetDictionary {
    fn new(segments: &[&Segment], facet: &Facet) -> Self {
        let combinations = |segment| text_column(segment, facet).into_iter().flat_map(TextColumn::values);
        let mut values: Vec<&str> = segments.iter().copied().flat_map(combinations).flatten().collect();
        values.sort_unstable();
        values.dedup();
        let numbered = |segment| {
            let mut own = Combinations { starts: vec![0], numbers: Vec::new() };
            for combination in combinations(segment) {
                own.numbers.extend(combination.map(|value| values.binary_search(&value).unwrap_or_default() as u32));
                own.starts.push(own.numbers.len() as u32);
            }
            own
        };
        let by_segment = segments.iter().copied().map(numbered).collect();
        Self { values: values.into_iter().map(Box::from).collect(), by_segment }
    }
}

fn text_column<'a>(segment: &'a Segment, facet: &Facet) -> Option<&'a TextColumn> {
    match &segment.columns().facets[facet.position] {
        FacetColumn::Texts(column) => Some(column),
        FacetColumn::Entities(_) => None,
    }
}

impl Snapshot {
    pub(super) fn facet_dictionary(&self, facet: &Facet) -> &FacetDictionary {
        let new = || FacetDictionary::new(&Vec::from_iter(self.segments.iter().map(|segment| &**segment)), facet);
        self.facet_dictionaries[facet.position].get_or_init(new)
    }

    /// The texts that [`crate::index::Matches::facet_counts`] numbers; none for a facet that counts entities.
    pub fn facet_texts(&self, facet: &Facet) -> &[Box<str>] {
        &self.facet_dictionary(facet).values
    }
}
