//! Statements that several formats make from free text.

use super::{Decoded, Fault, heading};
use crate::model::vocabulary::KnownLanguage;
use crate::model::{Attribute, Date, DateKind, Entity, Identifier, Name, PartKind, Relation};
use crate::text::Script;

impl Entity {
    /// Adds an attribute, unless it is empty or repeats the last few. Languages and genders get their codes.
    pub(super) fn add_attribute(&mut self, mut attribute: Attribute) {
        let value = heading::clean(&attribute.value);
        attribute.value = match &*attribute.kind {
            "language" => KnownLanguage::find(&value).map_or(value, |language| language.code.into()),
            "gender" => gender(value),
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

    /// Adds a name as preferred, unless another already is in its language and script.
    pub(super) fn add_preferred_name(&mut self, name: Name) {
        let rivals = |known: &Name| {
            known.preferred && known.language == name.language && Script::of(&known.text) == Script::of(&name.text)
        };
        let preferred = self.names.len() < RECENT && !self.names.iter().any(rivals);
        self.add_name(Name { preferred, ..name });
    }

    /// Takes the life dates in the heading, if there are no others.
    pub(super) fn date_from_heading(&mut self) {
        let dates = self.names.iter().filter(|name| name.preferred).find_map(|name| name.part(PartKind::Dates));
        if let Some(dates) =
            dates.filter(|_| self.dates.is_empty()).map(|dates| dates.trim_matches(['(', ')']).to_owned())
        {
            self.add_date(DateKind::Existence, &dates);
        }
    }

    /// A record that should have had a title in `element`: one without is loaded with a warning, an empty one is not.
    pub(super) fn titled(self, element: &str) -> Result<Decoded, Fault> {
        if self == Self::new(self.entity_type, "") {
            return Err(Fault::new(format!("the record is empty; give it at least a <{element}>")));
        }
        let warnings = self.names.is_empty().then(|| format!("the record has no <{element}>")).into_iter().collect();
        Ok(Decoded { warnings, ..Decoded::new(self) })
    }

    pub(super) fn add_relation(&mut self, relation: Relation) {
        add_new(&mut self.relations, relation);
    }
}

/// `male` or `female` for their words and their codes in ISO 5218; empty for "not known".
pub fn gender(value: String) -> String {
    match value.to_lowercase().as_str() {
        "male" | "males" | "man" | "men" | "m" | "1" | "ذكر" | "ذكور" => "male".to_owned(),
        "female" | "females" | "woman" | "women" | "f" | "2" | "أنثى" | "انثى" | "إناث" => {
            "female".to_owned()
        }
        "0" | "9" | "unknown" | "not known" => String::new(),
        _ => value,
    }
}

/// A record's date of entry, `yymmdd`, with its century. MARC's pilot began in 1966.
pub fn with_century(day: &str) -> String {
    [if day >= "66" { "19" } else { "20" }, day].concat()
}

/// The tag for `text` in the language that a source declares, which for a romanisation is not the whole truth.
pub fn language_of(declared: &str, text: &str) -> Option<String> {
    let tag =
        KnownLanguage::find(declared).filter(|_| !declared.contains('-')).map_or(declared, |language| language.tag);
    match tag {
        "und" => None,
        "ar" | "fa" | "ur" | "ota" if Script::of(text) == Script::Latin => Some(format!("{tag}-Latn")),
        _ => Some(tag.to_owned()),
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
