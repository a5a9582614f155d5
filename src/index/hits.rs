//! Lists of matching documents in order of document, and the set operations on them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Score;
use super::bitmap::{JUDGED, ones, verdicts};

/// A document of one segment, and its score so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub doc: u32,
    pub score: Score,
}

/// Hits that score 0, of which about `expected` will come.
#[inline]
pub fn unscored(docs: impl Iterator<Item = u32>, expected: usize) -> Vec<Hit> {
    let mut hits = Vec::with_capacity(expected);
    docs.for_each(|doc| hits.push(Hit { doc, score: 0 }));
    hits
}

/// All that are in any list, each with its best score.
pub fn union(mut lists: Vec<Vec<Hit>>) -> Vec<Hit> {
    lists.retain(|list| !list.is_empty());
    // Merging the shortest first copies the long lists least often.
    while lists.len() > 1 {
        lists.sort_unstable_by_key(|list| Reverse(list.len()));
        let pairs = if lists.len() > 8 { lists.len() / 2 } else { 1 };
        let shortest = lists.split_off(lists.len() - 2 * pairs);
        lists.extend(shortest.as_chunks().0.iter().map(|[left, right]| merge(left, right)));
    }
    lists.pop().unwrap_or_default()
}

/// `left` is the longer.
fn merge(left: &[Hit], right: &[Hit]) -> Vec<Hit> {
    let mut merged = Vec::with_capacity(left.len() + right.len());
    if right.len() * 16 < left.len() {
        let mut left = left;
        for hit in right {
            let (before, rest) = left.split_at(left.partition_point(|other| other.doc < hit.doc));
            let same = rest.first().filter(|other| other.doc == hit.doc);
            merged.extend_from_slice(before);
            merged.push(Hit { doc: hit.doc, score: hit.score.max(same.map_or(0, |same| same.score)) });
            left = &rest[usize::from(same.is_some())..];
        }
        merged.extend_from_slice(left);
        return merged;
    }
    let (mut at_left, mut at_right) = (0, 0);
    // Free of branches on the data, which no processor could predict.
    while let (Some(a), Some(b)) = (left.get(at_left), right.get(at_right)) {
        let (take_left, take_right) = (a.doc <= b.doc, b.doc <= a.doc);
        let score = (a.score * u32::from(take_left)).max(b.score * u32::from(take_right));
        merged.push(Hit { doc: a.doc.min(b.doc), score });
        at_left += usize::from(take_left);
        at_right += usize::from(take_right);
    }
    merged.extend(left.iter().skip(at_left).chain(right.iter().skip(at_right)));
    merged
}

/// Asks `keep` about each hit of `all` and its counterpart in `some`, whose documents are all in `all`.
fn pair_up(all: &mut Vec<Hit>, some: &[Hit], mut keep: impl FnMut(&mut Hit, Option<Hit>) -> bool) {
    let mut some = some.iter().copied().peekable();
    all.retain_mut(|hit| {
        let counterpart = some.next_if(|other| other.doc == hit.doc);
        keep(hit, counterpart)
    });
}

/// Keeps the hits that are in `subset` too, adding its scores.
pub fn keep_and_add(hits: &mut Vec<Hit>, subset: &[Hit]) {
    pair_up(hits, subset, |hit, other| {
        other.inspect(|other| hit.score = hit.score.saturating_add(other.score)).is_some()
    });
}

/// Keeps those of `few` that are among `many`, adding the scores that they have there.
pub fn keep_common(few: &mut Vec<Hit>, mut many: &[Hit]) {
    few.retain_mut(|hit| {
        many = &many[many.partition_point(|other| other.doc < hit.doc)..];
        let same = many.first().filter(|other| other.doc == hit.doc);
        same.inspect(|same| hit.score = hit.score.saturating_add(same.score)).is_some()
    });
}

/// Adds the scores of `subset`.
pub fn add(hits: &mut Vec<Hit>, subset: &[Hit]) {
    if !subset.is_empty() {
        pair_up(hits, subset, |hit, other| {
            hit.score = hit.score.saturating_add(other.map_or(0, |other| other.score));
            true
        });
    }
}

pub fn remove(hits: &mut Vec<Hit>, subset: &[Hit]) {
    pair_up(hits, subset, |_, other| other.is_none());
}

/// Those in at least `least` of the lists, each with the sum of its scores.
pub fn in_at_least(least: usize, lists: Vec<Vec<Hit>>) -> Vec<Hit> {
    let mut all = lists.concat();
    all.sort_by_key(|hit| hit.doc);
    let summed =
        |same: &[Hit]| same.iter().copied().reduce(|a, b| Hit { doc: a.doc, score: a.score.saturating_add(b.score) });
    all.chunk_by(|a, b| a.doc == b.doc).filter(|same| same.len() >= least).filter_map(summed).collect()
}

/// The score that a hit needs to be among the best `limit` and reach `floor`.
pub fn bar(hits: &[Hit], limit: usize, floor: Score) -> Score {
    let mut best: BinaryHeap<Reverse<Score>> = BinaryHeap::new();
    let mut bar = floor;
    for hit in if hits.len() > limit { hits } else { &[] } {
        if hit.score > bar {
            best.push(Reverse(hit.score));
            if best.len() > limit {
                best.pop();
            }
            bar = best.peek().filter(|_| best.len() == limit).map_or(bar, |lowest| lowest.0);
        }
    }
    bar
}

/// Like `Vec::retain`, and quicker.
#[inline]
pub fn retain(hits: &mut Vec<Hit>, keep: impl Fn(&Hit) -> bool) {
    let mut kept = 0;
    for start in (0..hits.len()).step_by(JUDGED) {
        let passed = verdicts(&hits[start..hits.len().min(start + JUDGED)], &keep);
        if passed == u64::MAX {
            hits.copy_within(start..start + JUDGED, kept);
            kept += JUDGED;
            continue;
        }
        for at in ones(passed) {
            hits[kept] = hits[start + at as usize];
            kept += 1;
        }
    }
    hits.truncate(kept);
}

/// Keeps the hits that have a mark other than 0, and adds the score that it stands for.
pub fn keep_marked(hits: &mut Vec<Hit>, marks: &[u8], scores: &[Score; 256]) {
    let mut kept = 0;
    for (marks, start) in marks.chunks(JUDGED).zip((0..).step_by(JUDGED)) {
        for at in ones(verdicts(marks, |&mark| mark != 0)).map(|at| at as usize) {
            let Hit { doc, score } = hits[start + at];
            hits[kept] = Hit { doc, score: score.saturating_add(scores[usize::from(marks[at])]) };
            kept += 1;
        }
    }
    hits.truncate(kept);
}

/// The hits that pass both tests. The second is spared most of those that fail the first.
#[inline]
pub fn sifted(hits: &[Hit], first: impl Fn(&Hit) -> bool, second: impl Fn(&Hit) -> bool) -> Vec<Hit> {
    let passed_in = |some: &[Hit]| match verdicts(some, &first) {
        few if few.count_ones() < 16 => {
            ones(few).fold(0, |bits, at| bits | u64::from(second(&some[at as usize])) << at)
        }
        many => many & verdicts(some, &second),
    };
    let passed: Vec<u64> = hits.chunks(JUDGED).map(passed_in).collect();
    let mut kept = Vec::with_capacity(passed.iter().map(|bits| bits.count_ones() as usize).sum());
    for (some, bits) in hits.chunks(JUDGED).zip(passed) {
        kept.extend(ones(bits).map(|at| some[at as usize]));
    }
    kept
}
