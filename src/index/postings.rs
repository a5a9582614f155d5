//! Reads several lists of postings as one.
//!
//! Each list marks its documents in an array, the best list last. That has no branch on the data, as merging would.

use std::io;
use std::ops::Range;

use tantivy::postings::{BlockSegmentPostings, TermInfo};
use tantivy::schema::IndexRecordOption;
use tantivy::{InvertedIndexReader, TERMINATED};

use super::Score;
use super::bitmap::{self, Bitmap, ones};
use super::hits::{self, Hit};
use super::pool::Pool;
use super::prefetch::{CACHE_LINE, touch};

/// A mark is a byte, and 0 is none.
pub const MOST_SCORES: usize = 255;
/// With so many postings for each document wanted, seeking those costs less than reading them all.
const WORTH_SEEKING: usize = 24;
/// So few postings are sorted sooner than the array is looked through.
const WORTH_SORTING: usize = 300;
const MOST_PREFETCHED: usize = 256;

/// The documents that have a term, and what it earns them.
#[derive(Clone)]
pub struct List<'a> {
    pub index: &'a InvertedIndexReader,
    pub info: TermInfo,
    /// The postings as they lie in the file.
    pub encoded: &'a [u8],
    /// The same documents, for a term that many have.
    pub bitmap: Option<Bitmap<'a>>,
    pub score: Score,
}

/// How many postings they have together.
pub fn total(lists: &[List<'_>]) -> u64 {
    lists.iter().map(|list| u64::from(list.info.doc_freq)).sum()
}

/// Most lists are short, and waiting for them takes longer than decoding them.
fn prefetch(lists: &[List<'_>]) {
    let decoded = lists.iter().filter(|list| list.bitmap.is_none()).take(MOST_PREFETCHED);
    touch(decoded.flat_map(|list| list.encoded.iter().step_by(CACHE_LINE).take(6)));
}

impl List<'_> {
    fn open(&self) -> io::Result<BlockSegmentPostings> {
        self.index.read_block_postings_from_terminfo(&self.info, IndexRecordOption::Basic)
    }

    /// Hands over its documents in a range, a block at a time.
    fn read(&self, range: &Range<u32>, mut take: impl FnMut(&[u32])) -> io::Result<()> {
        let mut blocks = self.open()?;
        let mut start = blocks.seek(range.start);
        loop {
            let block = blocks.docs().get(start..).unwrap_or_default();
            if block.last().is_none_or(|&last| last >= range.end) {
                take(&block[..block.partition_point(|&doc| doc < range.end)]);
                return Ok(());
            }
            take(block);
            blocks.advance();
            start = 0;
        }
    }
}

#[derive(Default)]
struct Scratch {
    /// For each document, the place of its best score. Left as it is between uses.
    marks: Vec<u8>,
    /// A bit for each document. All zero between uses.
    found: Vec<u64>,
}

static SCRATCH: Pool<Scratch> = Pool::new();

/// Runs `work` with room for documents below `end`.
fn with_scratch<T>(end: u32, work: impl FnOnce(&mut [u8], &mut [u64]) -> io::Result<T>) -> io::Result<T> {
    let mut scratch = SCRATCH.take();
    let words = end.div_ceil(64) as usize;
    if scratch.found.len() < words {
        scratch = Scratch { marks: vec![0; words * 64], found: vec![0; words] };
    }
    let outcome = work(&mut scratch.marks, &mut scratch.found)?;
    SCRATCH.give_back(scratch);
    Ok(outcome)
}

/// Each list with its mark, and the score that each mark stands for.
fn marked<'a, 'b>(lists: &'a [List<'b>]) -> (impl Iterator<Item = (&'a List<'b>, u8)>, [Score; MOST_SCORES + 1]) {
    let by_score = || lists.chunk_by(|left, right| left.score == right.score).zip(1..=u8::MAX);
    let mut scores = [0; MOST_SCORES + 1];
    by_score().for_each(|(same, mark)| scores[usize::from(mark)] = same[0].score);
    (by_score().flat_map(|(same, mark)| same.iter().map(move |list| (list, mark))), scores)
}

/// The documents of a range that are in any list, each with its best score. The lists are in order of score.
pub fn union(lists: &[List<'_>], range: &Range<u32>) -> io::Result<Vec<Hit>> {
    prefetch(lists);
    let postings = total(lists) as usize;
    let mut hits = Vec::with_capacity(postings.min(range.len()));
    if lists.len() == 1 || postings <= WORTH_SORTING {
        for list in lists {
            list.read(range, |docs| hits.extend(docs.iter().map(|&doc| Hit { doc, score: list.score })))?;
        }
        if lists.len() > 1 {
            hits.sort_unstable_by_key(|hit| u64::from(hit.doc) << 32 | u64::from(!hit.score));
            hits.dedup_by_key(|hit| hit.doc);
        }
        return Ok(hits);
    }
    let bitmaps: Vec<Bitmap<'_>> = lists.iter().filter_map(|list| list.bitmap).collect();
    let (lists, scores) = marked(lists);
    let words = range.start as usize / 64..range.end.div_ceil(64) as usize;
    with_scratch(range.end, |marks, found| {
        let mut better = bitmaps.as_slice();
        for (list, mark) in lists {
            if let Some(bitmap) = list.bitmap {
                better = &better[1..];
                for word in words.clone() {
                    let own = better.iter().fold(bitmap.word(word), |own, other| own & !other.word(word));
                    found[word] |= own;
                    ones(own).for_each(|bit| marks[word * 64 + bit as usize] = mark);
                }
                continue;
            }
            list.read(range, |docs| {
                for doc in docs.iter().map(|&doc| doc as usize) {
                    if let (Some(slot), Some(bits)) = (marks.get_mut(doc), found.get_mut(doc / 64)) {
                        *slot = mark;
                        *bits |= 1 << (doc % 64);
                    }
                }
            })?;
        }
        for (bits, word) in found[words.clone()].iter_mut().zip(words).filter(|(bits, _)| **bits != 0) {
            let docs = ones(std::mem::take(bits)).map(|bit| word as u32 * 64 + bit);
            hits.extend(docs.map(|doc| Hit { doc, score: scores[usize::from(marks[doc as usize])] }));
        }
        // A bitmap's words may reach beyond either end.
        hits.truncate(hits.partition_point(|hit| hit.doc < range.end));
        hits.drain(..hits.partition_point(|hit| hit.doc < range.start));
        Ok(hits)
    })
}

/// Adds the documents of all the lists to a bitmap.
pub fn mark(lists: &[List<'_>], docs: &mut [u8]) -> io::Result<()> {
    prefetch(lists);
    for list in lists {
        match list.bitmap {
            Some(own) => bitmap::combine(docs, own, |docs, own| docs | own),
            None => list.read(&(0..TERMINATED), |own| bitmap::set(docs, own.iter().copied()))?,
        }
    }
    Ok(())
}

/// Adds to each hit its best score in the lists, which are in order of score. `is_required` drops those in none.
pub fn score(lists: &[List<'_>], hits: &mut Vec<Hit>, is_required: bool) -> io::Result<()> {
    let Some(range) = hits.first().zip(hits.last()).map(|(first, last)| first.doc..last.doc + 1) else { return Ok(()) };
    if let [List { bitmap: Some(bitmap), score: 0, .. }] = lists {
        hits::retain(hits, |hit| bitmap.has(hit.doc) || !is_required);
        return Ok(());
    }
    prefetch(lists);
    let (lists, scores) = marked(lists);
    let (mut best, mut to_read) = (vec![0_u8; hits.len()], Vec::new());
    for (list, mark) in Vec::from_iter(lists).into_iter().rev() {
        if !best.contains(&0) {
            break;
        }
        let (each, postings) = (best.iter_mut().zip(hits.iter()), list.info.doc_freq as usize);
        match list.bitmap {
            Some(bitmap) => each.for_each(|(best, hit)| *best = (*best).max(mark * u8::from(bitmap.has(hit.doc)))),
            None if hits.len() * WORTH_SEEKING >= postings => to_read.push((list, mark)),
            None => {
                let (mut blocks, mut next) = (list.open()?, None);
                for (best, hit) in each.filter(|(best, _)| **best == 0) {
                    if next < Some(hit.doc) {
                        let at = blocks.seek(hit.doc);
                        next = Some(blocks.docs().get(at).copied().unwrap_or(TERMINATED));
                    }
                    if next == Some(hit.doc) {
                        *best = mark;
                    }
                }
            }
        }
    }
    if !to_read.is_empty() {
        with_scratch(range.end, |marks, _| {
            let mut set = |doc: u32, mark| marks.get_mut(doc as usize).into_iter().for_each(|slot| *slot = mark);
            hits.iter().for_each(|hit| set(hit.doc, 0));
            for (list, mark) in to_read.into_iter().rev() {
                list.read(&range, |docs| docs.iter().for_each(|&doc| set(doc, mark)))?;
            }
            let marked = hits.iter().map(|hit| marks.get(hit.doc as usize).copied().unwrap_or(0));
            best.iter_mut().zip(marked).for_each(|(best, mark)| *best = mark.max(*best));
            Ok(())
        })?;
    }
    if is_required {
        hits::keep_marked(hits, &best, &scores);
    } else {
        hits.iter_mut()
            .zip(best)
            .for_each(|(hit, mark)| hit.score = hit.score.saturating_add(scores[usize::from(mark)]));
    }
    Ok(())
}
