//! The cheapest way to read one word as another.

use super::costs::{COSTS, NOTHING_ARABIC, NOTHING_LATIN, Place, Unit};
use super::letters::{LONGEST, Letters, is_vowel, latin};

/// The most letters that spell one sound: `shsh`.
const WIDEST: usize = 4;
/// Two letters typed in the wrong order.
const SWAP: u8 = 50;
const TENTHS: f32 = 10.0;
/// Of the table of costs, which has a row and a column for each place between letters.
const SIDE: usize = u32::BITS as usize;
const _: () = assert!(LONGEST < SIDE);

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
        let (codes, arabic, units) = (letters.codes(), letters.is_arabic(), &COSTS.units);
        let nothing = if arabic { NOTHING_ARABIC } else { NOTHING_LATIN };
        // All zeros, which are the quickest to fill it with.
        let unused = Step { width: 0, unit: 0, place: Place::Start };
        let mut sounds = Self { letters, steps: [([unused; WIDEST + 1], 0); LONGEST + 1] };
        let shape = Shape::of(codes);
        let place = |start, end| if arabic { Place::Open } else { shape.place(start, end) };
        for (at, (onward, count)) in sounds.steps.iter_mut().enumerate().take(codes.len() + 1) {
            (onward[0], *count) = (Step { width: 0, unit: nothing, place: place(at, at) }, 1);
            for (step, (width, unit)) in onward[1..].iter_mut().zip(units.prefixes(&codes[at..])) {
                *step = Step { width: width as u8, unit, place: place(at, at + width) };
                *count += 1;
            }
        }
        Some(sounds)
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
        let mut cheapest = [[u8::MAX; SIDE]; SIDE];
        // A bit for each cell within the limit, so that the rest cost no branch, which no processor could predict.
        let mut in_reach = [0_u32; SIDE];
        (cheapest[0][0], in_reach[0]) = (0, 1);
        for i in 0..=mine.len() {
            if in_reach[i..].iter().take(WIDEST).all(|&cells| cells == 0) {
                return None;
            }
            while in_reach[i] != 0 {
                let j = in_reach[i].trailing_zeros() as usize;
                let so_far = cheapest[i][j];
                let mut reach = |i: usize, j: usize, step: u8| {
                    let (cost, cell) = (so_far.saturating_add(step), &mut cheapest[i % SIDE][j % SIDE]);
                    *cell = cost.min(*cell);
                    in_reach[i % SIDE] |= u32::from(cost <= limit) << (j % SIDE);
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
                in_reach[i] &= !(1 << j);
            }
        }
        Some(cheapest[mine.len()][theirs.len()]).filter(|&cost| cost <= limit).map(|cost| f32::from(cost) / TENTHS)
    }
}

/// Which letters of a Latin word are of a kind: a bit for each, the first letter's lowest.
struct Shape {
    vowels: u64,
    /// The vowels, without a closing e.
    sounded: u64,
    aitches: u64,
}

impl Shape {
    fn of(codes: &[u8]) -> Self {
        let bits =
            |codes: &[u8], is: fn(u8) -> bool| codes.iter().rfold(0, |bits, &code| bits << 1 | u64::from(is(code)));
        let vowels = bits(codes, is_vowel);
        let sounded = if codes.ends_with(&[latin(b'e')]) { vowels & !(1 << (codes.len() - 1)) } else { vowels };
        Self { vowels, sounded, aitches: bits(codes, |code| code == latin(b'h')) }
    }

    /// The place of the letters from `start` to before `end`. tools/learn_costs.py has the same rule.
    fn place(&self, start: usize, end: usize) -> Place {
        let has = |bits: u64, at: usize| bits >> at & 1 == 1;
        if has(self.vowels << 1, start) || has(self.vowels, end) {
            Place::ByVowel
        } else if self.sounded >> end == 0 {
            Place::Last
        } else if has(self.vowels, end + 1 + usize::from(has(self.aitches, end + 1))) {
            Place::Open
        } else {
            Place::Closed
        }
    }
}
