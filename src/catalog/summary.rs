//! An entity in a few lines, as lists show it.

use serde::Serialize;
use utoipa::ToSchema;

use super::card::Card;
use super::{Description, Reader};
use crate::error::Result;
use crate::index::{Query, Tag, Term};
use crate::model::vocabulary::relation_label;
use crate::model::{EntityType, Scope, Status};
use crate::store::EntityNo;
use crate::text::Script;
use crate::text::dates::Years;

const MOST_CREATORS: usize = 3;

/// What a list shows of an entity.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Summary {
    /// Opaque, and the same after a re-import or rebuild.
    pub id: String,
    pub source: String,
    /// The source's own number or IRI.
    pub key: String,
    #[serde(rename = "type")]
    pub entity_type: EntityType,
    pub label: String,
    /// The name or title in another script.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other_label: Option<String>,
    /// For an authority.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<Status>,
    /// Its main date, as written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub years: Option<Years>,
    /// What tells it from others of its name: an occupation, a publisher, the start of a note.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// The first three.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub creators: Vec<Creator>,
    /// For an authority, how many records cite it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub record_count: Option<u64>,
}

/// Someone responsible for a record or work.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Creator {
    /// Absent while the heading is not linked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    pub label: String,
    pub role: String,
    pub role_label: String,
}

impl Reader {
    /// The summary of an entity by its number; none if it is gone or not for this reader.
    pub(super) fn summary_of(&self, no: EntityNo) -> Result<Option<Summary>> {
        self.card(no)?.map(|card| self.summarise(card)).transpose()
    }

    pub fn summary(&self, description: &Description) -> Result<Summary> {
        self.summarise(Card::of(description))
    }

    pub(super) fn summarise(&self, card: Card) -> Result<Summary> {
        let is_authority = card.scope() == Scope::Authorities;
        let other_script = match card.name_for(self.language).map(|name| name.script) {
            Some(Script::Arabic) => Script::Latin,
            _ => Script::Arabic,
        };
        let others = card.names.iter().filter(|name| (name.preferred || is_authority) && name.script == other_script);
        Ok(Summary {
            entity_type: card.entity_type,
            label: card.label(self.language).to_owned(),
            other_label: others.min_by_key(|name| !name.preferred).map(|name| name.text.clone()),
            status: is_authority.then_some(card.status),
            years: card.years(),
            description: card.description(self.label_language()).map(str::to_owned),
            creators: self.creators(&card)?,
            record_count: is_authority.then(|| self.record_count(card.no)).transpose()?,
            id: card.id,
            source: card.source,
            key: card.key,
            date: card.date,
        })
    }

    /// What cites an entity, in any way.
    pub(super) fn citing(no: EntityNo) -> Query {
        Query::Prefix(Term::tag(Tag::Link(no, "")), 0)
    }

    pub(super) fn record_count(&self, no: EntityNo) -> Result<u64> {
        match self.is_staff() {
            true => Ok(self.search(&Self::citing(no), Some(Scope::Records))?.count()),
            false => Ok(self.snapshot.records_citing(no)),
        }
    }

    fn creators(&self, card: &Card) -> Result<Vec<Creator>> {
        let mut creators: Vec<Creator> = Vec::new();
        for credit in &card.credits {
            // A body added with no role, after someone else, is mostly the library that holds or scanned the book.
            let is_incidental = credit.role == "contributor" && credit.is_body && !creators.is_empty();
            if creators.len() == MOST_CREATORS || is_incidental {
                continue;
            }
            let outcome = credit.heading.map(|heading| self.session.heading_outcome(heading)).transpose()?;
            let target = outcome.and_then(|outcome| outcome.target());
            let linked = target.map(|no| self.public_card(no)).transpose()?.flatten();
            let in_script = |text: &&str| self.language.is_none_or(|language| Script::of(text) == language.script());
            // The record may give the name in the reader's script where its authority does not.
            let labels =
                linked.iter().map(|linked| linked.label(self.language)).chain(credit.names.iter().map(String::as_str));
            let Some(label) = labels.clone().find(in_script).or(labels.clone().next()) else { continue };
            if creators.iter().all(|known| known.label != label) {
                creators.push(Creator {
                    label: label.to_owned(),
                    id: linked.map(|linked| linked.id),
                    role: credit.role.clone(),
                    role_label: relation_label(&credit.role, self.label_language()).to_owned(),
                });
            }
        }
        Ok(creators)
    }
}
