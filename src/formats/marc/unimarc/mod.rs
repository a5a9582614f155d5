//! UNIMARC to the model.

pub mod authority;
pub mod bibliographic;
mod headings;

use super::description::Description;
use super::record::{Field, Record};
use super::{coded, text};
use crate::model::{EntityType, Identifier, Name, Reference, Relation};

/// The Bibliothèque nationale de France, as 801 names it. Its `$3` gives only the eight digits within a record number.
const BNF: &str = "FR-751131015";
const BNF_SCHEME: &str = "frbnf";

/// Starts a description with the record's number, agencies and dates.
fn identify(description: &mut Description, record: &Record<'_>) {
    description.entity.key = text::trim(record.control(1).unwrap_or_default()).to_owned();
    let provenance = &mut description.entity.provenance;
    provenance.modified = record.control(5).and_then(coded::timestamp);
    provenance.created = record.subfield(100, 'a').and_then(|general| coded::timestamp(general.get(..8)?));
    for field in record.fields.iter().filter(|field| field.tag.number() == 801) {
        match (text::some_term(field.first('b')), field.indicators[1]) {
            (Some(agency), '2') => provenance.modified_by.push(agency),
            (Some(agency), _) if provenance.created_by.is_none() => provenance.created_by = Some(agency),
            _ => {}
        }
    }
}

/// Adds the fields that mean the same in both kinds of record.
fn common(description: &mut Description, field: &Field<'_>) {
    match field.tag.number() {
        // These hold the record's own persistent address; other values in them are local.
        3 | 9 => {
            let address = Some(field.data.trim()).filter(|value| value.contains(':')).and_then(Identifier::parse);
            address.into_iter().for_each(|identifier| description.identifier(identifier));
        }
        17 | 33 | 35 => description.numbers(field, field.first('2'), "z"),
        101 => field.all("a").for_each(|codes| description.languages(codes)),
        600..=608 | 615..=617 | 631 | 632 | 641 | 642 => subject(description, field),
        610 => {
            for keyword in field.all("a").map(text::term) {
                description
                    .relate(Relation::new("subject", Reference::named(EntityType::Concept, Name::variant(keyword))));
            }
        }
        801 => field.all("g").for_each(|rules| description.follows(rules)),
        _ => {}
    }
}

fn subject(description: &mut Description, field: &Field<'_>) {
    let entity_type = match field.tag.number() {
        600 => EntityType::Person,
        601 => EntityType::CorporateBody,
        602 => EntityType::Family,
        604 | 605 | 631 | 641 => EntityType::Work,
        632 | 642 => EntityType::Expression,
        607 | 617 => EntityType::Place,
        608 => EntityType::Genre,
        _ => EntityType::Concept,
    };
    let kind = if entity_type == EntityType::Genre { "genre" } else { "subject" };
    let target = headings::target(description, entity_type, field);
    for target in target.agent.into_iter().chain([target.whole]) {
        description.relate(Relation::new(kind, Reference { vocabulary: text::some_term(field.first('2')), ..target }));
    }
}

/// Relates an agent once for each role in `$4`, or as `otherwise`.
fn responsibility(description: &mut Description, field: &Field<'_>, entity_type: EntityType, otherwise: &'static str) {
    let agent = headings::target(description, entity_type, field).whole;
    let mut roles: Vec<&str> = Vec::new();
    for role in field.all("4").filter_map(crate::model::Role::find) {
        if !roles.contains(&role.code) {
            roles.push(role.code);
        }
    }
    if roles.is_empty() {
        roles.push(otherwise);
    }
    roles.into_iter().for_each(|role| description.relate(Relation::new(role, agent.clone())));
}
