//! A UNIMARC authority record to the model.

use super::{BNF_SCHEME, headings};
use crate::formats::marc::description::Description;
use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::linkage::Linked;
use crate::formats::marc::record::{Field, Record};
use crate::formats::marc::{coded, rules, text};
use crate::model::{Attribute, DateKind, EntityType, Identifier, Name, NameKind, PartKind, Relation, Status};

pub fn describe(record: &Record<'_>) -> Description {
    let mut description = Description::new(Dialect::UnimarcAuthority, EntityType::Thing);
    super::identify(&mut description, record);
    for field in record.fields.iter().filter(|field| (200..300).contains(&field.tag.number())) {
        heading(&mut description, field);
    }
    for field in &record.fields {
        if description.by_table(&Linked::alone(field)) {
            add(&mut description, field);
        }
    }
    if let Some(number) = description.entity.key.strip_prefix("FRBNF").and_then(|number| number.get(..8)) {
        description.identifier(Identifier::new(BNF_SCHEME, number));
    }
    if record.subfield(100, 'a').and_then(|general| general.get(8..9)) == Some("c") {
        description.entity.provenance.status = Status::Provisional;
    }
    description
}

fn entity_type(field: &Field<'_>) -> EntityType {
    match field.tag.number() % 100 {
        0..=2 | 23 => EntityType::Person,
        10..=12 | 16 => EntityType::CorporateBody,
        15 | 60 => EntityType::Place,
        17 => EntityType::Object,
        20..=22 => EntityType::Family,
        32 | 42 => EntityType::Expression,
        30..=45 => EntityType::Work,
        50 => EntityType::Concept,
        80 => EntityType::Genre,
        _ => EntityType::Thing,
    }
}

fn add(description: &mut Description, field: &Field<'_>) {
    match field.tag.number() {
        10 => description.numbers(field, Some("isni"), "yz"),
        103 => coded_dates(description, field),
        120 => {
            let coded = field.first('a').unwrap_or_default().as_bytes();
            match coded.first() {
                Some(b'a') => description.attribute(Attribute::new("gender", "female")),
                Some(b'b') => description.attribute(Attribute::new("gender", "male")),
                _ => {}
            }
            description.entity.provenance.undifferentiated = coded.get(1) == Some(&b'b');
        }
        // Koha keeps its type of authority in $b, where a thesaurus has a code in lower case.
        152 => {
            let is_rules =
                |(code, value): &(char, &str)| *code == 'a' || (*code == 'b' && value.contains(char::is_lowercase));
            field.subfields().filter(is_rules).for_each(|(_, rules)| description.follows(rules));
        }
        400..=499 => description.name(variant(field)),
        501 | 511 | 521 => super::responsibility(description, field, entity_type(field), "creator"),
        502 | 512 | 522 => super::responsibility(description, field, entity_type(field), "contributor"),
        500..=599 => see_also(description, field),
        700..=799 => {
            description.name(variant(field));
            let target = headings::target(description, entity_type(field), field).whole;
            let number = field.first('3').filter(|_| target.identifiers.is_empty());
            let number = number.map(|number| Identifier::new(field.first('2').unwrap_or_default(), number));
            target.identifiers.into_iter().chain(number).for_each(|identifier| description.identifier(identifier));
        }
        810 => description.source_found(field),
        815 => description.sources_not_found(field),
        856 => {
            description.web_links(field, "2z", Some(false));
            for viaf in field.all("u").filter_map(Identifier::parse).filter(|found| found.scheme == "viaf") {
                description
                    .identifier(Identifier { note: Some("taken from the link in field 856".to_owned()), ..viaf });
            }
        }
        _ => super::common(description, field),
    }
}

fn heading(description: &mut Description, field: &Field<'_>) {
    let entity_type = entity_type(field);
    let mut target = headings::target(description, entity_type, field);
    let Some(name) = target.whole.names.pop() else { return };
    if description.entity.names.is_empty() {
        description.entity.entity_type = target.whole.entity_type;
        if let Some(dates) = name.part(PartKind::Dates).filter(|_| target.agent.is_none()) {
            description.date(DateKind::Existence, dates.to_owned());
        }
    }
    description.prefer(Some(Name { language: language(field), ..name }));
    // Here $3 numbers what the heading is built on: an expression's work, or a work's creator.
    let mut base = target.whole;
    if entity_type == EntityType::Expression {
        base.entity_type = EntityType::Work;
        description.relate(Relation::new("embodies", base));
    } else if let Some(agent) = &mut target.agent {
        agent.key = base.key;
        agent.identifiers.append(&mut base.identifiers);
    }
    target.agent.into_iter().for_each(|agent| description.relate(Relation::new("creator", agent)));
}

/// `$8` gives the language of cataloguing, then that of the heading.
fn language(field: &Field<'_>) -> Option<String> {
    let code = field.first('8')?.get(3..6)?;
    code.bytes().all(|byte| byte.is_ascii_lowercase()).then(|| code.to_owned())
}

fn variant(field: &Field<'_>) -> Option<Name> {
    let kind = match field.first('5').map(str::as_bytes) {
        Some([_, b'0', ..]) => Some(NameKind::Hidden),
        Some([b'a', ..]) => Some(NameKind::Earlier),
        Some([b'b', ..]) => Some(NameKind::Later),
        Some([b'd', ..]) => Some(NameKind::Acronym),
        Some([b'n', ..]) => Some(NameKind::OtherRules),
        _ => None,
    };
    let name = headings::read(entity_type(field), field).into_name()?;
    Some(Name { kind, language: language(field), note: text::some_term(field.first('0')), ..name })
}

fn see_also(description: &mut Description, field: &Field<'_>) {
    let target = headings::target(description, entity_type(field), field).whole;
    let between_agents = [description.entity.entity_type, target.entity_type].map(|end| end.is_a(EntityType::Agent));
    let mut control = field.first('5').unwrap_or_default().chars();
    let kind = match control.next() {
        Some('a') => Some("predecessor"),
        Some('b') => Some("successor"),
        Some('e') => Some("pseudonym"),
        Some('f') => Some("real_identity"),
        Some('g') => Some("broader"),
        Some('h') => Some("narrower"),
        Some('i') => Some("religious_identity"),
        Some('m') => Some("secular_identity"),
        _ => control.skip(1).find(|code| *code != 'x').and_then(|code| match between_agents {
            [true, true] => rules::unimarc_relationship("unimarc_agents", code),
            [false, false] => rules::unimarc_relationship("unimarc_works", code),
            _ => None,
        }),
    };
    let note = text::some_term(field.first('0').or_else(|| field.first('p')));
    description.relate(Relation { note, ..Relation::new(kind.unwrap_or("related"), target) });
}

/// The dates of 103: a sign and eight digits for the start, then the same for the end.
fn coded_dates(description: &mut Description, field: &Field<'_>) {
    let written = field.first('a').unwrap_or_default();
    let day = |at: usize| {
        let digits = written.get(at + 1..written.len().min(at + 9))?.trim_end();
        let is_sound = digits.len() >= 4 && digits.bytes().all(|byte| byte.is_ascii_digit());
        (is_sound && written.get(at..=at) != Some("-")).then_some(digits)
    };
    let (start, end) = (day(0), day(10));
    let dates = if description.entity.entity_type == EntityType::Person {
        [coded::period(DateKind::Birth, start, None), coded::period(DateKind::Death, end, None)]
    } else {
        [coded::period(DateKind::Existence, start, end), None]
    };
    description.entity.dates.extend(dates.into_iter().flatten());
}
