//! A UNIMARC bibliographic record to the model.

use super::headings;
use crate::formats::marc::description::Description;
use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::heading::{self, Heading};
use crate::formats::marc::linkage::Linked;
use crate::formats::marc::record::{Field, Record};
use crate::formats::marc::{coded, text};
use crate::model::{Attribute, DateKind, EntityType, Identifier, Name, NameKind, PartKind, Reference, Relation};

pub fn describe(record: &Record<'_>) -> Description {
    let mut description = Description::new(Dialect::UnimarcBibliographic, EntityType::Manifestation);
    super::identify(&mut description, record);
    for field in record.fields.iter().filter(|field| field.tag.number() == 200) {
        description.prefer(title(field));
    }
    for field in &record.fields {
        if description.by_table(&Linked::alone(field)) {
            add(&mut description, field);
        }
    }
    if !description.is_empty() {
        add_coded(&mut description, record);
    }
    description
}

fn add(description: &mut Description, field: &Field<'_>) {
    let variant = |kind: Option<NameKind>| title(field).map(|name| Name { kind, ..name });
    match field.tag.number() {
        10 => description.numbers(field, Some("isbn"), "z"),
        11 => description.numbers(field, Some("issn"), "yz"),
        13 => description.numbers(field, Some("ismn"), "z"),
        73 => description.numbers(field, Some("ean"), "z"),
        200 => {
            for parallel in field.all("d").map(|title| text::term(title.trim_start_matches([' ', '=']))) {
                description.name(Some(Name { kind: Some(NameKind::OtherLanguage), ..Name::variant(parallel) }));
            }
        }
        210 | 214 => {
            let is_copyright = field.tag.number() == 214 && field.indicators[1] == '4';
            let kind = if is_copyright { DateKind::Copyright } else { DateKind::Publication };
            field.all("d").for_each(|date| description.date(kind, text::term(date)));
        }
        400..=499 => linking_entry(description, field),
        500 | 501 | 506 | 576 => work(description, field, EntityType::Work),
        507 | 577 => work(description, field, EntityType::Expression),
        // The entity model of UNIMARC gives 511 and 512 to bodies, which a role tells from a title.
        511 | 512 if field.first('4').is_some() => {
            super::responsibility(description, field, EntityType::CorporateBody, "contributor");
        }
        510 | 541 => description.name(variant(Some(NameKind::OtherLanguage))),
        520 => description.name(variant(Some(NameKind::Earlier))),
        503 | 511..=560 => description.name(variant(None)),
        tag @ 700..=730 => {
            let entity_type = match tag {
                700..=709 => EntityType::Person,
                710..=719 => EntityType::CorporateBody,
                720..=729 => EntityType::Family,
                _ => EntityType::Agent,
            };
            let is_primary = tag != 730 && tag % 10 < 2;
            super::responsibility(description, field, entity_type, if is_primary { "creator" } else { "contributor" });
        }
        852 => description.holding(field, ["a", "b", "gjkl", "y"]),
        856 => description.web_links(field, "2z", None),
        995 => description.holding(field, ["bca", "e", "k", "u"]),
        _ => super::common(description, field),
    }
}

fn title(field: &Field<'_>) -> Option<Name> {
    let mut heading = Heading::new(EntityType::Manifestation);
    for (code, value) in field.subfields() {
        match code {
            'a' if heading.parts.is_empty() => {
                heading.push(PartKind::Name, value);
                heading.skip_in_filing(value, ' ');
            }
            'e' => heading.push(PartKind::Subtitle, value),
            'a' | 'c' | 'h' | 'i' => heading.push(PartKind::Section, value),
            _ => {}
        }
    }
    heading.into_name()
}

fn work(description: &mut Description, field: &Field<'_>, entity_type: EntityType) {
    let target = headings::target(description, entity_type, field);
    if let Some(agent) = target.agent {
        description.relate(Relation::new("creator", agent));
    }
    description.relate(Relation::new("embodies", target.whole));
}

/// A link to another record, in standard subfields or in fields embedded after `$1`.
fn linking_entry(description: &mut Description, field: &Field<'_>) {
    let kind = match field.tag.number() {
        410 => "series",
        411 => "series_of",
        421 => "accompanied_by",
        422 => "accompanies",
        430..=437 => "follows",
        440..=448 => "precedes",
        451 | 452 | 455 | 456 => "equivalent",
        453 => "derivative",
        454 => "derived_from",
        461..=463 => "part_of",
        464 => "has_part",
        _ => "related",
    };
    let mut target = Reference { entity_type: EntityType::Manifestation, ..Reference::default() };
    let mut title = field.first('t');
    let mut embedded = "";
    for (code, value) in field.subfields() {
        match (code, embedded) {
            ('1', _) => {
                embedded = value.get(..3).unwrap_or_default();
                value.strip_prefix("001").into_iter().for_each(|key| heading::identify(&mut target, key, None));
            }
            ('0', "") => heading::identify(&mut target, value, None),
            ('a', "" | "200" | "225" | "500" | "530") => title = title.or(Some(value)),
            ('x', "") | ('a', "011") => target.identifiers.push(Identifier::new("issn", &text::term(value))),
            ('y', "") | ('a', "010") => target.identifiers.push(Identifier::new("isbn", &text::term(value))),
            _ => {}
        }
    }
    target.names.extend(text::some_term(title).map(Name::variant));
    description.relate(Relation { note: text::some_term(field.first('v')), ..Relation::new(kind, target) });
}

fn add_coded(description: &mut Description, record: &Record<'_>) {
    let record_type = char::from(record.leader[6]);
    if let Some((name, ..)) = coded::RESOURCE_TYPES.iter().find(|(.., codes)| codes.contains(record_type)) {
        description.attribute(Attribute::new("resource_type", *name));
    }
    let general = record.subfield(100, 'a').unwrap_or_default();
    if let (Some(date_type), Some(first)) = (general.get(8..9), general.get(9..13)) {
        let last = general.get(13..17).filter(|_| "abfgl".contains(date_type));
        coded::put_first(&mut description.entity.dates, DateKind::Publication, first, last, date_type == "f");
    }
}
