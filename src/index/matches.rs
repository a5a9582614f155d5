//! All the documents that a query found.

use std::borrow::Cow;
use std::time::Instant;

use super::bitmap::Bitmap;
use super::evaluate::Evaluator;
use super::found::Found;
use super::hits::{self, Hit};
use super::plan::Plan;
use super::query::Bonuses;
use super::segment::Segment;
use super::{Query, Snapshot};
use crate::error::Result;

#[derive(Clone)]
pub struct Matches<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) by_segment: Vec<Found>,
    /// Not yet in the scores: only a ranking needs them, and only for what could reach its page.
    pub(super) bonuses: Vec<Bonuses>,
    pub(super) deadline: Option<Instant>,
}

impl Matches<'_> {
    pub fn count(&self) -> u64 {
        self.by_segment.iter().map(|found| found.count() as u64).sum()
    }

    /// Those that pass all the filters.
    pub fn narrowed(&self, filters: &[Query]) -> Result<Cow<'_, Self>> {
        if filters.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let narrow = |(segment, found): (&Segment, &Found)| -> Result<Found> {
            let plan = if found.count() == 0 { Plan::Everything } else { Plan::every(filters, segment)? };
            let evaluator = Evaluator { segment, deadline: self.deadline };
            let among = |hits: &[Hit], others: Bitmap<'_>| hits::sifted(hits, |hit| others.has(hit.doc), |_| true);
            let hits = match plan.as_bitmaps().as_deref() {
                Some(bitmaps) if found.is_unscored() => {
                    return Ok(Found::common_to(found.bitmap(), bitmaps, segment.max_doc()));
                }
                Some(&[only]) => among(&found.hits(), only),
                _ if found.is_unscored() => among(&evaluator.matches(&plan, &(0..segment.max_doc()))?, found.bitmap()),
                _ => {
                    let mut hits = found.hits().into_owned();
                    evaluator.narrow(&plan, &mut hits)?;
                    hits
                }
            };
            Ok(Found::listed(hits, segment.max_doc()))
        };
        let by_segment = Found::hold(self.segments().map(narrow))?;
        Ok(Cow::Owned(Self { by_segment, bonuses: self.bonuses.clone(), ..*self }))
    }

    pub(super) fn segments(&self) -> impl Iterator<Item = (&Segment, &Found)> {
        self.snapshot.segments.iter().map(|segment| &**segment).zip(&self.by_segment)
    }

    /// The entities found, in no order.
    pub fn entities(&self) -> impl Iterator<Item = u32> {
        self.segments().flat_map(|(segment, found)| found.docs().map(|doc| segment.columns().entity.get(doc)))
    }

    /// The entities that those found say are directly beneath them.
    pub fn declared_children(&self) -> impl Iterator<Item = u32> {
        let children = self
            .segments()
            .flat_map(|(segment, found)| found.docs().flat_map(|doc| segment.children.values_for_doc(doc)));
        children.map(|child| child as u32)
    }
}
