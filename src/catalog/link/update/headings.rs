//! The end of a transaction: headings are linked, and provisional authorities come and go with them.

use super::Update;
use crate::catalog::description::follow;
use crate::catalog::link::provisional::{Anchor, PROVISIONAL_SOURCE, Vagueness};
use crate::catalog::link::{Heading, resolve};
use crate::error::Result;
use crate::model::LinkMethod;
use crate::store::{EntityNo, HeadingNo, Outcome, State};

impl Update<'_> {
    /// Forgets all that is derived, so that describing every entity derives it again.
    pub fn start_afresh(&mut self) -> Result<()> {
        let session = self.session;
        session.for_each_entity(|row| {
            if row.state == State::Provisional {
                self.cited_differently.insert(row.no, None);
                let anchor =
                    session.headings_of(row.no)?.first().and_then(|most| Anchor::of(&Heading::from_text(&most.text)));
                self.former_headings.extend(anchor.map(|anchor| (row.no, anchor.key.folded())));
            }
            Ok(())
        })?;
        session.clear_derived()
    }

    /// Where the heading that a provisional authority had under older rules leads under these.
    fn heir(&self, provisional: EntityNo) -> Result<Option<EntityNo>> {
        let Some(&key) = self.former_headings.get(&provisional) else { return Ok(None) };
        let outcomes = self.session.headings_with_key(key)?.into_iter().map(|no| self.session.heading_outcome(no));
        Ok(outcomes.collect::<Result<Vec<_>>>()?.into_iter().find_map(Outcome::target))
    }

    pub(super) fn count_uses(&mut self) -> Result<()> {
        let mut new_keys = Vec::new();
        let mut steps: Vec<_> = self.changes_of_use.drain().filter(|(_, step)| *step != 0).collect();
        steps.sort_unstable();
        for (no, step) in steps {
            let Some(row) = self.session.heading(no)? else { continue };
            let uses = row.uses.saturating_add_signed(step);
            self.session.set_heading_uses(no, uses)?;
            self.changes.entities.extend(row.outcome.target());
            if let Some(target) = row.outcome.target().filter(|_| self.has_decisions) {
                // The uses of a merged provisional authority's headings decide the order of its names.
                self.changes.entities.extend(self.session.entity(target)?.and_then(|target| target.head));
            }
            if row.uses == 0 {
                new_keys.extend(Heading::from_text(&row.text).keys().into_iter().map(|key| (key, no)));
            } else if uses == 0 {
                Heading::from_text(&row.text)
                    .keys()
                    .into_iter()
                    .try_for_each(|key| self.session.remove_heading_key(key, no))?;
            } else {
                continue;
            }
            self.to_resolve.insert(no);
        }
        // In order, the inserts touch each page of the table once.
        new_keys.sort_unstable_by_key(|&(key, no)| (key.cast_signed(), no));
        new_keys.into_iter().try_for_each(|(key, no)| self.session.add_heading_key(key, no))
    }

    /// Surer headings go first, because vaguer ones follow them.
    pub(super) fn resolve(&mut self) -> Result<()> {
        let mut waiting = std::mem::take(&mut self.to_resolve);
        for turn in [Vagueness::MarkedLatin, Vagueness::PlainLatin, Vagueness::OtherScript] {
            for no in std::mem::take(&mut waiting) {
                let Some(row) = self.session.heading(no)? else { continue };
                let heading = Heading::from_text(&row.text);
                let anchor = Anchor::of(&heading);
                match anchor.as_ref().map_or(Vagueness::MarkedLatin, |anchor| anchor.vagueness).cmp(&turn) {
                    std::cmp::Ordering::Less => continue,
                    std::cmp::Ordering::Equal => {}
                    std::cmp::Ordering::Greater => {
                        waiting.insert(no);
                        continue;
                    }
                }
                let outcome =
                    if row.uses == 0 { Outcome::Unlinked } else { self.outcome(no, &heading, anchor.as_ref())? };
                if outcome == row.outcome {
                    continue;
                }
                self.session.save_heading(no, row.uses, outcome)?;
                self.note_move(no, row.outcome.target(), outcome.target());
                for key in anchor.iter().filter(|_| turn != Vagueness::OtherScript).flat_map(|_| heading.name_hashes())
                {
                    waiting.extend(self.session.headings_with_key(key)?.into_iter().filter(|&other| other != no));
                }
            }
        }
        Ok(())
    }

    fn note_move(&mut self, heading: HeadingNo, from: Option<EntityNo>, to: Option<EntityNo>) {
        if from == to {
            return;
        }
        match from {
            Some(from) => {
                let successor = self.cited_differently.entry(from).or_default();
                *successor = to.or(*successor);
                self.changes.targets.insert(from);
            }
            None => {
                self.changes.headings.insert(heading);
            }
        }
        if let Some(to) = to {
            self.cited_differently.entry(to).or_default();
        }
    }

    fn outcome(&mut self, no: HeadingNo, heading: &Heading, anchor: Option<&Anchor>) -> Result<Outcome> {
        if let Some(target) = self.settled_target(heading)? {
            return Ok(Outcome::Linked(target, LinkMethod::Decision));
        }
        match (resolve::outcome(self.session, heading)?, anchor) {
            (Outcome::Unlinked, Some(anchor)) => match self.surer_outcome(no, anchor)? {
                Some(outcome) => Ok(outcome),
                None => Ok(Outcome::Linked(self.provisional(anchor)?, LinkMethod::Provisional)),
            },
            (outcome, _) => Ok(outcome),
        }
    }

    fn settled_target(&self, heading: &Heading) -> Result<Option<EntityNo>> {
        let row = match heading.settled_as {
            Some(id) => self.session.entity_by_id(id)?,
            None if self.has_decisions => match self.session.settlement(&heading.wording())? {
                Some(decision) => self.session.entity(decision.subject)?,
                None => None,
            },
            None => None,
        };
        let shown = row.map(|row| follow(self.session, row)).transpose()?;
        Ok(shown.filter(|row| row.state.exists() && !row.private).map(|row| row.no))
    }

    /// Where the surer headings that agree with this one lead, if they all lead to one entity.
    fn surer_outcome(&self, no: HeadingNo, anchor: &Anchor) -> Result<Option<Outcome>> {
        if anchor.vagueness == Vagueness::MarkedLatin {
            return Ok(None);
        }
        let mut agreed = None;
        for other in self.session.headings_with_key(anchor.key.folded())?.into_iter().filter(|&other| other != no) {
            let Some(row) = self.session.heading(other)? else { continue };
            let Outcome::Linked(target, method) = row.outcome else { continue };
            let is_surer = |other: Anchor| other.family == anchor.family && other.vagueness < anchor.vagueness;
            if method == LinkMethod::Decision || !Anchor::of(&Heading::from_text(&row.text)).is_some_and(is_surer) {
                continue;
            }
            let outcome = Outcome::Linked(target, method.max(LinkMethod::Variant));
            if agreed.replace(outcome).is_some_and(|earlier| earlier != outcome) {
                return Ok(None);
            }
        }
        Ok(agreed)
    }

    fn provisional(&mut self, anchor: &Anchor) -> Result<EntityNo> {
        let mut identity = anchor.identity();
        let mut row = self.session.entity_for(&identity)?;
        // The id of one that was promoted stays with it.
        while row.is_saved() && matches!(row.state, State::Described | State::Deleted) {
            identity = identity.with("again");
            row = self.session.entity_for(&identity)?;
        }
        if row.state != State::Provisional {
            if row.is_saved() && self.has_decisions {
                self.to_cluster.insert(row.no);
            }
            (row.state, row.head, row.entity_type) = (State::Provisional, None, anchor.family);
            (row.source, row.key) = (PROVISIONAL_SOURCE.to_owned(), row.id.to_string());
            self.session.save_entity(&mut row)?;
        }
        Ok(row.no)
    }

    /// Has entities whose headings changed indexed again, and retires the provisional ones that have none left.
    pub(super) fn retire(&mut self) -> Result<()> {
        for (no, successor) in std::mem::take(&mut self.cited_differently) {
            let Some(mut row) = self.session.entity(no)? else { continue };
            self.changes.entities.extend([no, row.shown_as()]);
            // A provisional authority's names are its headings, so the records that link to it gain or lose one.
            if row.state == State::Provisional || self.changes.targets.contains(no) {
                self.changes.targets.insert(row.shown_as());
            }
            if row.state == State::Provisional && self.session.uses_of(no)? == 0 {
                (row.state, row.head) = (State::Retired, row.head.or(successor).or(self.heir(no)?));
                self.session.save_entity(&mut row)?;
                if self.has_decisions {
                    self.to_cluster.insert(no);
                }
            }
        }
        Ok(())
    }
}
