//! Runs a query on one segment, a term at a time and the rarest first.
//!
//! A word is a dozen terms (fields, stems, guesses), and totals and facets need every match. Merging whole lists does
//! that faster than Tantivy's nested scorers, which are built to skip matches.

use std::time::Instant;

use tantivy::postings::{Postings, SegmentPostings, TermInfo};
use tantivy::schema::IndexRecordOption;
use tantivy::{DocSet, InvertedIndexReader, TERMINATED};

use super::hits::{self, Hit};
use super::segment::Segment;
use super::{Query, Score, Term};
use crate::error::{Error, Result};

/// A query with its terms looked up.
enum Plan<'a> {
    Everything,
    Postings(&'a InvertedIndexReader, TermInfo, Score),
    Phrase(&'a InvertedIndexReader, Vec<Vec<TermInfo>>, Score),
    Any(Vec<Plan<'a>>),
    Every(Vec<Plan<'a>>),
    AtLeast(usize, Vec<Plan<'a>>),
    Without(Box<Plan<'a>>, Box<Plan<'a>>),
    Boosted(Box<Plan<'a>>, Vec<Plan<'a>>),
    Years(i32, i32),
}

impl Plan<'_> {
    /// At most so many documents match.
    fn bound(&self) -> u64 {
        let total = |infos: &Vec<TermInfo>| infos.iter().map(|info| u64::from(info.doc_freq)).sum();
        match self {
            Self::Everything | Self::Years(..) => u64::from(u32::MAX),
            Self::Postings(_, info, _) => info.doc_freq.into(),
            Self::Phrase(_, positions, _) => positions.iter().map(total).min().unwrap_or(0),
            Self::Any(plans) | Self::AtLeast(_, plans) => plans.iter().map(Self::bound).sum(),
            Self::Every(plans) => plans.iter().map(Self::bound).min().unwrap_or(u64::from(u32::MAX)),
            Self::Without(plan, _) | Self::Boosted(plan, _) => plan.bound(),
        }
    }
}

pub struct Evaluator<'a> {
    pub segment: &'a Segment,
    pub deadline: Option<Instant>,
}

impl<'a> Evaluator<'a> {
    /// The documents that match, deleted ones included.
    pub fn matches(&self, query: &Query) -> Result<Vec<Hit>> {
        self.run(&self.plan(query)?, None)
    }

    /// Whether any match is `wanted`. A query with many matches is tried on the first documents alone.
    pub fn any_match(&self, query: &Query, wanted: impl Fn(&Hit) -> bool) -> Result<bool> {
        const SAMPLE: u32 = 2048;
        let plan = self.plan(query)?;
        if plan.bound() > SAMPLE.into() {
            let first: Vec<Hit> = (0..self.segment.max_doc().min(SAMPLE)).map(|doc| Hit { doc, score: 0 }).collect();
            if self.run(&plan, Some(&first))?.iter().any(&wanted) {
                return Ok(true);
            }
        }
        Ok(self.run(&plan, None)?.iter().any(wanted))
    }

    /// Adds the bonuses to those of `found` that could be among the best `limit` and reach `floor`, and drops the rest.
    /// `slack` is the most that a score may yet gain otherwise.
    pub fn contenders(
        &self,
        found: &[Hit],
        bonuses: &[Query],
        limit: usize,
        floor: Score,
        slack: Score,
    ) -> Result<Vec<Hit>> {
        let plan = |bonus: &Query| Ok((self.plan(bonus)?, bonus.highest_score()));
        let mut plans: Vec<(Plan<'_>, Score)> = bonuses.iter().map(plan).collect::<Result<_>>()?;
        plans.retain(|(plan, _)| plan.bound() > 0);
        // Phrases cost most, so they wait until the others have thinned the field.
        plans.sort_by_cached_key(|(plan, _)| (!matches!(plan, Plan::Postings(..)), plan.bound()));
        let mut to_gain = plans.iter().map(|(_, most)| *most).fold(slack, Score::saturating_add);
        let mut contenders = hits::within_reach(found, limit, floor, to_gain);
        for (plan, most) in plans {
            let earned = self.run(&plan, Some(&contenders))?;
            hits::add(&mut contenders, &earned);
            to_gain = to_gain.saturating_sub(most);
            contenders = hits::within_reach(&contenders, limit, floor, to_gain);
        }
        Ok(contenders)
    }

    fn plan(&self, query: &Query) -> Result<Plan<'a>> {
        let plans = |queries: &[Query]| queries.iter().map(|query| self.plan(query)).collect::<Result<Vec<_>>>();
        let possible = |queries: &[Query]| -> Result<Vec<Plan<'a>>> {
            Ok(plans(queries)?.into_iter().filter(|plan| plan.bound() > 0).collect())
        };
        Ok(match query {
            Query::Everything => Plan::Everything,
            Query::Term(term, score) => match self.segment.term_info(term)? {
                Some(info) => Plan::Postings(self.segment.inverted(term), info, *score),
                None => Plan::Any(Vec::new()),
            },
            Query::Prefix(prefix, score) => {
                let mut plans = Vec::new();
                self.segment.scan_prefix(prefix, |_, info| {
                    plans.push(Plan::Postings(self.segment.inverted(prefix), info.clone(), *score));
                    true
                })?;
                Plan::Any(plans)
            }
            Query::Phrase(positions, score) => match positions.iter().flatten().next() {
                Some(first) => {
                    let infos = |terms: &Vec<Term>| -> Result<Vec<TermInfo>> {
                        terms.iter().filter_map(|term| self.segment.term_info(term).transpose()).collect()
                    };
                    Plan::Phrase(
                        self.segment.inverted(first),
                        positions.iter().map(infos).collect::<Result<_>>()?,
                        *score,
                    )
                }
                None => Plan::Any(Vec::new()),
            },
            Query::Any(queries) => Plan::Any(possible(queries)?),
            Query::Every(queries) => {
                let mut plans = Vec::with_capacity(queries.len());
                for query in queries {
                    match self.plan(query)? {
                        impossible if impossible.bound() == 0 => return Ok(impossible),
                        plan => plans.push(plan),
                    }
                }
                plans.sort_by_cached_key(Plan::bound);
                Plan::Every(plans)
            }
            Query::AtLeast(least, queries) => Plan::AtLeast(*least, possible(queries)?),
            Query::Without(wanted, excluded) => Plan::Without(self.plan(wanted)?.into(), self.plan(excluded)?.into()),
            Query::Boosted(wanted, bonuses) => match self.plan(wanted)? {
                plan if plan.bound() == 0 => plan,
                plan => Plan::Boosted(plan.into(), possible(bonuses)?),
            },
            Query::Years(from, to) => Plan::Years(*from, *to),
        })
    }

    /// The matches of `plan` with its own scores, among `candidates` if there are any.
    fn run(&self, plan: &Plan<'_>, candidates: Option<&[Hit]>) -> Result<Vec<Hit>> {
        if candidates.is_some_and(<[Hit]>::is_empty) {
            return Ok(Vec::new());
        }
        let each = |plans: &[Plan<'_>]| plans.iter().map(|plan| self.run(plan, candidates)).collect::<Result<Vec<_>>>();
        if !matches!(plan, Plan::Postings(..)) && self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err(Error::TimedOut);
        }
        Ok(match plan {
            Plan::Everything => match candidates {
                Some(candidates) => candidates.iter().map(|hit| Hit { doc: hit.doc, score: 0 }).collect(),
                None => (0..self.segment.max_doc()).map(|doc| Hit { doc, score: 0 }).collect(),
            },
            Plan::Postings(index, info, score) => postings(index, info, *score, candidates)?,
            Plan::Phrase(index, positions, score) => self.phrase(index, positions, *score, candidates)?,
            Plan::Any(plans) => hits::union(each(plans)?),
            Plan::AtLeast(least, plans) => hits::in_at_least(*least, each(plans)?),
            Plan::Every(plans) => {
                let mut found = self.run(plans.first().unwrap_or(&Plan::Everything), candidates)?;
                for plan in plans.iter().skip(1).filter(|plan| !matches!(plan, Plan::Everything)) {
                    let also = self.run(plan, Some(&found))?;
                    hits::keep_and_add(&mut found, &also);
                }
                found
            }
            Plan::Without(wanted, excluded) => {
                let mut found = self.run(wanted, candidates)?;
                let unwanted = self.run(excluded, Some(&found))?;
                hits::remove(&mut found, &unwanted);
                found
            }
            Plan::Boosted(wanted, bonuses) => {
                let mut found = self.run(wanted, candidates)?;
                for bonus in bonuses {
                    let earned = self.run(bonus, Some(&found))?;
                    hits::add(&mut found, &earned);
                }
                found
            }
            Plan::Years(from, to) => {
                let mut found = self.run(&Plan::Everything, candidates)?;
                found.retain(|hit| self.segment.touches_years(hit.doc, *from, *to));
                found
            }
        })
    }

    fn phrase(
        &self,
        index: &InvertedIndexReader,
        positions: &[Vec<TermInfo>],
        score: Score,
        candidates: Option<&[Hit]>,
    ) -> Result<Vec<Hit>> {
        let any = |infos: &Vec<TermInfo>| {
            Plan::Any(infos.iter().map(|info| Plan::Postings(index, info.clone(), 0)).collect())
        };
        let mut all_words: Vec<Plan<'_>> = positions.iter().map(any).collect();
        all_words.sort_by_cached_key(Plan::bound);
        let mut found = self.run(&Plan::Every(all_words), candidates)?;
        if found.is_empty() {
            return Ok(found);
        }
        let open = |info| index.read_postings_from_terminfo(info, IndexRecordOption::WithFreqsAndPositions);
        let mut cursors: Vec<Vec<SegmentPostings>> =
            positions.iter().map(|infos| infos.iter().map(open).collect()).collect::<std::io::Result<_>>()?;
        let (mut ends, mut here) = (Vec::new(), Vec::new());
        found.retain_mut(|hit| {
            hit.score = score;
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
        Ok(found)
    }
}

fn postings(
    index: &InvertedIndexReader,
    info: &TermInfo,
    score: Score,
    candidates: Option<&[Hit]>,
) -> Result<Vec<Hit>> {
    let mut blocks = index.read_block_postings_from_terminfo(info, IndexRecordOption::Basic)?;
    let Some(mut candidates) = candidates else {
        let mut found = Vec::with_capacity(info.doc_freq as usize);
        while !blocks.docs().is_empty() {
            found.extend(blocks.docs().iter().map(|&doc| Hit { doc, score }));
            blocks.advance();
        }
        return Ok(found);
    };
    let mut found = Vec::with_capacity(candidates.len().min(info.doc_freq as usize));
    while let Some(next) = candidates.first() {
        let start = blocks.seek(next.doc);
        let block = blocks.docs().get(start..).unwrap_or_default();
        let Some(&last) = block.last().filter(|&&last| last != TERMINATED) else { break };
        let (within, later) = candidates.split_at(candidates.partition_point(|hit| hit.doc <= last));
        intersect(block, within, |doc| found.push(Hit { doc, score }));
        candidates = later;
    }
    Ok(found)
}

fn intersect(docs: &[u32], candidates: &[Hit], mut emit: impl FnMut(u32)) {
    if candidates.len() * 8 < docs.len() {
        candidates.iter().filter(|hit| docs.binary_search(&hit.doc).is_ok()).for_each(|hit| emit(hit.doc));
    } else if docs.len() * 8 < candidates.len() {
        docs.iter()
            .filter(|&doc| candidates.binary_search_by_key(doc, |hit| hit.doc).is_ok())
            .for_each(|&doc| emit(doc));
    } else {
        let (mut at_doc, mut at_candidate) = (0, 0);
        while let (Some(&doc), Some(candidate)) = (docs.get(at_doc), candidates.get(at_candidate)) {
            if doc == candidate.doc {
                emit(doc);
            }
            at_doc += usize::from(doc <= candidate.doc);
            at_candidate += usize::from(candidate.doc <= doc);
        }
    }
}
