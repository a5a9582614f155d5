//! An EAC-CPF record of either version, mapped to the model.

use foldhash::HashSet;

use super::relations;
use crate::formats::archival::{self, first_value, phrase};
use crate::formats::xml::{self, Element};
use crate::formats::{Decoded, Fault, Original, period, rdf, values};
use crate::model::vocabulary::KnownLanguage;
use crate::model::{Attribute, DateKind, Entity, EntityType, Identifier, Name, Provenance, SourceConsulted, Status};

/// The elements of a description that hold a term or prose, and the attribute that each becomes.
const ATTRIBUTES: &[(&str, &str)] = &[
    ("occupation", "occupation"),
    ("occupations", "occupation"),
    ("function", "field_of_activity"),
    ("functions", "field_of_activity"),
    ("legalStatus", "legal_status"),
    ("legalStatuses", "legal_status"),
    ("mandate", "mandate"),
    ("mandates", "mandate"),
    ("localDescription", "note"),
    ("demographicDescription", "note"),
    ("biogHist", "biography"),
    ("structureOrGenealogy", "arrangement"),
    ("generalContext", "general_context"),
];

pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let root = xml::parse(original)?;
    let status = root.child("control").and_then(|control| coded(control, "maintenanceStatus"));
    let deleted = status.is_some_and(|status| status.starts_with("deleted") || status == "cancelled");
    let mut entity = archival::with_internal_parts(&root, map);
    let mut warnings = Vec::new();
    if entity.names.is_empty() && !deleted {
        let message = "the record names no one; give its <identity> a <nameEntry> with a <part>";
        if entity.key.is_empty() {
            return Err(Fault::new(message));
        }
        warnings.push(message.to_owned());
    }
    // With no public name it could only be shown as a number.
    entity.private |= !entity.names.is_empty() && entity.names.iter().all(|name| name.private);
    Ok(Decoded { deleted, warnings, ..Decoded::new(entity) })
}

/// A value that 2010 gives as an element, and 2.0 as an attribute.
fn coded(parent: &Element<'_>, name: &str) -> Option<String> {
    let attribute = parent.value(name).or_else(|| parent.child(name)?.value("value"));
    attribute.map(str::to_owned).or_else(|| parent.child_text(name))
}

fn descriptions<'a, 't>(root: &'a Element<'t>) -> impl Iterator<Item = &'a Element<'t>> {
    std::iter::once(root)
        .chain(root.children("multipleIdentities"))
        .flat_map(|parent| parent.children("cpfDescription"))
}

fn map(root: &Element<'_>) -> Entity {
    let identities = || descriptions(root).flat_map(|description| description.children("identity"));
    let entity_type = identities().find_map(|identity| coded(identity, "entityType"));
    let mut entity =
        Entity::new(relations::type_named(&entity_type.unwrap_or_default()).unwrap_or(EntityType::Agent), "");
    for control in root.children("control") {
        entity.key = control.child_text("recordId").unwrap_or_default();
        entity.identifiers.extend(control.children("otherRecordId").filter_map(identifier));
        entity.provenance = provenance(control);
    }
    for identity in identities() {
        let numbers = identity.elements().filter(|element| matches!(element.name, "entityId" | "identityId"));
        entity.identifiers.extend(numbers.filter_map(identifier));
        entity.names.extend(names(identity, entity.entity_type));
        entity.attributes.extend(identity.children("descriptiveNote").filter_map(|note| archival::note("note", note)));
    }
    for part in descriptions(root).flat_map(Element::elements) {
        match part.name {
            "description" => part.elements().for_each(|element| describe(element, &mut entity)),
            "relations" => part.elements().for_each(|element| relations::add(element, &mut entity)),
            _ => {}
        }
    }
    settle_names(&mut entity.names);
    let mut seen = HashSet::default();
    entity.identifiers.retain(|identifier| seen.insert(identifier.comparable()));
    entity
}

fn identifier(element: &Element<'_>) -> Option<Identifier> {
    let text = element.value("valueURI").map(str::to_owned).or_else(|| phrase(element))?;
    Some(rdf::identifier(first_value(element, &["vocabularySource", "localType"]), &text))
}

fn names(identity: &Element<'_>, entity_type: EntityType) -> Vec<Name> {
    let is_authorised = |element: &Element<'_>| {
        let label = first_value(element, &["status", "localType"]).unwrap_or_default().to_lowercase();
        ["authori", "autoris", "prefer", "préfér"].iter().any(|word| label.starts_with(word))
            || element.value("preferredForm") == Some("true")
            || element.elements().any(|child| matches!(child.name, "authorizedForm" | "preferredForm"))
    };
    let used = |element: &Element<'_>| {
        let dates = archival::dates_in(element.child("useDates")?, DateKind::Other);
        Some(dates.into_iter().map(|date| date.text).collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    };
    let mut names = Vec::new();
    for group in identity.elements() {
        let entries = std::iter::once(group).chain(group.elements());
        for entry in entries.filter(|entry| entry.name == "nameEntry" && entry.child_text("part").is_some()) {
            names.extend(archival::heading(entry, entity_type).map(|name| Name {
                preferred: is_authorised(entry) || is_authorised(group),
                used: used(entry).or_else(|| used(group)),
                ..name
            }));
        }
    }
    names
}

/// Leaves one preferred name in each language and script, at the front. If none is authorised, the first is preferred.
fn settle_names(names: &mut [Name]) {
    let mut seen = HashSet::default();
    for name in names.iter_mut().filter(|name| name.preferred) {
        name.preferred = seen.insert((name.language.clone(), crate::text::Script::of(&name.text)));
    }
    names.sort_by_key(|name| !name.preferred);
    if let Some(first) = names.first_mut() {
        first.preferred = true;
    }
}

fn describe(element: &Element<'_>, entity: &mut Entity) {
    let is_member = |child: &&Element<'_>| {
        matches!(child.name, "place" | "languageUsed")
            || (child.name != element.name && ATTRIBUTES.iter().any(|(name, _)| *name == child.name))
    };
    match element.name {
        "existDates" => entity.dates.extend(archival::dates_in(element, DateKind::Existence)),
        "place" => {
            entity.relations.extend(relations::places(element));
            let private = entity.entity_type != EntityType::CorporateBody;
            let addresses = element.children("address").filter_map(|address| archival::note("address", address));
            entity.attributes.extend(addresses.map(|address| Attribute { private, ..address }));
        }
        "languageUsed" => {
            let written = element
                .child("language")
                .and_then(|language| coded(language, "languageCode").or_else(|| phrase(language)));
            let code =
                written.map(|written| KnownLanguage::find(&written).map_or(written, |known| known.code.to_owned()));
            entity.attributes.extend(code.map(|code| Attribute::new("language", code)));
        }
        name if name != "biogHist" && element.elements().any(|child| is_member(&child)) => {
            element.elements().filter(is_member).for_each(|member| describe(member, entity));
        }
        name => {
            let Some((_, kind)) = ATTRIBUTES.iter().find(|(known, _)| *known == name) else { return };
            let label = element.value("localType").unwrap_or_default().to_lowercase();
            let term = element.child("term").filter(|term| *kind != "mandate" && !term.text().is_empty());
            let kind = if label.ends_with("gender") || label.ends_with("sex") { "gender" } else { kind };
            let mut attribute = archival::note(kind, term.unwrap_or(element));
            if let Some(gender) = attribute.as_mut().filter(|_| kind == "gender") {
                gender.value = values::gender(gender.value.to_lowercase());
            }
            entity.attributes.extend(attribute.filter(|attribute| !attribute.value.is_empty()));
        }
    }
}

fn provenance(control: &Element<'_>) -> Provenance {
    let agency = control.child("maintenanceAgency");
    let rules = |declaration: &Element<'_>| {
        ["abbreviation", "shortCode", "citation", "reference"].into_iter().find_map(|name| declaration.child_text(name))
    };
    let is_draft = coded(control, "publicationStatus").as_deref() == Some("inProcess");
    let mut provenance = Provenance {
        status: if is_draft { Status::Provisional } else { Status::Established },
        created_by: agency
            .and_then(|agency| agency.child_text("agencyName").or_else(|| agency.child_text("agencyCode"))),
        rules: control.children("conventionDeclaration").filter_map(rules).collect(),
        sources: control
            .children("sources")
            .flat_map(|sources| sources.children("source"))
            .filter_map(source)
            .collect(),
        ..Provenance::default()
    };
    for event in control.children("maintenanceHistory").flat_map(Element::elements) {
        let when = event
            .child("eventDateTime")
            .map(|when| when.value("standardDateTime").map_or_else(|| when.text(), str::to_owned));
        let day = when.as_deref().and_then(period::standard);
        match coded(event, "eventType").or_else(|| coded(event, "maintenanceEventType")).as_deref() {
            Some("created" | "derived") if provenance.created.is_none() => provenance.created = day,
            _ => provenance.modified = provenance.modified.max(day),
        }
    }
    provenance
}

fn source(source: &Element<'_>) -> Option<SourceConsulted> {
    let entry = source.child("sourceEntry").or_else(|| source.child("reference"));
    let url = source.value("href").or_else(|| entry?.value("href")).map(str::to_owned);
    let mut note = source.child("descriptiveNote").map(archival::prose).filter(|note| !note.is_empty());
    let citation = entry.and_then(phrase).or_else(|| note.take()).or_else(|| url.clone())?;
    Some(SourceConsulted { citation, found: note, url, ..SourceConsulted::default() })
}
