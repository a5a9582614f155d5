//! The index as one commit left it.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use super::evaluate::Evaluator;
use super::facets::FacetDictionary;
use super::hits::Hit;
use super::segment::Segment;
use super::vocabulary::Probed;
use super::{BrowseList, Checkpoint, Document, Facet, Query, Term};
use crate::error::Result;
use crate::model::Scope;

/// Which documents a search may return.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Audience {
    /// None for both.
    pub scope: Option<Scope>,
    /// Suppressed entities too.
    pub private: bool,
}

pub struct Snapshot {
    pub(super) segments: Vec<Arc<Segment>>,
    pub(super) facet_dictionaries: Vec<OnceLock<FacetDictionary>>,
    pub(super) probed: Probed,
    /// None for an index that is missing, or was made by other rules.
    pub checkpoint: Option<Checkpoint>,
}

/// All the documents that a query found.
pub struct Matches<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) by_segment: Vec<Vec<Hit>>,
    /// Not yet in the scores: only a ranking needs them, and only for what could reach its page.
    pub(super) bonuses: Vec<Query>,
    pub(super) deadline: Option<Instant>,
}

impl Snapshot {
    pub(super) fn new(segments: Vec<Arc<Segment>>, checkpoint: Option<Checkpoint>) -> Self {
        Self {
            segments,
            facet_dictionaries: Facet::all().iter().map(|_| OnceLock::new()).collect(),
            probed: Probed::default(),
            checkpoint,
        }
    }

    pub fn search(&self, query: &Query, audience: Audience, deadline: Option<Instant>) -> Result<Matches<'_>> {
        let (mask, (query, bonuses)) = (audience.mask(), query.split());
        let in_segment = |segment: &Arc<Segment>| {
            let mut hits = Evaluator { segment, deadline }.matches(&query)?;
            if !hits.is_empty() {
                let visibility = segment.visibility()?;
                hits.retain(|hit| visibility.get(hit.doc as usize).is_some_and(|bit| bit & mask != 0));
            }
            Ok(hits)
        };
        Ok(Matches {
            snapshot: self,
            by_segment: self.segments.iter().map(in_segment).collect::<Result<_>>()?,
            bonuses,
            deadline,
        })
    }

    /// Whether the entity of `document` is found under all of its links, facets and names.
    pub fn agrees_with(&self, document: &Document) -> Result<bool> {
        let terms = [Term::entity(document.entity)].into_iter().chain(document.telling_terms());
        let query = Query::Every(terms.map(Query::filter).collect());
        Ok(self.search(&query, Audience { scope: None, private: true }, None)?.count() == 1)
    }

    /// Whether a search would find anything, which takes far less work to say.
    pub fn finds_any(&self, query: &Query, audience: Audience, deadline: Option<Instant>) -> Result<bool> {
        let (mask, (query, _)) = (audience.mask(), query.split());
        for segment in &self.segments {
            let visibility = segment.visibility()?;
            let is_seen = |hit: &Hit| visibility.get(hit.doc as usize).is_some_and(|bit| bit & mask != 0);
            if (Evaluator { segment, deadline }).any_match(&query, is_seen)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn document_count(&self) -> u64 {
        self.segments.iter().map(|segment| u64::from(segment.reader.num_docs())).sum()
    }

    /// How many documents hold a term. Replaced ones count until their segment is merged, so it is for weights only.
    pub fn frequency(&self, term: &Term) -> Result<u64> {
        self.segments
            .iter()
            .map(|segment| Ok(segment.term_info(term)?.map_or(0, |info| u64::from(info.doc_freq))))
            .sum()
    }

    /// The first terms that start with `prefix`, without it, and the [`Self::frequency`] of each.
    pub fn terms_with_prefix(&self, prefix: &Term, limit: usize) -> Result<Vec<(String, u64)>> {
        let mut found: BTreeMap<Vec<u8>, u64> = BTreeMap::new();
        for segment in &self.segments {
            let mut seen = 0;
            segment.scan_prefix(prefix, |term, info| {
                *found.entry(term.get(prefix.bytes.len()..).unwrap_or_default().to_vec()).or_default() +=
                    u64::from(info.doc_freq);
                seen += 1;
                seen < limit
            })?;
        }
        Ok(found
            .into_iter()
            .take(limit)
            .map(|(rest, count)| (String::from_utf8_lossy(&rest).into_owned(), count))
            .collect())
    }

    /// The next filing keys of a list: from `start` on, or going back from just before it.
    pub fn filing_keys(&self, list: BrowseList, start: &[u8], backwards: bool, limit: usize) -> Result<Vec<Vec<u8>>> {
        let (start, floor) = (Term::browse(list, start), [list as u8]);
        let mut keys = Vec::new();
        for segment in &self.segments {
            let range = segment.inverted(&start).terms().range();
            let range = match backwards {
                true => range.ge(floor).lt(&start.bytes).backward(),
                false => range.ge(&start.bytes).lt([list as u8 + 1]),
            };
            let (mut terms, end) = (range.into_stream()?, keys.len() + limit);
            while keys.len() < end && terms.advance() {
                keys.push(terms.key().get(1..).unwrap_or_default().to_vec());
            }
        }
        keys.sort_unstable_by(|left, right| if backwards { right.cmp(left) } else { left.cmp(right) });
        keys.dedup();
        keys.truncate(limit);
        Ok(keys)
    }
}

impl Matches<'_> {
    pub fn count(&self) -> u64 {
        self.by_segment.iter().map(|hits| hits.len() as u64).sum()
    }

    pub(super) fn segments(&self) -> impl Iterator<Item = (&Segment, &[Hit])> {
        self.snapshot.segments.iter().zip(&self.by_segment).map(|(segment, hits)| (&**segment, hits.as_slice()))
    }

    /// The entities found, in no order.
    pub fn entities(&self) -> impl Iterator<Item = u32> {
        self.segments().flat_map(|(segment, hits)| {
            let entities = segment.view(&segment.entity, hits);
            hits.iter().filter_map(move |hit| entities.first(hit.doc))
        })
    }

    /// The entities that those found say are directly beneath them.
    pub fn declared_children(&self) -> impl Iterator<Item = u32> {
        let children = self
            .segments()
            .flat_map(|(segment, hits)| hits.iter().flat_map(|hit| segment.children.values_for_doc(hit.doc)));
        children.map(|child| child as u32)
    }
}
