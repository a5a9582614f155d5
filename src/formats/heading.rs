//! Headings written as free text, as spreadsheets, Dublin Core and finding aids have them.

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::cleaning::is_blank;
pub use super::cleaning::{term as tidy, trim};
use crate::model::{EntityType, Name, NamePart, PartKind, Reference};
use crate::text::dates;

/// `text` trimmed and in NFC. Unlike [`super::cleaning::clean`], it keeps line breaks and character references.
pub fn clean(text: &str) -> String {
    let text = trim(text);
    if is_nfc(text) { text.to_owned() } else { text.nfc().collect() }
}

/// A variant name, with its `--` subdivisions and, for what may be an agent, its closing life dates as parts.
pub fn name(entity_type: EntityType, text: &str) -> Name {
    let text = tidy(text);
    if entity_type.scope() == crate::model::Scope::Records || entity_type == EntityType::Work {
        return Name::variant(text);
    }
    let mut pieces = text.split("--").map(tidy).filter(|piece| !piece.is_empty());
    let main = pieces.next().unwrap_or_default();
    let mut parts = match life_dates(&main).filter(|_| entity_type.is_compatible(EntityType::Agent)) {
        Some((name, dates)) => vec![NamePart::new(PartKind::Name, name), NamePart::new(PartKind::Dates, dates)],
        None => vec![NamePart::new(PartKind::Name, &*main)],
    };
    let mut whole = main;
    for piece in pieces {
        whole.extend(["--", &piece]);
        let kind = if is_date(&piece) { PartKind::PeriodSubdivision } else { PartKind::TopicSubdivision };
        parts.push(NamePart::new(kind, piece));
    }
    if parts.len() == 1 {
        parts.clear();
    }
    Name { text: whole, parts, ..Name::default() }
}

/// What a free-text heading refers to; none if it is empty.
pub fn reference(entity_type: EntityType, text: &str) -> Option<Reference> {
    // Only its shape tells a person from a topic: `Surname, Forename, 1900-1980` may be either.
    let main = text.split("--").next().unwrap_or_default();
    let may_be_person = entity_type == EntityType::Concept
        && life_dates(&tidy(main)).is_some_and(|(name, _)| name.matches([',', '،']).count() == 1);
    let entity_type = if may_be_person { EntityType::Thing } else { entity_type };
    let name = Name { preferred: true, ..name(entity_type, text) };
    (!name.text.is_empty()).then(|| Reference::named(entity_type, name))
}

/// A name, and the dates after its last comma or in closing brackets.
fn life_dates(text: &str) -> Option<(&str, &str)> {
    let at = if text.ends_with(')') { text.rfind('(') } else { text.rfind([',', '،']) }?;
    let (name, dates) = text.split_at(at);
    let is_separator = |c: char| is_blank(c) || matches!(c, ',' | '،');
    let (name, dates) = (name.trim_end_matches(is_separator), dates.trim_start_matches(is_separator));
    (!name.is_empty() && is_date(dates)).then_some((name, dates))
}

/// Whether `text` is a date and little else.
pub fn is_date(text: &str) -> bool {
    const LONG_WORDS: &str = "active approximately circa about after before born died century centuries siècle \
                              flourished المتوفى المتوفي متوفى توفي القرن حوالي هجري ميلادي";
    let mut words = text.split(|c: char| !c.is_alphabetic()).filter(|word| word.chars().count() > 3);
    text.len() < 100
        && text.contains(char::is_numeric)
        && words.all(|word| LONG_WORDS.split(' ').any(|known| known == word.to_lowercase()))
        && dates::parse(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn closing_punctuation_goes_and_abbreviations_stay() {
        for (text, expected) in [
            ("\u{200F}التصوف.\u{202C} ", "التصوف"),
            ("Sufism. /", "Sufism"),
            ("Eliot,  T. S.", "Eliot, T. S."),
            ("King, Martin Luther, Jr.,", "King, Martin Luther, Jr."),
            ("And then...", "And then..."),
            ("Ta\u{304}ha\u{304}،", "Tāhā"),
        ] {
            assert_eq!(tidy(text), expected);
        }
    }

    #[test]
    fn dates_and_subdivisions_become_parts() {
        let parts = |entity_type, text| {
            let parts = name(entity_type, text).parts;
            parts.iter().map(|part| format!("{:?} {}", part.kind, part.text)).collect::<Vec<_>>().join("|")
        };
        for (entity_type, text, expected) in [
            (EntityType::Agent, "Ḥusayn, Ṭāhā, 1889-1973.", "Name Ḥusayn, Ṭāhā|Dates 1889-1973"),
            (EntityType::Person, "الغزالي، ت. 505 هـ", "Name الغزالي|Dates ت. 505 هـ"),
            (EntityType::Agent, "Hugo, Victor (1802-1885)", "Name Hugo, Victor|Dates (1802-1885)"),
            (EntityType::Agent, "Congress (Cairo, 1932)", ""),
            (EntityType::Concept, "World War, 1939-1945", ""),
            (
                EntityType::Place,
                "Egypt -- History -- 1798-1801",
                "Name Egypt|TopicSubdivision History|PeriodSubdivision 1798-1801",
            ),
            (EntityType::Manifestation, "Cairo--a life, 1919", ""),
        ] {
            assert_eq!(parts(entity_type, text), expected, "{text}");
        }
        assert_eq!(name(EntityType::Place, "Egypt -- History.").text, "Egypt--History");
    }
}
