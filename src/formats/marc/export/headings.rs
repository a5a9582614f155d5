//! A name as the subfields of a heading, punctuated so that it reads back as the same name.

use crate::formats::marc::heading::MOST_PARTS;
use crate::formats::marc::marc21::headings::{SUBDIVISIONS, THESAURI};
use crate::formats::marc::record::{Field, Tag};
use crate::model::{Entity, EntityType, Name, NamePart, PartKind};
use crate::text::Script;

/// The last two digits of a heading's tag.
const PERSONAL: u16 = 0;
const CORPORATE: u16 = 10;
const MEETING: u16 = 11;
pub const TITLE: u16 = 30;

/// Whether a name of unknown type has the shape of a person's: inverted, or with dates.
pub fn looks_personal(name: &Name) -> bool {
    name.part(PartKind::Dates).is_some() || name.proper().contains([',', '،'])
}

/// The type of what starts the heading: for a name and title, of the agent, which `entity` may also be related to.
fn leading_type(entity_type: EntityType, name: &Name, entity: &Entity) -> EntityType {
    if name.part(PartKind::Title).is_none() {
        return entity_type;
    }
    let mut agents = entity.relations.iter().take(100).map(|relation| &relation.target).filter(|target| {
        target.entity_type.is_a(EntityType::Agent) && target.names.iter().any(|known| known.proper() == name.proper())
    });
    let guessed =
        if name.part(PartKind::Subordinate).is_some() { EntityType::CorporateBody } else { EntityType::Person };
    agents.next().map_or(guessed, |agent| agent.entity_type)
}

/// The heading in the block of tags that starts at `hundreds`, with a blank second indicator.
pub fn field(hundreds: u16, entity_type: EntityType, name: &Name, entity: &Entity) -> Field<'static> {
    let (kind, indicator) = match leading_type(entity_type, name, entity) {
        EntityType::Family => (PERSONAL, '3'),
        EntityType::Person | EntityType::Agent => {
            (PERSONAL, if name.proper().contains([',', '،']) { '1' } else { '0' })
        }
        EntityType::Thing if name.part(PartKind::Dates).is_some() => (PERSONAL, '1'),
        EntityType::Meeting => (MEETING, '2'),
        agent if agent.is_a(EntityType::Agent) => (CORPORATE, '2'),
        EntityType::Work | EntityType::Expression | EntityType::Rule | EntityType::Mandate => (TITLE, non_filing(name)),
        resource if resource.scope() == crate::model::Scope::Records => (TITLE, non_filing(name)),
        EntityType::Event => (47, ' '),
        EntityType::Date => (48, ' '),
        EntityType::Place => (51, ' '),
        EntityType::Genre => (55, ' '),
        _ => (50, ' '),
    };
    let mut subfields: Vec<(char, String)> = Vec::new();
    for part in parts(name).iter() {
        add_part(&mut subfields, kind, part);
    }
    let empty = Field::new(Tag::of(hundreds + kind), [indicator, ' ']);
    subfields.iter().fold(empty, |field, (code, value)| field.with(*code, value))
}

pub fn non_filing(name: &Name) -> char {
    char::from_digit(name.non_filing.into(), 10).unwrap_or('0')
}

/// The parts of a name, which has just one if its source did not divide it.
pub fn parts(name: &Name) -> std::borrow::Cow<'_, [NamePart]> {
    if name.parts.is_empty() || name.parts.len() > MOST_PARTS {
        vec![NamePart::new(PartKind::Name, &name.text)].into()
    } else {
        name.parts.as_slice().into()
    }
}

fn add_part(subfields: &mut Vec<(char, String)>, kind: u16, part: &NamePart) {
    let text = part.text.as_str();
    let Some((_, before)) = subfields.last_mut() else { return subfields.push(('a', text.to_owned())) };
    let is_bracketed = text.starts_with('(');
    let comma = if Script::of(before) == Script::Arabic { "،" } else { "," };
    let (punctuation, code) = match (part.kind, kind) {
        (subdivision, _) if subdivision.is_subdivision() => {
            ("", SUBDIVISIONS.iter().find(|(_, known)| *known == subdivision).map_or('x', |(code, _)| *code))
        }
        (PartKind::Addition | PartKind::Dates, MEETING) => return add_meeting_qualifier(subfields, text),
        (PartKind::Dates, PERSONAL | CORPORATE) => (comma, 'd'),
        (PartKind::Addition, PERSONAL) => (comma, 'c'),
        (PartKind::Numeration, PERSONAL) => ("", 'b'),
        (PartKind::FullerForm, PERSONAL) => ("", 'q'),
        (PartKind::Subordinate, CORPORATE) => (".", 'b'),
        (PartKind::Subordinate, MEETING) => (".", 'e'),
        (PartKind::Title, _) => (".", 't'),
        (PartKind::Section, ..=TITLE) if !is_bracketed => {
            (".", if text.starts_with(char::is_numeric) { 'n' } else { 'p' })
        }
        // What has no subfield of its own runs on, with the punctuation that the model gives it.
        _ => {
            let run_on = Name::from_parts(vec![NamePart::new(PartKind::Name, &**before), part.clone()]);
            return *before = run_on.text;
        }
    };
    let is_closed = punctuation == "." && before.ends_with(['.', '-', '?', '!']);
    if !is_bracketed && !is_closed {
        before.push_str(punctuation);
    }
    subfields.push((code, text.to_owned()));
}

/// `(3rd : 1990 : Cairo)` has a subfield for its number, date and place.
fn add_meeting_qualifier(subfields: &mut Vec<(char, String)>, text: &str) {
    for piece in text.split_inclusive(" :").map(str::trim) {
        let digits = piece.trim_start_matches('(').chars().take_while(|c| c.is_numeric()).count();
        let code = match digits {
            0 => 'c',
            1..=3 => 'n',
            _ => 'd',
        };
        subfields.push((code, piece.to_owned()));
    }
}

/// The second indicator for a thesaurus, and its name where `$2` has to give it.
pub fn thesaurus(vocabulary: Option<&String>) -> (char, Option<&str>) {
    let Some(vocabulary) = vocabulary else { return ('4', None) };
    let coded = THESAURI.iter().find(|(name, ..)| name.eq_ignore_ascii_case(vocabulary));
    coded.map_or(('7', Some(vocabulary)), |(_, indicator, _)| (*indicator, None))
}
