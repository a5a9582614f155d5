//! A query with its terms looked up in one segment, and what cannot match left out.

use tantivy::postings::TermInfo;

use super::postings::{List, MOST_SCORES, total};
use super::segment::Segment;
use super::{Query, Score, Term};
use crate::error::Result;

/// Each means what the query of its name does.
#[derive(Clone)]
pub enum Plan<'a> {
    Everything,
    /// Any of them. They are in order of score, and have at most [`MOST_SCORES`] different ones.
    Lists(Vec<List<'a>>),
    /// The lists of each position.
    Phrase(Vec<Vec<List<'a>>>, Score),
    Any(Vec<Plan<'a>>),
    /// The rarest first.
    Every(Vec<Plan<'a>>),
    AtLeast(usize, Vec<Plan<'a>>),
    Not(Box<Plan<'a>>),
    Boosted(Box<Plan<'a>>, Vec<Plan<'a>>),
    Years(i32, i32),
}

impl<'a> Plan<'a> {
    const NOTHING: Self = Self::Lists(Vec::new());

    pub fn of(query: &Query, segment: &'a Segment) -> Result<Self> {
        let possible = |queries: &[Query]| -> Result<Vec<Self>> {
            let plans = queries.iter().map(|query| Self::of(query, segment));
            plans.filter(|plan| !plan.as_ref().is_ok_and(Self::is_impossible)).collect()
        };
        Ok(match query {
            Query::Everything => Self::Everything,
            Query::Term(..) | Query::Word(_) | Query::Prefix(..) | Query::Any(_) => {
                let (mut lists, mut others) = (Vec::new(), Vec::new());
                collect_alternatives(query, segment, &mut lists, &mut others)?;
                Self::any(lists, others)
            }
            Query::Phrase(positions, score) => {
                let mut lists = Vec::new();
                for terms in positions {
                    let found = terms.iter().filter_map(|term| list(term, 0, segment).transpose());
                    match found.collect::<Result<Vec<_>>>()? {
                        none if none.is_empty() => return Ok(Self::NOTHING),
                        found => lists.push(found),
                    }
                }
                if lists.is_empty() { Self::NOTHING } else { Self::Phrase(lists, *score) }
            }
            Query::Every(queries) => Self::every(queries, segment)?,
            Query::AtLeast(least, queries) => Self::AtLeast(*least, possible(queries)?),
            Query::Not(excluded) => Self::Not(Self::every(excluded.split().0, segment)?.into()),
            Query::Boosted(wanted, bonuses) => match Self::of(wanted, segment)? {
                plan if plan.is_impossible() => plan,
                plan => Self::Boosted(plan.into(), possible(bonuses)?),
            },
            Query::Years(from, to) => Self::Years(*from, *to),
        })
    }

    pub fn every<'q>(queries: impl IntoIterator<Item = &'q Query>, segment: &'a Segment) -> Result<Self> {
        let mut plans = Vec::new();
        for query in queries {
            match Self::of(query, segment)? {
                plan if plan.is_impossible() => return Ok(Self::NOTHING),
                plan => plans.push(plan),
            }
        }
        plans.sort_by_cached_key(Self::bound);
        Ok(<[Self; 1]>::try_from(plans).map_or_else(Self::Every, |[only]| only))
    }

    fn any(mut lists: Vec<List<'a>>, mut others: Vec<Self>) -> Self {
        lists.sort_unstable_by_key(|list| list.score);
        while let Some(surplus) = lists.chunk_by(|left, right| left.score == right.score).nth(MOST_SCORES) {
            let start = lists.partition_point(|list| list.score < surplus[0].score);
            others.push(Self::Lists(lists.drain(..start).collect()));
        }
        if others.is_empty() {
            return Self::Lists(lists);
        }
        others.extend((!lists.is_empty()).then_some(Self::Lists(lists)));
        Self::Any(others)
    }

    /// Whether its matches can be found with little more than unions and intersections.
    pub fn suits_bitmaps(&self) -> bool {
        match self {
            Self::Everything | Self::Lists(_) | Self::Not(_) | Self::Years(..) => true,
            Self::Phrase(..) | Self::AtLeast(..) => false,
            Self::Any(plans) | Self::Every(plans) => plans.iter().all(Self::suits_bitmaps),
            Self::Boosted(wanted, _) => wanted.suits_bitmaps(),
        }
    }

    /// A plan that gives the same scores to the documents that match this one.
    pub fn without_filters(self) -> Self {
        match self {
            _ if self.highest_score() == 0 => Self::Everything,
            Self::Every(plans) => Self::Every(plans.into_iter().map(Self::without_filters).collect()),
            other => other,
        }
    }

    /// A plan with the same matches and scores from `least` up. It may miss or underrate the rest.
    pub fn reaching(&self, least: Score) -> Self {
        match self {
            Self::Lists(lists) => Self::Lists(lists.iter().filter(|list| list.score >= least).cloned().collect()),
            Self::Any(plans) => {
                let able = plans.iter().filter(|plan| plan.highest_score() >= least);
                Self::Any(able.map(|plan| plan.reaching(least)).collect())
            }
            Self::Every(plans) => {
                let spare = self.highest_score().saturating_sub(least);
                Self::Every(
                    plans.iter().map(|plan| plan.reaching(plan.highest_score().saturating_sub(spare))).collect(),
                )
            }
            other => other.clone(),
        }
    }

    /// No match scores more.
    pub fn highest_score(&self) -> Score {
        let sum = |plans: &[Self]| plans.iter().map(Self::highest_score).fold(0, Score::saturating_add);
        match self {
            Self::Everything | Self::Years(..) | Self::Not(_) => 0,
            Self::Lists(lists) => lists.last().map_or(0, |best| best.score),
            Self::Phrase(_, score) => *score,
            Self::Any(plans) => plans.iter().map(Self::highest_score).max().unwrap_or(0),
            Self::Every(plans) | Self::AtLeast(_, plans) => sum(plans),
            Self::Boosted(wanted, bonuses) => wanted.highest_score().saturating_add(sum(bonuses)),
        }
    }

    pub fn is_impossible(&self) -> bool {
        self.bound() == 0
    }

    /// At most so many documents match.
    pub fn bound(&self) -> u64 {
        match self {
            Self::Everything | Self::Years(..) | Self::Not(_) => u64::from(u32::MAX),
            Self::Lists(lists) => total(lists),
            Self::Phrase(positions, _) => positions.iter().map(|lists| total(lists)).min().unwrap_or(0),
            Self::Any(plans) | Self::AtLeast(_, plans) => plans.iter().map(Self::bound).sum(),
            Self::Every(plans) => plans.first().map_or(u64::from(u32::MAX), Self::bound),
            Self::Boosted(plan, _) => plan.bound(),
        }
    }
}

fn list<'a>(term: &Term, score: Score, segment: &'a Segment) -> Result<Option<List<'a>>> {
    Ok(segment.term_info(term)?.map(|info| segment.list(term.field, info, score)))
}

/// Sorts the ways to match a query into lists, which can be read as one, and the rest.
fn collect_alternatives<'a>(
    query: &Query,
    segment: &'a Segment,
    lists: &mut Vec<List<'a>>,
    others: &mut Vec<Plan<'a>>,
) -> Result<()> {
    match query {
        Query::Term(term, score) => lists.extend(list(term, *score, segment)?),
        Query::Word(word) => {
            lists.extend(segment.word_infos(word).map(|(field, info, score)| segment.list(field, info, score)))
        }
        Query::Prefix(prefix, score) => segment.scan_prefix(prefix, |_, info: &TermInfo| {
            lists.push(segment.list(prefix.field, info.clone(), *score));
            true
        })?,
        Query::Any(queries) => {
            queries.iter().try_for_each(|query| collect_alternatives(query, segment, lists, others))?;
        }
        Query::Every(only) if only.len() == 1 => collect_alternatives(&only[0], segment, lists, others)?,
        _ => others.extend(Some(Plan::of(query, segment)?).filter(|plan| !plan.is_impossible())),
    }
    Ok(())
}
