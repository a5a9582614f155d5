//! An entity in a few lines, as lists show it.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use serde::Serialize;
use utoipa::ToSchema;

use super::link::Cited;
use super::{Description, Reader};
use crate::error::Result;
use crate::index::{Query, Tag, Term};
use crate::model::vocabulary::{relation_is_a, relation_label};
use crate::model::{DateKind, Entity, EntityType, Language, Scope, Status};
use crate::store::{EntityNo, Position};
use crate::text::Script;
use crate::text::dates::Years;

const MOST_CREATORS: usize = 3;
const REMEMBERED_LABELS: usize = 50_000;
const LONGEST_NOTE: usize = 160;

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

/// An entity's id, and its label for each reader.
#[derive(Debug)]
pub(super) struct Labelled {
    pub id: String,
    labels: [String; 3],
}

impl Labelled {
    pub fn label(&self, language: Option<Language>) -> &str {
        &self.labels[language.map_or(0, |language| 1 + language as usize)]
    }
}

/// Labels of the store's latest state: a page of facets names dozens of entities, and mostly the same ones.
#[derive(Default)]
pub(super) struct LabelCache(Mutex<(Position, HashMap<EntityNo, Arc<Labelled>>)>);

impl Reader {
    /// The id and public labels of the entity that `no` is shown as; none if it is gone.
    pub(super) fn labelled(&self, no: EntityNo) -> Result<Option<Arc<Labelled>>> {
        let cache = || self.catalog.labels.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let (position, known) = &*cache()
            && *position == self.position
            && let Some(labelled) = known.get(&no)
        {
            return Ok(Some(Arc::clone(labelled)));
        }
        let Some(row) = self.session.entity(self.shown_as(no)?)? else { return Ok(None) };
        let Some(Description { row, entity, .. }) = Description::load(&self.session, row, false)? else {
            return Ok(None);
        };
        let labels =
            [None, Some(Language::English), Some(Language::Arabic)].map(|language| entity.label(language).to_owned());
        let labelled = Arc::new(Labelled { id: row.id.to_string(), labels });
        let (position, known) = &mut *cache();
        if *position != self.position || known.len() >= REMEMBERED_LABELS {
            *position = self.position;
            known.clear();
        }
        known.insert(no, Arc::clone(&labelled));
        Ok(Some(labelled))
    }

    /// The summary of an entity by its number; none if it is gone or not for this reader.
    pub(super) fn summary_of(&self, no: EntityNo) -> Result<Option<Summary>> {
        self.describe(no)?.map(|description| self.summary(&description)).transpose()
    }

    pub fn summary(&self, description: &Description) -> Result<Summary> {
        let (row, entity) = (&description.row, &description.entity);
        let label = entity.label(self.language);
        let is_authority = entity.scope() == Scope::Authorities;
        let other_script = match Script::of(label) {
            Script::Arabic => Script::Latin,
            Script::Latin | Script::Other => Script::Arabic,
        };
        let others = entity
            .names
            .iter()
            .filter(|name| (name.preferred || is_authority) && Script::of(&name.text) == other_script);
        Ok(Summary {
            id: row.id.to_string(),
            source: row.source.clone(),
            key: row.key.clone(),
            entity_type: entity.entity_type,
            label: label.to_owned(),
            other_label: others.min_by_key(|name| !name.preferred).map(|name| name.text.clone()),
            status: is_authority.then_some(entity.provenance.status),
            date: main_date(entity),
            years: entity.years(),
            description: self.distinguishing(entity),
            creators: self.creators(description)?,
            record_count: is_authority.then(|| self.record_count(row.no)).transpose()?,
        })
    }

    /// What cites an entity, in any way.
    pub(super) fn citing(no: EntityNo) -> Query {
        Query::Prefix(Term::tag(Tag::Link(no, "")), 0)
    }

    pub(super) fn record_count(&self, no: EntityNo) -> Result<u64> {
        Ok(self.search(&Self::citing(no), Some(Scope::Records))?.count())
    }

    fn creators(&self, description: &Description) -> Result<Vec<Creator>> {
        let mut creators: Vec<Creator> = Vec::new();
        for (position, relation) in description.entity.relations.iter().enumerate() {
            let target = &relation.target;
            // A body added with no role, after someone else, is mostly the library that holds or scanned the book.
            let is_incidental = relation.kind == "contributor"
                && target.entity_type == EntityType::CorporateBody
                && !creators.is_empty();
            if creators.len() == MOST_CREATORS || is_incidental || !relation_is_a(&relation.kind, "contributor") {
                continue;
            }
            let outcome = description
                .heading_of(position, Cited::Whole)
                .map(|heading| self.session.heading_outcome(heading))
                .transpose()?;
            let linked =
                outcome.and_then(|outcome| outcome.target()).map(|no| self.labelled(no)).transpose()?.flatten();
            let in_script = |text: &&str| self.language.is_none_or(|language| Script::of(text) == language.script());
            // The record may give the name in the reader's script where its authority does not.
            let labels = linked
                .iter()
                .map(|linked| linked.label(self.language))
                .chain(target.names.iter().map(|name| name.text.as_str()));
            let Some(label) = labels.clone().find(in_script).or(labels.clone().next()) else { continue };
            if creators.iter().all(|known| known.label != label) {
                creators.push(Creator {
                    id: linked.as_ref().map(|linked| linked.id.clone()),
                    label: label.to_owned(),
                    role: relation.kind.to_string(),
                    role_label: relation_label(&relation.kind, self.label_language()).to_owned(),
                });
            }
        }
        Ok(creators)
    }

    fn distinguishing(&self, entity: &Entity) -> Option<String> {
        let script = self.label_language().script();
        let values = |kind: &'static str, most: usize| {
            let has_script = entity.values(kind).any(|value| Script::of(value) == script);
            entity.values(kind).filter(move |value| !has_script || Script::of(value) == script).take(most)
        };
        let facts: Vec<&str> = match entity.scope() {
            Scope::Records => values("publication_place", 1).chain(values("publisher", 1)).collect(),
            Scope::Authorities => values("occupation", 3).chain(values("field_of_activity", 1)).collect(),
        };
        let note = || {
            ["biography", "scope_note", "abstract"].into_iter().find_map(|kind| values(kind, 1).next()).map(start_of)
        };
        if facts.is_empty() { note() } else { Some(facts.join(" · ")) }
    }
}

/// The date that an entity is known by, as written.
pub(super) fn main_date(entity: &Entity) -> Option<String> {
    let of = |kind| entity.dates.iter().find(|date| date.kind == kind).map(|date| date.text.as_str());
    match (of(DateKind::Existence), of(DateKind::Birth), of(DateKind::Death)) {
        (Some(life), _, _) => Some(life.to_owned()),
        (None, None, None) => entity.dates.first().map(|date| date.text.clone()),
        (None, birth, death) => Some(format!("{}–{}", birth.unwrap_or_default(), death.unwrap_or_default())),
    }
}

fn start_of(note: &str) -> String {
    match note.char_indices().nth(LONGEST_NOTE).map(|(end, _)| &note[..end]) {
        Some(start) => format!("{}…", start.rsplit_once(' ').map_or(start, |(words, _)| words)),
        None => note.to_owned(),
    }
}
