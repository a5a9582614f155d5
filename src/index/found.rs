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
    /// They all score 0, and `bitmap` has them. Browsing a whole catalogue then never lists it.
    is_unscored: bool,
    /// `bitmap` and `scores` have them, and a list lasts only for one use.
    is_packed: bool,
    scores: Option<PackedScores>,
    hits: OnceCell<Vec<Hit>>,
    bitmap: OnceCell<Vec<u8>>,
    left_out: OnceCell<Vec<Hit>>,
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
    fn new(count: usize, max_doc: u32) -> Self {
        let (hits, bitmap, left_out) = Default::default();
        Self { max_doc, count, is_unscored: false, is_packed: false, scores: None, hits, bitmap, left_out }
    }

    pub fn listed(mut hits: Vec<Hit>, max_doc: u32) -> Self {
        let count = hits.len();
        // It may have had room for the whole segment.
        if hits.capacity() > 4 * count + 4096 {
            hits.shrink_to_fit();
        }
        Self { hits: hits.into(), ..Self::new(count, max_doc) }
    }

    /// The documents that are in `first` and in all of `others`.
    pub fn common_to(first: Bitmap<'_>, others: &[Bitmap<'_>], max_doc: u32) -> Self {
        let mut common = first.0.to_vec();
        others.iter().for_each(|other| common.iter_mut().zip(other.0).for_each(|(own, other)| *own &= other));
        let count = Bitmap(&common).shared_with(first) as usize;
        Self { is_unscored: true, bitmap: common.into(), ..Self::new(count, max_doc) }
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
        self.scores = self.hits.get().and_then(|hits| PackedScores::of(hits));
        self.is_packed = self.is_unscored || self.scores.is_some();
        if self.is_packed {
            self.bitmap();
            self.hits.take();
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn is_unscored(&self) -> bool {
        self.is_unscored
    }

    fn list<'a>(&self, kept: &'a OnceCell<Vec<Hit>>, make: impl FnOnce() -> Vec<Hit>) -> Cow<'a, [Hit]> {
        if self.is_packed { make().into() } else { kept.get_or_init(make).into() }
    }

    pub fn hits(&self) -> Cow<'_, [Hit]> {
        let mut hits = self.without_scores();
        if let Some(PackedScores { codes, scores }) = &self.scores {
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
            assert_eq!([held[0].is_packed, held[1].is_packed], [false, is_packed]);
            assert_eq!(held[1].hits(), hits);
        }
    }
}
