//! Names, titles and the parts of an access point.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::is_default;
use crate::text::Script;

/// A name or title, with the additions that make it an access point.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Name {
    /// The whole as it is shown, without closing punctuation: `Ḥusayn, Ṭāhā, 1889-1973`, `Egypt--History`.
    pub text: String,
    /// An entity may have a preferred name in each language and script.
    #[serde(skip_serializing_if = "is_default")]
    pub preferred: bool,
    /// How it relates to the main preferred name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<NameKind>,
    /// The pieces of `text` in order, where the source tells them apart and there is more than the name itself.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<NamePart>,
    /// How many characters at the start of `text` the source says to skip in filing.
    #[serde(skip_serializing_if = "is_default")]
    pub non_filing: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    /// ISO 15924, as the source declares it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub script: Option<String>,
    /// The scheme of romanisation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub transliteration: Option<String>,
    /// When the name was in use.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub used: Option<String>,
    /// Where or how the name is used, in the source's words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub private: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
}

impl Name {
    pub fn preferred(text: impl Into<String>) -> Self {
        Self { text: text.into(), preferred: true, ..Self::default() }
    }

    pub fn variant(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    /// A variant name put together from its parts, with the usual punctuation between them.
    pub fn from_parts(mut parts: Vec<NamePart>) -> Self {
        parts.retain(|part| !part.text.is_empty());
        let mut text = String::with_capacity(parts.iter().map(|part| part.text.len() + 3).sum());
        for part in &parts {
            if !text.is_empty() {
                text.push_str(part.separator(&text));
            }
            text.push_str(&part.text);
        }
        if matches!(parts.as_slice(), [only] if only.kind == PartKind::Name) {
            parts.clear();
        }
        Self { text, parts, ..Self::default() }
    }

    /// The first part of a kind.
    pub fn part(&self, kind: PartKind) -> Option<&str> {
        self.parts.iter().find(|part| part.kind == kind).map(|part| part.text.as_str())
    }

    /// The name or title proper, without dates, other additions or subtitle.
    pub fn proper(&self) -> &str {
        self.part(PartKind::Name).unwrap_or(&self.text)
    }
}

/// How a name relates to the preferred one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum NameKind {
    Earlier,
    Later,
    OtherLanguage,
    OtherScript,
    OtherRules,
    FullerForm,
    Acronym,
    ConventionalTitle,
    /// Searched, and left out of lists of references: a misspelling, say.
    Hidden,
}

/// One piece of an access point, without the punctuation around it (brackets stay).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct NamePart {
    pub kind: PartKind,
    pub text: String,
}

impl NamePart {
    pub fn new(kind: PartKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }

    fn separator(&self, before: &str) -> &'static str {
        match self.kind {
            kind if kind.is_subdivision() => "--",
            _ if self.text.starts_with('(') => " ",
            PartKind::Name | PartKind::Numeration | PartKind::FullerForm => " ",
            PartKind::Subtitle => " : ",
            PartKind::Dates | PartKind::Addition if Script::of(before) == Script::Arabic => "، ",
            PartKind::Dates | PartKind::Addition => ", ",
            _ if before.ends_with(['.', '-', '?', '!']) => " ",
            _ => ". ",
        }
    }
}

/// What a piece of an access point is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum PartKind {
    /// The name itself, the title proper or the main term.
    Name,
    Numeration,
    /// A title of honour, a qualifier, or a meeting's place.
    Addition,
    FullerForm,
    Dates,
    /// A unit within a body.
    Subordinate,
    /// In a name and title, the title of the work.
    Title,
    Subtitle,
    /// The number or name of a section, or a work's language, version, form or date.
    Section,
    TopicSubdivision,
    PlaceSubdivision,
    PeriodSubdivision,
    FormSubdivision,
}

impl PartKind {
    pub fn is_subdivision(self) -> bool {
        matches!(
            self,
            Self::TopicSubdivision | Self::PlaceSubdivision | Self::PeriodSubdivision | Self::FormSubdivision
        )
    }
}
