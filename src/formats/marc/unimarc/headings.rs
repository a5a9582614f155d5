//! The subfields of UNIMARC headings, put into the parts that MARC 21 gives, so that the two meet.

use super::{BNF, BNF_SCHEME};
use crate::formats::marc::description::Description;
use crate::formats::marc::heading::{self, Heading, Target};
use crate::formats::marc::record::Field;
use crate::formats::marc::text;
use crate::model::{EntityType, Identifier, PartKind};

pub fn read(entity_type: EntityType, field: &Field<'_>) -> Heading {
    let is_work = matches!(entity_type, EntityType::Work | EntityType::Expression);
    let is_name_and_title = is_work && field.first('a').is_some() && field.all("t1").next().is_some();
    let mut heading = Heading::new(match entity_type {
        EntityType::CorporateBody if field.indicators[0] == '1' => EntityType::Meeting,
        _ if is_name_and_title => EntityType::Agent,
        other => other,
    });
    let mut in_title = is_work && !is_name_and_title;
    // The next $a belongs to an embedded title field.
    let mut title_follows = false;
    for (code, value) in field.subfields() {
        let is_personal = matches!(heading.entity_type, EntityType::Person | EntityType::Family);
        match code {
            '1' => match value.get(..3).unwrap_or_default() {
                "200" | "700" => heading.entity_type = EntityType::Person,
                "210" | "710" => heading.entity_type = EntityType::CorporateBody,
                "220" | "720" => heading.entity_type = EntityType::Family,
                tag => title_follows = matches!(tag, "230" | "231" | "232" | "235" | "500" | "501" | "506" | "507"),
            },
            'j' => heading.push(PartKind::FormSubdivision, value),
            'x' => heading.push(PartKind::TopicSubdivision, value),
            'y' => heading.push(PartKind::PlaceSubdivision, value),
            'z' => heading.push(PartKind::PeriodSubdivision, value),
            'a' | 't' if !in_title && (code == 't' || title_follows) => {
                in_title = true;
                heading.push(PartKind::Title, value);
            }
            'a' if heading.entity_type == EntityType::Agent => name_with_dates(&mut heading, value),
            'a' | 't' if heading.parts.is_empty() => {
                heading.push(PartKind::Name, value);
                heading.skip_in_filing(value, ' ');
            }
            'o' if value.starts_with("ISNI") => {}
            'c' if in_title => heading.push_bracketed(PartKind::Section, value),
            'a'..='o' | 'q'..='w' if in_title => heading.push(PartKind::Section, value),
            'b' if is_personal => match heading.parts.last_mut() {
                Some(surname) if surname.kind == PartKind::Name => forenames(&mut surname.text, value),
                _ => heading.push(PartKind::Addition, value),
            },
            'd' if is_personal => heading.push(PartKind::Numeration, value),
            'f' if is_personal => heading.push(PartKind::Dates, &life_dates(value)),
            'g' if is_personal => heading.push_bracketed(PartKind::FullerForm, value),
            'c' if is_personal => heading.push(PartKind::Addition, value),
            'b' => heading.push(PartKind::Subordinate, value),
            'c' => heading.push_bracketed(PartKind::Addition, value),
            'f' => heading.push(PartKind::Dates, value),
            'a' | 'd' | 'e' | 'g' | 'h' => heading.push(PartKind::Addition, value),
            _ => {}
        }
    }
    heading
}

fn forenames(surname: &mut String, raw: &str) {
    let forenames = text::term(raw);
    if !forenames.is_empty() {
        let is_arabic = crate::text::Script::of(surname) == crate::text::Script::Arabic;
        surname.extend([if is_arabic { "، " } else { ", " }, &forenames]);
    }
}

/// `(1931-....)` as `1931-`.
fn life_dates(raw: &str) -> String {
    text::term(raw).trim_matches(['(', ')']).replace("-....", "-")
}

/// In a name and title, the name is one subfield: `Stoker, Bram (1847-1912)`.
fn name_with_dates(heading: &mut Heading, raw: &str) {
    match raw.rsplit_once(" (").filter(|(_, dates)| dates.starts_with(|c: char| c.is_ascii_digit())) {
        Some((name, dates)) => {
            heading.entity_type = EntityType::Person;
            heading.push(PartKind::Name, name);
            heading.push(PartKind::Dates, &life_dates(dates));
        }
        None => heading.push(PartKind::Name, raw),
    }
}

/// What a heading refers to, with its record number and ISNI.
pub fn target(description: &Description, entity_type: EntityType, field: &Field<'_>) -> Target {
    let mut target = Target::of([read(entity_type, field)]);
    if entity_type == EntityType::Expression {
        target.whole.entity_type = entity_type;
    }
    // Each subdivision may have a number too; the first is the main heading's. Koha's own comes before a union catalogue's.
    let koha_number = field.first('9').filter(|number| number.bytes().all(|byte| byte.is_ascii_digit()));
    for number in koha_number.into_iter().chain(field.first('3')) {
        heading::identify(&mut target.whole, number, None);
    }
    if description.entity.provenance.created_by.as_deref() == Some(BNF) {
        let number = field.first('3').filter(|number| number.len() == 8);
        target.whole.identifiers.extend(number.map(|number| Identifier::new(BNF_SCHEME, number)));
    }
    let isnis = field.all("o").filter_map(|value| value.strip_prefix("ISNI"));
    let agent = target.agent.as_mut().unwrap_or(&mut target.whole);
    agent.identifiers.extend(isnis.map(|isni| Identifier::new("isni", isni)));
    target
}
