//! Finds the commonest entities of a facet without counting them all.
//!
//! No entity has more hits than it has documents. So when the hits are many, it is enough to take the entities with the
//! most documents in turn, until the rest have fewer than the winners have hits.

use std::cmp::Reverse;

use super::tally::Tally;
use crate::index::columns::{EntityColumn, FacetColumn};
use crate::index::segment::Segment;
use crate::index::{Facet, Matches, Snapshot};

const MOST_LEADERS: usize = if cfg!(test) { 40 } else { 4096 };
/// With fewer hits than one document in so many, the winners' counts rule out too few of the others.
const FEWEST_HITS: u64 = 80;
// In about nanoseconds: counting a hit's values in the ordinary way, and starting on one leader in one segment.
const COST_OF_HIT: u64 = 24;
const COST_OF_LIST: u64 = if cfg!(test) { 1 } else { 100 };

/// The entities that the most documents have in a facet, in that order.
pub struct Leaders {
    leaders: Vec<Leader>,
    /// No other entity has more documents than this.
    most_of_others: u32,
}

struct Leader {
    entity: u32,
    documents: u32,
    /// Its place among the values of each segment that has it.
    places: Box<[Option<u32>]>,
    /// Of counting all the leaders before it.
    cost_before: u64,
}

fn column<'a>(segment: &'a Segment, facet: &Facet) -> Option<&'a EntityColumn> {
    match &segment.columns().facets[facet.position] {
        FacetColumn::Entities(column) => Some(column),
        FacetColumn::Texts(_) => None,
    }
}

impl Leaders {
    fn new(snapshot: &Snapshot, facet: &Facet) -> Self {
        let columns: Vec<_> = snapshot.segments.iter().filter_map(|segment| column(segment, facet)).collect();
        let mut commonest = Tally::with(|tally| {
            columns.iter().for_each(|column| tally.add_totals(column));
            tally.take_commonest(MOST_LEADERS + 1)
        });
        let most_of_others = commonest.split_off(MOST_LEADERS.min(commonest.len())).first().map_or(0, |other| other.1);
        let mut cost = 0;
        let leader = |(entity, documents)| {
            let places: Box<[_]> = columns.iter().map(|column| column.place_of(entity)).collect();
            let cost_before = cost;
            for (column, place) in columns.iter().zip(&places) {
                cost += place.map_or(0, |place| COST_OF_LIST + column.holders(place).cost());
            }
            Leader { entity, documents, places, cost_before }
        };
        Self { leaders: commonest.into_iter().map(leader).collect(), most_of_others }
    }
}

impl Matches<'_> {
    /// Like [`Self::facet_counts`]; none where this way would be the slower.
    pub(super) fn leading_entities(&self, facet: &Facet, most: usize) -> Option<Vec<(u32, u32)>> {
        let (snapshot, hits) = (self.snapshot, self.count());
        let last = most.checked_sub(1).filter(|&last| last < MOST_LEADERS / 8)?;
        if !facet.counts_entities() || hits * FEWEST_HITS < snapshot.document_count() {
            return None;
        }
        let Leaders { leaders, most_of_others } =
            snapshot.facet_leaders[facet.position].get_or_init(|| Leaders::new(snapshot, facet));
        let mut best: Vec<(u32, u32)> = Vec::new();
        for (rank, leader) in leaders.iter().enumerate() {
            let bar = best.get(last).map_or(1, |&(_, count)| count);
            if leader.documents < bar {
                return Some(best);
            }
            if rank == 2 * most {
                let end = leaders.get(leaders.partition_point(|leader| leader.documents >= bar)).or(leaders.last())?;
                if *most_of_others >= bar || end.cost_before - leader.cost_before > hits * COST_OF_HIT {
                    return None;
                }
            }
            let mut count = 0;
            for ((segment, found), place) in self.segments().zip(&leader.places) {
                if let Some(place) = place.filter(|_| found.count() > 0) {
                    count += column(segment, facet)?.holders(place).among(found.bitmap());
                }
            }
            if count >= bar {
                best.push((leader.entity, count));
                best.sort_unstable_by_key(|&(entity, count)| (Reverse(count), entity));
                best.truncate(most);
            }
        }
        (*most_of_others < best.get(last).map_or(1, |&(_, count)| count)).then_some(best)
    }
}
