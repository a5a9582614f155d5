//! Statements that several formats make from free text.

use super::heading;
use crate::model::vocabulary::KnownLanguage;
use crate::model::{Attribute, Date, DateKind, Entity, Identifier, Name, Relation};

impl Entity {
    /// Adds an attribute, unless it is empty or repeats the last few. Languages and genders get their codes.
    pub(super) fn add_attribute(&mut self, mut attribute: Attribute) {
        let value = heading::clean(&attribute.value);
        attribute.value = match &*attribute.kind {
            "language" => KnownLanguage::find(&value).map_or(value, |language| language.code.into()),
            "gender" => match value.to_lowercase().as_str() {
                "m" | "male" | "males" | "man" | "ذكر" => "male".into(),
                "f" | "female" | "females" | "woman" | "أنثى" | "انثى" => "female".into(),
                _ => value,
            },
            "publisher" | "publication_place" | "occupation" | "field_of_activity" => heading::tidy(&value),
            _ => value,
        };
        if !attribute.value.is_empty() {
            add_new(&mut self.attributes, attribute);
        }
    }

    pub(super) fn add_value(&mut self, kind: &'static str, value: impl Into<String>) {
        self.add_attribute(Attribute::new(kind, value));
    }

    pub(super) fn add_date(&mut self, kind: DateKind, text: &str) {
        let text = heading::tidy(text);
        if !text.is_empty() {
            add_new(&mut self.dates, Date::new(kind, text));
        }
    }

    pub(super) fn add_name(&mut self, name: Name) {
        if !name.text.is_empty() && !self.names.iter().rev().take(RECENT).any(|known| known.text == name.text) {
            self.names.push(name);
        }
    }

    pub(super) fn add_relation(&mut self, relation: Relation) {
        add_new(&mut self.relations, relation);
    }
}

/// How far back a repeat is looked for, so that a huge record takes no more than its share of time.
const RECENT: usize = 100;

pub fn add_new<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.iter().rev().take(RECENT).any(|known| *known == item) {
        list.push(item);
    }
}

impl Identifier {
    /// Reads an identifier whose scheme the source does not give apart.
    pub(super) fn from_free_text(text: &str) -> Self {
        Self::parse(text).unwrap_or_else(|| Self::new("", text))
    }

    /// What [`Self::from_free_text`] reads as this identifier.
    pub(super) fn as_free_text(&self) -> String {
        match &*self.scheme {
            "uri" | "ark" | "local" => self.value.clone(),
            scheme if self.labels().is_some() => format!("{scheme}:{}", self.value),
            scheme => format!("({scheme}){}", self.value),
        }
    }
}
