//! The cheapest way to read one word as another.

use super::costs::{COSTS, NOTHING_ARABIC, NOTHING_LATIN, Place, Unit};
use super::letters::{LONGEST, Letters, is_vowel, latin};

/// The most letters that spell one sound: `shsh`.
const WIDEST: usize = 4;
/// Two letters typed in the wrong order.
const SWAP: u8 = 50;
const TENTHS: f32 = 10.0;

/// A run of letters that may spell one sound; the run of no letters is one too.
#[derive(Clone, Copy, Debug)]
struct Step {
    width: u8,
    unit: Unit,
    place: Place,
}

/// A word made ready for alignment.
#[derive(Clone, Debug)]
pub struct Sounds {
    letters: Letters,
    /// The steps that lead on from each letter, and how many there are.
    steps: [([Step; WIDEST + 1], u8); LONGEST + 1],
}

impl Sounds {
    /// None for a number, another script, or a run too long to be a word.
    pub fn of(word: &str) -> Option<Self> {
        let letters = Letters::of(word)?;
        let (codes, arabic) = (letters.codes(), letters.is_arabic());
        let nothing = if arabic { NOTHING_ARABIC } else { NOTHING_LATIN };
        let mut steps = [([Step { width: 0, unit: nothing, place: Place::Open }; WIDEST + 1], 0); LONGEST + 1];
        for (at, (onward, count)) in steps.iter_mut().enumerate().take(codes.len() + 1) {
            let (before, rest) = codes.split_at_checked(at)?;
            for (step, (width, unit)) in
                onward.iter_mut().zip([(0, nothing)].into_iter().chain(COSTS.units.prefixes(rest)))
            {
                let place = if arabic { Place::Open } else { place_between(before, rest.get(width..)?) };
                *step = Step { width: u8::try_from(width).ok()?, unit, place };
                *count += 1;
            }
        }
        Some(Self { letters, steps })
    }

    pub fn len(&self) -> usize {
        self.letters.codes().len()
    }

    pub fn is_arabic(&self) -> bool {
        self.letters.is_arabic()
    }

    fn steps_from(&self, at: usize) -> &[Step] {
        self.steps.get(at).and_then(|(steps, count)| steps.get(..usize::from(*count))).unwrap_or_default()
    }

    /// How unlikely it is that the two spell one word, in nats: 0 for the same letters or the usual romanisation,
    /// about 7 for a mistyped letter. None if it is more than `limit`, which is found out sooner the lower that is.
    pub fn cost(&self, other: &Self, limit: f32) -> Option<f32> {
        let (mine, theirs) = (self.letters.codes(), other.letters.codes());
        let limit = ((limit * TENTHS) as u8).min(u8::MAX - 1);
        let costs = &*COSTS;
        // A word has at most LONGEST letters, and no step leads past its end.
        let mut cheapest = [[u8::MAX; LONGEST + 2]; LONGEST + 2];
        cheapest[0][0] = 0;
        let mut furthest = 0;
        for i in 0..=mine.len() {
            if i > furthest {
                return None;
            }
            for j in 0..=theirs.len() {
                let so_far = cheapest[i][j];
                if so_far > limit {
                    continue;
                }
                let mut reach = |i: usize, j: usize, step: u8| {
                    let cost = so_far.saturating_add(step);
                    if cost <= limit {
                        cheapest[i][j] = cheapest[i][j].min(cost);
                        furthest = furthest.max(i);
                    }
                };
                for one in self.steps_from(i) {
                    for another in other.steps_from(j) {
                        let to = (i + usize::from(one.width), j + usize::from(another.width));
                        let place = match (i, j) {
                            (0, 0) => Place::Start,
                            _ if to == (mine.len(), theirs.len()) => Place::End,
                            _ => one.place.max(another.place),
                        };
                        reach(to.0, to.1, costs.between(one.unit, another.unit, place));
                    }
                }
                if let (Some([a, b, ..]), Some([c, d, ..])) = (mine.get(i..), theirs.get(j..))
                    && (a, b) == (d, c)
                {
                    reach(i + 2, j + 2, SWAP);
                }
            }
        }
        Some(cheapest[mine.len()][theirs.len()]).filter(|&cost| cost <= limit).map(|cost| f32::from(cost) / TENTHS)
    }
}

/// The place of the Latin letters that come between `before` and `after`. tools/learn_costs.py has the same rule.
fn place_between(before: &[u8], after: &[u8]) -> Place {
    let vowel = |code: Option<&u8>| code.is_some_and(|&code| is_vowel(code));
    let sounded = after.strip_suffix(&[latin(b'e')]).unwrap_or(after);
    if vowel(before.last()) || vowel(after.first()) {
        Place::ByVowel
    } else if !sounded.iter().any(|&code| is_vowel(code)) {
        Place::Last
    } else if vowel(after.get(if after.get(1) == Some(&latin(b'h')) { 2 } else { 1 })) {
        Place::Open
    } else {
        Place::Closed
    }
}
