//! The elements that mean the same in MODS and MADS.

use super::{NOTE_TYPES, meaning};
use crate::formats::heading;
use crate::formats::values::{add_new, language_of, with_century};
use crate::formats::xml::Element;
use crate::model::vocabulary::AttributeKind;
use crate::model::{Attribute, Code, Entity, Identifier, SourceConsulted, WebLink};

/// Reads `element` if it is one of them.
pub fn read(element: &Element<'_>, entity: &mut Entity) {
    match element.name {
        "identifier" => {
            identifier(element).into_iter().for_each(|identifier| add_new(&mut entity.identifiers, identifier))
        }
        "language" => element.children("languageTerm").for_each(|term| entity.add_value("language", term.text())),
        "classification" => add_text("classification", element, entity),
        "note" => note(element, entity),
        "extension" => {
            entity.add_attribute(Attribute {
                scheme: Some("extension".into()),
                ..Attribute::new("note", spaced_text(element))
            });
        }
        "recordInfo" => record_info(element, entity),
        _ => {}
    }
}

/// The text of each innermost element, set apart.
pub fn spaced_text(element: &Element<'_>) -> String {
    let leaves = std::iter::once(element)
        .chain(element.descendants())
        .filter(|part| part.elements().next().is_none() && !is_private(part));
    leaves.map(Element::text).filter(|text| !text.is_empty()).collect::<Vec<_>>().join("; ")
}

pub fn is_private(element: &Element<'_>) -> bool {
    let kind = element.value("type").filter(|_| element.name == "note").unwrap_or_default().to_lowercase();
    ["nonpublic", "non-public", "private", "internal", "staff", "admin"].contains(&kind.as_str())
        || element.value("shareable") == Some("no")
}

/// Keeps the private notes that stand within other elements, which also keeps the original from the public.
pub fn inner_private_notes(record: &Element<'_>, entity: &mut Entity) {
    let inner =
        record.elements().filter(|element| element.name != "physicalDescription").flat_map(Element::descendants);
    inner.filter(|element| is_private(element)).for_each(|note| add_text("note", note, entity));
}

fn attribute(kind: impl Into<Code>, element: &Element<'_>) -> Attribute {
    let value = element.text();
    let language = element.value("lang").and_then(|tag| language_of(tag, &value));
    Attribute {
        language,
        private: is_private(element),
        scheme: element.value("authority").map(Into::into),
        ..Attribute::new(kind, value)
    }
}

/// Adds an element's text as an attribute, with its language and vocabulary.
pub fn add_text(kind: &'static str, element: &Element<'_>, entity: &mut Entity) {
    entity.add_attribute(attribute(kind, element));
}

pub fn identifier(element: &Element<'_>) -> Option<Identifier> {
    let value = heading::clean(&element.text());
    if value.is_empty() || value.eq_ignore_ascii_case("none") {
        return None;
    }
    let identifier = element
        .value("type")
        .map_or_else(|| Identifier::from_free_text(&value), |scheme| Identifier::new(scheme, &value));
    Some(Identifier { cancelled: element.value("invalid").is_some(), ..identifier })
}

pub fn web_link(element: &Element<'_>, online_access: bool) -> Option<WebLink> {
    let url = Some(element.text()).filter(|url| !url.is_empty())?;
    let label = element.value("displayLabel").or(element.value("note")).map(heading::clean);
    Some(WebLink { url, label, online_access, private: false })
}

fn note(element: &Element<'_>, entity: &mut Entity) {
    let written = element.value("type").unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
    let is_authority = entity.scope() == crate::model::Scope::Authorities;
    if is_authority && matches!(written.as_str(), "source" | "notFound") {
        let (citation, url) = (heading::clean(&element.text()), element.value("href").map(Into::into));
        let source = SourceConsulted { citation, url, not_found: written == "notFound", ..SourceConsulted::default() };
        entity.provenance.sources.extend(Some(source).filter(|source| !source.citation.is_empty()));
        return;
    }
    let kind: Code = match meaning(&NOTE_TYPES, Some(&written)) {
        Some(kind) => kind.into(),
        // A note on the languages is prose, and the attribute holds codes.
        None if written != "language" && AttributeKind::get(&written).is_some() => written.into(),
        None => "note".into(),
    };
    entity.add_attribute(attribute(kind, element));
}

fn record_info(info: &Element<'_>, entity: &mut Entity) {
    for element in info.elements() {
        let text = heading::clean(&element.text());
        let provenance = &mut entity.provenance;
        match element.name {
            _ if text.is_empty() => {}
            "recordIdentifier" if entity.key.is_empty() => {
                entity.key = text;
                entity.agency = element.value("source").map(Into::into);
            }
            "recordContentSource" if provenance.created_by.is_none() => provenance.created_by = Some(text),
            "recordContentSource" => add_new(&mut provenance.modified_by, text),
            "recordCreationDate" => provenance.created = iso_day(&text),
            "recordChangeDate" => provenance.modified = iso_day(&text).max(provenance.modified.take()),
            "descriptionStandard" => add_new(&mut provenance.rules, text),
            "recordOrigin" | "recordInfoNote" => entity.add_value("editorial_note", text),
            _ => {}
        }
    }
}

/// Reads MARC's `yymmdd` and `yyyymmddhhmmss` as well as ISO 8601.
fn iso_day(text: &str) -> Option<String> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = match digits {
        4 => return Some(text.to_owned()),
        6 => with_century(text),
        8.. => text.to_owned(),
        _ => return None,
    };
    Some(format!("{}-{}-{}", whole.get(..4)?, whole.get(4..6)?, whole.get(6..8)?))
}
