//! MARC 21 as pages show it: a whole record, or a heading to copy into a record.

use super::{draft, headings, record_of, uri};
use crate::formats::marc::record::Tag;
use crate::formats::marc::syntax;
use crate::formats::{Outgoing, WriteOptions};
use crate::model::{Identifier, Scope};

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
