//! The matches in one segment, in whichever form a search made them, and in the others once they are wanted.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::bitmap::{self, Bitmap};
use super::hits::Hit;

#[derive(Clone)]
pub struct Found {
    max_doc: u32,
    count: usize,
    /// They all score 0, and `bitmap` has them. Browsing a whole catalogue then never lists it.
    is_unscored: bool,
    hits: OnceCell<Vec<Hit>>,
    bitmap: OnceCell<Vec<u8>>,
    left_out: OnceCell<Vec<Hit>>,
}

fn unscored(doc: u32) -> Hit {
    Hit { doc, score: 0 }
}

impl Found {
    pub fn listed(hits: Vec<Hit>, max_doc: u32) -> Self {
        let (count, bitmap, left_out) = (hits.len(), OnceCell::new(), OnceCell::new());
        Self { max_doc, count, is_unscored: false, hits: hits.into(), bitmap, left_out }
    }

    /// The documents that are in `first` and in all of `others`.
    pub fn common_to(first: Bitmap<'_>, others: &[Bitmap<'_>], max_doc: u32) -> Self {
        let mut common = first.0.to_vec();
        others.iter().for_each(|other| common.iter_mut().zip(other.0).for_each(|(own, other)| *own &= other));
        let (count, hits, left_out) = (Bitmap(&common).shared_with(first) as usize, OnceCell::new(), OnceCell::new());
        Self { max_doc, count, is_unscored: true, hits, bitmap: common.into(), left_out }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn is_unscored(&self) -> bool {
        self.is_unscored
    }

    pub fn hits(&self) -> &[Hit] {
        self.hits.get_or_init(|| {
            let mut hits = Vec::with_capacity(self.count);
            self.bitmap().docs().for_each(|doc| hits.push(unscored(doc)));
            hits
        })
    }

    pub fn bitmap(&self) -> Bitmap<'_> {
        Bitmap(self.bitmap.get_or_init(|| bitmap::of_hits(self.hits.get().map_or(&[], Vec::as_slice), self.max_doc)))
    }

    /// The documents that do not match, if they are far fewer than those that do.
    pub fn left_out(&self) -> Option<&[Hit]> {
        let others = || {
            let inverse: Vec<u8> = self.bitmap().0.iter().map(|byte| !byte).collect();
            Bitmap(&inverse).docs().take_while(|&doc| doc < self.max_doc).map(unscored).collect()
        };
        (self.count > self.max_doc as usize / 5 * 3).then(|| self.left_out.get_or_init(others).as_slice())
    }

    /// Some of the matches, without scores, among them the first `limit` in the order that `foremost` begins.
    pub fn with_first(&self, foremost: &[u32], limit: usize) -> Cow<'_, [Hit]> {
        let all = self.bitmap();
        let first: Vec<Hit> = foremost.iter().copied().filter(|&doc| all.has(doc)).take(limit).map(unscored).collect();
        if first.len() == limit { first.into() } else { self.hits().into() }
    }
}
