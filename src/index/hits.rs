//! Lists of matching documents in order of document, and the set operations on them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Score;

/// A document of one segment, and its score so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub doc: u32,
    pub score: Score,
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

/// Like `Vec::retain`, and free of branches on the data.
#[inline]
pub fn retain(hits: &mut Vec<Hit>, keep: impl Fn(&Hit) -> bool) {
    let mut kept = 0;
    for at in 0..hits.len() {
        let hit = hits[at];
        hits[kept] = hit;
        kept += usize::from(keep(&hit));
    }
    hits.truncate(kept);
}

/// What `sift` leaves of the hits. It is given a few at a time, so that a long list is never copied whole.
#[inline]
pub fn sifted(hits: &[Hit], sift: impl Fn(&mut Vec<Hit>)) -> Vec<Hit> {
    let (mut kept, mut some) = (Vec::new(), Vec::new());
    for chunk in hits.chunks(1024) {
        chunk.clone_into(&mut some);
        sift(&mut some);
        kept.extend_from_slice(&some);
    }
    kept
}
