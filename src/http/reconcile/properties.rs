//! The properties that a client may give as evidence or ask for as new columns.

use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::model::vocabulary::RelationKind;
use crate::model::{Labels, Language};
use crate::table;

const OWN: &str = include_str!("properties.tsv");
const SCHEMES: &str = include_str!("../../../schema/identifiers.tsv");
const ATTRIBUTES: &str = include_str!("../../../schema/attributes.tsv");

pub struct Property {
    pub code: &'static str,
    pub labels: Labels,
    pub is_evidence: bool,
    is_scheme: bool,
}

/// Those that count as evidence come first. An attribute and a relation with one code are one property.
static PROPERTIES: LazyLock<Vec<Property>> = LazyLock::new(|| {
    let of_table = |(text, is_scheme): (&'static str, bool)| {
        table::rows(text).map(move |row| Property {
            code: row.get("code"),
            labels: Labels::of(&row, "en", "ar"),
            is_evidence: is_scheme || (text == OWN && row.optional("evidence").is_some()),
            is_scheme,
        })
    };
    let of_relation =
        |kind: &RelationKind| Property { code: kind.code, labels: kind.labels, is_evidence: false, is_scheme: false };
    let tables = [(OWN, false), (SCHEMES, true), (ATTRIBUTES, false)].into_iter().flat_map(of_table);
    let mut all: Vec<Property> = Vec::new();
    for property in tables.chain(RelationKind::all().iter().map(of_relation)) {
        if all.iter().all(|known| known.code != property.code) {
            all.push(property);
        }
    }
    all.sort_by_key(|property| !property.is_evidence);
    all
});

impl Property {
    pub fn all() -> &'static [Self] {
        &PROPERTIES
    }

    pub fn get(code: &str) -> Option<&'static Self> {
        PROPERTIES.iter().find(|property| property.code == code)
    }

    pub fn to_json(&self, language: Language) -> Value {
        json!({"id": self.code, "name": self.labels.get(language)})
    }
}

/// Whether a property is the identifiers of one scheme, such as `viaf`.
pub fn is_scheme(code: &str) -> bool {
    Property::get(code).is_some_and(|property| property.is_scheme)
}
