//! Authority work: the same, not the same, established, and meant here.

use serde::Deserialize;
use utoipa::ToSchema;

use super::{Signature, Work};
use crate::catalog::Catalog;
use crate::catalog::link::{Heading, describe_provisional};
use crate::error::{Error, Result};
use crate::model::{EntityType, Id, Status};
use crate::store::{Decision, DecisionKind, EntityRow, State};

/// Which authority a heading means.
#[derive(Clone, Debug, Deserialize, ToSchema)]
pub struct Settlement {
    /// The id of an entity that cites the heading.
    pub record: String,
    /// The heading, as `justify` gives it for that entity.
    pub heading: String,
    /// The id of the authority meant.
    pub authority: String,
    /// It means that in every record, present and future, not in this one alone.
    #[serde(default)]
    pub everywhere: bool,
}

fn is_between(decision: &Decision, kind: DecisionKind, others: &[EntityRow]) -> bool {
    decision.kind == kind
        && others.iter().any(|other| other.no == decision.subject || Some(other.no) == decision.object)
}

impl Catalog {
    /// Shows `from` as `into`. Its id redirects from then on, and its names and records become the other's.
    pub fn merge(&self, from: &str, into: &str, signature: &Signature) -> Result<Id> {
        self.work(signature, |work| {
            let (from, into) = (work.shown(from)?, work.shown(into)?);
            if from.no == into.no {
                return Ok(into.id);
            }
            check_mergeable(&from, &into)?;
            let staying = work.members(&into)?;
            for member in work.members(&from)? {
                work.overrule(member.no, |decision| is_between(decision, DecisionKind::Different, &staying))?;
            }
            work.decide(DecisionKind::Merge, from.no, Some(into.no), None)?;
            Ok(into.id)
        })
    }

    /// Undoes the merge of the entity that had this id.
    pub fn unmerge(&self, id: &str, signature: &Signature) -> Result<Id> {
        self.work(signature, |work| {
            let row = work.row(id)?;
            let merges =
                work.overrule(row.no, |decision| decision.kind == DecisionKind::Merge && decision.subject == row.no)?;
            let Some(merge) = merges.last() else {
                return Err(Error::Conflict(format!(
                    "no cataloguer merged {id}; to part entities that share an identifier, mark them as different"
                )));
            };
            work.decide(DecisionKind::Unmerge, row.no, merge.object, None)?;
            Ok(row.id)
        })
    }

    /// Keeps two entities apart whatever identifiers they share, and off the list of likely duplicates.
    pub fn mark_different(&self, ids: [&str; 2], signature: &Signature) -> Result<Id> {
        self.work(signature, |work| {
            let member =
                |id: &str| work.row(id).and_then(|row| if row.state.exists() { Ok(row) } else { work.shown(id) });
            let (left, right) = (member(ids[0])?, member(ids[1])?);
            if left.no == right.no {
                return Err(Error::invalid("ids", "give two different ids"));
            }
            work.overrule(left.no, |decision| is_between(decision, DecisionKind::Merge, std::slice::from_ref(&right)))?;
            work.decide(DecisionKind::Different, left.no, Some(right.no), None)?;
            Ok(left.id)
        })
    }

    /// Makes a provisional authority an established one, with the same id.
    pub fn promote(&self, id: &str, signature: &Signature) -> Result<Id> {
        self.work(signature, |work| {
            let mut row = work.shown(id)?;
            if row.state != State::Provisional {
                return Err(Error::Conflict(format!("{} is not a provisional authority", row.id)));
            }
            let mut entity = describe_provisional(work.update.session, &row)?;
            entity.provenance.status = Status::Established;
            work.write(&mut row, Some(&entity), DecisionKind::Promote)
        })
    }

    /// Links a heading to an authority, whatever else it fits.
    pub fn settle(&self, settlement: &Settlement, signature: &Signature) -> Result<Id> {
        self.work(signature, |work| {
            let authority = work.shown(&settlement.authority)?;
            let (mut record, heading) = work.citing(&settlement.record, &settlement.heading)?;
            if authority.private || authority.entity_type.scope() != heading.reference.entity_type.scope() {
                return Err(Error::invalid(
                    "authority",
                    "the heading cannot link to that: it is suppressed, or of another kind",
                ));
            }
            let wording = heading.wording();
            work.overrule(record.no, |earlier| {
                earlier.object == Some(record.no) && earlier.heading.as_ref() == Some(&wording)
            })?;
            if settlement.everywhere {
                let earlier = work.update.session.settlement(&wording)?;
                earlier.into_iter().try_for_each(|earlier| work.update.session.overrule_decision(earlier.no))?;
                work.update.reconsider_heading(&heading);
            }
            work.decide(
                DecisionKind::Settle,
                authority.no,
                (!settlement.everywhere).then_some(record.no),
                Some(wording),
            )?;
            work.update.describe_from_store(&mut record)?;
            Ok(authority.id)
        })
    }
}

fn check_mergeable(from: &EntityRow, into: &EntityRow) -> Result<()> {
    let (left, right) = (from.entity_type, into.entity_type);
    let both = |wider| left.is_a(wider) && right.is_a(wider);
    let is_term = [left, right].contains(&EntityType::Concept);
    let problem = if left.scope() != right.scope()
        || !(left.is_compatible(right) || both(EntityType::Agent) || both(EntityType::RecordResource) || is_term)
    {
        format!("a {} cannot be the same as a {}", left.code(), right.code())
    } else if from.private || into.private {
        "a suppressed entity cannot be merged".to_owned()
    } else if into.state == State::Provisional && from.state != State::Provisional {
        "an established authority cannot be merged into a provisional one; merge them the other way round".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::Conflict(problem))
}

impl Work<'_, '_> {
    /// The description, among those shown under an id, that cites a heading.
    fn citing(&self, id: &str, text: &str) -> Result<(EntityRow, Heading)> {
        for row in self.members(&self.shown(id)?)? {
            for &cited in &row.cites {
                let heading = self
                    .update
                    .session
                    .heading(cited)?
                    .map(|cited| Heading::from_text(&cited.text))
                    .unwrap_or_default();
                if heading.reference.label() == text || heading.reference.names.iter().any(|name| name.text == text) {
                    return Ok((row, heading));
                }
            }
        }
        Err(Error::invalid("heading", format!("{id} does not cite that heading; its justify lists those that it does")))
    }
}
