//! Counts facet values as numbers, and turns only the winners into text.

mod leaders;
mod tally;
mod texts;

pub use self::leaders::Leaders;
use self::tally::{Counted, Tally};
pub use self::texts::FacetDictionary;
use super::columns::FacetColumn;
use super::{Facet, Matches};

impl Matches<'_> {
    /// The `most` commonest values and how many matches have each: the commonest first, then by value.
    /// A value is an entity's number or a place in the facet's texts.
    pub fn facet_counts(&self, facet: &Facet, most: usize) -> Vec<(u32, u32)> {
        self.leading_entities(facet, most).unwrap_or_else(|| Tally::with(|tally| self.count_all(facet, most, tally)))
    }

    fn count_all(&self, facet: &Facet, most: usize, tally: &mut Tally) -> Vec<(u32, u32)> {
        let dictionary = self.snapshot.facet_dictionary(facet);
        tally.make_room(dictionary.values.len());
        let segments = self.segments().zip(&dictionary.by_segment).filter(|((_, found), _)| found.count() > 0);
        for ((segment, found), combinations) in segments {
            let (is_inverse, docs) = found.left_out().map_or_else(|| (false, found.docs()), |rest| (true, rest));
            let counted = if is_inverse { Counted::AllBut(&docs) } else { Counted::These(&docs) };
            match &segment.columns().facets[facet.position] {
                FacetColumn::Entities(column) => tally.count_entities(column, counted),
                FacetColumn::Texts(column) => tally.count_texts(column, combinations, counted),
            }
        }
        tally.take_commonest(most)
    }
}
