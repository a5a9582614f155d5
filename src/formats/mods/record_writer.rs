//! A record as MODS 3.7, which is also valid as 3.8.

use super::parts_writer::{self, described, value_uri};
use super::{RELATED_ITEMS, TITLE_TYPES, written};
use crate::formats::xml::{Collection, Writer, any_uri};
use crate::formats::{Outgoing, OutputFormat, OutputKind, WriteOptions};
use crate::model::Role;
use crate::model::vocabulary::relation_is_a;
use crate::model::{Attribute, DateKind, Entity, EntityType, Relation, Scope};

const NAMESPACE: &str = "http://www.loc.gov/mods/v3";

pub const OUTPUT: OutputFormat = OutputFormat {
    name: "mods",
    media_type: "application/mods+xml",
    extension: "xml",
    kind: OutputKind::Descriptive,
    accepts: |entity_type| entity_type.scope() == Scope::Records,
    writer: |options| Collection::boxed("modsCollection", NAMESPACE, fragment, options),
    fragment: Some(fragment),
};

/// Attributes that are written inside `originInfo` and `physicalDescription`.
const GROUPED: [&str; 5] = ["publication_place", "publisher", "edition", "carrier", "extent"];

fn fragment(outgoing: Outgoing<'_>, options: &WriteOptions) -> Option<String> {
    let entity = Some(outgoing.entity).filter(|entity| entity.scope() == Scope::Records)?;
    let mut xml = Writer::new();
    xml.open("mods", &[("xmlns", NAMESPACE), ("version", "3.7")]);
    for name in &entity.names {
        let kind = match written(&TITLE_TYPES, |kind| name.kind == Some(kind)) {
            _ if name.preferred => "",
            "" => "alternative",
            kind => kind,
        };
        parts_writer::title_info(&mut xml, name, &described(name, &[("type", kind)]));
    }
    for (number, relation) in (1..).zip(&entity.relations) {
        write_relation(&mut xml, relation, number, options);
    }
    origin(&mut xml, entity);
    for attribute in entity.attributes.iter().filter(|a| a.private || !GROUPED.contains(&&*a.kind)) {
        write_attribute(&mut xml, attribute);
    }
    locations(&mut xml, entity);
    parts_writer::identity(&mut xml, outgoing, options);
    Some(xml.finish())
}

fn write_relation(xml: &mut Writer, relation: &Relation, number: usize, options: &WriteOptions) {
    let (target, uri) = (&relation.target, value_uri(relation, options));
    let group = if target.names.len() > 1 { number.to_string() } else { String::new() };
    let authority = target.vocabulary.as_deref().unwrap_or_default();
    let linking = [("authority", authority), ("valueURI", &uri), ("altRepGroup", &group)];
    let is = |kind| relation_is_a(&relation.kind, kind);
    let is_heading =
        is("subject") || is("place") || is("genre") || is("contributor") || target.entity_type.is_a(EntityType::Agent);
    if !is_heading || target.names.is_empty() {
        return related_item(xml, relation, &uri);
    }
    for name in &target.names {
        if is("genre") {
            xml.leaf("genre", &described(name, &linking), &name.text);
        } else if is("subject") || is("place") {
            xml.open("subject", &described(name, &linking));
            parts_writer::terms(xml, target.entity_type, name, &[]);
            xml.close();
        } else {
            xml.open(
                "name",
                &described(name, &[&[("type", parts_writer::name_type(target.entity_type))], &linking[..]].concat()),
            );
            parts_writer::name_parts(xml, name);
            parts_writer::identifiers(xml, "nameIdentifier", &target.identifiers);
            if let Some(role) = Role::nearest(&relation.kind) {
                let term = |kind| [("type", kind), ("authority", "marcrelator")];
                xml.open("role", &[])
                    .leaf("roleTerm", &term("text"), &role.term())
                    .leaves("roleTerm", &term("code"), [role.marc])
                    .close();
            }
            xml.close();
        }
    }
}

fn related_item(xml: &mut Writer, relation: &Relation, uri: &str) {
    let kind = written(&RELATED_ITEMS, |kind| relation_is_a(&relation.kind, kind));
    let is_exact = RELATED_ITEMS.contains(&(kind, &relation.kind));
    xml.open("relatedItem", &[("type", kind), ("otherType", if is_exact { "" } else { &relation.kind })]);
    for name in &relation.target.names {
        let whole = crate::model::Name { parts: Vec::new(), ..name.clone() };
        parts_writer::title_info(xml, &whole, &described(name, &[("valueURI", uri)]));
    }
    parts_writer::identifiers(xml, "identifier", &relation.target.identifiers);
    xml.open("recordInfo", &[]).leaves("recordIdentifier", &[], &relation.target.key).close_or_drop().close_or_drop();
}

fn origin(xml: &mut Writer, entity: &Entity) {
    let values = |kind| entity.attributes.iter().filter(move |a| a.kind == kind && !a.private).map(|a| &a.value);
    xml.open("originInfo", &[]);
    for place in values("publication_place") {
        xml.open("place", &[]).leaf("placeTerm", &[("type", "text")], place).close();
    }
    xml.leaves("publisher", &[], values("publisher"));
    for (position, date) in entity.dates.iter().enumerate() {
        let element = match date.kind {
            DateKind::Publication => "dateIssued",
            DateKind::Creation | DateKind::Existence => "dateCreated",
            DateKind::Copyright => "copyrightDate",
            _ => "dateOther",
        };
        let qualifier = if date.years.is_some_and(|years| years.approximate) { "approximate" } else { "" };
        xml.leaf(element, &[("keyDate", if position == 0 { "yes" } else { "" }), ("qualifier", qualifier)], &date.text);
    }
    xml.leaves("edition", &[], values("edition")).close_or_drop();
    xml.open("physicalDescription", &[])
        .leaves("form", &[], values("carrier"))
        .leaves("extent", &[], values("extent"))
        .close_or_drop();
}

fn write_attribute(xml: &mut Writer, attribute: &Attribute) {
    let value = &attribute.value;
    let language = [("lang", attribute.language.as_deref().unwrap_or_default())];
    match if attribute.private { "" } else { &*attribute.kind } {
        "resource_type" => xml.leaf("typeOfResource", &[], value),
        "abstract" => xml.leaf("abstract", &language, value),
        "contents" => xml.leaf("tableOfContents", &language, value),
        "audience" => xml.leaf("targetAudience", &language, value),
        "period" => xml.open("subject", &[]).leaf("temporal", &[], value).close(),
        "coordinates" => {
            xml.open("subject", &[]).open("cartographics", &[]).leaf("coordinates", &[], value).close().close()
        }
        "access_conditions" => xml.leaf("accessCondition", &[("type", "restriction on access")], value),
        "use_conditions" => xml.leaf("accessCondition", &[("type", "use and reproduction")], value),
        "numbering" => xml.open("part", &[]).leaf("text", &[], value).close(),
        _ => parts_writer::attribute(xml, attribute),
    };
}

fn locations(xml: &mut Writer, entity: &Entity) {
    for holding in &entity.holdings {
        xml.open("location", &[]).leaves("physicalLocation", &[], &holding.library).leaves(
            "shelfLocator",
            &[],
            &holding.call_number,
        );
        xml.open("holdingSimple", &[]).open("copyInformation", &[]);
        xml.leaves("subLocation", &[], &holding.location).leaves("note", &[], &holding.note);
        xml.close_or_drop().close_or_drop().close_or_drop();
    }
    for link in &entity.links {
        let attributes = [
            ("displayLabel", link.label.as_deref().unwrap_or_default()),
            ("access", if link.online_access { "" } else { "preview" }),
        ];
        match any_uri(&link.url) {
            Some(url) => xml.open("location", &[]).leaf("url", &attributes, &url).close(),
            None => xml.leaf("note", &[], &link.url),
        };
    }
}
