//! MARC 21 and UNIMARC, authority and bibliographic.
//!
//! A `syntax` turns an original into a `Record`; its `Dialect` chooses the mapping that fills a `Description`.
//! `export` goes the other way, always to MARC 21.

mod charset;
mod coded;
mod description;
mod dialect;
mod export;
mod heading;
mod linkage;
mod marc21;
mod privacy;
mod record;
mod rules;
pub(super) mod syntax;
#[cfg(test)]
mod tests;
mod text;
mod unimarc;

use dialect::Dialect;
pub use export::{ISO_2709, JSON, MRK, ViewField, XML, heading_field, view};

use super::{Decoded, Fault, Original, Syntax};

/// A badly damaged record would otherwise fill the report.
const MOST_WARNINGS: usize = 10;

/// Maps a record in any of the four syntaxes.
pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let mut warnings = Vec::new();
    let record = syntax::parse(original, &mut warnings)?;
    warnings.truncate(MOST_WARNINGS);
    let dialect = Dialect::of(&record)?;
    let (description, heading) = match dialect {
        Dialect::Bibliographic => (marc21::bibliographic::describe(&record), "title (245)"),
        Dialect::Authority => (marc21::authority::describe(&record), "heading (1XX)"),
        Dialect::UnimarcBibliographic => (unimarc::bibliographic::describe(&record), "title (200)"),
        Dialect::UnimarcAuthority => (unimarc::authority::describe(&record), "heading (2XX)"),
    };
    let status = record.leader[5];
    let deleted = status == b'd' || (dialect == Dialect::Authority && matches!(status, b's' | b'x'));
    if description.is_empty() && !deleted {
        return Err(Fault::new(format!("the record has no {heading} and nothing else to find it by; add one")));
    }
    let mut entity = description.entity;
    entity.private = privacy::is_suppressed(&record);
    if !deleted && !entity.names.iter().any(|name| name.preferred) {
        warnings.push(format!("the record has no {heading}"));
    }
    Ok(Decoded { entity, deleted, harvested_as: None, warnings, source: None })
}

/// The record without its private fields and subfields, in its own syntax; none if it is suppressed as a whole.
pub fn redacted(original: &Original) -> Option<Original> {
    let record = syntax::parse(original, &mut Vec::new()).ok().filter(|record| !privacy::is_suppressed(record))?;
    let dialect = Dialect::of(&record).ok()?;
    let mut public = privacy::redacted(&record, dialect);
    if public == record {
        return Some(original.clone());
    }
    if !dialect.is_unimarc() {
        public.leader[9] = b'a';
    }
    let bytes = match original.syntax {
        Syntax::Iso2709 => syntax::iso2709::write(&public),
        Syntax::Mrk => syntax::mrk::write(&public).into_bytes(),
        Syntax::MarcJson => syntax::json::write(&public).into_bytes(),
        _ => syntax::marcxml::write(&public).into_bytes(),
    };
    Some(Original { syntax: original.syntax, bytes, context: String::new() })
}
