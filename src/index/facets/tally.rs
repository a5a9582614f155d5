//! Counts the values of some documents.

use std::cmp::Reverse;
use std::convert::identity;
use std::mem;

use foldhash::HashMap;

use super::texts::Combinations;
use crate::index::bitmap::{JUDGED, ones, verdicts};
use crate::index::columns::{EntityColumn, TextColumn};
use crate::index::pool::Pool;

/// With fewer hits than one for so many combinations of values, an array of them all is not worth looking through.
const SPARSE: usize = 16;
/// With no more combinations than this, most hits have one of the same few.
const FEW: usize = 64;
/// Room for more touched values than this is given back after use.
const USUALLY_TOUCHED: usize = 1 << 18;

/// The documents to count in one segment.
#[derive(Clone, Copy)]
pub enum Counted<'a> {
    These(&'a [u32]),
    /// Taking these from the segment's totals is less work when most of it matches.
    AllBut(&'a [u32]),
}

/// Counts by value. All zero between uses: clearing what was touched is cheaper than a fresh array of millions.
#[derive(Default)]
pub struct Tally {
    /// The lowest byte of each count. Few counts need more, and there is one for every entity.
    counts: Vec<u8>,
    /// The rest of those that do.
    carried: HashMap<u32, u32>,
    /// Every value that has a count, perhaps more than once.
    touched: Vec<u32>,
}

impl Tally {
    /// Lends one to `count`, which must end with [`Self::take_commonest`].
    pub fn with<T>(count: impl FnOnce(&mut Self) -> T) -> T {
        static TALLIES: Pool<Tally> = Pool::new();
        let mut tally = TALLIES.take();
        let counted = count(&mut tally);
        TALLIES.give_back(tally);
        counted
    }

    pub fn make_room(&mut self, values: usize) {
        if self.counts.len() < values {
            // A fresh array takes memory only where it is touched.
            let earlier = mem::replace(&mut self.counts, vec![0; values + values / 8]);
            self.touched.iter().for_each(|&value| self.counts[value as usize] = earlier[value as usize]);
        }
    }

    /// Adds to the count of each item's value, wrapping round to take away.
    #[inline]
    fn add<T: Copy>(&mut self, items: &[T], addition: impl Fn(T) -> (u32, u32)) {
        for some in items.chunks(JUDGED) {
            // Read before any is written, so that the waits for memory overlap.
            let new = verdicts(some, |&item| self.counts.get(addition(item).0 as usize) == Some(&0));
            self.touched.extend(ones(new).map(|at| addition(some[at as usize]).0));
            for (value, more) in some.iter().copied().map(&addition) {
                let Some(count) = self.counts.get_mut(value as usize) else { continue };
                let sum = u32::from(*count).wrapping_add(more);
                *count = sum as u8;
                if sum > 0xFF {
                    carry(&mut self.carried, value, sum & !0xFF);
                }
            }
        }
    }

    pub fn add_totals(&mut self, column: &EntityColumn) {
        self.make_room(column.highest() as usize + 1);
        self.add(&Vec::from_iter(column.totals()), identity);
    }

    pub fn count_entities(&mut self, column: &EntityColumn, counted: Counted<'_>) {
        self.make_room(column.highest() as usize + 1);
        let (docs, step) = match counted {
            Counted::These(docs) => (docs, 1),
            Counted::AllBut(docs) => {
                self.add_totals(column);
                (docs, 1_u32.wrapping_neg())
            }
        };
        column.lists.gather(docs, |values| self.add(values, |value| (u32::from_le_bytes(value), step)));
    }

    pub fn count_texts(&mut self, column: &TextColumn, combinations: &Combinations, counted: Counted<'_>) {
        let mut additions = Vec::new();
        let mut add = |combination: u32, count: u32| {
            additions.extend(combinations.of(combination).iter().map(|&value| (value, count)));
        };
        let size = column.totals.len();
        let (docs, mut counts, step) = match counted {
            Counted::These(docs) if docs.len() * SPARSE < size as usize => {
                column.combinations.for_each(docs, |combination| add(combination, 1));
                return self.add(&additions, identity);
            }
            Counted::These(docs) => (docs, vec![0; size as usize], 1),
            Counted::AllBut(docs) => (docs, (0..size).map(|at| column.totals.get(at)).collect(), 1_u32.wrapping_neg()),
        };
        let mut count = |combination: usize, more: u32| {
            counts
                .get_mut(combination)
                .into_iter()
                .for_each(|count| *count = count.wrapping_add(more.wrapping_mul(step)));
        };
        if size as usize <= FEW {
            // Adding to one count again and again has each addition wait for the last, so four take turns.
            let (mut lanes, mut lane) = ([[0_u32; 4]; FEW], 0);
            column.combinations.for_each(docs, |combination| {
                lanes[combination as usize % FEW][lane % 4] += 1;
                lane += 1;
            });
            lanes.iter().enumerate().for_each(|(combination, lanes)| count(combination, lanes.iter().sum()));
        } else {
            column.combinations.for_each(docs, |combination| count(combination as usize, 1));
        }
        (0..).zip(counts).filter(|(_, count)| *count != 0).for_each(|(combination, count)| add(combination, count));
        self.add(&additions, identity);
    }

    /// Leaves all counts at zero.
    pub fn take_commonest(&mut self, most: usize) -> Vec<(u32, u32)> {
        let order = |&(value, count): &(u32, u32)| (Reverse(count), value);
        let (mut commonest, mut bar) = (Vec::new(), (Reverse(1), u32::MAX));
        let mut take = |(value, carried): (u32, u32)| {
            let counted = (value, carried | u32::from(mem::take(&mut self.counts[value as usize])));
            if order(&counted) < bar {
                commonest.push(counted);
                if commonest.len() / 4 > most {
                    bar = order(commonest.select_nth_unstable_by_key(most, order).1);
                    commonest.truncate(most);
                }
            }
        };
        mem::take(&mut self.carried).into_iter().for_each(&mut take);
        self.touched.drain(..).map(|value| (value, 0)).for_each(take);
        self.touched.shrink_to(USUALLY_TOUCHED);
        commonest.sort_unstable_by_key(order);
        commonest.truncate(most);
        commonest
    }
}

#[cold]
fn carry(carried: &mut HashMap<u32, u32>, value: u32, more: u32) {
    let rest = carried.entry(value).or_default();
    *rest = rest.wrapping_add(more);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_go_beyond_a_byte_and_back() {
        let mut tally = Tally::default();
        tally.make_room(5);
        tally.add(&[(0, 70_000), (1, 256), (2, 255), (3, 300)], identity);
        tally.add(&[2; 257], |value| (value, 1));
        tally.add(&[[0, 3]; 300].concat(), |value| (value, 1_u32.wrapping_neg()));
        tally.add(&[4], |value| (value, 1));
        assert_eq!(tally.take_commonest(10), [(0, 69_700), (2, 512), (1, 256), (4, 1)]);
        tally.add(&[0, 1, 2, 3, 3], |value| (value, 1));
        assert_eq!(tally.take_commonest(10), [(3, 2), (0, 1), (1, 1), (2, 1)]);
    }
}
