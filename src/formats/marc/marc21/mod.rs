//! MARC 21 to the model.

pub mod authority;
pub mod bibliographic;
pub mod headings;

use super::description::Description;
use super::linkage::Linked;
use super::record::{Field, Record};
use super::{coded, text};
use crate::formats::values::with_century;

/// Adds the fields that mean the same in both kinds of record.
fn common(description: &mut Description, linked: &Linked<'_>) {
    let field = linked.main;
    match linked.tag {
        10 => description.numbers(field, Some("lccn"), "z"),
        16 => description.numbers(field, Some(field.first('2').unwrap_or("local")), "z"),
        20 => description.numbers(field, Some("isbn"), "z"),
        22 => description.numbers(field, Some("issn"), "yz"),
        24 => description.numbers(field, standard_number_scheme(field), "z"),
        35 => description.numbers(field, None, "z"),
        40 => {
            field.all("ef").for_each(|rules| description.follows(rules));
            let provenance = &mut description.entity.provenance;
            provenance.created_by = text::some_term(field.first('a'));
            provenance.modified_by.extend(field.all("d").map(text::term).filter(|agency| !agency.is_empty()));
            provenance.modified_by.dedup();
        }
        _ => {}
    }
}

fn standard_number_scheme<'f>(field: &'f Field<'_>) -> Option<&'f str> {
    match field.indicators[0] {
        '0' => Some("isrc"),
        '1' => Some("upc"),
        '2' => Some("ismn"),
        '3' => Some("ean"),
        '4' => Some("sici"),
        _ => field.first('2'),
    }
}

/// Starts a description with the record's number, agency and dates.
fn identify(description: &mut Description, record: &Record<'_>) {
    let entity = &mut description.entity;
    entity.key = text::trim(record.control(1).unwrap_or_default()).to_owned();
    entity.agency = record.control(3).map(text::clean).filter(|agency| !agency.is_empty());
    entity.provenance.modified = record.control(5).and_then(coded::timestamp);
    let entered = record.control(8).and_then(|fixed| fixed.get(..6));
    entity.provenance.created = entered.and_then(|day| coded::timestamp(&with_century(day)));
}
