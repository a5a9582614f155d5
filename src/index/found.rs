//! The matches in one segment, in whichever form a search made them, and in the others once they are wanted.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::bitmap::{self, Bitmap};
use super::hits::{self, Hit};
use super::plan::Plan;
use crate::error::Result;

/// Once a search has so many matches, it keeps no lists of the rest. Its memory then grows little with the catalogue.
const MOST_LISTED: usize = if cfg!(test) { 40 } else { 1 << 19 };

#[derive(Clone)]
pub struct Found<'a> {
    pub scores: Scores<'a>,
    max_doc: u32,
    count: usize,
    /// False if a list lasts only for one use.
    keeps_lists: bool,
    bitmap: OnceCell<Vec<u8>>,
    docs: OnceCell<Vec<u32>>,
    left_out: OnceCell<Vec<u32>>,
}

#[derive(Clone)]
pub enum Scores<'a> {
    Listed(Vec<Hit>),
    /// What this plan gives them. Of many matches, few will need a score.
    Owed(Plan<'a>),
}

impl<'a> Found<'a> {
    fn new(scores: Scores<'a>, count: usize, max_doc: u32) -> Self {
        let (bitmap, docs, left_out) = Default::default();
        Self { scores, max_doc, count, keeps_lists: true, bitmap, docs, left_out }
    }

    pub fn listed(mut hits: Vec<Hit>, max_doc: u32) -> Self {
        let count = hits.len();
        // It may have had room for the whole segment.
        if hits.capacity() > 4 * count + 4096 {
            hits.shrink_to_fit();
        }
        Self::new(Scores::Listed(hits), count, max_doc)
    }

    /// The documents of a bitmap, all of which match the plan.
    pub fn marked(bitmap: Vec<u8>, plan: Plan<'a>, max_doc: u32) -> Self {
        let count = Bitmap(&bitmap).count() as usize;
        Self { bitmap: bitmap.into(), ..Self::new(Scores::Owed(plan.without_filters()), count, max_doc) }
    }

    /// Holds what `find` gives for each segment. It is told whether there is still room for long lists.
    pub fn hold<S>(segments: impl Iterator<Item = S>, find: impl Fn(S, bool) -> Result<Self>) -> Result<Vec<Self>> {
        let mut before = 0;
        let hold = |segment| {
            let keeps_lists = before < MOST_LISTED;
            let found = find(segment, keeps_lists)?;
            before += found.count;
            Ok(Self { keeps_lists, ..found })
        };
        segments.map(hold).collect()
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn bitmap(&self) -> Bitmap<'_> {
        Bitmap(self.bitmap.get_or_init(|| bitmap::of_hits(&self.hits(), self.max_doc)))
    }

    /// Without any scores that are owed.
    pub fn hits(&self) -> Cow<'_, [Hit]> {
        match &self.scores {
            Scores::Listed(hits) => hits.into(),
            Scores::Owed(_) => hits::unscored(self.bitmap().docs(), self.count).into(),
        }
    }

    pub fn docs(&self) -> Cow<'_, [u32]> {
        self.list(&self.docs, || match &self.scores {
            Scores::Listed(hits) => hits.iter().map(|hit| hit.doc).collect(),
            Scores::Owed(_) => self.bitmap().to_list(self.count),
        })
    }

    /// The documents that do not match, if they are far fewer than those that do.
    pub fn left_out(&self) -> Option<Cow<'_, [u32]>> {
        let others = || {
            let inverse: Vec<u8> = self.bitmap().0.iter().map(|byte| !byte).collect();
            let mut docs = Bitmap(&inverse).to_list(8 * inverse.len() - self.count);
            docs.truncate(docs.partition_point(|&doc| doc < self.max_doc));
            docs
        };
        (self.count > self.max_doc as usize / 5 * 3).then(|| self.list(&self.left_out, others))
    }

    fn list<'b>(&self, kept: &'b OnceCell<Vec<u32>>, make: impl FnOnce() -> Vec<u32>) -> Cow<'b, [u32]> {
        if self.keeps_lists { kept.get_or_init(make).into() } else { make().into() }
    }

    /// Some of the matches, without scores, among them the first `limit` in the order that `foremost` begins.
    pub fn with_first(&self, foremost: &[u32], limit: usize) -> Cow<'_, [Hit]> {
        let all = self.bitmap();
        let first = hits::unscored(foremost.iter().copied().filter(|&doc| all.has(doc)).take(limit), 0);
        if first.len() == limit { first.into() } else { self.hits() }
    }
}
