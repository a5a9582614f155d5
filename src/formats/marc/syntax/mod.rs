//! The four ways of writing a MARC record down. Each cuts a file into originals, parses one, and writes one.

mod directory;
pub mod iso2709;
pub mod json;
pub mod marcxml;
pub mod mrk;

use super::record::{Record, Tag};
use crate::formats::{Fault, Original, Syntax, limits};

/// The record in an original. What was odd about it is added to `warnings`.
pub fn parse<'a>(original: &'a Original, warnings: &mut Vec<String>) -> Result<Record<'a>, Fault> {
    match original.syntax {
        Syntax::Iso2709 => iso2709::parse(original, warnings),
        Syntax::MarcXml => marcxml::parse(original, warnings),
        Syntax::Mrk => mrk::parse(original, warnings),
        Syntax::MarcJson => json::parse(original, warnings),
        other => Err(Fault::new(format!("{} is not MARC", other.name()))),
    }
}

/// A tag as the text syntaxes give it; a program may have dropped its leading zeros.
fn tag_from(written: &str, warnings: &mut Vec<String>) -> Option<Tag> {
    let number = written.trim().parse().ok().filter(|number| *number < 1000);
    let tag = number.map(Tag::of).or_else(|| Tag::new(written.as_bytes()));
    if tag.is_none() {
        let start: String = written.chars().take(20).collect();
        warnings.push(format!("a field was left out, because its tag {start:?} is not three characters"));
    }
    tag
}

/// An indicator as the text syntaxes give it, where a blank has several spellings.
fn indicator_from(written: Option<&str>) -> char {
    let indicator = written.and_then(|written| written.chars().next());
    indicator.filter(|c| c.is_ascii_graphic() && !matches!(c, '#' | '\\' | '_')).unwrap_or(' ')
}

fn too_large() -> Fault {
    Fault::new(format!("the record is over {}, which is the limit; split it", limits::in_words(limits::RECORD_BYTES)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_quotes_only_the_start_of_a_long_tag() {
        let mut warnings = Vec::new();
        assert_eq!(tag_from(&"x".repeat(1000), &mut warnings), None);
        assert!(matches!(&*warnings, [only] if only.len() < 100), "{warnings:?}");
    }
}
