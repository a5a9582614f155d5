//! A MADS authority to the model.

use super::common::{self, add_text, spaced_text};
use super::headings::{self, texts};
use super::{RELATED_HEADINGS, VARIANT_TYPES, meaning};
use crate::formats::values::add_new;
use crate::formats::xml::{self, Element};
use crate::formats::{Decoded, Fault, Original, heading};
use crate::model::vocabulary::RelationKind;
use crate::model::{Attribute, DateKind, Entity, EntityType, Name, NameKind, Reference, Relation};

pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let mads = xml::parse(original)?;
    let mut entity = Entity::default();
    for heading in mads.children("authority").filter_map(headings::compound) {
        if entity.names.is_empty() {
            entity.entity_type = heading.entity_type;
            entity.provenance.rules.extend(heading.vocabulary);
        }
        heading.names.into_iter().for_each(|name| entity.add_preferred_name(name));
        heading.identifiers.into_iter().for_each(|identifier| add_new(&mut entity.identifiers, identifier));
    }
    if entity.names.is_empty() {
        return Err(Fault::new("the record has no heading; put a name, title or term in its <authority>"));
    }
    for element in mads.elements() {
        match element.name {
            "variant" => variant(element, &mut entity),
            "related" => related(element, &mut entity),
            "affiliation" => affiliation(element, &mut entity),
            "fieldOfActivity" => add_text("field_of_activity", element, &mut entity),
            "note" if element.value("type") == Some(super::DATES_NOTE) => {
                entity.add_date(DateKind::Existence, &element.raw_text())
            }
            "url" => entity.links.extend(common::web_link(element, false)),
            "personInfo" | "organizationInfo" | "familyInfo" | "fieldOfEndeavor" | "locale" | "workInfo" => {
                facts(element, &mut entity)
            }
            _ => common::read(element, &mut entity),
        }
    }
    common::inner_private_notes(&mads, &mut entity);
    entity.date_from_heading();
    Ok(Decoded::new(entity))
}

fn add_variants(heading: Reference, kind: Option<NameKind>, entity: &mut Entity) {
    heading.names.into_iter().for_each(|name| entity.add_name(Name { preferred: false, kind, ..name }));
}

fn variant(element: &Element<'_>, entity: &mut Entity) {
    let other = element.value("otherType").and_then(|kind| serde_json::from_value(kind.into()).ok());
    let kind =
        element.value("hidden").map(|_| NameKind::Hidden).or(other).or(meaning(&VARIANT_TYPES, element.value("type")));
    if let Some(heading) = headings::compound(element) {
        add_variants(heading, kind, entity);
    }
}

fn related(element: &Element<'_>, entity: &mut Entity) {
    let Some(mut target) = headings::compound(element) else { return };
    let other = element.value("otherType");
    let known = other.and_then(RelationKind::get).map(|kind| kind.code);
    match known.or(meaning(&RELATED_HEADINGS, element.value("type"))).unwrap_or("related") {
        // The same entity in another file: its heading is one more name.
        "exact_match" => {
            target.identifiers.drain(..).for_each(|identifier| add_new(&mut entity.identifiers, identifier));
            add_variants(target, Some(NameKind::OtherRules), entity);
        }
        kind => {
            let note = other.filter(|_| known.is_none()).map(Into::into);
            entity.add_relation(Relation { note, ..Relation::new(kind, target) });
        }
    }
}

fn relate(kind: &'static str, entity_type: EntityType, element: &Element<'_>, entity: &mut Entity) {
    if let Some(target) = heading::reference(entity_type, &element.raw_text()) {
        entity.add_relation(Relation::new(kind, Reference { identifiers: headings::identifiers(element), ..target }));
    }
}

fn affiliation(affiliation: &Element<'_>, entity: &mut Entity) {
    for element in affiliation.elements() {
        match element.name {
            "organization" => relate("affiliation", EntityType::CorporateBody, element, entity),
            "position" => add_text("occupation", element, entity),
            "address" | "email" | "phone" | "fax" => {
                let private = !entity.entity_type.is_a(EntityType::CorporateBody);
                entity.add_attribute(Attribute { private, ..Attribute::new("address", spaced_text(element)) });
            }
            _ => {}
        }
    }
}

/// The groups of facts that MADS 2.1 added.
fn facts(group: &Element<'_>, entity: &mut Entity) {
    for element in group.elements() {
        match element.name {
            "birthDate" => entity.add_date(DateKind::Birth, &element.raw_text()),
            "deathDate" => entity.add_date(DateKind::Death, &element.raw_text()),
            "birthPlace" => relate("birth_place", EntityType::Place, element, entity),
            "deathPlace" => relate("death_place", EntityType::Place, element, entity),
            "nationality" => relate("country", EntityType::Place, element, entity),
            "place" | "originPlace" => relate("place", EntityType::Place, element, entity),
            "prominentMember" => {
                let name = texts(element, "namePart").collect::<Vec<_>>().join(", ");
                entity.relations.extend(
                    heading::reference(EntityType::Person, &name).map(|person| Relation::new("member", person)),
                );
            }
            "gender" => add_text("gender", element, entity),
            "activity" => add_text("field_of_activity", element, entity),
            "profession" => add_text("occupation", element, entity),
            "hereditaryTitle" => add_text("title_of_person", element, entity),
            "descriptor" | "distinguishingCharacteristics" => add_text("note", element, entity),
            _ => {}
        }
    }
    let (kind, ends) = match group.name {
        "organizationInfo" | "familyInfo" => (DateKind::Existence, ["startDate", "endDate"]),
        "fieldOfEndeavor" => (DateKind::Activity, ["startDate", "endDate"]),
        "workInfo" => (DateKind::Creation, ["creationStartDate", "creationEndDate"]),
        _ => return,
    };
    match ends.map(|name| group.child_text(name)) {
        [Some(start), Some(end)] => {
            entity.add_date(kind, &format!("{start}{}{end}", if start.contains('-') { '/' } else { '-' }))
        }
        [Some(start), None] => entity.add_date(kind, &start),
        [None, Some(end)] => entity.add_date(kind, &format!("-{end}")),
        [None, None] => {}
    }
}
