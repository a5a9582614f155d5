//! The index as one commit left it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use tantivy::columnar::TermOrdHit;

use super::evaluate::Evaluator;
use super::facets::{FacetDictionary, Leaders};
use super::found::Found;
use super::hits::Hit;
use super::plan::Plan;
use super::segment::Segment;
use super::table::{Section, Table};
use super::vocabulary::Probed;
use super::{BrowseList, Checkpoint, Document, Facet, Matches, Order, Query, Ranked, Term, WordQuery};
use crate::error::Result;
use crate::model::Scope;

/// With no more matches than this, a search for a few of them reads them all at once.
const FEW: u64 = 1000;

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
    pub(super) facet_leaders: Vec<OnceLock<Leaders>>,
    pub(super) probed: Probed,
    /// None for an index that is missing, or was made by other rules.
    pub checkpoint: Option<Checkpoint>,
}

impl Snapshot {
    pub(super) fn new(segments: Vec<Arc<Segment>>, checkpoint: Option<Checkpoint>) -> Self {
        Self {
            segments,
            facet_dictionaries: Facet::all().iter().map(|_| OnceLock::new()).collect(),
            facet_leaders: Facet::all().iter().map(|_| OnceLock::new()).collect(),
            probed: Probed::default(),
            checkpoint,
        }
    }

    pub fn search(&self, query: &Query, audience: Audience, deadline: Option<Instant>) -> Result<Matches<'_>> {
        self.collect(query, audience, deadline, |evaluator, plan, has_room| evaluator.find(plan, audience, has_room))
    }

    /// The first matches in [`Order::Use`]. The most used are indexed first, so this seldom reads far.
    pub fn most_used(
        &self,
        query: &Query,
        limit: usize,
        audience: Audience,
        deadline: Option<Instant>,
    ) -> Result<Vec<Ranked>> {
        let enough = self.collect(query, audience, deadline, |evaluator, plan, _| {
            let (segment, uses) = (evaluator.segment, &evaluator.segment.columns().uses);
            let hits = until_enough(evaluator, &plan, audience, |hits, stretch| {
                let later = segment.most_uses_after(stretch);
                hits.iter().filter(|hit| uses.get(hit.doc) > later).take(limit).count() == limit
            })?;
            Ok(Found::listed(hits, segment.max_doc()))
        })?;
        enough.top(Order::Use, None, limit)
    }

    fn collect<'a>(
        &'a self,
        query: &Query,
        audience: Audience,
        deadline: Option<Instant>,
        find: impl Fn(&Evaluator<'a>, Plan<'a>, bool) -> Result<Found<'a>>,
    ) -> Result<Matches<'a>> {
        let (required, bonuses) = query.split();
        let mut words = Vec::new();
        required.iter().for_each(|query| query.list_words(&mut words));
        let tables = self.segments.iter().filter(|segment| segment.concerns(audience)).map(|it| &it.supplement.table);
        Table::prefetch(tables.flat_map(|table| words.iter().map(move |word| (table, Section::Word, word.as_bytes()))));
        let in_segment = |segment: &'a Arc<Segment>, has_room| match segment.concerns(audience) {
            true => find(&Evaluator { segment, deadline }, Plan::every(required.iter().copied(), segment)?, has_room),
            false => Ok(Found::listed(Vec::new(), segment.max_doc())),
        };
        let by_segment = Found::hold(self.segments.iter(), in_segment)?;
        Ok(Matches { snapshot: self, by_segment, bonuses, deadline })
    }

    /// Whether a search would find anything, which takes far less work to say.
    pub fn finds_any(&self, query: &Query, audience: Audience, deadline: Option<Instant>) -> Result<bool> {
        let (required, _) = query.split();
        for segment in self.segments.iter().filter(|segment| segment.concerns(audience)) {
            let (evaluator, plan) = (Evaluator { segment, deadline }, Plan::every(required.iter().copied(), segment)?);
            if !until_enough(&evaluator, &plan, audience, |hits, _| !hits.is_empty())?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the entity of `document` has its card, and is found under all of its links, facets and names.
    pub fn agrees_with(&self, document: &Document) -> Result<bool> {
        let entity = document.row.entity;
        let query = Query::Every(document.telling_terms().map(Query::filter).collect());
        let found = self.search(&query, Audience { scope: None, private: true }, None)?;
        Ok(found.count() == 1 && self.card(entity) == document.card.as_deref())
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

    /// Like [`Self::frequency`], summed over the fields of a word.
    pub fn word_frequency(&self, word: &WordQuery) -> u64 {
        self.segments
            .iter()
            .flat_map(|segment| segment.word_infos(word))
            .map(|(_, info, _)| u64::from(info.doc_freq))
            .sum()
    }

    /// How many public records link to an entity.
    pub fn records_citing(&self, entity: u32) -> u64 {
        let segments = self.segments.iter().filter(|segment| segment.has_public(Scope::Records));
        segments.map(|segment| u64::from(segment.records_citing(entity))).sum()
    }

    /// What [`Document::set_card`] was given.
    pub fn card(&self, entity: u32) -> Option<&[u8]> {
        self.segments.iter().find_map(|segment| segment.card(entity))
    }

    /// Hastens [`Self::card`] for these entities.
    pub fn prefetch_cards(&self, entities: impl Iterator<Item = u32>) {
        self.prefetch(entities, &[(Scope::Authorities, Section::Card)]);
    }

    /// Hastens [`Self::card`] and [`Self::records_citing`] for these entities.
    pub fn prefetch_summaries(&self, entities: impl Iterator<Item = u32>) {
        self.prefetch(entities, &[(Scope::Authorities, Section::Card), (Scope::Records, Section::Cited)]);
    }

    fn prefetch(&self, entities: impl Iterator<Item = u32>, sections: &[(Scope, Section)]) {
        let keys: Vec<[u8; 4]> = entities.map(u32::to_le_bytes).collect();
        let tables = sections.iter().flat_map(|&(scope, section)| {
            let segments = self.segments.iter().filter(move |segment| segment.has_public(scope));
            segments.map(move |segment| (&segment.supplement.table, section))
        });
        Table::prefetch(tables.flat_map(|(table, section)| keys.iter().map(move |key| (table, section, &key[..]))));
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
        let (start, mut keys) = (list.entry(start), Vec::new());
        for entries in self.segments.iter().map(|segment| segment.browse.dictionary()) {
            let (TermOrdHit::Exact(at) | TermOrdHit::Next(at)) = entries.term_ord_or_next(&start)?;
            let (end, limit) = (entries.num_terms() as u64, limit as u64);
            let at = at.min(end);
            let places = if backwards { at.saturating_sub(limit)..at } else { at..end.min(at.saturating_add(limit)) };
            entries.sorted_ords_to_term_cb(&Vec::from_iter(places), |entry| {
                keys.extend(entry.strip_prefix(&[list as u8]).map(<[u8]>::to_vec));
            })?;
        }
        keys.sort_unstable_by(|left, right| if backwards { right.cmp(left) } else { left.cmp(right) });
        keys.dedup();
        keys.truncate(limit);
        Ok(keys)
    }
}

/// The visible matches in a segment's first stretches, as far as the one that makes them enough.
fn until_enough(
    evaluator: &Evaluator<'_>,
    plan: &Plan<'_>,
    audience: Audience,
    is_enough: impl Fn(&[Hit], &Range<u32>) -> bool,
) -> Result<Vec<Hit>> {
    let (segment, mut hits, mut read) = (evaluator.segment, Vec::new(), 0);
    for stretch in segment.stretches() {
        if read < stretch.end {
            let end = if plan.bound() > FEW { stretch.end } else { segment.max_doc() };
            let mut more = evaluator.matches(plan, &(read..end))?;
            segment.keep_visible(&mut more, audience)?;
            hits.append(&mut more);
            read = end;
        }
        let so_far = hits.partition_point(|hit| hit.doc < stretch.end);
        if is_enough(&hits[..so_far], &stretch) {
            hits.truncate(so_far);
            break;
        }
    }
    Ok(hits)
}
