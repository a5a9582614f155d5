//! Identifiers, recognised and brought to one form however they are written.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Code, Labels, is_default};
use crate::table;

/// A number or URI in some scheme.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Identifier {
    /// A code of `schema/identifiers.tsv`, or the lower-case name of another scheme or agency.
    #[schema(value_type = String)]
    pub scheme: Code,
    pub value: String,
    /// Cancelled or invalid: it still finds the entity, and never merges it with another.
    #[serde(skip_serializing_if = "is_default")]
    pub cancelled: bool,
    /// How it was come by, where that is not the usual way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub private: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
}

struct Scheme {
    code: &'static str,
    strong: bool,
    aliases: Vec<&'static str>,
    addresses: Vec<&'static str>,
    uri: Option<&'static str>,
    labels: Labels,
}

static SCHEMES: LazyLock<Vec<Scheme>> = LazyLock::new(|| {
    table::rows(include_str!("../../schema/identifiers.tsv"))
        .map(|row| Scheme {
            code: row.get("code"),
            strong: row.optional("strong").is_some(),
            aliases: row.list("aliases", ' ').collect(),
            addresses: row.list("addresses", ' ').collect(),
            uri: row.optional("uri"),
            labels: Labels::of(&row, "en", "ar"),
        })
        .collect()
});

fn scheme_named(name: &str) -> Option<&'static Scheme> {
    let is_named = |known: &&str| known.eq_ignore_ascii_case(name);
    SCHEMES.iter().find(|scheme| is_named(&scheme.code) || scheme.aliases.iter().any(is_named))
}

impl Identifier {
    /// An identifier in the scheme that the source names. A URI of a known scheme overrules that name.
    pub fn new(scheme: &str, value: &str) -> Self {
        let value = value.trim();
        if let Some(identifier) = Self::from_uri(value) {
            return identifier;
        }
        match scheme_named(scheme.trim()).map(|scheme| scheme.code) {
            Some("oclc") if value.starts_with("fst") => Self::normalised("fast", value),
            // What is no URI is unique only where it was written.
            Some("uri") => Self::normalised("local", value),
            Some(code) => Self::normalised(code, value),
            None if scheme.trim().is_empty() => Self::normalised("local", value),
            None => Self { scheme: scheme.trim().to_lowercase().into(), value: value.to_owned(), ..Self::default() },
        }
    }

    /// Recognises a URI, `(agency)number`, `scheme:value`, or a bare value whose shape shows its scheme.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if let Some(identifier) = Self::from_uri(text) {
            return Some(identifier);
        }
        if let Some((agency, value)) = text.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            return (!value.trim().is_empty()).then(|| Self::new(agency, value));
        }
        if let Some((name, value)) = text.split_once([':', ' '])
            && scheme_named(name).is_some()
            && value.contains(|c: char| c.is_numeric())
        {
            return Some(Self::new(name, value));
        }
        scheme_by_shape(text).map(|scheme| Self::normalised(scheme, text))
    }

    fn from_uri(text: &str) -> Option<Self> {
        if text.contains(char::is_whitespace) {
            return None;
        }
        if let Some((before, name)) = text.split_once("ark:")
            && (before.is_empty() || before.ends_with('/'))
        {
            return Some(Self::normalised("ark", &format!("ark:/{}", name.split('#').next()?.trim_matches('/'))));
        }
        let Some(address) = text.strip_prefix("http://").or_else(|| text.strip_prefix("https://")) else {
            return ["urn:", "info:", "tag:"]
                .iter()
                .any(|s| text.starts_with(s))
                .then(|| Self::normalised("uri", text));
        };
        let address = address.strip_prefix("www.").unwrap_or(address);
        let known = SCHEMES.iter().find_map(|scheme| {
            let path = scheme.addresses.iter().find_map(|start| address.strip_prefix(start))?;
            let path = path.split(['#', '?']).next()?.trim_end_matches('/').trim_end_matches(".html");
            let value = match scheme.code {
                "doi" => path,
                "lccn" => path.rsplit('/').next()?,
                _ => path.split('/').next()?,
            };
            value.contains(|c: char| c.is_ascii_digit()).then(|| Self::normalised(scheme.code, value))
        });
        known.or_else(|| Some(Self::normalised("uri", text)))
    }

    fn normalised(scheme: &'static str, value: &str) -> Self {
        let normal = match scheme {
            "lccn" => normal_lccn(value),
            "isbn" => normal_isbn(value),
            "isni" => check_characters(value),
            "orcid" | "issn" => in_fours(&check_characters(value)),
            "wikidata" | "gnd" => value.to_uppercase(),
            "viaf" => value.chars().skip_while(|c| !c.is_ascii_digit()).take_while(char::is_ascii_digit).collect(),
            "oclc" | "fast" => value.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '0').to_owned(),
            _ => value.to_owned(),
        };
        let value = if normal.is_empty() { value.to_owned() } else { normal };
        Self { scheme: scheme.into(), value, ..Self::default() }
    }

    /// Whether two authorities that share it are the same entity.
    pub fn is_strong(&self) -> bool {
        // Placeholders such as "none" or "0" would otherwise join strangers.
        let telling = self.scheme == "uri" || self.value.contains(|c: char| matches!(c, '1'..='9'));
        telling && !self.cancelled && scheme_named(&self.scheme).is_some_and(|scheme| scheme.strong)
    }

    /// Its address, where its scheme has one.
    pub fn uri(&self) -> Option<String> {
        let value = &self.value;
        match &*self.scheme {
            "uri" => Some(value.clone()),
            "lccn" if value.starts_with('n') => Some(format!("http://id.loc.gov/authorities/names/{value}")),
            "lccn" if value.starts_with("sh") => Some(format!("http://id.loc.gov/authorities/subjects/{value}")),
            "lccn" if value.starts_with("gf") => Some(format!("http://id.loc.gov/authorities/genreForms/{value}")),
            _ if value.contains(char::is_whitespace) => None,
            code => scheme_named(code)?.uri.map(|start| format!("{start}{value}")),
        }
    }

    /// The scheme's name for readers, where it is a known one.
    pub fn labels(&self) -> Option<Labels> {
        scheme_named(&self.scheme).map(|scheme| scheme.labels)
    }

    /// What two writings of one identifier have in common.
    pub fn comparable(&self) -> String {
        let value = match &*self.scheme {
            "uri" => self.value.split_once("://").map_or(&*self.value, |(_, rest)| rest).trim_end_matches('/'),
            _ => &self.value,
        };
        format!("{}:{value}", self.scheme)
    }
}

/// The digits and check letter at the start of a standard number, in any script's digits.
fn check_characters(value: &str) -> String {
    let characters = value.chars().skip_while(|c| !c.is_numeric()).map(crate::text::ascii_digit);
    characters
        .take_while(|c| c.is_ascii_digit() || matches!(c, 'x' | 'X' | '-' | ' '))
        .filter(char::is_ascii_alphanumeric)
        .map(|c| c.to_ascii_uppercase())
        .collect()
}

fn in_fours(digits: &str) -> String {
    digits.as_bytes().chunks(4).map(String::from_utf8_lossy).collect::<Vec<_>>().join("-")
}

fn normal_lccn(value: &str) -> String {
    let compact: String = value.split('/').next().unwrap_or_default().split_whitespace().collect();
    match compact.to_lowercase().split_once('-') {
        Some((year, serial)) if serial.bytes().all(|b| b.is_ascii_digit()) => format!("{year}{serial:0>6}"),
        _ => compact.to_lowercase(),
    }
}

/// Thirteen digits, so that both forms of an ISBN meet.
fn normal_isbn(value: &str) -> String {
    let digits = check_characters(value);
    if digits.len() != 10 || !passes_modulus_11(&digits) {
        return digits;
    }
    let body = format!("978{}", &digits[..9]);
    format!("{body}{}", (10 - ean_sum(&body) % 10) % 10)
}

fn digit_values(digits: &str) -> impl DoubleEndedIterator<Item = u32> {
    digits.chars().map(|c| c.to_digit(10).unwrap_or(10))
}

fn passes_modulus_11(digits: &str) -> bool {
    digit_values(digits).rev().zip(1..).map(|(digit, weight)| digit * weight).sum::<u32>() % 11 == 0
}

fn ean_sum(digits: &str) -> u32 {
    digit_values(digits).zip([1, 3].into_iter().cycle()).map(|(digit, weight)| digit * weight).sum()
}

fn scheme_by_shape(text: &str) -> Option<&'static str> {
    let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    let (prefix, rest) = text.split_at(letters);
    if rest.len() > 40 || !rest.chars().all(|c| c.is_numeric() || matches!(c, 'x' | 'X' | '-' | ' ')) {
        return None;
    }
    let digits = check_characters(rest);
    match (prefix.to_ascii_lowercase().as_str(), digits.len()) {
        ("q", 1..) if rest.len() == digits.len() => Some("wikidata"),
        ("n" | "nb" | "no" | "nr" | "ns" | "sh" | "sj" | "gf", 5..=10) => Some("lccn"),
        ("", 16) if rest.contains('-') => Some("orcid"),
        ("", 16) => Some("isni"),
        ("", 13) if digits.starts_with("97") && ean_sum(&digits).is_multiple_of(10) => Some("isbn"),
        ("", 10) if passes_modulus_11(&digits) => Some("isbn"),
        ("", 8) if rest.find('-') == Some(4) && passes_modulus_11(&digits) => Some("issn"),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writings_of_an_identifier_meet() {
        for (text, expected) in [
            ("http://viaf.org/viaf/12345/", "viaf:12345"),
            ("VIAF: 12345", "viaf:12345"),
            ("(DLC)n  79-1234 ", "lccn:n79001234"),
            ("https://id.loc.gov/authorities/names/n79001234.html", "lccn:n79001234"),
            ("n 79001234", "lccn:n79001234"),
            ("0000 0001 2345 678x", "isni:000000012345678X"),
            ("https://www.wikidata.org/wiki/Q42", "wikidata:Q42"),
            ("(DE-588)1185-4", "gnd:1185-4"),
            ("(OCoLC)fst00950115", "fast:950115"),
            ("(OCoLC)ocm0374", "oclc:374"),
            ("0-306-40615-2", "isbn:9780306406157"),
            ("٩٧٨٠٣٠٦٤٠٦١٥٧", "isbn:9780306406157"),
            ("0378-5955", "issn:0378-5955"),
            ("https://example.org/ark:/12148/cb1", "ark:ark:/12148/cb1"),
            ("https://example.org/a/", "uri:example.org/a"),
            ("(NjP)398170", "njp:398170"),
        ] {
            assert_eq!(Identifier::parse(text).map(|id| id.comparable()).as_deref(), Some(expected), "{text}");
        }
    }

    #[test]
    fn words_and_plain_numbers_are_not_identifiers() {
        for text in ["", "Mahfouz", "1919", "no more", "()", "1914-1918"] {
            assert_eq!(Identifier::parse(text), None, "{text}");
        }
        assert!(!Identifier::new("viaf", "none").is_strong());
        assert!(!Identifier::new("uri", "12").is_strong());
    }
}
