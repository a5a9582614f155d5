//! Walks relations and trees. Either end may be the one that states a relation, and the data may have cycles.

use foldhash::HashSet;

use super::document::SELF_LINK;
use super::link::Cited;
use super::{Description, Reader};
use crate::error::{Error, Result};
use crate::index::{Query, Tag, Term};
use crate::model::Relation;
use crate::model::vocabulary::{Direction, RelationKind};
use crate::store::EntityNo;

/// The most entities that a search beneath another may take in.
const LARGEST_TREE: usize = 200_000;
const DEEPEST_TREE: usize = 64;
const MOST_KINDS: usize = 500;

impl Reader {
    /// The linked relations that an entity states, each with the number of its target.
    pub(super) fn targets<'a>(&self, description: &'a Description) -> Result<Vec<(&'a Relation, EntityNo)>> {
        let mut targets = Vec::new();
        for resolved in description.resolved(|heading| self.session.heading_outcome(heading))? {
            let relation = description.entity.relations.get(resolved.citation.relation);
            if let (Some(relation), Some(target), Cited::Whole | Cited::MainHeading) =
                (relation, resolved.outcome.target(), resolved.citation.cited)
            {
                targets.push((relation, self.shown_as(target)?));
            }
        }
        targets.retain(|(_, target)| *target != description.row.no);
        Ok(targets)
    }

    /// The kinds of relation that others have to an entity.
    pub(super) fn kinds_linking_to(&self, no: EntityNo) -> Result<Vec<String>> {
        let kinds = self.snapshot.terms_with_prefix(&Term::tag(Tag::Link(no, "")), MOST_KINDS)?;
        Ok(kinds.into_iter().map(|(kind, _)| kind).filter(|kind| kind != SELF_LINK).collect())
    }

    /// What is directly beneath any of `parents`.
    pub(super) fn children_query(&self, parents: &[EntityNo]) -> Result<Query> {
        let themselves = self.search(&Query::any_term(parents.iter().map(|&no| Term::entity(no))), None)?;
        let declared = themselves.declared_children().map(Term::entity);
        Ok(Query::any_term(parents.iter().map(|&no| Term::tag(Tag::Under(no))).chain(declared)))
    }

    pub(super) fn children(&self, parents: &[EntityNo]) -> Result<Vec<EntityNo>> {
        Ok(self.search(&self.children_query(parents)?, None)?.entities().collect())
    }

    /// All that is beneath any of `tops`, without them.
    pub(super) fn descendants(&self, tops: &[EntityNo]) -> Result<Vec<EntityNo>> {
        let mut seen: HashSet<EntityNo> = tops.iter().copied().collect();
        let (mut all, mut level) = (Vec::new(), tops.to_vec());
        while !level.is_empty() {
            level = self.children(&level)?;
            level.retain(|&no| seen.insert(no));
            all.extend(&level);
            if all.len() > LARGEST_TREE {
                return Err(Error::invalid(
                    "within",
                    format!("more than {LARGEST_TREE} entities are beneath it; choose one lower down"),
                ));
            }
        }
        Ok(all)
    }

    /// The entities directly above one, those that it names first.
    pub(super) fn parents(&self, description: &Description) -> Result<Vec<EntityNo>> {
        let goes =
            |kind: &str, direction| RelationKind::get(kind).is_some_and(|kind| kind.direction == Some(direction));
        let no = description.row.no;
        let own = self.targets(description)?.into_iter().filter(|(relation, _)| goes(&relation.kind, Direction::Up));
        let kinds = self.kinds_linking_to(no)?.into_iter().filter(|kind| goes(kind, Direction::Down));
        let claiming = self.search(&Query::any_term(kinds.map(|kind| Term::tag(Tag::Link(no, &kind)))), None)?;
        Ok(own.map(|(_, target)| target).chain(claiming.entities()).collect())
    }

    /// The path from the top of its tree down to an entity's parent.
    pub(super) fn ancestors(&self, description: &Description) -> Result<Vec<Description>> {
        let (mut path, mut seen) = (Vec::<Description>::new(), vec![description.row.no]);
        while path.len() < DEEPEST_TREE {
            let parent =
                self.parents(path.last().unwrap_or(description))?.into_iter().find(|parent| !seen.contains(parent));
            let Some(parent) = parent.map(|no| self.describe(no)).transpose()?.flatten() else { break };
            seen.push(parent.row.no);
            path.push(parent);
        }
        path.reverse();
        Ok(path)
    }
}
