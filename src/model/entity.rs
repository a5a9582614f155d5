//! An entity as one source describes it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Code, EntityType, Identifier, Language, Name, Relation, Scope, is_default};
use crate::text::Script;
use crate::text::dates::{self, Years};

/// A person, body, work, subject, place, book, archival record or anything else described.
///
/// Statements have a `source` only in an entity that joins several sources' descriptions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Entity {
    /// The source's own number or IRI; empty when it gives none.
    pub key: String,
    /// The agency whose numbering `key` belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub agency: Option<String>,
    #[serde(rename = "type")]
    pub entity_type: EntityType,
    /// Names or titles, the main preferred one first.
    pub names: Vec<Name>,
    /// What identifies this very entity, here and elsewhere.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub identifiers: Vec<Identifier>,
    /// The most telling date first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dates: Vec<Date>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub attributes: Vec<Attribute>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<Relation>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holdings: Vec<Holding>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub links: Vec<WebLink>,
    #[serde(skip_serializing_if = "is_default")]
    pub provenance: Provenance,
    /// Its place among the parts of the whole that it belongs to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<u32>,
    /// Suppressed: neither served nor searchable without the token.
    #[serde(skip_serializing_if = "is_default")]
    pub private: bool,
}

impl Entity {
    pub fn new(entity_type: EntityType, key: impl Into<String>) -> Self {
        Self { entity_type, key: key.into(), ..Self::default() }
    }

    pub fn scope(&self) -> Scope {
        self.entity_type.scope()
    }

    /// The main preferred name or title.
    pub fn heading(&self) -> Option<&Name> {
        self.names.iter().find(|name| name.preferred).or(self.names.first())
    }

    /// The name to show a reader of `language`; with none, the heading.
    pub fn name_for(&self, language: Option<Language>) -> Option<&Name> {
        let Some(language) = language else { return self.heading() };
        let in_script = |name: &&Name| Script::of(&name.text) == language.script();
        let preferred = || self.names.iter().filter(|name| name.preferred);
        preferred()
            .find(|name| name.language.as_deref().is_some_and(|tag| Language::from_tag(tag) == Some(language)))
            .or_else(|| preferred().find(in_script))
            // A variant stands in for an authority's heading; another title is not the book's title.
            .or_else(|| self.names.iter().find(in_script).filter(|_| self.scope() == Scope::Authorities))
            .or_else(|| self.heading())
    }

    /// The text of [`Self::name_for`], or the key of an entity without a name.
    pub fn label(&self, language: Option<Language>) -> &str {
        self.name_for(language).map_or(&self.key, |name| &name.text)
    }

    /// The values of the attributes of one kind.
    pub fn values<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a str> {
        self.attributes.iter().filter(move |attribute| attribute.kind == kind).map(|attribute| attribute.value.as_str())
    }

    /// The years that the entity is filed under: a life, a publication, the span of a fonds.
    pub fn years(&self) -> Option<Years> {
        let of = |kind: DateKind| self.dates.iter().filter(|date| date.kind == kind).find_map(|date| date.years);
        match (of(DateKind::Birth), of(DateKind::Death)) {
            (Some(birth), Some(death)) => Some(birth.through(death)),
            (birth, death) => of(DateKind::Existence).or(birth).or(death),
        }
        .or_else(|| self.dates.iter().find_map(|date| date.years))
    }

    /// Drops every statement marked private, and says whether there was one.
    pub fn redact(&mut self) -> bool {
        let before = self.statement_count();
        self.names.retain(|name| !name.private);
        self.identifiers.retain(|identifier| !identifier.private);
        self.attributes.retain(|attribute| !attribute.private);
        self.relations.retain(|relation| !relation.private);
        self.holdings.retain(|holding| !holding.private);
        self.links.retain(|link| !link.private);
        self.statement_count() != before
    }

    fn statement_count(&self) -> usize {
        self.names.len()
            + self.identifiers.len()
            + self.attributes.len()
            + self.relations.len()
            + self.holdings.len()
            + self.links.len()
    }
}

/// A date as written, with the years that it stands for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Date {
    pub kind: DateKind,
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub years: Option<Years>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
}

impl Date {
    /// Keeps `text` and reads its years.
    pub fn new(kind: DateKind, text: impl Into<String>) -> Self {
        let text = text.into();
        Self { kind, years: dates::parse(&text), text, source: None }
    }
}

/// What a date is the date of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum DateKind {
    /// A life, or the time that a body or anything else lasted.
    Existence,
    Birth,
    Death,
    Activity,
    Creation,
    Publication,
    Copyright,
    #[default]
    Other,
}

/// A fact or note that points at no other entity.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Attribute {
    /// A code of `schema/attributes.tsv`, or the IRI of another property.
    #[schema(value_type = String)]
    pub kind: Code,
    /// For `language`, a three-letter MARC code; for `gender`, `male` or `female` where it is one of them.
    pub value: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    /// The vocabulary or scheme of the value, such as `lcc` for a class number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scheme: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub private: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
}

impl Attribute {
    pub fn new(kind: impl Into<Code>, value: impl Into<String>) -> Self {
        Self { kind: kind.into(), value: value.into(), ..Self::default() }
    }
}

/// Where a copy is kept.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Holding {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub library: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub location: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_number: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub private: bool,
}

/// An address on the web. It locates or cites, and never asserts identity.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct WebLink {
    /// As the source gives it: check its scheme before making it a link.
    pub url: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// The address gives the resource itself, not something about it.
    #[serde(skip_serializing_if = "is_default")]
    pub online_access: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub private: bool,
}

/// Why the description is as it is, and who made it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Provenance {
    #[serde(skip_serializing_if = "is_default")]
    pub status: Status,
    /// Several people share the heading.
    #[serde(skip_serializing_if = "is_default")]
    pub undifferentiated: bool,
    /// Cataloguing rules and thesauri followed, such as `rda` or `lcsh`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub created_by: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub modified_by: Vec<String>,
    /// ISO 8601, as precise as the source.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub created: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub modified: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<SourceConsulted>,
}

/// How far an access point can be relied on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Established,
    Provisional,
}

impl Status {
    pub fn code(self) -> &'static str {
        match self {
            Self::Established => "established",
            Self::Provisional => "provisional",
        }
    }
}

/// A source that a cataloguer consulted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct SourceConsulted {
    pub citation: String,
    /// What was found there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub found: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    /// The source was searched and had nothing.
    #[serde(skip_serializing_if = "is_default")]
    pub not_found: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
}
