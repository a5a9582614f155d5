//! Relations between entities, and what their far end refers to.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Code, Date, EntityType, Identifier, Name, is_default};

/// "This entity has `target` as its `kind`": its author, its subject, its broader term.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Relation {
    /// A code of `schema/relations.tsv` or `schema/roles.tsv`, in either direction, or the IRI of another property.
    #[schema(value_type = String)]
    pub kind: Code,
    pub target: Reference,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certainty: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub private: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// What the catalogue linked `target` to. Derived, so an import ignores it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<Link>,
}

impl Relation {
    pub fn new(kind: impl Into<Code>, target: Reference) -> Self {
        Self { kind: kind.into(), target, ..Self::default() }
    }
}

/// What a source says about the far end of a relation, which may not be loaded.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Reference {
    /// As much as is known: `thing` when nothing is.
    #[serde(rename = "type")]
    pub entity_type: EntityType,
    /// The heading, then the same heading in other scripts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<Name>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub identifiers: Vec<Identifier>,
    /// The target's key in the same source. A key that is an IRI is looked for in every source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// The thesaurus that the heading comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vocabulary: Option<String>,
}

impl Reference {
    pub fn named(entity_type: EntityType, name: Name) -> Self {
        Self { entity_type, names: vec![name], ..Self::default() }
    }

    pub fn keyed(entity_type: EntityType, key: impl Into<String>) -> Self {
        Self { entity_type, key: Some(key.into()), ..Self::default() }
    }

    /// The heading, else whatever else the source gave.
    pub fn label(&self) -> &str {
        let name = self.names.first().map(|name| name.text.as_str());
        name.or(self.key.as_deref()).or(self.identifiers.first().map(|id| id.value.as_str())).unwrap_or_default()
    }
}

/// The entity that a reference was linked to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Link {
    pub id: String,
    pub method: LinkMethod,
    /// The link is to the main heading alone, without its subdivisions.
    #[serde(default, skip_serializing_if = "is_default")]
    pub main_heading: bool,
}

/// How a reference found its entity, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LinkMethod {
    /// A cataloguer settled it.
    Decision,
    Identifier,
    ExactHeading,
    FoldedHeading,
    Variant,
    /// No authority fits, so the heading stands as one.
    Provisional,
}

impl LinkMethod {
    pub const ALL: [Self; 6] =
        [Self::Decision, Self::Identifier, Self::ExactHeading, Self::FoldedHeading, Self::Variant, Self::Provisional];

    pub fn code(self) -> &'static str {
        match self {
            Self::Decision => "decision",
            Self::Identifier => "identifier",
            Self::ExactHeading => "exact_heading",
            Self::FoldedHeading => "folded_heading",
            Self::Variant => "variant",
            Self::Provisional => "provisional",
        }
    }
}
