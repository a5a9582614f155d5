//! Entities as MARC 21: from the original where that is MARC 21, else from the model.

mod authority;
mod bibliographic;
mod conform;
mod display;
mod draft;
mod headings;
mod links;
mod writers;

pub use display::{ViewField, heading_field, view};
pub use writers::{ISO_2709, JSON, MRK, XML};

use super::dialect::Dialect;
use super::record::{Field, Record, Tag};
use super::syntax;
use crate::formats::{Outgoing, WriteOptions};
use crate::model::Scope;

/// The MARC 21 record of an entity, in Unicode.
fn record_of<'a>(outgoing: Outgoing<'a>, options: &WriteOptions) -> Record<'a> {
    let dialect = match outgoing.entity.scope() {
        Scope::Records => Dialect::Bibliographic,
        Scope::Authorities => Dialect::Authority,
    };
    let original = outgoing.original.and_then(|original| syntax::parse(original, &mut Vec::new()).ok());
    let mut record = match original.filter(|record| Dialect::of(record) == Ok(dialect)) {
        Some(mut record) => {
            complete(&mut record, dialect, outgoing);
            if options.link_uris {
                links::add(&mut record, dialect, outgoing.entity, options);
            }
            record
        }
        None => from_model(dialect, outgoing, options),
    };
    // This is what the $0 of the exported records will be looked up by.
    let own = uri(options, outgoing.id);
    let is_stated = |field: &Field<'_>| field.tag.number() == 24 && field.first('a') == Some(&own);
    if options.link_uris && dialect == Dialect::Authority && !record.fields.iter().any(is_stated) {
        insert(&mut record, Field::new(Tag::of(24), ['7', ' ']).with('a', &own).with('2', "uri"));
    }
    conform::leader(&mut record, dialect);
    record
}

fn from_model(dialect: Dialect, outgoing: Outgoing<'_>, options: &WriteOptions) -> Record<'static> {
    match dialect {
        Dialect::Authority => authority::record(outgoing, options),
        _ => bibliographic::record(outgoing, options),
    }
}

/// Library systems refuse a record without a number, or without a heading or title.
fn complete(record: &mut Record<'_>, dialect: Dialect, outgoing: Outgoing<'_>) {
    let is_heading = |tag: u16| if dialect == Dialect::Authority { (100..200).contains(&tag) } else { tag == 245 };
    if record.control(1).is_none() {
        record.fields.retain(|field| field.tag.number() != 1);
        insert(record, Field::control(Tag::of(1), draft::control_number(outgoing)));
    }
    if !record.has(is_heading) {
        let mapped = from_model(dialect, outgoing, &WriteOptions::default()).fields.into_iter();
        for heading in mapped.filter(|field| is_heading(field.tag.number())) {
            insert(record, heading.filtered(|code| code != '6'));
        }
    }
}

/// Puts a field before the first with a higher tag.
fn insert<'a>(record: &mut Record<'a>, field: Field<'a>) {
    let at = record.fields.iter().position(|other| other.tag > field.tag).unwrap_or(record.fields.len());
    record.fields.insert(at, field);
}

fn uri(options: &WriteOptions, id: &str) -> String {
    format!("{}/id/{id}", options.base_url)
}
