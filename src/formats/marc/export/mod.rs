//! Entities as MARC 21: from the original where that is MARC 21, else from the model.

mod authority;
mod bibliographic;
mod conform;
mod draft;
mod headings;
mod links;
mod writers;

pub use writers::{ISO_2709, JSON, MRK, XML};

use super::dialect::Dialect;
use super::record::{Field, Record, Tag};
use super::syntax;
use crate::formats::{Outgoing, WriteOptions};
use crate::model::{Identifier, Scope};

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

/// One line of a record as a page shows it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ViewField {
    /// Three characters; `LDR` for the leader.
    pub tag: String,
    /// Two characters, with `#` for a blank; empty for the leader and control fields.
    pub indicators: String,
    /// The whole of the leader or a control field; empty for a field that has subfields.
    pub value: String,
    pub subfields: Vec<(char, String)>,
}

/// The leader and fields of an entity's MARC 21 record.
pub fn view(outgoing: Outgoing<'_>, options: &WriteOptions) -> Vec<ViewField> {
    let record = record_of(outgoing, options);
    let whole = |tag: &str, value: &str| ViewField { tag: tag.into(), value: value.into(), ..ViewField::default() };
    let fields = record.fields.iter().map(|field| match field.is_control() {
        true => whole(field.tag.as_str(), &field.data),
        false => ViewField {
            indicators: String::from_iter(field.indicators).replace(' ', "#"),
            subfields: field.subfields().map(|(code, value)| (code, value.to_owned())).collect(),
            ..whole(field.tag.as_str(), "")
        },
    });
    std::iter::once(whole("LDR", record.leader_text())).chain(fields).collect()
}

/// An authority's heading as a line of MarcEdit text for a bibliographic record, with its URIs in `$0`.
pub fn heading_field(outgoing: Outgoing<'_>, options: &WriteOptions) -> Option<String> {
    let entity =
        Some(outgoing.entity).filter(|entity| entity.scope() == Scope::Authorities && !entity.names.is_empty())?;
    let record = record_of(outgoing, options);
    let heading = record.fields.iter().find(|field| (100..200).contains(&field.tag.number()))?;
    let mut field = heading.filtered(|code| code.is_ascii_lowercase());
    let tag = heading.tag.number();
    field.indicators = [heading.indicators[usize::from(tag == 130)], ' '];
    let is_name = matches!(tag, 100 | 110 | 111 | 130);
    let mut source = None;
    if !is_name || field.all("vxyz").next().is_some() {
        let is_subject_tag = is_name || matches!(tag, 147 | 148 | 151 | 155);
        field.tag = Tag::of(if is_subject_tag { tag + 500 } else { 650 });

        (field.indicators[1], source) = headings::thesaurus(draft::thesaurus_of(entity));
    } else if field.first('t').is_some() {
        field.tag = Tag::of(tag + 600);
    }
    let is_authority_file =
        |found: &&Identifier| found.is_strong() && ["lccn", "gnd", "fast"].contains(&&*found.scheme);
    let published = entity.identifiers.iter().find(is_authority_file).and_then(Identifier::uri).unwrap_or_default();
    let field = field.with('2', source.unwrap_or_default()).with('0', &published).with('0', &uri(options, outgoing.id));
    Some(syntax::mrk::line(&field))
}
