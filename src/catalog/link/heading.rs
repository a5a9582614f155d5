//! A reference, reduced to what decides its link, and the compact text that the store keeps it as.

use std::fmt::Write;

use crate::model::{EntityType, Id, Identifier, Name, NamePart, PartKind, Reference};

const FIELD: char = '\u{1E}';
const ITEM: char = '\u{1F}';
/// The letter that stands for each kind of part.
const PARTS: [(PartKind, char); 13] = [
    (PartKind::Name, 'a'),
    (PartKind::Numeration, 'b'),
    (PartKind::Addition, 'c'),
    (PartKind::FullerForm, 'q'),
    (PartKind::Dates, 'd'),
    (PartKind::Subordinate, 'u'),
    (PartKind::Title, 't'),
    (PartKind::Subtitle, 's'),
    (PartKind::Section, 'p'),
    (PartKind::TopicSubdivision, 'x'),
    (PartKind::PlaceSubdivision, 'z'),
    (PartKind::PeriodSubdivision, 'y'),
    (PartKind::FormSubdivision, 'v'),
];

/// What some entities cite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Heading {
    pub reference: Reference,
    /// The source that the reference's key belongs to.
    pub source: String,
    /// It is in authorised form, so the absence of dates means something.
    pub controlled: bool,
    /// With no authority, it becomes a provisional one.
    pub may_stand: bool,
    /// A cataloguer said which entity it means in the record that cites it.
    pub settled_as: Option<Id>,
}

impl Heading {
    /// What a decision names it by: no more than its type and wording, so that the decision outlasts other changes.
    pub fn wording(&self) -> String {
        format!("{} {}", self.reference.entity_type.code(), self.reference.label())
    }

    pub fn to_text(&self) -> String {
        let reference = &self.reference;
        let mut text = String::with_capacity(160);
        let flags = u8::from(self.controlled) + 2 * u8::from(self.may_stand);
        // Writing to a string cannot fail.
        let _ = write!(text, "{flags}{}", reference.entity_type.code());
        let mut push = |separator: Option<char>, value: &str| {
            text.extend(separator);
            match value.contains([FIELD, ITEM]) {
                true => text.push_str(&value.replace([FIELD, ITEM], " ")),
                false => text.push_str(value),
            }
        };
        push(Some(FIELD), &self.settled_as.map(|id| id.to_string()).unwrap_or_default());
        push(Some(FIELD), reference.vocabulary.as_deref().unwrap_or_default());
        push(Some(FIELD), &self.source);
        push(Some(FIELD), reference.key.as_deref().unwrap_or_default());
        push(Some(FIELD), "");
        for identifier in reference.identifiers.iter().filter(|identifier| !identifier.private) {
            push(Some(ITEM), &identifier.scheme);
            push(Some(ITEM), &identifier.value);
        }
        for name in &reference.names {
            push(Some(FIELD), if name.parts.is_empty() { &name.text } else { "" });
            for part in &name.parts {
                push(Some(ITEM), "");
                push(PARTS.iter().find(|(kind, _)| *kind == part.kind).map(|(_, letter)| *letter), &part.text);
            }
        }
        text
    }

    pub fn from_text(text: &str) -> Self {
        let mut fields = text.split(FIELD);
        let mut next = || fields.next().unwrap_or_default();
        let present = |value: &str| (!value.is_empty()).then(|| value.to_owned());
        let (flags, entity_type) = next().split_at_checked(1).unwrap_or_default();
        let (settled_as, vocabulary, source, key) = (Id::parse(next()), present(next()), next(), present(next()));
        let identifiers: Vec<&str> = next().split(ITEM).skip(1).collect();
        let identifier = |[scheme, value]: &[&str; 2]| Identifier {
            scheme: (*scheme).to_owned().into(),
            value: (*value).to_owned(),
            ..Identifier::default()
        };
        let reference = Reference {
            entity_type: EntityType::from_code(entity_type).unwrap_or_default(),
            identifiers: identifiers.as_chunks().0.iter().map(identifier).collect(),
            names: fields.map(name_from_text).collect(),
            key,
            vocabulary,
        };
        let (controlled, may_stand) = (matches!(flags, "1" | "3"), matches!(flags, "2" | "3"));
        Self { reference, source: source.to_owned(), controlled, may_stand, settled_as }
    }
}

fn name_from_text(text: &str) -> Name {
    let part =
        |item: &str| PARTS.iter().find_map(|(kind, letter)| Some(NamePart::new(*kind, item.strip_prefix(*letter)?)));
    match text.strip_prefix(ITEM) {
        Some(parts) => Name::from_parts(parts.split(ITEM).filter_map(part).collect()),
        None => Name::variant(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_comes_back_from_its_text() {
        let parts = vec![NamePart::new(PartKind::Name, "Ḥusayn, Ṭāhā"), NamePart::new(PartKind::Dates, "1889-1973")];
        let reference = Reference {
            entity_type: EntityType::Person,
            names: vec![Name::from_parts(parts), Name::variant("حسين، طه")],
            identifiers: vec![Identifier::new("viaf", "1"), Identifier::new("x", "")],
            key: Some("7".into()),
            vocabulary: Some("local".into()),
        };
        let settled_as = Some(Id::from_bits(9));
        let heading = Heading { reference, source: "main".into(), controlled: true, may_stand: false, settled_as };
        assert_eq!(Heading::from_text(&heading.to_text()), heading);
        assert_eq!(Heading::from_text(""), Heading::default());
    }
}
