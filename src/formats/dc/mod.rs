//! Dublin Core, simple and qualified, in any wrapper element.

mod writer;

pub use writer::OUTPUT;

use super::values::{add_new, language_of};
use super::xml::{self, Candidate, Element};
use super::{Decoded, Fault, Original, context, heading};
use crate::model::Role;
use crate::model::{Attribute, DateKind, Entity, EntityType, Holding, Identifier, Name, Reference, Relation, WebLink};

fn is_dublin_core(namespace: &str) -> bool {
    namespace.contains("://purl.org/dc/")
}

/// A record is whatever element holds Dublin Core's: `oai_dc:dc`, `qualifieddc`, `metadata` and so on.
pub fn is_record(element: &Candidate<'_>) -> bool {
    let is_wrapper = |name| matches!(name, "dc" | "qualifieddc");
    is_wrapper(element.name)
        || element.first_child.is_some_and(|(namespace, name)| is_dublin_core(namespace) && !is_wrapper(name))
}

/// Terms whose text is kept as an attribute.
const ATTRIBUTES: [(&str, &str); 18] = [
    ("publisher", "publisher"),
    ("description", "abstract"),
    ("abstract", "abstract"),
    ("tableOfContents", "contents"),
    ("language", "language"),
    ("format", "carrier"),
    ("medium", "carrier"),
    ("extent", "extent"),
    ("rights", "use_conditions"),
    ("license", "use_conditions"),
    ("accessRights", "access_conditions"),
    ("temporal", "period"),
    ("audience", "audience"),
    ("educationLevel", "audience"),
    ("provenance", "custodial_history"),
    ("bibliographicCitation", "citation"),
    ("source", "related_material"),
    ("relation", "related_material"),
];

/// Terms that name another resource.
const RESOURCES: [(&str, &str); 10] = [
    ("isPartOf", "part_of"),
    ("hasPart", "has_part"),
    ("isVersionOf", "derived_from"),
    ("hasVersion", "derivative"),
    ("isFormatOf", "equivalent"),
    ("hasFormat", "equivalent"),
    ("isReplacedBy", "replaced_by"),
    ("replaces", "replaces"),
    ("references", "related"),
    ("isReferencedBy", "related"),
];

pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let record = xml::parse(original)?;
    let mut entity = Entity::new(EntityType::Manifestation, "");
    for title in record.children("title") {
        entity.add_preferred_name(name(title));
    }
    record.elements().for_each(|element| read(element, &mut entity));
    entity.dates.sort_by_key(|date| date.kind == DateKind::Other);
    if context::get(&original.context, xml::HARVESTED_AS).is_none() {
        // An ISBN or a shelf mark may be shared by several records.
        let is_own =
            |id: &&Identifier| matches!(&*id.scheme, "uri" | "ark" | "doi" | "local") && !id.value.contains(' ');
        entity.key = entity.identifiers.iter().find(is_own).map(|id| id.value.clone()).unwrap_or_default();
    }
    entity.titled("dc:title")
}

fn language(element: &Element<'_>, text: &str) -> Option<String> {
    language_of(element.value("lang")?, text)
}

fn name(title: &Element<'_>) -> Name {
    let text = heading::tidy(&title.raw_text());
    Name { language: language(title, &text), ..Name::variant(text) }
}

fn is_address(text: &str) -> bool {
    (text.starts_with("http://") || text.starts_with("https://")) && !text.contains(' ')
}

/// The encoding scheme in `xsi:type="dcterms:LCSH"`.
fn scheme(element: &Element<'_>) -> Option<String> {
    element.value("type").and_then(|written| written.rsplit(':').next()).map(str::to_lowercase)
}

fn read(element: &Element<'_>, entity: &mut Entity) {
    let text = Some(element.text()).filter(|text| !text.is_empty()).or(element.value("resource").map(Into::into));
    let Some(text) = text.map(|text| heading::clean(&text)) else { return };
    let find = |table: &[(&str, &'static str)]| table.iter().find(|(term, _)| *term == element.name).map(|row| row.1);
    let attribute = |kind| Attribute { language: language(element, &text), ..Attribute::new(kind, &*text) };
    let relate = |kind, entity_type, text: &str, entity: &mut Entity| {
        let mut target = heading::reference(entity_type, text)
            .filter(|_| !is_address(text))
            .unwrap_or(Reference { entity_type, ..Reference::default() });
        let address =
            Some(text).filter(|text| is_address(text)).or(element.value("resource")).or(element.value("valueURI"));
        target.identifiers.extend(address.and_then(Identifier::parse));
        target.vocabulary = scheme(element).filter(|scheme| scheme != "uri");
        if !target.label().is_empty() {
            entity.add_relation(Relation::new(kind, target));
        }
    };
    match element.name {
        "title" => {}
        "alternative" => entity.add_name(name(element)),
        "creator" => relate("creator", EntityType::Agent, &text, entity),
        "contributor" => relate("contributor", EntityType::Agent, &text, entity),
        "rightsHolder" => relate("rights_holder", EntityType::Agent, &text, entity),
        "subject" if matches!(scheme(element).as_deref(), Some("ddc" | "lcc" | "udc" | "nlm")) => {
            entity.add_attribute(Attribute { scheme: scheme(element), ..attribute("classification") });
        }
        "subject" => {
            text.split([';', '؛']).for_each(|subject| relate("subject", EntityType::Concept, subject.trim(), entity))
        }
        "coverage" if heading::is_date(&text) => entity.add_attribute(attribute("period")),
        "coverage" | "spatial" => relate("subject", EntityType::Place, &text, entity),
        "type" => entity.add_value(
            "resource_type",
            if text.contains(' ') { &text } else { text.rsplit("/semantics/").next().unwrap_or(&text) },
        ),
        "hasType" => relate("genre", EntityType::Genre, &text, entity),
        "date" | "issued" => entity.add_date(DateKind::Publication, &text),
        "created" => entity.add_date(DateKind::Creation, &text),
        "dateCopyrighted" => entity.add_date(DateKind::Copyright, &text),
        "available" | "modified" | "valid" | "dateAccepted" | "dateSubmitted" => {
            entity.add_date(DateKind::Other, &text)
        }
        "identifier" | "isShownAt" | "isShownBy" | "object" => {
            if element.name == "identifier" {
                let identifier = scheme(element)
                    .map_or_else(|| Identifier::from_free_text(&text), |scheme| Identifier::new(&scheme, &text));
                add_new(&mut entity.identifiers, identifier);
            }
            if is_address(&text) {
                add_new(
                    &mut entity.links,
                    WebLink { url: text, online_access: element.name != "object", ..WebLink::default() },
                );
            }
        }
        "dataProvider" => entity.holdings.push(Holding { library: Some(text), ..Holding::default() }),
        other => match (
            find(&ATTRIBUTES),
            find(&RESOURCES),
            Role::find(other).filter(|_| element.namespace.contains("relators")),
        ) {
            (Some(kind), ..) => entity.add_attribute(attribute(kind)),
            (_, Some(kind), _) => relate(kind, EntityType::Manifestation, &text, entity),
            (.., Some(role)) => relate(role.code, EntityType::Agent, &text, entity),
            _ => entity.add_value("note", format!("{other}: {text}")),
        },
    }
}
