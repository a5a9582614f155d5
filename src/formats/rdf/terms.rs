//! IRIs, language tags and text that are valid in every RDF syntax, whatever they were made from.

use oxrdf::{Literal, NamedNode};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::model::Identifier;
use crate::model::vocabulary::KnownLanguage;
use crate::text::Script;

/// What relative IRIs are resolved against when a file gives no base. Keys leave it out, so they stay within a source.
pub const NO_BASE: &str = "http://relative.invalid/";

const FORBIDDEN: &str = " \"<>\\^`{|}";

/// `text` as an absolute IRI, with the characters that one may not hold escaped.
pub fn iri(text: &str) -> Option<NamedNode> {
    NamedNode::new(text).or_else(|_| NamedNode::new(escaped(text.trim()))).ok()
}

/// `text` with each character escaped that would end or spoil an IRI.
pub fn escaped(text: &str) -> String {
    const ALL: &AsciiSet = &CONTROLS.add(b'%').add(b'#').add(b'[').add(b']');
    let fragment = text.find('#');
    let mut out = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        let escapes = || text.get(at + 1..at + 3).is_some_and(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()));
        match character {
            '%' if escapes() => out.push('%'),
            '#' if fragment == Some(at) => out.push('#'),
            _ if FORBIDDEN.contains(character) => out.push_str(&format!("%{:02X}", u32::from(character))),
            _ if character.is_alphanumeric() => out.push(character),
            _ => out.extend(utf8_percent_encode(character.encode_utf8(&mut [0; 4]), ALL)),
        }
    }
    out
}

/// Whether N-Triples can hold this between angle brackets.
pub fn is_writable(iri: &str) -> bool {
    !iri.contains(|c: char| c.is_control() || FORBIDDEN.contains(c))
}

/// The shortest BCP 47 tag for a text. Where no language is declared, only Arabic script gets one.
pub fn language_tag(declared: Option<&str>, text: &str) -> Option<String> {
    let script = Script::of(text);
    let Some(declared) = declared.map(|tag| tag.trim().replace('_', "-")) else {
        let beyond_arabic =
            |c: char| Script::of_letter(c).is_some() && matches!(c, '\u{679}'..='\u{6D5}') && !"ڤکی".contains(c);
        return (script == Script::Arabic).then(|| if text.contains(beyond_arabic) { "und-arab" } else { "ar" }.into());
    };
    let (language, rest) = declared.split_at(declared.find('-').unwrap_or(declared.len()));
    let language = KnownLanguage::find(language).map_or(language, |known| known.tag);
    let romanised = rest.is_empty() && script == Script::Latin && ["ar", "fa", "ur", "ota"].contains(&language);
    let tag = format!("{language}{}", if romanised { "-latn" } else { rest }).to_ascii_lowercase();
    let well_formed = (2..=3).contains(&language.len()) && Literal::new_language_tagged_literal("", &tag).is_ok();
    well_formed.then_some(tag)
}

/// `text` without the characters that XML forbids or would change; none if nothing is left.
pub fn literal(text: &str, tag: Option<String>) -> Option<Literal> {
    let allowed = |c: &char| matches!(c, '\n' | '\t') || !(c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'));
    let text: String = text.chars().filter(allowed).collect();
    let text = Some(text.trim()).filter(|text| !text.is_empty())?;
    Some(tag.map_or_else(|| text.into(), |tag| Literal::new_language_tagged_literal_unchecked(text, tag)))
}

/// The text of an XML or HTML literal, a paragraph a line.
pub fn without_markup(markup: &str) -> String {
    const BLOCKS: [&str; 14] =
        ["p", "div", "br", "li", "tr", "dt", "dd", "h1", "h2", "h3", "h4", "h5", "h6", "blockquote"];
    let mut pieces = markup.split('<');
    let mut lines = vec![pieces.next().unwrap_or_default().to_owned()];
    for (tag, text) in pieces.filter_map(|piece| piece.split_once('>')) {
        let name = tag.trim_matches('/').split_whitespace().next().and_then(|name| name.rsplit(':').next());
        match lines.last_mut() {
            Some(line) if !name.is_some_and(|name| BLOCKS.contains(&name)) => line.push_str(text),
            _ => lines.push(text.to_owned()),
        }
    }
    let unescaped = |line: &String| one_line(&quick_xml::escape::unescape(line).unwrap_or(line.into()));
    lines.iter().map(unescaped).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

pub fn one_line(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

/// An identifier from an archive. Its shape is not trusted, since a shelf mark can look like a number of any scheme.
pub fn identifier(scheme: Option<&str>, text: &str) -> Identifier {
    let names_its_scheme = text.starts_with('(') || text.bytes().take_while(u8::is_ascii_alphabetic).count() >= 3;
    let declared = scheme.map(|scheme| Identifier::new(scheme, text));
    let self_evident = Identifier::parse(text).filter(|_| names_its_scheme);
    self_evident.or(declared).unwrap_or_else(|| Identifier::new("local", text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_mended_or_refused() {
        for (text, expected) in [
            ("http://a.example/b c|d#e#f", Some("http://a.example/b%20c%7Cd#e%23f")),
            ("http://a.example/100%/كتاب%20\n", Some("http://a.example/100%25/كتاب%20")),
            ("www.example.org", None),
        ] {
            assert_eq!(iri(text).as_ref().map(NamedNode::as_str), expected);
        }
    }

    #[test]
    fn tags_follow_the_declaration_then_the_script() {
        for (declared, text, expected) in [
            (Some("fre"), "Le Caire", Some("fr")),
            (Some("en_GB"), "Cairo", Some("en-gb")),
            (Some("ara"), "al-Qāhirah", Some("ar-latn")),
            (Some("not a tag"), "Cairo", None),
            (None, "القاهرة", Some("ar")),
            (None, "گلستان", Some("und-arab")),
            (None, "Cairo", None),
        ] {
            assert_eq!(language_tag(declared, text).as_deref(), expected, "{text}");
        }
    }

    #[test]
    fn a_shelf_mark_is_not_taken_for_a_standard_number() {
        assert_eq!(identifier(None, "Q 12").comparable(), "local:Q 12");
        assert_eq!(identifier(None, "N 79001234").scheme, "local");
        assert_eq!(identifier(None, "ISNI : 0000 0001 2345 678X").comparable(), "isni:000000012345678X");
        assert_eq!(identifier(Some("Wikidata"), "Q12").comparable(), "wikidata:Q12");
    }
}
