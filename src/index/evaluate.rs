//! Runs a query on one segment, a word at a time and the rarest first.
//!
//! A word is a dozen terms (fields, stems, guesses), and totals and facets need every match. Reading whole lists does
//! that faster than Tantivy's nested scorers, which are built to skip matches.

use std::ops::Range;
use std::time::Instant;

use tantivy::DocSet;
use tantivy::postings::{Postings, SegmentPostings};
use tantivy::schema::IndexRecordOption;

use super::Score;
use super::hits::{self, Hit};
use super::plan::Plan;
use super::postings::{self, List};
use super::segment::Segment;
use crate::error::{Error, Result};

pub struct Evaluator<'a> {
    pub segment: &'a Segment,
    pub deadline: Option<Instant>,
}

impl Evaluator<'_> {
    /// The documents of a range that match, deleted ones included.
    pub fn matches(&self, plan: &Plan<'_>, range: &Range<u32>) -> Result<Vec<Hit>> {
        self.check_time()?;
        let each = |plans: &[Plan<'_>]| plans.iter().map(|plan| self.matches(plan, range)).collect::<Result<Vec<_>>>();
        let mut found = match plan {
            Plan::Everything | Plan::Years(..) | Plan::Not(_) => {
                range.clone().map(|doc| Hit { doc, score: 0 }).collect()
            }
            Plan::Lists(lists) => postings::union(lists, range)?,
            Plan::Phrase(positions, _) => postings::union(by_rarity(positions).next().unwrap_or_default(), range)?,
            Plan::Any(plans) => hits::union(each(plans)?),
            Plan::AtLeast(least, plans) => hits::in_at_least(*least, each(plans)?),
            Plan::Every(plans) => self.matches(plans.first().unwrap_or(&Plan::Everything), range)?,
            Plan::Boosted(wanted, _) => self.matches(wanted, range)?,
        };
        self.finish(plan, &mut found)?;
        Ok(found)
    }

    /// Keeps those of `found` that match, and adds to their scores.
    fn narrow(&self, plan: &Plan<'_>, found: &mut Vec<Hit>) -> Result<()> {
        if found.is_empty() {
            return Ok(());
        }
        self.check_time()?;
        let each = |plans: &[Plan<'_>]| plans.iter().map(|plan| self.among(plan, found)).collect::<Result<Vec<_>>>();
        match plan {
            Plan::Everything | Plan::Years(..) | Plan::Not(_) => {}
            Plan::Lists(lists) => postings::score(lists, found, true)?,
            Plan::Phrase(positions, _) => {
                postings::score(by_rarity(positions).next().unwrap_or_default(), found, true)?
            }
            Plan::Any(plans) => {
                let matching = hits::union(each(plans)?);
                hits::keep_and_add(found, &matching);
            }
            Plan::AtLeast(least, plans) => {
                let matching = hits::in_at_least(*least, each(plans)?);
                hits::keep_and_add(found, &matching);
            }
            Plan::Every(plans) => self.narrow(plans.first().unwrap_or(&Plan::Everything), found)?,
            Plan::Boosted(wanted, _) => self.narrow(wanted, found)?,
        }
        self.finish(plan, found)
    }

    /// Applies the rest of a plan to what its first part found.
    fn finish(&self, plan: &Plan<'_>, found: &mut Vec<Hit>) -> Result<()> {
        match plan {
            Plan::Everything | Plan::Lists(_) | Plan::Any(_) | Plan::AtLeast(..) => {}
            Plan::Years(from, to) => found.retain(|hit| self.segment.touches_years(hit.doc, *from, *to)),
            Plan::Phrase(positions, score) => {
                by_rarity(positions).skip(1).try_for_each(|lists| postings::score(lists, found, true))?;
                keep_adjacent(positions, *score, found)?;
            }
            Plan::Every(plans) => plans.iter().skip(1).try_for_each(|plan| self.narrow(plan, found))?,
            Plan::Not(excluded) => {
                let unwanted = self.among(excluded, found)?;
                hits::remove(found, &unwanted);
            }
            Plan::Boosted(_, bonuses) => bonuses.iter().try_for_each(|bonus| self.reward(bonus, found))?,
        }
        Ok(())
    }

    /// Those of `candidates` that match, with the plan's scores alone.
    fn among(&self, plan: &Plan<'_>, candidates: &[Hit]) -> Result<Vec<Hit>> {
        self.scored(plan, candidates.iter().map(|hit| Hit { doc: hit.doc, score: 0 }).collect())
    }

    /// Those of `found` that match, with the plan's scores added.
    pub fn scored(&self, plan: &Plan<'_>, mut found: Vec<Hit>) -> Result<Vec<Hit>> {
        self.narrow(plan, &mut found)?;
        Ok(found)
    }

    /// Adds to the scores of those of `found` that match.
    pub fn reward(&self, bonus: &Plan<'_>, found: &mut Vec<Hit>) -> Result<()> {
        match bonus {
            Plan::Lists(lists) => postings::score(lists, found, false)?,
            _ => {
                let earned = self.among(bonus, found)?;
                hits::add(found, &earned);
            }
        }
        Ok(())
    }

    pub fn check_time(&self) -> Result<()> {
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) { Err(Error::TimedOut) } else { Ok(()) }
    }
}

fn by_rarity<'a, 'b>(positions: &'a [Vec<List<'b>>]) -> impl Iterator<Item = &'a [List<'b>]> {
    let mut words: Vec<&[List<'_>]> = positions.iter().map(Vec::as_slice).collect();
    words.sort_by_key(|lists| postings::total(lists));
    words.into_iter()
}

/// Keeps the hits that have a term of each position, side by side.
fn keep_adjacent(positions: &[Vec<List<'_>>], score: Score, found: &mut Vec<Hit>) -> Result<()> {
    if found.is_empty() {
        return Ok(());
    }
    let open =
        |list: &List<'_>| list.index.read_postings_from_terminfo(&list.info, IndexRecordOption::WithFreqsAndPositions);
    let mut cursors: Vec<Vec<SegmentPostings>> =
        positions.iter().map(|lists| lists.iter().map(open).collect()).collect::<std::io::Result<_>>()?;
    let (mut ends, mut here) = (Vec::new(), Vec::new());
    found.retain_mut(|hit| {
        hit.score = hit.score.saturating_add(score);
        for (offset, alternatives) in cursors.iter_mut().enumerate() {
            here.clear();
            for cursor in alternatives {
                if cursor.doc() <= hit.doc && cursor.seek(hit.doc) == hit.doc {
                    cursor.append_positions_with_offset(0, &mut here);
                }
            }
            here.retain(|position| offset == 0 || ends.binary_search(&position.wrapping_sub(1)).is_ok());
            here.sort_unstable();
            std::mem::swap(&mut ends, &mut here);
            if ends.is_empty() {
                return false;
            }
        }
        true
    });
    Ok(())
}
