//! Any entity as simple Dublin Core, in the wrapper that OAI-PMH defines.

use crate::formats::xml::{Collection, Writer};
use crate::formats::{Outgoing, OutputFormat, OutputKind, WriteOptions};
use crate::model::vocabulary::relation_is_a;
use crate::model::{Attribute, EntityType, NameKind, Relation, Scope};

pub const OUTPUT: OutputFormat = OutputFormat {
    name: "dc",
    media_type: "application/xml",
    extension: "xml",
    kind: OutputKind::Descriptive,
    accepts: |_| true,
    writer: |options| Collection::boxed("records", "", fragment, options),
    fragment: Some(fragment),
};

const ROOT: [(&str, &str); 4] = [
    ("xmlns:oai_dc", "http://www.openarchives.org/OAI/2.0/oai_dc/"),
    ("xmlns:dc", "http://purl.org/dc/elements/1.1/"),
    ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
    (
        "xsi:schemaLocation",
        "http://www.openarchives.org/OAI/2.0/oai_dc/ http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
    ),
];

/// Dublin Core cannot mark a statement as private, so none is written.
fn fragment(outgoing: Outgoing<'_>, options: &WriteOptions) -> Option<String> {
    let entity = outgoing.entity;
    let mut xml = Writer::new();
    xml.open("oai_dc:dc", &ROOT);
    for name in entity.names.iter().filter(|name| !name.private && name.kind != Some(NameKind::Hidden)) {
        xml.leaf("dc:title", &language(name.language.as_deref()), &name.text);
    }
    for relation in entity.relations.iter().filter(|relation| !relation.private) {
        let (element, target) = (relation_element(relation), &relation.target);
        // Each name in a creator's other scripts would be counted as one more creator.
        let linked = relation.link.as_ref().filter(|_| target.names.is_empty()).and_then(|link| options.uri(&link.id));
        xml.leaves(element, &[], [linked.as_deref().unwrap_or(target.label())]);
    }
    xml.leaves("dc:date", &[], entity.dates.iter().map(|date| &date.text));
    if entity.scope() == Scope::Authorities || entity.entity_type.is_a(EntityType::RecordResource) {
        xml.leaf("dc:type", &[], entity.entity_type.labels().en);
    }
    for attribute in entity.attributes.iter().filter(|attribute| !attribute.private) {
        if let Some(element) = attribute_element(attribute) {
            xml.leaf(element, &language(attribute.language.as_deref()), &attribute.value);
        }
    }
    let identifiers = entity.identifiers.iter().filter(|identifier| !identifier.private && !identifier.cancelled);
    let mut written: Vec<String> = identifiers.map(|identifier| identifier.as_free_text()).collect();
    for link in entity.links.iter().filter(|link| link.online_access && !link.private) {
        crate::formats::values::add_new(&mut written, link.url.clone());
    }
    xml.leaves("dc:identifier", &[], options.uri(outgoing.id).into_iter().chain(written));
    Some(xml.finish())
}

/// `xml:lang`, where the source gave a well-formed tag.
fn language(tag: Option<&str>) -> [(&str, &str); 1] {
    let is_subtag =
        |subtag: &str| (1..=8).contains(&subtag.len()) && subtag.bytes().all(|byte| byte.is_ascii_alphabetic());
    [("xml:lang", tag.filter(|tag| tag.split('-').all(is_subtag)).unwrap_or_default())]
}

fn relation_element(relation: &Relation) -> &'static str {
    let is = |kind| relation_is_a(&relation.kind, kind);
    match relation.target.entity_type {
        _ if is("creator") => "dc:creator",
        _ if is("publisher") => "dc:publisher",
        _ if is("contributor") => "dc:contributor",
        _ if is("genre") => "dc:type",
        EntityType::Place if relation.target.names.iter().all(|name| name.parts.is_empty()) => "dc:coverage",
        _ if is("subject") => "dc:subject",
        _ if is("derived_from") => "dc:source",
        _ => "dc:relation",
    }
}

fn attribute_element(attribute: &Attribute) -> Option<&'static str> {
    Some(match &*attribute.kind {
        "publisher" => "dc:publisher",
        "language" => "dc:language",
        "resource_type" => "dc:type",
        "extent" | "carrier" => "dc:format",
        "period" => "dc:coverage",
        "access_conditions" | "use_conditions" => "dc:rights",
        "related_material" => "dc:relation",
        "abstract" | "contents" | "note" | "biography" | "scope_note" | "definition" | "edition" => "dc:description",
        _ => return None,
    })
}
