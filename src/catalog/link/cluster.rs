//! Entities that share a strong identifier, or that a cataloguer merged, are shown as one.

use std::collections::{BTreeMap, BTreeSet};

use super::plainly_different;
use crate::catalog::description::{follow, own_description};
use crate::error::Result;
use crate::store::{DecisionKind, EntityNo, EntityRow, KeyRank, Session, State};

/// So many descriptions of one entity can only come from a misused identifier.
const LARGEST_GROUP: usize = 200;

/// Entities that identifiers and decisions connect, directly or not.
#[derive(Default)]
pub(super) struct Neighbourhood {
    pub rows: BTreeMap<EntityNo, EntityRow>,
    /// The merged entity, and the one that it was merged into.
    merged: BTreeSet<(EntityNo, EntityNo)>,
    identified: BTreeSet<(EntityNo, EntityNo)>,
    different: BTreeSet<(EntityNo, EntityNo)>,
}

impl Neighbourhood {
    /// All that is, or until now was, connected with `start`.
    pub fn around(session: &Session, start: EntityNo, has_decisions: bool) -> Result<Self> {
        let mut found = Self::default();
        let (mut waiting, mut seen) = (vec![start], BTreeSet::new());
        while let Some(no) = waiting.pop() {
            if found.rows.len() >= LARGEST_GROUP || !seen.insert(no) {
                continue;
            }
            let Some(row) = session.entity(no)? else { continue };
            waiting.extend(row.head.into_iter().chain(session.entities_under(no)?.iter().map(|member| member.no)));
            for key in row.keys.iter().filter(|key| key.rank == KeyRank::Strong) {
                let sharing = session.entities_with_key(key.key)?.into_iter();
                for (other, _) in sharing.filter(|(other, key)| *other != no && key.rank == KeyRank::Strong) {
                    found.identified.insert((no.min(other), no.max(other)));
                    waiting.push(other);
                }
            }
            let decisions = if has_decisions { session.decisions_about(no)? } else { Vec::new() };
            for decision in decisions.into_iter().filter(|decision| decision.in_force) {
                let (pairs, object) = match (decision.kind, decision.object) {
                    (DecisionKind::Merge, Some(object)) => (&mut found.merged, object),
                    (DecisionKind::Different, Some(object)) => (&mut found.different, object),
                    _ => continue,
                };
                let pair = (standing_for(session, decision.subject)?, standing_for(session, object)?);
                pairs.extend((pair.0 != pair.1).then_some(pair));
                waiting.extend([pair.0, pair.1]);
            }
            found.rows.extend(row.state.exists().then_some((no, row)));
        }
        Ok(found)
    }

    /// The entity that each is to be shown as.
    pub fn heads(&self, session: &Session) -> Result<BTreeMap<EntityNo, EntityNo>> {
        let mut groups: Vec<Vec<&EntityRow>> = self.rows.values().map(|row| vec![row]).collect();
        let joins = self.merged.iter().map(|pair| (pair, true)).chain(self.identified.iter().map(|pair| (pair, false)));
        for (&(left, right), is_decided) in joins {
            let group_of = |no| groups.iter().position(|group| group.iter().any(|row| row.no == no));
            let (Some(first), Some(second)) = (group_of(left), group_of(right)) else { continue };
            if first != second
                && self.may_join(&groups[first], &groups[second], is_decided)
                && (is_decided || !self.is_slip(session, left, right)?)
            {
                let joining = std::mem::take(&mut groups[second]);
                groups[first].extend(joining);
            }
        }
        let was_merged =
            |row: &EntityRow| self.merged.iter().any(|&(from, into)| from == row.no && self.rows.contains_key(&into));
        let mut heads = BTreeMap::new();
        for group in groups {
            let head = group.iter().min_by_key(|row| (was_merged(row), row.state == State::Provisional, row.no));
            heads.extend(group.iter().filter_map(|row| Some((row.no, head?.no))));
        }
        Ok(heads)
    }

    fn may_join(&self, left: &[&EntityRow], right: &[&EntityRow], is_decided: bool) -> bool {
        left.iter().flat_map(|a| right.iter().map(move |b| (a, b))).all(|(a, b)| {
            // A thesaurus calls everything a concept, whatever its exact match is.
            let is_concept = |row: &EntityRow| row.entity_type == crate::model::EntityType::Concept;
            let types_agree =
                is_decided || a.entity_type.is_compatible(b.entity_type) || is_concept(a) || is_concept(b);
            let kept_apart = self.different.contains(&(a.no, b.no)) || self.different.contains(&(b.no, a.no));
            types_agree && !kept_apart && !a.private && !b.private
        })
    }

    /// One agency's records for plainly different things that share an identifier: a record was copied and edited.
    fn is_slip(&self, session: &Session, left: EntityNo, right: EntityNo) -> Result<bool> {
        let (Some(left), Some(right)) = (self.rows.get(&left), self.rows.get(&right)) else { return Ok(false) };
        if left.source != right.source {
            return Ok(false);
        }
        let (Some(left), Some(right)) = (own_description(session, left)?, own_description(session, right)?) else {
            return Ok(false);
        };
        Ok(left.is_controlled()
            && right.is_controlled()
            && left.entity.agency == right.entity.agency
            && plainly_different(&left.entity, &right.entity))
    }
}

/// A decision about a provisional authority passes to the authority that takes its place.
fn standing_for(session: &Session, no: EntityNo) -> Result<EntityNo> {
    let retired = session.entity(no)?.filter(|row| row.state == State::Retired);
    Ok(retired.map(|row| follow(session, row)).transpose()?.map_or(no, |row| row.no))
}
