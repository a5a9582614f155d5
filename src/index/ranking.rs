//! Picks a page of matches in some order.

use std::collections::BinaryHeap;

use tantivy::columnar::{BytesColumn, TermOrdHit};

use super::columns::Columns;
use super::evaluate::Evaluator;
use super::found::Scores;
use super::hits::{self, Hit};
use super::plan::Plan;
use super::schema::FILING_LANGUAGES;
use super::segment::Segment;
use super::{Matches, Score};
use crate::error::Result;
use crate::model::Language;

/// An order of results. Ties go by the order of first import, so that paging is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Relevance,
    /// By first year; the undated come last either way.
    Date {
        descending: bool,
    },
    Name {
        language: Option<Language>,
        descending: bool,
    },
    /// The most cited first.
    Use,
    /// The original order of the parts of a whole.
    Position,
}

/// A match and its place in an order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ranked {
    pub entity: u32,
    pub score: Score,
    /// With `entity`, all that a later page needs to go on from here.
    pub place: Vec<u8>,
}

impl Matches<'_> {
    /// The first `limit` matches, after the one given.
    pub fn top(&self, order: Order, after: Option<&Ranked>, limit: usize) -> Result<Vec<Ranked>> {
        let mut best: Vec<Ranked> = Vec::new();
        for (segment, found) in self.segments().filter(|(_, found)| limit > 0 && found.count() > 0) {
            // After a cursor, the best of all are not the ones wanted.
            let places = if after.is_some() { usize::MAX } else { limit };
            let evaluator = Evaluator { segment, deadline: self.deadline };
            let first = |hits: &[Hit]| top_of_segment(segment, hits, order, after, limit);
            let of_segment = match (order, &found.scores) {
                (Order::Relevance, Scores::Owed(Plan::Everything)) if self.bonuses.is_empty() => {
                    first(&found.with_first(segment.foremost(), places))?
                }
                (Order::Relevance, _) => {
                    let floor = best.get(limit - 1).map_or(0, |last| last.score);
                    first(&evaluator.contenders(found, &self.bonuses, places, floor)?)?
                }
                (_, Scores::Listed(hits)) => first(hits)?,
                (Order::Use, Scores::Owed(plan)) => first(&evaluator.scored(plan, found.hits().into_owned())?)?,
                // Scores play no part in the other orders, so only the winners need theirs.
                (_, Scores::Owed(plan)) => {
                    let mut winners = hits::unscored(first(&found.hits())?.into_iter().map(|(doc, _)| doc), 0);
                    winners.sort_unstable_by_key(|hit| hit.doc);
                    first(&evaluator.scored(plan, winners)?)?
                }
            };
            best.extend(of_segment.into_iter().map(|(_, ranked)| ranked));
            best.sort_unstable_by(|left, right| {
                let by_place = left.place.cmp(&right.place);
                let reversed = matches!(order, Order::Name { descending: true, .. });
                if reversed { by_place.reverse() } else { by_place }.then(left.entity.cmp(&right.entity))
            });
            best.truncate(limit);
        }
        Ok(best)
    }
}

/// Each with its document, in no order.
fn top_of_segment(
    segment: &Segment,
    hits: &[Hit],
    order: Order,
    after: Option<&Ranked>,
    limit: usize,
) -> Result<Vec<(u32, Ranked)>> {
    let Columns { prior, uses, .. } = segment.columns();
    let score = |hit: &Hit| hit.score.saturating_add(prior.get(hit.doc));
    let ranked = |(hit, entity): (Hit, u32), place| (hit.doc, Ranked { entity, score: score(&hit), place });
    if let Order::Name { language, descending } = order {
        let column = &segment.filing;
        let which = FILING_LANGUAGES.iter().position(|&own| own == language).unwrap_or(0);
        let direct = |rank: u64| if descending { !rank } else { rank };
        let bound =
            after.map(|after| name_rank(column, &after.place).map(|rank| (direct(rank), after.entity))).transpose()?;
        let rank = |hit: &Hit| direct(column.term_ords(hit.doc).nth(which).map_or(0, |ordinal| 2 * ordinal + 1));
        let with_name = |(rank, found): (u64, (Hit, u32))| {
            let mut place = Vec::new();
            column.ord_to_bytes(direct(rank) / 2, &mut place)?;
            Ok(ranked(found, place))
        };
        return lowest(segment, hits, bound, limit, rank).map(with_name).collect();
    }
    let bound = after.map(|after| (after.place.first_chunk().copied().map_or(0, u64::from_be_bytes), after.entity));
    let rank = |hit: &Hit| match order {
        Order::Date { descending } => segment.year_from.first(hit.doc).map_or(u64::MAX, |year| {
            (1_u64 << 40).saturating_add_signed(if descending { year.saturating_neg() } else { year })
        }),
        Order::Use => !(u64::from(uses.get(hit.doc)) << 32 | u64::from(hit.score)),
        Order::Position => segment.position.first(hit.doc).unwrap_or(u64::MAX),
        Order::Relevance | Order::Name { .. } => !u64::from(score(hit)),
    };
    let placed = |(rank, found): (u64, (Hit, u32))| ranked(found, rank.to_be_bytes().into());
    Ok(lowest(segment, hits, bound, limit, rank).map(placed).collect())
}

/// Odd for a name that the segment has, and even for one that falls between two of them.
fn name_rank(column: &BytesColumn, name: &[u8]) -> Result<u64> {
    Ok(match column.dictionary().term_ord_or_next(name)? {
        TermOrdHit::Exact(ordinal) => 2 * ordinal + 1,
        TermOrdHit::Next(ordinal) => ordinal.saturating_mul(2),
    })
}

/// The hits of lowest rank above `bound`, each with its rank and entity.
fn lowest(
    segment: &Segment,
    hits: &[Hit],
    bound: Option<(u64, u32)>,
    limit: usize,
    rank: impl Fn(&Hit) -> u64,
) -> impl Iterator<Item = (u64, (Hit, u32))> {
    let mut heap: BinaryHeap<(u64, u32, u32, Score)> = BinaryHeap::new();
    let (mut worst, entities) = (u64::MAX, &segment.columns().entity);
    for hit in hits {
        let rank = rank(hit);
        if rank > worst || bound.is_some_and(|(lowest, _)| rank < lowest) {
            continue;
        }
        let entry = (rank, entities.get(hit.doc), hit.doc, hit.score);
        if bound.is_some_and(|bound| (rank, entry.1) <= bound) {
            continue;
        }
        if heap.len() < limit {
            heap.push(entry);
        } else if let Some(mut last) = heap.peek_mut().filter(|last| entry < **last) {
            *last = entry;
        }
        if heap.len() == limit {
            worst = heap.peek().map_or(worst, |last| last.0);
        }
    }
    heap.into_iter().map(|(rank, entity, doc, score)| (rank, (Hit { doc, score }, entity)))
}
