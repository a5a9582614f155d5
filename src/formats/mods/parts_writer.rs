//! Writes the elements that MODS and MADS share.

use super::{NAME_TYPES, NOTE_TYPES, written};
use crate::formats::xml::{Writer, any_uri};
use crate::formats::{Outgoing, WriteOptions};
use crate::model::vocabulary::KnownLanguage;
use crate::model::{Attribute, EntityType, Identifier, Name, PartKind, Relation};

pub type Attributes<'a> = Vec<(&'a str, &'a str)>;

/// The address of the entity that a relation is linked to, else the one that its source gave.
pub fn value_uri(relation: &Relation, options: &WriteOptions) -> String {
    let link = relation.link.as_ref().filter(|link| !link.main_heading);
    let linked = link.and_then(|link| any_uri(&options.uri(&link.id)?));
    linked.or_else(|| relation.target.identifiers.iter().find_map(|id| any_uri(&id.uri()?))).unwrap_or_default()
}

/// The attributes that say what a name is written in, after `others`.
pub fn described<'a>(name: &'a Name, others: &[(&'a str, &'a str)]) -> Attributes<'a> {
    let text = |value: &'a Option<String>| value.as_deref().unwrap_or_default();
    let language = KnownLanguage::find(text(&name.language)).map_or(text(&name.language), |language| language.code);
    [others, &[("lang", language), ("script", text(&name.script)), ("transliteration", text(&name.transliteration))]]
        .concat()
}

fn parts(name: &Name) -> Vec<(PartKind, &str)> {
    let parts: Vec<_> = name.parts.iter().map(|part| (part.kind, part.text.as_str())).collect();
    if parts.is_empty() { vec![(PartKind::Name, &name.text)] } else { parts }
}

pub fn name_type(entity_type: EntityType) -> &'static str {
    written(&NAME_TYPES, |known| entity_type.is_a(known))
}

/// The `namePart`s of an agent's name, up to any title or subdivision.
pub fn name_parts(xml: &mut Writer, name: &Name) {
    let parts = parts(name);
    let own = parts
        .iter()
        .enumerate()
        .take_while(|(at, (kind, _))| *at == 0 || !(kind.is_subdivision() || *kind == PartKind::Title));
    for (_, (kind, text)) in own {
        let kind = match kind {
            PartKind::Dates => "date",
            PartKind::Addition | PartKind::Numeration => "termsOfAddress",
            _ => "",
        };
        xml.leaf("namePart", &[("type", kind)], text);
    }
}

/// A `titleInfo` of a title, or of the title in a name and title.
pub fn title_info(xml: &mut Writer, name: &Name, attributes: &[(&str, &str)]) {
    let parts = parts(name);
    let start = parts.iter().position(|(kind, _)| *kind == PartKind::Title);
    xml.open("titleInfo", attributes);
    for (at, (kind, text)) in
        parts.iter().skip(start.unwrap_or(0)).enumerate().filter(|(_, (kind, _))| !kind.is_subdivision())
    {
        if at == 0 {
            let skipped = if start.is_none() { usize::from(name.non_filing) } else { 0 };
            let (article, title) = text.split_at(text.char_indices().nth(skipped).map_or(0, |(at, _)| at));
            // An article that is neither set off nor the Arabic one would be read back with a space after it.
            if article.ends_with([' ', '\'', '’', '-']) || article == "ال" {
                xml.leaf("nonSort", &[], article).leaf("title", &[], title);
            } else {
                xml.leaf("title", &[], text);
            }
        } else {
            xml.leaf(if *kind == PartKind::Subtitle { "subTitle" } else { "partName" }, &[], text);
        }
    }
    xml.close();
}

/// A heading as a series of terms; `attributes` go on the first.
pub fn terms(xml: &mut Writer, entity_type: EntityType, name: &Name, attributes: &[(&str, &str)]) {
    let parts = parts(name);
    let has_title = name.part(PartKind::Title).is_some();
    if entity_type.is_a(EntityType::Agent) || has_title {
        xml.open("name", &[&[("type", name_type(entity_type))], attributes].concat());
        name_parts(xml, name);
        xml.close();
        if has_title {
            title_info(xml, name, &[]);
        }
    } else if matches!(entity_type, EntityType::Work | EntityType::Expression)
        || entity_type.scope() == crate::model::Scope::Records
    {
        title_info(xml, name, attributes);
    } else {
        let element = match entity_type {
            EntityType::Place => "geographic",
            EntityType::Genre => "genre",
            EntityType::Date => "temporal",
            _ => "topic",
        };
        let is_subdivided = parts.iter().any(|(kind, _)| kind.is_subdivision());
        xml.leaf(
            element,
            attributes,
            if is_subdivided { name.text.split("--").next().unwrap_or_default() } else { &name.text },
        );
    }
    for (kind, text) in parts.into_iter().skip(1) {
        let element = match kind {
            PartKind::TopicSubdivision => "topic",
            PartKind::PlaceSubdivision => "geographic",
            PartKind::PeriodSubdivision => "temporal",
            PartKind::FormSubdivision => "genre",
            _ => continue,
        };
        xml.leaf(element, &[], text);
    }
}

pub fn identifiers(xml: &mut Writer, element: &str, identifiers: &[Identifier]) {
    for identifier in identifiers {
        let invalid = if identifier.cancelled { "yes" } else { "" };
        xml.leaf(element, &[("type", &identifier.scheme), ("invalid", invalid)], &identifier.value);
    }
}

/// An attribute that has no element of the format's own, or is not for the public.
pub fn attribute<'w>(xml: &'w mut Writer, attribute: &Attribute) -> &'w mut Writer {
    let Attribute { kind, value, .. } = attribute;
    let scheme = attribute.scheme.as_deref().unwrap_or_default();
    match &**kind {
        _ if attribute.private => xml.leaf("note", &[("type", "nonpublic")], value),
        "language" => {
            let is_code = value.len() == 3 && value.is_ascii();
            let attributes: &[_] =
                if is_code { &[("type", "code"), ("authority", "iso639-2b")] } else { &[("type", "text")] };
            xml.open("language", &[]).leaf("languageTerm", attributes, value).close()
        }
        "classification" => xml.leaf("classification", &[("authority", scheme)], value),
        _ => {
            let named = Some(written(&NOTE_TYPES, |known| known == kind)).filter(|name| !name.is_empty());
            let kind = named.unwrap_or(if kind == "note" { "" } else { kind });
            xml.leaf("note", &[("type", kind), ("lang", attribute.language.as_deref().unwrap_or_default())], value)
        }
    }
}

/// The entity's identifiers, its address in this catalogue, and `recordInfo`.
pub fn identity(xml: &mut Writer, outgoing: Outgoing<'_>, options: &WriteOptions) {
    let (entity, provenance) = (outgoing.entity, &outgoing.entity.provenance);
    identifiers(xml, "identifier", &entity.identifiers);
    xml.leaves("identifier", &[("type", "uri")], options.uri(outgoing.id));
    let key = if entity.key.is_empty() { outgoing.id } else { &entity.key };
    xml.open("recordInfo", &[])
        .leaves("recordContentSource", &[], provenance.created_by.iter().chain(&provenance.modified_by))
        .leaves("recordCreationDate", &[("encoding", "w3cdtf")], &provenance.created)
        .leaves("recordChangeDate", &[("encoding", "w3cdtf")], &provenance.modified)
        .leaf("recordIdentifier", &[("source", entity.agency.as_deref().unwrap_or_default())], key)
        .leaves("descriptionStandard", &[], &provenance.rules)
        .close();
}
