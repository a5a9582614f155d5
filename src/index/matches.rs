//! All the documents that a query found.

use std::borrow::Cow;
use std::time::Instant;

use super::evaluate::Evaluator;
use super::found::Found;
use super::plan::Plan;
use super::query::Bonuses;
use super::segment::Segment;
use super::{Query, Snapshot};
use crate::error::Result;

#[derive(Clone)]
pub struct Matches<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) by_segment: Vec<Found<'a>>,
    /// Not yet in the scores: only a ranking needs them, and only for what could reach its page.
    pub(super) bonuses: Vec<Bonuses>,
    pub(super) deadline: Option<Instant>,
}

impl<'a> Matches<'a> {
    pub fn count(&self) -> u64 {
        self.by_segment.iter().map(|found| found.count() as u64).sum()
    }

    /// Those that pass all the filters.
    pub fn narrowed(&self, filters: &[Query]) -> Result<Cow<'_, Self>> {
        if filters.is_empty() {
            return Ok(Cow::Borrowed(self));
        }
        let narrow = |(segment, found): (&'a Segment, &Found<'a>), _| match found.count() {
            0 => Ok(Found::listed(Vec::new(), segment.max_doc())),
            _ => Evaluator { segment, deadline: self.deadline }.filtered(found, Plan::every(filters, segment)?),
        };
        let by_segment = Found::hold(self.segments(), narrow)?;
        Ok(Cow::Owned(Self { by_segment, bonuses: self.bonuses.clone(), ..*self }))
    }

    pub(super) fn segments(&self) -> impl Iterator<Item = (&'a Segment, &Found<'a>)> {
        self.snapshot.segments.iter().map(|segment| &**segment).zip(&self.by_segment)
    }

    fn docs(&self) -> impl Iterator<Item = (&Segment, u32)> {
        self.segments().flat_map(|(segment, found)| {
            let docs = found.docs();
            (0..docs.len()).map(move |at| (segment, docs[at]))
        })
    }

    /// The entities found, in no order.
    pub fn entities(&self) -> impl Iterator<Item = u32> {
        self.docs().map(|(segment, doc)| segment.columns().entity.get(doc))
    }

    /// The entities that those found say are directly beneath them.
    pub fn declared_children(&self) -> impl Iterator<Item = u32> {
        self.docs().flat_map(|(segment, doc)| segment.children.values_for_doc(doc)).map(|child| child as u32)
    }
}
