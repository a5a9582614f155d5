//! Runs a query that much of a segment may match on bitmaps, and leaves its scores until a ranking wants some.

use super::Audience;
use super::bitmap::{self, Bitmap};
use super::evaluate::Evaluator;
use super::found::{Found, Scores};
use super::plan::Plan;
use super::{hits, postings};
use crate::error::Result;

/// With one document in so many, a bitmap is less work than a list with scores.
const BROAD: u64 = 16;

impl<'a> Evaluator<'a> {
    /// All the matches that the audience sees. Without `has_room`, even scores that came with them are not kept.
    pub fn find(&self, plan: Plan<'a>, audience: Audience, has_room: bool) -> Result<Found<'a>> {
        let max_doc = self.segment.max_doc();
        let is_broad = |documents: u64| documents.saturating_mul(BROAD) >= max_doc.into();
        if is_broad(plan.bound()) && plan.suits_bitmaps() {
            let matching = self.matching(&plan, self.segment.visible(audience)?)?;
            return Ok(Found::marked(matching, plan, max_doc));
        }
        let mut hits = self.matches(&plan, &(0..max_doc))?;
        self.segment.keep_visible(&mut hits, audience)?;
        Ok(match !has_room && is_broad(hits.len() as u64) {
            true => Found::marked(bitmap::of_hits(&hits, max_doc), plan, max_doc),
            false => Found::listed(hits, max_doc),
        })
    }

    /// Those of `found` that match the filter too.
    pub fn filtered(&self, found: &Found<'a>, filter: Plan<'a>) -> Result<Found<'a>> {
        let max_doc = self.segment.max_doc();
        Ok(match &found.scores {
            Scores::Listed(hits) => Found::listed(self.scored(&filter, hits.clone())?, max_doc),
            Scores::Owed(plan) => {
                let matching = self.matching(&filter, found.bitmap())?;
                Found::marked(matching, Plan::Every(vec![plan.clone(), filter]), max_doc)
            }
        })
    }

    /// The bitmap of those of `candidates` that match.
    pub fn matching(&self, plan: &Plan<'_>, candidates: Bitmap<'_>) -> Result<Vec<u8>> {
        let mut docs = candidates.0.to_vec();
        self.keep_matching(plan, &mut docs)?;
        Ok(docs)
    }

    fn keep_matching(&self, plan: &Plan<'_>, docs: &mut Vec<u8>) -> Result<()> {
        self.check_time()?;
        match plan {
            Plan::Everything => {}
            Plan::Every(plans) => plans.iter().try_for_each(|plan| self.keep_matching(plan, docs))?,
            Plan::Boosted(wanted, _) => self.keep_matching(wanted, docs)?,
            Plan::Lists(_) | Plan::Any(_) => {
                let mut marked = vec![0; docs.len()];
                self.mark(plan, &mut marked)?;
                bitmap::combine(docs, Bitmap(&marked), |own, marked| own & marked);
            }
            Plan::Not(excluded) => {
                let unwanted = self.matching(excluded, Bitmap(docs))?;
                bitmap::combine(docs, Bitmap(&unwanted), |own, unwanted| own & !unwanted);
            }
            Plan::Phrase(..) | Plan::AtLeast(..) | Plan::Years(..) => {
                let hits = self.scored(plan, hits::unscored(Bitmap(docs).docs(), 0))?;
                *docs = bitmap::of_hits(&hits, self.segment.max_doc());
            }
        }
        Ok(())
    }

    /// Adds all that match to a bitmap.
    fn mark(&self, plan: &Plan<'_>, docs: &mut [u8]) -> Result<()> {
        match plan {
            Plan::Lists(lists) => postings::mark(lists, docs)?,
            Plan::Any(plans) => plans.iter().try_for_each(|plan| self.mark(plan, docs))?,
            _ => bitmap::set(docs, self.matches(plan, &(0..self.segment.max_doc()))?.iter().map(|hit| hit.doc)),
        }
        Ok(())
    }
}
