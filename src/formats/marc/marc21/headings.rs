//! The subfields of MARC 21 headings, which go by the last two digits of the tag in every kind of record.

use crate::formats::marc::heading::{self, Heading, Target};
use crate::formats::marc::linkage::Linked;
use crate::formats::marc::record::Field;
use crate::model::{EntityType, PartKind, Reference};

/// The thesauri that the second indicator of a subject names, and that 008/11 of an authority does.
pub const THESAURI: [(&str, char, u8); 6] = [
    ("lcsh", '0', b'a'),
    ("lcshac", '1', b'b'),
    ("mesh", '2', b'c'),
    ("nal", '3', b'd'),
    ("cash", '5', b'k'),
    ("rvm", '6', b'v'),
];

pub const SUBDIVISIONS: [(char, PartKind); 4] = [
    ('v', PartKind::FormSubdivision),
    ('x', PartKind::TopicSubdivision),
    ('y', PartKind::PeriodSubdivision),
    ('z', PartKind::PlaceSubdivision),
];

/// Where a heading stands, which decides what some subfields and indicators mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Authority,
    Subject,
    /// A main, added or series entry: `$v` is a volume and `$x` an ISSN.
    Entry,
}

pub fn entity_type(tag: u16, field: &Field<'_>) -> EntityType {
    match tag % 100 {
        0 | 96 if field.indicators[0] == '3' => EntityType::Family,
        0 | 96 => EntityType::Person,
        10 | 97 => EntityType::CorporateBody,
        11 | 98 => EntityType::Meeting,
        20 if field.indicators[0] == '1' => EntityType::Person,
        20 => EntityType::Agent,
        30 | 40 | 99 => EntityType::Work,
        47 => EntityType::Event,
        51 | 52 | 81 | 91 => EntityType::Place,
        62 if tag == 662 => EntityType::Place,
        55 | 85 => EntityType::Genre,
        48..=95 => EntityType::Concept,
        _ => EntityType::Thing,
    }
}

pub fn read(tag: u16, field: &Field<'_>, usage: Usage) -> Heading {
    let mut heading = Heading::new(entity_type(tag, field));
    let is_agent = heading.entity_type.is_a(EntityType::Agent);
    let is_personal = matches!(heading.entity_type, EntityType::Person | EntityType::Family);
    let is_meeting = heading.entity_type == EntityType::Meeting;
    let mut in_title = heading.entity_type == EntityType::Work;
    for (code, value) in field.subfields() {
        let kind = match code {
            'v' | 'x' | 'y' | 'z' => match SUBDIVISIONS.iter().find(|(known, _)| *known == code) {
                Some((_, kind)) if usage != Usage::Entry => *kind,
                _ => continue,
            },
            'a'..='d' | 'f'..='h' if matches!(tag, 662 | 752) => PartKind::PlaceSubdivision,
            'a' if heading.parts.is_empty() => PartKind::Name,
            't' | 'k' if is_agent && !in_title => {
                in_title = true;
                PartKind::Title
            }
            'a' | 'c' | 'd' | 'f' | 'g' | 'k'..='p' | 'r'..='t' if in_title => PartKind::Section,
            'b' if is_personal => PartKind::Numeration,
            'b' if heading.entity_type == EntityType::Thing => PartKind::Addition,
            'b' => PartKind::Subordinate,
            'e' | 'q' if is_meeting => PartKind::Subordinate,
            'q' => PartKind::FullerForm,
            'd' => PartKind::Dates,
            'g' if !is_personal => {
                heading.push_bracketed(PartKind::Addition, value);
                continue;
            }
            'j' if is_personal => PartKind::Addition,
            'a' | 'c' | 'g' | 'n' => PartKind::Addition,
            _ => continue,
        };
        heading.push(kind, value);
        if code == 'a' {
            heading.skip_in_filing(value, non_filing_indicator(tag, field, usage));
        }
    }
    heading
}

fn non_filing_indicator(tag: u16, field: &Field<'_>, usage: Usage) -> char {
    match (tag, usage) {
        (130 | 430 | 530, Usage::Authority) | (440 | 830, Usage::Entry) => field.indicators[1],
        (130 | 630 | 730, Usage::Subject | Usage::Entry) => field.indicators[0],
        _ => ' ',
    }
}

/// What a heading and its 880s refer to, with the identifiers of all of them.
pub fn target(linked: &Linked<'_>, usage: Usage, agency: Option<&str>) -> Target {
    let mut target = Target::of(linked.fields().map(|field| read(linked.tag, field, usage)));
    identify(&mut target.whole, linked, agency);
    target
}

pub fn identify(reference: &mut Reference, linked: &Linked<'_>, agency: Option<&str>) {
    for (code, value) in linked.fields().flat_map(Field::subfields) {
        // Other systems than Koha keep notes in $9.
        let is_koha_number = || !value.is_empty() && value.trim().bytes().all(|byte| byte.is_ascii_digit());
        if matches!(code, '0' | '1') || (code == '9' && is_koha_number()) {
            heading::identify(reference, value, agency);
        }
    }
}

/// The thesaurus that the second indicator or `$2` names.
pub fn vocabulary(field: &Field<'_>) -> Option<String> {
    let coded = THESAURI.iter().find(|(_, indicator, _)| *indicator == field.indicators[1]);
    coded.map(|(name, ..)| (*name).to_owned()).or_else(|| crate::formats::marc::text::some_term(field.first('2')))
}
