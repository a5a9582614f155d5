//! An authority as MADS 2.1.

use super::parts_writer::{self, described, value_uri};
use super::{RELATED_HEADINGS, VARIANT_TYPES, written};
use crate::formats::xml::{Collection, Writer, any_uri};
use crate::formats::{Outgoing, OutputFormat, OutputKind, WriteOptions};
use crate::model::vocabulary::relation_is_a;
use crate::model::{DateKind, Entity, EntityType, Name, NameKind, PartKind, Relation, Scope};

const NAMESPACE: &str = "http://www.loc.gov/mads/v2";

pub const OUTPUT: OutputFormat = OutputFormat {
    name: "mads",
    media_type: "application/mads+xml",
    extension: "xml",
    kind: OutputKind::Descriptive,
    accepts: |entity_type| entity_type.scope() == Scope::Authorities,
    writer: |options| Collection::boxed("madsCollection", NAMESPACE, fragment, options),
    fragment: Some(fragment),
};

fn fragment(outgoing: Outgoing<'_>, options: &WriteOptions) -> Option<String> {
    let entity = Some(outgoing.entity).filter(|entity| entity.scope() == Scope::Authorities)?;
    let unnamed = Name::preferred(entity.label(None));
    let heading = entity.heading().unwrap_or(&unnamed);
    let others = || entity.names.iter().filter(|name| !std::ptr::eq(*name, heading));
    let mut xml = Writer::new();
    xml.open("mads", &[("xmlns", NAMESPACE), ("version", "2.1")]);
    for name in std::iter::once(heading).chain(others().filter(|name| name.preferred)) {
        xml.open("authority", &described(name, &[]));
        parts_writer::terms(&mut xml, entity.entity_type, name, &[]);
        xml.close();
    }
    for relation in entity.relations.iter().filter(|relation| !relation.target.label().is_empty()) {
        related(&mut xml, relation, options);
    }
    for name in others().filter(|name| !name.preferred) {
        variant(&mut xml, entity.entity_type, name);
    }
    dates(&mut xml, entity);
    details(&mut xml, entity);
    parts_writer::identity(&mut xml, outgoing, options);
    Some(xml.finish())
}

fn related(xml: &mut Writer, relation: &Relation, options: &WriteOptions) {
    let target = &relation.target;
    let exact = written(&RELATED_HEADINGS, |kind| kind == relation.kind);
    let wider = written(&RELATED_HEADINGS, |kind| relation_is_a(&relation.kind, kind));
    let kind = [exact, wider].into_iter().find(|kind| !kind.is_empty()).unwrap_or("other");
    let unnamed = Name::preferred(target.label());
    let name = target.names.first().unwrap_or(&unnamed);
    xml.open(
        "related",
        &described(name, &[("type", kind), ("otherType", if exact.is_empty() { &relation.kind } else { "" })]),
    );
    let authority = target.vocabulary.as_deref().unwrap_or_default();
    parts_writer::terms(
        xml,
        target.entity_type,
        name,
        &[("authority", authority), ("valueURI", &value_uri(relation, options))],
    );
    xml.close();
}

fn variant(xml: &mut Writer, entity_type: EntityType, name: &Name) {
    let known = written(&VARIANT_TYPES, |kind| name.kind == Some(kind));
    let code = serde_json::to_value(name.kind).unwrap_or_default();
    let (kind, other) = if known.is_empty() { ("other", code.as_str().unwrap_or_default()) } else { (known, "") };
    let hidden = if name.kind == Some(NameKind::Hidden) { "yes" } else { "" };
    xml.open("variant", &described(name, &[("type", kind), ("otherType", other), ("hidden", hidden)]));
    parts_writer::terms(xml, entity_type, name, &[]);
    xml.close();
}

fn dates(xml: &mut Writer, entity: &Entity) {
    let first = |kind| entity.dates.iter().find(|date| date.kind == kind).map(|date| date.text.as_str());
    let (mut birth, mut death) = (first(DateKind::Birth), first(DateKind::Death));
    let in_heading = entity.heading().is_some_and(|name| name.part(PartKind::Dates).is_some());
    let mut existence = first(DateKind::Existence).filter(|_| !in_heading && birth.or(death).is_none());
    let is_year = |text: &str| text.chars().all(char::is_numeric);
    let span = existence.and_then(|text| text.split_once('-')).filter(|(from, to)| is_year(from) && is_year(to));
    if entity.entity_type.is_a(EntityType::Group) {
        let (from, to) = span.map_or((existence, None), |(from, to)| (Some(from), Some(to)));
        let group = if entity.entity_type == EntityType::Family { "familyInfo" } else { "organizationInfo" };
        xml.open(group, &[])
            .leaves("startDate", &[], birth.take().or(from))
            .leaves("endDate", &[], death.take().or(to))
            .close_or_drop();
        existence = None;
    } else if let Some((from, to)) = span.filter(|_| entity.entity_type == EntityType::Person) {
        (birth, death, existence) = (Some(from), Some(to), None);
    }
    xml.open("personInfo", &[]).leaves("birthDate", &[], birth).leaves("deathDate", &[], death).close_or_drop();
    xml.open("fieldOfEndeavor", &[]).leaves("startDate", &[], first(DateKind::Activity)).close_or_drop();
    xml.open("workInfo", &[]).leaves("creationStartDate", &[], first(DateKind::Creation)).close_or_drop();
    xml.leaves("note", &[("type", super::DATES_NOTE)], existence);
}

fn details(xml: &mut Writer, entity: &Entity) {
    for attribute in &entity.attributes {
        let value = &attribute.value;
        match if attribute.private { "" } else { &*attribute.kind } {
            "gender" => xml.open("personInfo", &[]).leaf("gender", &[], value).close(),
            "occupation" => xml.open("fieldOfEndeavor", &[]).leaf("profession", &[], value).close(),
            "field_of_activity" => xml.leaf("fieldOfActivity", &[], value),
            _ => parts_writer::attribute(xml, attribute),
        };
    }
    for source in &entity.provenance.sources {
        let pieces = std::iter::once(&source.citation).chain(&source.found).chain(&source.url).map(String::as_str);
        let text = pieces.filter(|piece| !piece.is_empty()).collect::<Vec<_>>().join(" ");
        xml.leaves("note", &[("type", if source.not_found { "notFound" } else { "source" })], [text]);
    }
    for link in &entity.links {
        xml.leaves("url", &[("displayLabel", link.label.as_deref().unwrap_or_default())], any_uri(&link.url));
    }
}
