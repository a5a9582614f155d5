//! What a cataloguer changes. Each change is one transaction, is kept in the history, and outlasts re-imports.

mod authority;
mod editing;
mod rulings;

use serde::Deserialize;
use utoipa::ToSchema;

pub use authority::Settlement;
pub use editing::entity_from_json;
pub use rulings::Ruling;

use super::Catalog;
use super::description::follow;
use super::link::Update;
use crate::error::{Error, Result};
use crate::model::Id;
use crate::store::{Decision, DecisionKind, EntityNo, EntityRow, now};

/// Who decided, and why. Shown only with the token.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
pub struct Signature {
    pub author: Option<String>,
    pub note: Option<String>,
}

/// One change in the making.
struct Work<'a, 'b> {
    update: &'a mut Update<'b>,
    signature: &'a Signature,
}

impl Catalog {
    /// Makes a change, and returns the id of the entity that it leaves once it is durable and searchable.
    fn work(&self, signature: &Signature, change: impl FnOnce(&mut Work<'_, '_>) -> Result<Id>) -> Result<Id> {
        let mut session = self.store.session()?;
        let mut update = Update::begin(&mut session)?;
        let id = change(&mut Work { update: &mut update, signature })?;
        update.commit()?;
        drop(session);
        self.make_searchable(&|_, _| {})?;
        Ok(id)
    }
}

impl Work<'_, '_> {
    /// The row with this very id, whatever has become of it.
    fn row(&self, id: &str) -> Result<EntityRow> {
        let row = Id::parse(id).map(|id| self.update.session.entity_by_id(id)).transpose()?.flatten();
        row.ok_or_else(|| Error::NotFound(id.chars().take(40).collect()))
    }

    /// The entity that an id is shown as.
    fn shown(&self, id: &str) -> Result<EntityRow> {
        let row = follow(self.update.session, self.row(id)?)?;
        if row.state.exists() { Ok(row) } else { Err(Error::Gone(id.to_owned())) }
    }

    /// An entity, and the others that are shown as it.
    fn members(&self, head: &EntityRow) -> Result<Vec<EntityRow>> {
        let others = self.update.session.entities_under(head.no)?.into_iter().filter(|row| row.state.exists());
        Ok([head.clone()].into_iter().chain(others).collect())
    }

    fn decide(
        &mut self,
        kind: DecisionKind,
        subject: EntityNo,
        object: Option<EntityNo>,
        heading: Option<String>,
    ) -> Result<()> {
        let Signature { author, note } = self.signature.clone();
        let decision = Decision { no: 0, stamp: now(), kind, subject, object, heading, author, note, in_force: true };
        self.update.session.add_decision(&decision)?;
        self.update.reconsider([subject].into_iter().chain(object));
        Ok(())
    }

    /// Overrules the decisions in force about an entity that `test` picks, and gives them.
    fn overrule(&mut self, entity: EntityNo, test: impl Fn(&Decision) -> bool) -> Result<Vec<Decision>> {
        let mut decisions = self.update.session.decisions_about(entity)?;
        decisions.retain(|decision| decision.in_force && test(decision));
        for decision in &decisions {
            self.update.session.overrule_decision(decision.no)?;
            self.update.reconsider([decision.subject].into_iter().chain(decision.object));
        }
        Ok(decisions)
    }
}
