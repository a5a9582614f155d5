//! The vocabularies of `schema/`: relations, roles, attributes and languages, with their labels.

use std::sync::LazyLock;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::table::{self, Row};
use crate::text::Script;

/// A language of labels and pages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
pub enum Language {
    #[default]
    #[serde(rename = "en")]
    English,
    #[serde(rename = "ar")]
    Arabic,
}

impl Language {
    /// Reads `ar`, `ara`, `ar-EG` and the like.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let tag = tag.trim().to_ascii_lowercase();
        match tag.split(['-', '_']).next()? {
            "en" | "eng" => Some(Self::English),
            "ar" | "ara" if !tag.contains("latn") => Some(Self::Arabic),
            _ => None,
        }
    }

    pub fn tag(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::Arabic => "ar",
        }
    }

    pub fn script(self) -> Script {
        match self {
            Self::English => Script::Latin,
            Self::Arabic => Script::Arabic,
        }
    }
}

/// A term in both languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Labels {
    pub en: &'static str,
    pub ar: &'static str,
}

impl Labels {
    pub fn of(row: &Row, english: &str, arabic: &str) -> Self {
        Self { en: row.get(english), ar: row.get(arabic) }
    }

    pub fn get(self, language: Language) -> &'static str {
        match language {
            Language::English => self.en,
            Language::Arabic => self.ar,
        }
    }
}

/// One direction of a relation or role.
#[derive(Clone, Debug)]
pub struct RelationKind {
    pub code: &'static str,
    pub inverse: &'static str,
    /// The wider kinds that this is a case of.
    pub parents: Vec<&'static str>,
    /// Its own code, and those of all the kinds above it.
    lineage: Vec<&'static str>,
    /// Where the target stands in a hierarchy, if this relation makes one.
    pub direction: Option<Direction>,
    /// Prefixed names of the RDF properties that mean this direction.
    pub iris: Vec<&'static str>,
    pub labels: Labels,
}

/// Whether a relation's target is above or below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

const RELATIONS: &str = include_str!("../../schema/relations.tsv");
/// The table of roles, for the formats that have codes and terms for them.
pub const ROLES: &str = include_str!("../../schema/roles.tsv");

static ROLE_INVERSES: LazyLock<Vec<String>> =
    LazyLock::new(|| table::rows(ROLES).map(|row| format!("{}_of", row.get("code"))).collect());

static RELATION_KINDS: LazyLock<Vec<RelationKind>> = LazyLock::new(|| {
    let relations = table::rows(RELATIONS).map(|row| {
        let iris = (row.list("iris", ' ').collect(), row.list("inverse_iris", ' ').collect());
        (row.get("inverse"), row.optional("up").is_some(), iris, row)
    });
    let roles = table::rows(ROLES)
        .zip(ROLE_INVERSES.iter())
        // A role that is also a row of the relations only gives that relation its relator codes and terms.
        .filter(|(role, _)| table::rows(RELATIONS).all(|row| row.get("code") != role.get("code")))
        .map(|(row, inverse)| (inverse.as_str(), false, (Vec::new(), Vec::new()), row));
    let rows: Vec<_> = relations.chain(roles).collect();
    let inverses: HashMap<&str, &str> = rows
        .iter()
        .flat_map(|(inverse, _, _, row)| [(row.get("code"), *inverse), (*inverse, row.get("code"))])
        .collect();

    let mut kinds = Vec::new();
    for (inverse, up, (iris, inverse_iris), row) in rows {
        let code = row.get("code");
        let parents: Vec<&str> = row.list("parent", ' ').collect();
        let inverse_parents = parents.iter().filter_map(|parent| inverses.get(parent).copied()).collect();
        let labels = Labels::of(&row, "en", "ar");
        let direction = up.then_some(Direction::Up);
        kinds.push(RelationKind { code, inverse, parents, lineage: vec![code], direction, iris, labels });
        if inverse != code {
            kinds.push(RelationKind {
                code: inverse,
                inverse: code,
                parents: inverse_parents,
                lineage: vec![inverse],
                direction: up.then_some(Direction::Down),
                iris: inverse_iris,
                labels: Labels::of(&row, "inverse_en", "inverse_ar"),
            });
        }
    }
    let parents: HashMap<&str, Vec<&str>> = kinds.iter().map(|kind| (kind.code, kind.parents.clone())).collect();
    for lineage in kinds.iter_mut().map(|kind| &mut kind.lineage) {
        while let Some(wider) =
            lineage.iter().filter_map(|code| parents.get(code)).flatten().find(|it| !lineage.contains(it))
        {
            lineage.push(wider);
        }
    }
    kinds
});

impl RelationKind {
    pub fn all() -> &'static [Self] {
        &RELATION_KINDS
    }

    pub fn get(code: &str) -> Option<&'static Self> {
        static BY_CODE: LazyLock<HashMap<&str, &RelationKind>> =
            LazyLock::new(|| RELATION_KINDS.iter().map(|kind| (kind.code, kind)).collect());
        BY_CODE.get(code).copied()
    }

    /// Whether this is `other` or a narrower kind of it.
    pub fn is_a(&self, other: &str) -> bool {
        self.lineage.contains(&other)
    }
}

/// Whether the relation `code` is `other` or a narrower kind of it.
pub fn relation_is_a(code: &str, other: &str) -> bool {
    RelationKind::get(code).map_or(code == other || other == "related", |kind| kind.is_a(other))
}

/// A relation's name for readers; for one outside the tables, the end of its IRI.
pub fn relation_label(code: &str, language: Language) -> &str {
    RelationKind::get(code).map_or_else(|| local_name(code), |kind| kind.labels.get(language))
}

fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/']).next().unwrap_or(iri)
}

/// A kind of attribute or note.
#[derive(Clone, Debug)]
pub struct AttributeKind {
    /// Where a page shows it: `identity`, `description` or `notes`.
    pub group: &'static str,
    /// The field of `indexes/fields.tsv` that finds it.
    pub search: Option<&'static str>,
    pub labels: Labels,
}

impl AttributeKind {
    pub fn get(code: &str) -> Option<&'static Self> {
        static BY_CODE: LazyLock<HashMap<&str, AttributeKind>> = LazyLock::new(|| {
            let kind = |row: &Row| AttributeKind {
                group: row.get("group"),
                search: row.optional("search"),
                labels: Labels::of(row, "en", "ar"),
            };
            table::rows(include_str!("../../schema/attributes.tsv")).map(|row| (row.get("code"), kind(&row))).collect()
        });
        BY_CODE.get(code)
    }
}

/// An attribute's name for readers; for one outside the table, the end of its IRI.
pub fn attribute_label(code: &str, language: Language) -> &str {
    AttributeKind::get(code).map_or_else(|| local_name(code), |kind| kind.labels.get(language))
}

/// The name for readers of a coded value of a facet or attribute.
pub fn value_label(of: &str, value: &str, language: Language) -> Option<&'static str> {
    static LABELS: LazyLock<Vec<(&str, &str, Labels)>> = LazyLock::new(|| {
        let rows = table::rows(include_str!("../../schema/values.tsv"));
        rows.map(|row| (row.get("of"), row.get("value"), Labels::of(&row, "en", "ar"))).collect()
    });
    LABELS.iter().find(|known| (known.0, known.1) == (of, value)).map(|known| known.2.get(language))
}

/// A language that resources are in.
#[derive(Clone, Debug)]
pub struct KnownLanguage {
    /// The three-letter MARC code.
    pub code: &'static str,
    /// The shortest BCP 47 tag.
    pub tag: &'static str,
    pub labels: Labels,
}

impl KnownLanguage {
    /// Finds a language by any of its codes, a tag such as `fr-CA`, or its English or Arabic name.
    pub fn find(text: &str) -> Option<&'static Self> {
        static BY_NAME: LazyLock<HashMap<String, KnownLanguage>> = LazyLock::new(|| {
            let mut languages = HashMap::default();
            for row in table::rows(include_str!("../../schema/languages.tsv")) {
                let (code, labels) = (row.get("code"), Labels::of(&row, "en", "ar"));
                let language = KnownLanguage { code, tag: row.optional("tag").unwrap_or(code), labels };
                for name in [code, language.tag, labels.en, labels.ar].into_iter().chain(row.list("aliases", ';')) {
                    languages.insert(name.to_lowercase(), language.clone());
                }
            }
            languages
        });
        let text = text.trim().to_lowercase();
        BY_NAME.get(&text).or_else(|| BY_NAME.get(text.split(['-', '_']).next()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_relation_has_an_inverse_labels_and_a_way_to_the_top() {
        for kind in RelationKind::all() {
            assert_eq!(RelationKind::get(kind.inverse).map(|inverse| inverse.inverse), Some(kind.code));
            assert!(!kind.labels.en.is_empty() && Script::of(kind.labels.ar) == Script::Arabic, "{}", kind.code);
            assert!(kind.is_a("related"), "{}", kind.code);
            assert_eq!(RelationKind::all().iter().filter(|other| other.code == kind.code).count(), 1, "{}", kind.code);
        }
        assert!(relation_is_a("author_of", "contributor_of"));
        assert!(!relation_is_a("translator", "creator"));
    }

    #[test]
    fn a_language_is_found_by_any_name() {
        for name in ["fre", "fra", "fr-CA", "French", "الفرنسية"] {
            assert_eq!(KnownLanguage::find(name).map(|language| language.code), Some("fre"), "{name}");
        }
    }
}
