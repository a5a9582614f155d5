//! A query with its terms looked up in one segment, and what cannot match left out.

use tantivy::postings::TermInfo;

use super::bitmap::Bitmap;
use super::postings::{List, MOST_SCORES, total};
use super::segment::Segment;
use super::{Query, Score, Term};
use crate::error::Result;

/// Each means what the query of its name does.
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

    /// The bitmaps whose common documents are its matches, if it is no more than that and gives no score.
    pub fn as_bitmaps(&self) -> Option<Vec<Bitmap<'a>>> {
        match self {
            Self::Everything => Some(Vec::new()),
            Self::Lists(lists) => match lists.as_slice() {
                [List { bitmap, score: 0, .. }] => Some(vec![(*bitmap)?]),
                _ => None,
            },
            Self::Every(plans) => Some(plans.iter().map(Self::as_bitmaps).collect::<Option<Vec<_>>>()?.concat()),
            _ => None,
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
