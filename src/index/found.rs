//! The matches in one segment, in whichever form a search made them, and in the others once they are wanted.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::Score;
use super::bitmap::{self, Bitmap};
use super::hits::Hit;

/// Once a search holds so many hits in lists, it packs the rest. Its memory then grows little with the catalogue.
const MOST_LISTED: usize = if cfg!(test) { 40 } else { 1 << 19 };
/// With fewer hits than one document in so many, a list is hardly larger than a bitmap.
const WORTH_PACKING: usize = 32;

#[derive(Clone)]
pub struct Found {
    max_doc: u32,
    count: usize,
    scores: Scores,
    /// False if a list lasts only for one use.
    keeps_lists: bool,
    hits: OnceCell<Vec<Hit>>,
    bitmap: OnceCell<Vec<u8>>,
    left_out: OnceCell<Vec<Hit>>,
}

/// Where the scores are.
#[derive(Clone)]
enum Scores {
    /// They are all 0, and the bitmap has the hits. Browsing a whole catalogue then never lists it.
    Zero,
    Listed,
    /// Apart from the hits, which the bitmap has.
    Packed(PackedScores),
}

/// A byte for each hit, and the score that each byte stands for.
#[derive(Clone)]
struct PackedScores {
    codes: Vec<u8>,
    scores: Box<[Score; 256]>,
}

impl PackedScores {
    /// None if there are too many different ones.
    fn of(hits: &[Hit]) -> Option<Self> {
        let (mut codes, mut scores) = (Vec::with_capacity(hits.len()), [None; 256]);
        for Hit { score, .. } in hits {
            let hash = (score.wrapping_mul(0x9E37_79B9) >> 24) as u8;
            let mut places = (0..=u8::MAX).map(|step| hash.wrapping_add(step));
            codes.push(places.find(|&place| scores[usize::from(place)].get_or_insert(*score) == score)?);
        }
        Some(Self { codes, scores: Box::new(scores.map(Option::unwrap_or_default)) })
    }
}

fn unscored(doc: u32) -> Hit {
    Hit { doc, score: 0 }
}

impl Found {
    fn new(count: usize, scores: Scores, max_doc: u32) -> Self {
        let (hits, bitmap, left_out) = Default::default();
        Self { max_doc, count, scores, keeps_lists: true, hits, bitmap, left_out }
    }

    pub fn listed(mut hits: Vec<Hit>, max_doc: u32) -> Self {
        let count = hits.len();
        // It may have had room for the whole segment.
        if hits.capacity() > 4 * count + 4096 {
            hits.shrink_to_fit();
        }
        Self { hits: hits.into(), ..Self::new(count, Scores::Listed, max_doc) }
    }

    /// The documents that are in `first` and in all of `others`.
    pub fn common_to(first: Bitmap<'_>, others: &[Bitmap<'_>], max_doc: u32) -> Self {
        let mut common = first.0.to_vec();
        others.iter().for_each(|other| common.iter_mut().zip(other.0).for_each(|(own, other)| *own &= other));
        let count = Bitmap(&common).shared_with(first) as usize;
        Self { bitmap: common.into(), ..Self::new(count, Scores::Zero, max_doc) }
    }

    /// Holds the matches of each segment as they are found.
    pub fn hold<E>(by_segment: impl Iterator<Item = Result<Self, E>>) -> Result<Vec<Self>, E> {
        let mut before = 0;
        let mut hold = |mut found: Self| {
            if before >= MOST_LISTED && found.count * WORTH_PACKING > found.max_doc as usize {
                found.pack();
            }
            before += found.count;
            found
        };
        by_segment.map(|found| found.map(&mut hold)).collect()
    }

    fn pack(&mut self) {
        if matches!(self.scores, Scores::Listed) {
            let Some(packed) = self.hits.get().and_then(|hits| PackedScores::of(hits)) else { return };
            self.scores = Scores::Packed(packed);
        }
        self.bitmap();
        self.hits.take();
        self.keeps_lists = false;
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn is_unscored(&self) -> bool {
        matches!(self.scores, Scores::Zero)
    }

    fn list<'a>(&self, kept: &'a OnceCell<Vec<Hit>>, make: impl FnOnce() -> Vec<Hit>) -> Cow<'a, [Hit]> {
        if self.keeps_lists { kept.get_or_init(make).into() } else { make().into() }
    }

    pub fn hits(&self) -> Cow<'_, [Hit]> {
        let mut hits = self.without_scores();
        if let Scores::Packed(PackedScores { codes, scores }) = &self.scores {
            hits.to_mut().iter_mut().zip(codes).for_each(|(hit, &code)| hit.score = scores[usize::from(code)]);
        }
        hits
    }

    /// The hits, perhaps without their scores.
    pub fn without_scores(&self) -> Cow<'_, [Hit]> {
        self.list(&self.hits, || {
            let mut hits = Vec::with_capacity(self.count);
            self.bitmap().docs().for_each(|doc| hits.push(unscored(doc)));
            hits
        })
    }

    pub fn docs(&self) -> impl Iterator<Item = u32> {
        let hits = self.without_scores();
        (0..hits.len()).map(move |at| hits[at].doc)
    }

    pub fn bitmap(&self) -> Bitmap<'_> {
        Bitmap(self.bitmap.get_or_init(|| bitmap::of_hits(self.hits.get().map_or(&[], Vec::as_slice), self.max_doc)))
    }

    /// The documents that do not match, if they are far fewer than those that do.
    pub fn left_out(&self) -> Option<Cow<'_, [Hit]>> {
        let others = || {
            let inverse: Vec<u8> = self.bitmap().0.iter().map(|byte| !byte).collect();
            Bitmap(&inverse).docs().take_while(|&doc| doc < self.max_doc).map(unscored).collect()
        };
        (self.count > self.max_doc as usize / 5 * 3).then(|| self.list(&self.left_out, others))
    }

    /// Some of the matches, without scores, among them the first `limit` in the order that `foremost` begins.
    pub fn with_first(&self, foremost: &[u32], limit: usize) -> Cow<'_, [Hit]> {
        let all = self.bitmap();
        let first: Vec<Hit> = foremost.iter().copied().filter(|&doc| all.has(doc)).take(limit).map(unscored).collect();
        if first.len() == limit { first.into() } else { self.hits() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hits_come_back_whole_however_many_scores_they_have() {
        for (scores, is_packed) in [(1, true), (256, true), (257, false)] {
            let hits: Vec<Hit> = (0..1000).map(|at| Hit { doc: 3 * at, score: at % scores * 1000 }).collect();
            let held = Found::hold((0..2).map(|_| Ok::<_, ()>(Found::listed(hits.clone(), 3000)))).unwrap();
            assert_eq!([0, 1].map(|at| matches!(held[at].scores, Scores::Packed(_))), [false, is_packed]);
            assert_eq!(held[1].hits(), hits);
        }
    }
}
