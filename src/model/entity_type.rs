//! The hierarchy of entity types, as `schema/types.tsv` gives it.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Labels;
use crate::table;

/// What an entity is. In the order of `schema/types.tsv`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum EntityType {
    #[default]
    Thing,
    Agent,
    Person,
    Group,
    Family,
    CorporateBody,
    Meeting,
    Position,
    Mechanism,
    Work,
    Expression,
    Manifestation,
    Item,
    RecordResource,
    RecordSet,
    Record,
    RecordPart,
    Instantiation,
    Event,
    Activity,
    Rule,
    Mandate,
    Date,
    Place,
    Concept,
    Genre,
    Object,
}

/// The two halves of a catalogue: what is held, and what it is filed under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Scope {
    Records,
    Authorities,
}

impl Scope {
    pub const BOTH: [Self; 2] = [Self::Records, Self::Authorities];

    pub fn code(self) -> &'static str {
        match self {
            Self::Records => "records",
            Self::Authorities => "authorities",
        }
    }
}

struct Definition {
    entity_type: EntityType,
    code: &'static str,
    parent: Option<EntityType>,
    scope: Scope,
    rico_class: Option<&'static str>,
    labels: Labels,
}

static DEFINITIONS: LazyLock<Vec<Definition>> = LazyLock::new(|| {
    let named = |code: &str| serde_json::from_value::<EntityType>(code.into()).ok();
    table::rows(include_str!("../../schema/types.tsv"))
        .map(|row| Definition {
            entity_type: named(row.get("code")).unwrap_or_default(),
            code: row.get("code"),
            parent: named(row.get("parent")),
            scope: if row.get("scope") == "records" { Scope::Records } else { Scope::Authorities },
            rico_class: row.optional("rico"),
            labels: Labels::of(&row, "en", "ar"),
        })
        .collect()
});

impl EntityType {
    fn definition(self) -> &'static Definition {
        &DEFINITIONS[self as usize]
    }

    pub fn all() -> impl Iterator<Item = Self> {
        DEFINITIONS.iter().map(|definition| definition.entity_type)
    }

    pub fn from_code(code: &str) -> Option<Self> {
        Self::all().find(|entity_type| entity_type.code() == code)
    }

    pub fn code(self) -> &'static str {
        self.definition().code
    }

    pub fn labels(self) -> Labels {
        self.definition().labels
    }

    pub fn scope(self) -> Scope {
        self.definition().scope
    }

    /// The local name of the RiC-O class that is exactly this type.
    pub fn rico_class(self) -> Option<&'static str> {
        self.definition().rico_class
    }

    /// This type, then each above it.
    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |entity_type| entity_type.definition().parent)
    }

    pub fn is_a(self, other: Self) -> bool {
        self.lineage().any(|entity_type| entity_type == other)
    }

    /// Whether one entity could be described as both.
    pub fn is_compatible(self, other: Self) -> bool {
        self.is_a(other) || other.is_a(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_and_the_enum_agree() {
        assert_eq!(EntityType::all().count(), EntityType::Object as usize + 1);
        for (position, entity_type) in EntityType::all().enumerate() {
            assert_eq!(entity_type as usize, position);
            assert!(entity_type.is_a(EntityType::Thing));
        }
        assert!(EntityType::Meeting.is_a(EntityType::Agent));
        assert!(!EntityType::Person.is_compatible(EntityType::Family));
    }
}
