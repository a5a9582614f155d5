//! The little that lists, suggestions and name matching need of an entity.
//!
//! The index keeps the card of each public authority, so that a reply which names dozens of them maps none.

use serde::{Deserialize, Serialize};

use super::link::Cited;
use super::{Description, Reader};
use crate::error::Result;
use crate::model::vocabulary::relation_is_a;
use crate::model::{DateKind, Entity, EntityType, Language, Name, PartKind, Scope, Status};
use crate::store::{EntityNo, HeadingNo};
use crate::text::Script;
use crate::text::dates::Years;
use crate::text::names::without_dates;

const LONGEST_NOTE: usize = 160;
/// Enough to find the first three who differ.
const MOST_CREDITS: usize = 24;

#[derive(Debug, Serialize, Deserialize)]
pub struct Card {
    pub no: EntityNo,
    pub id: String,
    pub source: String,
    pub key: String,
    pub entity_type: EntityType,
    pub status: Status,
    pub undifferentiated: bool,
    pub names: Vec<CardName>,
    /// Which of `names` is the label: with no language, in English and in Arabic.
    labels: [Option<usize>; 3],
    pub date: Option<String>,
    /// Not as [`Years`], whose optional field a format without names cannot leave out.
    years: Option<(i32, i32, bool)>,
    /// In English and in Arabic.
    descriptions: [Option<String>; 2],
    pub credits: Vec<Credit>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CardName {
    pub text: String,
    pub preferred: bool,
    pub private: bool,
    pub script: Script,
    /// A record's title proper, or the title in an authority's name and title.
    pub title: Option<String>,
    comparable: Comparable,
}

#[derive(Debug, Serialize, Deserialize)]
enum Comparable {
    /// So many bytes of the name.
    Start(usize),
    Other(String),
}

/// Someone whom the entity names as responsible for it.
#[derive(Debug, Serialize, Deserialize)]
pub struct Credit {
    pub role: String,
    pub is_body: bool,
    pub heading: Option<HeadingNo>,
    pub names: Vec<String>,
}

impl Card {
    pub fn of(description: &Description) -> Self {
        let (row, entity) = (&description.row, &description.entity);
        let label = |language| entity.names.element_offset(entity.name_for(language)?);
        let credits = entity.relations.iter().enumerate().filter(|(_, it)| relation_is_a(&it.kind, "contributor"));
        let credits = credits.take(MOST_CREDITS).map(|(position, relation)| Credit {
            role: relation.kind.to_string(),
            is_body: relation.target.entity_type == EntityType::CorporateBody,
            heading: description.heading_of(position, Cited::Whole),
            names: relation.target.names.iter().map(|name| name.text.clone()).collect(),
        });
        Self {
            no: row.no,
            id: row.id.to_string(),
            source: row.source.clone(),
            key: row.key.clone(),
            entity_type: entity.entity_type,
            status: entity.provenance.status,
            undifferentiated: entity.provenance.undifferentiated,
            names: entity.names.iter().map(|name| CardName::of(name, entity.scope())).collect(),
            labels: [None, Some(Language::English), Some(Language::Arabic)].map(label),
            date: main_date(entity),
            years: entity.years().map(|years| (years.from, years.to, years.approximate)),
            descriptions: [Script::Latin, Script::Arabic].map(|script| distinguishing(entity, script)),
            credits: credits.collect(),
        }
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(postcard::to_extend(self, Vec::with_capacity(256)).map_err(std::io::Error::other)?)
    }

    pub fn scope(&self) -> Scope {
        self.entity_type.scope()
    }

    /// The name to show a reader of `language`; with none, the heading.
    pub fn name_for(&self, language: Option<Language>) -> Option<&CardName> {
        self.names.get(self.labels[language.map_or(0, |language| 1 + language as usize)]?)
    }

    /// The text of [`Self::name_for`], or the key of an entity without a name.
    pub fn label(&self, language: Option<Language>) -> &str {
        self.name_for(language).map_or(&self.key, |name| &name.text)
    }

    pub fn years(&self) -> Option<Years> {
        self.years.map(|(from, to, approximate)| Years { from, to, approximate })
    }

    /// What tells it from others of its name.
    pub fn description(&self, language: Language) -> Option<&str> {
        self.descriptions[language as usize].as_deref()
    }
}

impl CardName {
    pub fn of(name: &Name, scope: Scope) -> Self {
        let title = if scope == Scope::Records { Some(name.proper()) } else { name.part(PartKind::Title) };
        let comparable = comparable(name);
        Self {
            text: name.text.clone(),
            preferred: name.preferred,
            private: name.private,
            script: Script::of(&name.text),
            title: title.map(str::to_owned),
            comparable: if name.text.starts_with(&comparable) {
                Comparable::Start(comparable.len())
            } else {
                Comparable::Other(comparable)
            },
        }
    }

    /// The name without its dates, and with its additions in brackets, where they cost little to lack.
    pub fn comparable(&self) -> &str {
        match &self.comparable {
            Comparable::Start(length) => self.text.get(..*length).unwrap_or_default(),
            Comparable::Other(text) => text,
        }
    }
}

impl Reader {
    /// None for an entity that has gone since it was indexed, or that this reader may not see.
    pub(super) fn card(&self, no: EntityNo) -> Result<Option<Card>> {
        match self.indexed_card(no).filter(|_| !self.is_staff()) {
            Some(card) => Ok(Some(card)),
            None => Ok(self.describe(no)?.as_ref().map(Card::of)),
        }
    }

    /// The public's card of the entity that `no` is shown as; none if it is gone or suppressed.
    pub(super) fn public_card(&self, no: EntityNo) -> Result<Option<Card>> {
        if let Some(card) = self.indexed_card(no) {
            return Ok(Some(card));
        }
        let Some(row) = self.session.entity(self.shown_as(no)?)? else { return Ok(None) };
        Ok(Description::load(&self.session, row, false)?.as_ref().map(Card::of))
    }

    /// The card of the entity that `no` is shown as.
    pub(super) fn shown_card(&self, no: EntityNo) -> Result<Option<Card>> {
        if self.is_staff() { self.card(self.shown_as(no)?) } else { self.public_card(no) }
    }

    /// While the index is behind the store, its cards may show what has since been withdrawn.
    fn indexed_card(&self, no: EntityNo) -> Option<Card> {
        postcard::from_bytes(self.is_index_current.then(|| self.snapshot.card(no))??).ok()
    }
}

fn comparable(name: &Name) -> String {
    let mut text = name.text.clone();
    for part in &name.parts {
        match part.kind {
            PartKind::Dates => text = text.replacen(&part.text, "", 1),
            PartKind::Addition if !part.text.starts_with('(') => {
                if let Some(at) = text.rfind(&part.text) {
                    text.replace_range(at..at + part.text.len(), &format!("({})", part.text));
                }
            }
            _ => {}
        }
    }
    without_dates(&text).0
}

fn distinguishing(entity: &Entity, script: Script) -> Option<String> {
    let values = |kind: &'static str, most: usize| {
        let has_script = entity.values(kind).any(|value| Script::of(value) == script);
        entity.values(kind).filter(move |value| !has_script || Script::of(value) == script).take(most)
    };
    let facts: Vec<&str> = match entity.scope() {
        Scope::Records => values("publication_place", 1).chain(values("publisher", 1)).collect(),
        Scope::Authorities => values("occupation", 3).chain(values("field_of_activity", 1)).collect(),
    };
    let note = || ["biography", "scope_note", "abstract"].into_iter().find_map(|kind| values(kind, 1).next());
    if facts.is_empty() { note().map(start_of) } else { Some(facts.join(" · ")) }
}

/// The date that an entity is known by, as written.
pub fn main_date(entity: &Entity) -> Option<String> {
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
