//! What a column holds, by its name in English or Arabic.

use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::model::vocabulary::{KnownLanguage, RelationKind};
use crate::model::{DateKind, EntityType};
use crate::table;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Key,
    Type,
    Name,
    Title,
    Subtitle,
    Variant,
    /// With no kind, the date that the type is filed under.
    Date(Option<DateKind>),
    /// With an empty scheme, the value shows its own.
    Identifier(&'static str),
    Relation(&'static str),
    /// The keys or identifiers of a relation's targets.
    RelationKey(&'static str),
    Attribute(&'static str),
    PrivateNote,
    Source,
    Url,
    Library,
    Location,
    CallNumber,
    Private,
    Deleted,
    Ignored,
    Unknown,
}

impl Holds {
    fn from_table(text: &'static str) -> Self {
        match text.split_once(':').unwrap_or((text, "")) {
            ("key", _) => Self::Key,
            ("type", _) => Self::Type,
            ("name", _) => Self::Name,
            ("title", _) => Self::Title,
            ("subtitle", _) => Self::Subtitle,
            ("variant", _) => Self::Variant,
            ("date", kind) => Self::Date(serde_json::from_value(kind.into()).ok()),
            ("identifier", scheme) => Self::Identifier(scheme),
            ("relation", code) => Self::Relation(code),
            ("attribute", code) => Self::Attribute(code),
            ("private_note", _) => Self::PrivateNote,
            ("source", _) => Self::Source,
            ("url", _) => Self::Url,
            ("library", _) => Self::Library,
            ("location", _) => Self::Location,
            ("call_number", _) => Self::CallNumber,
            ("private", _) => Self::Private,
            ("deleted", _) => Self::Deleted,
            ("ignored", _) => Self::Ignored,
            _ => Self::Unknown,
        }
    }
}

const COLUMNS: &str = include_str!("../../../schema/columns.tsv");

static BY_NAME: LazyLock<HashMap<String, Holds>> = LazyLock::new(|| {
    let own = table::rows(COLUMNS).flat_map(|row| {
        let holds = Holds::from_table(row.get("holds"));
        row.list("names", ';').map(move |name| (name, holds))
    });
    let attributes = table::rows(include_str!("../../../schema/attributes.tsv"))
        .flat_map(|row| ["code", "en", "ar"].map(|column| (row.get(column), Holds::Attribute(row.get("code")))));
    let relations = RelationKind::all()
        .iter()
        .flat_map(|kind| [kind.code, kind.labels.en, kind.labels.ar].map(|name| (name, Holds::Relation(kind.code))));
    let mut by_name = HashMap::default();
    for (name, holds) in own.chain(attributes).chain(relations) {
        by_name.entry(words(name).concat()).or_insert(holds);
    }
    by_name
});

#[derive(Clone, Debug)]
pub struct Column {
    /// As the header has it.
    pub name: String,
    pub holds: Holds,
    pub language: Option<&'static str>,
}

impl Column {
    /// Also reads `dc.title`, `subject 2`, `creator_id`, `name_ar`, `English title` and `الاسم بالإنجليزية`.
    pub fn named(name: &str) -> Self {
        let all = if name.len() > 200 { Vec::new() } else { words(name) };
        let known = |words: &[String]| BY_NAME.get(&words.concat()).copied();
        let words = match all.as_slice() {
            [prefix, rest @ ..] if matches!(prefix.as_str(), "dc" | "dcterms" | "skos") => rest,
            all => all,
        };
        let plain = |words: &[String]| {
            known(words).or_else(|| match (words.split_last()?, words.split_first()?) {
                ((last, rest), _) | (_, (last, rest)) if matches!(last.as_str(), "id" | "ids" | "uri" | "معرف") => {
                    match known(rest)? {
                        Holds::Relation(code) => Some(Holds::RelationKey(code)),
                        Holds::Identifier(scheme) => Some(Holds::Identifier(scheme)),
                        _ => None,
                    }
                }
                _ => None,
            })
        };
        let in_language = |(word, rest): (&String, &[String])| Some((plain(rest)?, Some(language_tag(word)?)));
        let found = plain(words).map(|holds| (holds, None));
        let found = found.or_else(|| in_language(words.split_last()?)).or_else(|| in_language(words.split_first()?));
        let (holds, language) = found.unwrap_or((Holds::Unknown, None));
        Self { name: name.to_owned(), holds, language }
    }
}

fn language_tag(word: &str) -> Option<&'static str> {
    match word.strip_prefix("بال").unwrap_or(word) {
        "عربي" | "عربيه" => Some("ar"),
        "انجليزي" | "انجليزيه" | "انكليزي" | "انكليزيه" => Some("en"),
        "فرنسي" | "فرنسيه" => Some("fr"),
        // Three-letter codes are too often other words.
        word if word.len() == 3 && !["ara", "eng", "fre", "fra"].contains(&word) => None,
        "id" | "no" => None,
        word => KnownLanguage::find(word).map(|language| language.tag),
    }
}

/// The words of a name, without case, marks, numbers or the Arabic article.
fn words(name: &str) -> Vec<String> {
    let letters = name.nfkd().filter(|c| !is_combining_mark(*c) && *c != 'ـ').flat_map(char::to_lowercase);
    let folded: String = letters
        .map(|letter| match letter {
            'ة' => 'ه',
            'ى' | 'ی' => 'ي',
            'ک' => 'ك',
            other => other,
        })
        .collect();
    let words = folded.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.map(|word| word.strip_prefix("ال").unwrap_or(word).to_owned()).collect()
}

/// The type that a word stands for, and whether the word is that type's own name.
pub fn entity_type(word: &str) -> Option<(EntityType, bool)> {
    static BY_TERM: LazyLock<HashMap<String, (EntityType, bool)>> = LazyLock::new(|| {
        let terms = table::rows(include_str!("../../../schema/type-terms.tsv")).flat_map(|row| {
            let entity_type = EntityType::from_code(row.get("type")).unwrap_or_default();
            row.list("terms", ';').map(move |term| (term, (entity_type, false)))
        });
        let own =
            EntityType::all().flat_map(|t| [t.code(), t.labels().en, t.labels().ar].map(|name| (name, (t, true))));
        terms.chain(own).map(|(term, meaning)| (words(term).concat(), meaning)).collect()
    });
    EntityType::from_code(word).map(|own| (own, true)).or_else(|| BY_TERM.get(&words(word).concat()).copied())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::vocabulary::AttributeKind;

    #[test]
    fn every_row_of_the_table_means_something() {
        for row in table::rows(COLUMNS) {
            let holds = Holds::from_table(row.get("holds"));
            match holds {
                Holds::Relation(code) => assert!(RelationKind::get(code).is_some(), "{code}"),
                Holds::Attribute(code) => assert!(AttributeKind::get(code).is_some(), "{code}"),
                holds => assert_ne!(holds, Holds::Unknown),
            }
            for name in row.list("names", ';') {
                assert_eq!(Column::named(name).holds, holds, "{name}");
            }
        }
    }

    #[test]
    fn columns_are_named_in_many_ways() {
        for (name, holds, language) in [
            (" TITLE ", Holds::Title, None),
            ("dc:title", Holds::Title, None),
            ("الإسم", Holds::Name, None),
            ("الاسم بالإنجليزية", Holds::Name, Some("en")),
            ("name_ar", Holds::Name, Some("ar")),
            ("Arabic Title", Holds::Title, Some("ar")),
            ("Subject 2", Holds::Relation("subject"), None),
            ("المترجم", Holds::Relation("translator"), None),
            ("creator_id", Holds::RelationKey("creator"), None),
            ("VIAF ID", Holds::Identifier("viaf"), None),
            ("مكان النشر", Holds::Attribute("publication_place"), None),
            ("file name", Holds::Unknown, None),
        ] {
            let column = Column::named(name);
            assert_eq!((column.holds, column.language), (holds, language), "{name}");
        }
    }
}
