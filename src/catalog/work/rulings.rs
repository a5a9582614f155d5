//! The decisions that change links, as one catalogue tells them to its copies.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Signature, Work};
use crate::catalog::link::{Heading, Update};
use crate::catalog::{Catalog, Reader};
use crate::error::Result;
use crate::index::{Query, Tag, Term};
use crate::model::Id;
use crate::store::{Decision, DecisionKind, EntityNo, EntityRow};

/// A merge, parting or settlement in force, without who made it and why.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Ruling {
    action: String,
    subject: String,
    object: Option<String>,
    heading: Option<String>,
}

impl Reader {
    /// The rulings about what this reader may see, the oldest first.
    pub fn rulings(&self) -> Result<Vec<Ruling>> {
        let mut rulings = Vec::new();
        for decision in self.session.linking_decisions()? {
            let Some(mut ids) = self.ids_in(&decision)?.map(Vec::into_iter) else { continue };
            let Decision { kind, subject, heading, .. } = decision;
            if heading.as_deref().map_or(Ok(true), |wording| self.sees_heading(wording, subject))? {
                let subject = ids.next().unwrap_or_default();
                rulings.push(Ruling { action: kind.code().into(), subject, object: ids.next(), heading });
            }
        }
        Ok(rulings)
    }

    /// The ids that a decision is about, its subject first; None if this reader may not see them all.
    pub(in crate::catalog) fn ids_in(&self, decision: &Decision) -> Result<Option<Vec<String>>> {
        let numbers = [decision.subject].into_iter().chain(decision.object);
        let rows = numbers.filter_map(|no| self.session.entity(no).transpose()).collect::<Result<Vec<EntityRow>>>()?;
        let is_seen = self.is_staff() || rows.iter().all(|row| !row.private);
        Ok(is_seen.then(|| rows.iter().map(|row| row.id.to_string()).collect()))
    }

    /// Whether something that this reader may see links to an authority by a heading.
    pub(in crate::catalog) fn sees_heading(&self, wording: &str, authority: EntityNo) -> Result<bool> {
        let shown = self.shown_as(authority)?;
        let mut headings = self.session.headings_of(shown)?;
        headings.retain(|heading| Heading::from_text(&heading.text).wording() == wording);
        if headings.is_empty() {
            return Ok(false);
        }
        // Only a public record's heading may stand as an authority.
        if headings.iter().any(|heading| heading.uses > 0 && Heading::from_text(&heading.text).may_stand) {
            return Ok(true);
        }
        let links = self.kinds_linking_to(shown)?.into_iter().map(|kind| Term::tag(Tag::Link(shown, &kind)));
        for no in self.search(&Query::any_term(links), None)?.entities() {
            let mut rows = self.session.entity(no)?.into_iter().chain(self.session.entities_under(no)?);
            if rows.any(|row| headings.iter().any(|heading| row.cites.contains(&heading.no))) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Catalog {
    /// Follows what has changed in a repository's rulings since the last time, so that one overruled here stays so.
    pub fn adopt_rulings(&self, repository: &str, rulings: Vec<Ruling>) -> Result<()> {
        let mut session = self.store.session()?;
        let mut update = Update::begin(&mut session)?;
        let setting = format!("rulings {repository}");
        let before = update.session.setting(&setting)?.and_then(|json| serde_json::from_str(&json).ok());
        let (before, mut adopted): (BTreeSet<Ruling>, _) = (before.unwrap_or_default(), BTreeSet::new());
        let signature = Signature { author: Some(repository.to_owned()), note: None };
        let mut work = Work { update: &mut update, signature: &signature };
        let mut everywhere = BTreeSet::new();
        for ruling in rulings {
            if before.contains(&ruling) || work.apply(&ruling, true, &mut everywhere)? {
                adopted.insert(ruling);
            }
        }
        before.difference(&adopted).try_for_each(|ruling| work.apply(ruling, false, &mut everywhere).map(drop))?;
        work.reconsider_wordings(&everywhere)?;
        update.session.set_setting(&setting, &serde_json::to_string(&adopted).map_err(std::io::Error::from)?)?;
        update.commit()?;
        drop(session);
        self.make_searchable(&|_, _| {})
    }
}

impl Work<'_, '_> {
    /// Puts a ruling in force or out of it, unless it names what is not here. Headings settled for all records are
    /// added to `everywhere`.
    fn apply(&mut self, ruling: &Ruling, in_force: bool, everywhere: &mut BTreeSet<String>) -> Result<bool> {
        let session = self.update.session;
        let row = |id: &str| Id::parse(id).map_or(Ok(None), |id| session.entity_by_id(id));
        let kinds = [DecisionKind::Merge, DecisionKind::Different, DecisionKind::Settle];
        let kind = kinds.into_iter().find(|kind| kind.code() == ruling.action);
        let (Some(kind), Some(subject), object @ (None | Some(Some(_)))) =
            (kind, row(&ruling.subject)?, ruling.object.as_deref().map(row).transpose()?)
        else {
            return Ok(false);
        };
        let object = object.flatten();
        let named = (kind, subject.no, object.as_ref().map(|row| row.no), &ruling.heading);
        self.overrule(subject.no, |held| (held.kind, held.subject, held.object, &held.heading) == named)?;
        if in_force {
            self.decide(kind, subject.no, named.2, ruling.heading.clone())?;
        }
        match object {
            Some(mut record) if kind == DecisionKind::Settle => self.update.describe_from_store(&mut record)?,
            Some(_) => {}
            None => everywhere.extend(ruling.heading.clone()),
        }
        Ok(true)
    }

    fn reconsider_wordings(&mut self, wordings: &BTreeSet<String>) -> Result<()> {
        let mut last = 0;
        while !wordings.is_empty()
            && let rows = self.update.session.headings_after(last, 1000)?
            && let Some(end) = rows.last()
        {
            last = end.no;
            let headings = rows.iter().map(|row| Heading::from_text(&row.text));
            headings.filter(|it| wordings.contains(&it.wording())).for_each(|it| self.update.reconsider_heading(&it));
        }
        Ok(())
    }
}
