//! What it costs to read one spelling as another, in tenths of a nat.

use std::sync::LazyLock;

use super::letters::{Spellings, alphabet};
use crate::table;

/// A spelling of one sound: a letter, or a few that go together. Its row and column in the costs.
pub type Unit = u8;

pub const NOTHING_LATIN: Unit = 0;
pub const NOTHING_ARABIC: Unit = 1;
/// A letter mistyped, added or left out.
const SLIP: u8 = 70;
const UNITS: usize = 1 << Unit::BITS;

/// Where in a word a sound is. Within a Latin word that tells a long vowel, which Arabic writes, from a short one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Start,
    /// Before one consonant, or anywhere within an Arabic word.
    Open,
    /// Before two consonants.
    Closed,
    /// In the last syllable.
    Last,
    ByVowel,
    End,
}

/// The column of each place in costs.tsv, and in rules.tsv.
const LEARNED: [&str; PLACES] = ["start", "open", "closed", "last", "by_vowel", "end"];
const RULED: [&str; PLACES] = ["start", "middle", "middle", "middle", "middle", "end"];
const PLACES: usize = 6;

pub struct Costs {
    pub units: Spellings<Unit>,
    count: Unit,
    between: Vec<[[u8; PLACES]; UNITS]>,
}

pub static COSTS: LazyLock<Costs> = LazyLock::new(|| {
    let mut costs = Costs { units: Spellings::new(), count: 2, between: vec![[[u8::MAX; PLACES]; UNITS]; UNITS] };
    let letters: Vec<Unit> = alphabet().filter_map(|letter| costs.unit(&letter.to_string())).collect();
    for &one in &letters {
        for &other in letters.iter().chain(&[NOTHING_LATIN, NOTHING_ARABIC]) {
            costs.lower(one, other, [if one == other { 0 } else { SLIP }; PLACES]);
        }
    }
    let learned = table::rows(include_str!("../../../indexes/sound/costs.tsv")).map(|row| (row, LEARNED));
    let ruled = table::rows(include_str!("../../../indexes/sound/rules.tsv")).map(|row| (row, RULED));
    for (row, columns) in learned.chain(ruled) {
        let by_place = columns.map(|place| row.get(place).parse().unwrap_or(SLIP));
        for (one, other) in row.list("one", ' ').flat_map(|one| row.list("other", ' ').map(move |other| (one, other))) {
            if let Some((one, other)) = costs.unit(one).zip(costs.unit(other)) {
                costs.lower(one, other, by_place);
            }
        }
    }
    costs
});

impl Costs {
    fn unit(&mut self, spelling: &str) -> Option<Unit> {
        match spelling {
            "-latin" => Some(NOTHING_LATIN),
            "-arabic" => Some(NOTHING_ARABIC),
            _ => {
                debug_assert!(self.count < Unit::MAX, "there are too many spellings");
                let next = self.count.checked_add(1)?;
                let unit = self.units.get_or_insert(spelling, self.count)?;
                if unit == self.count {
                    self.count = next;
                }
                Some(unit)
            }
        }
    }

    fn lower(&mut self, one: Unit, other: Unit, by_place: [u8; PLACES]) {
        for (row, column) in [(one, other), (other, one)] {
            let cell = &mut self.between[usize::from(row)][usize::from(column)];
            cell.iter_mut().zip(by_place).for_each(|(cost, lower)| *cost = lower.min(*cost));
        }
    }

    /// `u8::MAX` where the two never stand for each other.
    pub fn between(&self, one: Unit, other: Unit, place: Place) -> u8 {
        self.between[usize::from(one)][usize::from(other)][place as usize]
    }
}
