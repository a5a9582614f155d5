//! MODS 3 for records and MADS 2 for authorities, which share their names, titles, subjects and notes.

mod common;
mod headings;
pub mod mads;
mod mads_writer;
mod parts_writer;
mod record;
mod record_writer;

pub use mads_writer::OUTPUT as MADS_OUTPUT;
pub use record::decode;
pub use record_writer::OUTPUT;

use crate::model::{EntityType, NameKind};

const NAME_TYPES: [(&str, EntityType); 4] = [
    ("personal", EntityType::Person),
    ("conference", EntityType::Meeting),
    ("corporate", EntityType::CorporateBody),
    ("family", EntityType::Family),
];

/// The types of `titleInfo`.
const TITLE_TYPES: [(&str, NameKind); 3] = [
    ("uniform", NameKind::ConventionalTitle),
    ("translated", NameKind::OtherLanguage),
    ("abbreviated", NameKind::Acronym),
];

/// The types of a MADS `variant`.
const VARIANT_TYPES: [(&str, NameKind); 4] = [
    ("acronym", NameKind::Acronym),
    ("abbreviation", NameKind::Acronym),
    ("translation", NameKind::OtherLanguage),
    ("expansion", NameKind::FullerForm),
];

/// The types of `relatedItem`, and their relations.
const RELATED_ITEMS: [(&str, &str); 8] = [
    ("series", "series"),
    ("host", "part_of"),
    ("constituent", "has_part"),
    ("preceding", "follows"),
    ("succeeding", "precedes"),
    ("original", "derived_from"),
    ("otherFormat", "equivalent"),
    ("otherVersion", "derivative"),
];

/// The types of a MADS `related`, and their relations.
const RELATED_HEADINGS: [(&str, &str); 6] = [
    ("broader", "broader"),
    ("narrower", "narrower"),
    ("parentOrg", "superior"),
    ("earlier", "predecessor"),
    ("later", "successor"),
    ("equivalent", "exact_match"),
];

/// The types of `note` that have an attribute of their own. Any attribute's code is a type too.
const NOTE_TYPES: [(&str, &str); 8] = [
    ("statement of responsibility", "responsibility"),
    ("ownership", "custodial_history"),
    ("biographical/historical", "biography"),
    ("history", "biography"),
    ("preferred citation", "citation"),
    ("restriction", "access_conditions"),
    ("additional physical form", "other_forms"),
    ("scope", "scope_note"),
];

/// What a table gives for a type as the record writes it.
fn meaning<T: Copy>(table: &[(&str, T)], written: Option<&str>) -> Option<T> {
    table.iter().find(|(name, _)| written.is_some_and(|written| name.eq_ignore_ascii_case(written))).map(|row| row.1)
}

/// The first type in a table whose meaning fits; empty, which leaves the attribute out, if none does.
fn written<T: Copy>(table: &[(&'static str, T)], fits: impl Fn(T) -> bool) -> &'static str {
    table.iter().find(|(_, meaning)| fits(*meaning)).map_or("", |row| row.0)
}

/// The type of the MADS note that holds dates which are not a plain start and end, such as `d. 505 AH`.
const DATES_NOTE: &str = "dates";
