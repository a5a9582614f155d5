//! One unit of a finding aid, mapped to the model.

use foldhash::HashSet;

use super::{note, without};
use crate::formats::archival::{self, first_value, phrase};
use crate::formats::period::Period;
use crate::formats::xml::{self, Element, Node};
use crate::formats::{Decoded, Fault, Original, context, eac, heading, rdf};
use crate::model::vocabulary::KnownLanguage;
use crate::model::{
    Attribute, Date, DateKind, Entity, EntityType, Holding, Name, Provenance, Reference, Relation, Role, WebLink,
};

/// The elements that hold prose, and the attribute that each becomes.
const NOTES: &[(&str, &str)] = &[
    ("abstract", "abstract"),
    ("accessrestrict", "access_conditions"),
    ("accruals", "accruals"),
    ("acqinfo", "acquisition"),
    ("altformavail", "other_forms"),
    ("appraisal", "appraisal"),
    ("arrangement", "arrangement"),
    ("bibliography", "bibliography"),
    ("bioghist", "biography"),
    ("custodhist", "custodial_history"),
    ("didnote", "note"),
    ("fileplan", "arrangement"),
    ("legalstatus", "legal_status"),
    ("materialspec", "physical_characteristics"),
    ("note", "note"),
    ("odd", "note"),
    ("originalsloc", "other_forms"),
    ("otherfindaid", "finding_aids"),
    ("physdesc", "extent"),
    ("physdescstructured", "extent"),
    ("phystech", "physical_characteristics"),
    ("prefercite", "citation"),
    ("processinfo", "processing"),
    ("relatedmaterial", "related_material"),
    ("scopecontent", "abstract"),
    ("separatedmaterial", "related_material"),
    ("userestrict", "use_conditions"),
];

/// The elements that are access points: what each names, and how the unit relates to it unless a role says otherwise.
const ACCESS_POINTS: &[(&str, EntityType, &str)] = &[
    ("persname", EntityType::Person, "subject"),
    ("famname", EntityType::Family, "subject"),
    ("corpname", EntityType::CorporateBody, "subject"),
    ("name", EntityType::Agent, "subject"),
    ("subject", EntityType::Concept, "subject"),
    ("occupation", EntityType::Concept, "subject"),
    ("function", EntityType::Concept, "subject"),
    ("title", EntityType::Work, "subject"),
    ("geogname", EntityType::Place, "place"),
    ("genreform", EntityType::Genre, "genre"),
];

pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let noted = |name| context::get(&original.context, name);
    let skipped =
        context::notes(&original.context).filter(|(name, _)| *name == note::COMPONENTS).filter_map(|(_, span)| {
            let (start, end) = span.split_once('-')?;
            Some(start.parse().ok()?..end.parse().ok()?)
        });
    let text = str::from_utf8(&original.bytes).ok().and_then(|text| without(text, skipped));
    let text = text.ok_or_else(|| Fault::new("the finding aid is not valid UTF-8"))?;
    let root = xml::parse_text(&text, &original.context)?;

    let mut entity = archival::with_internal_parts(&root, |root| map(root, &original.context));
    entity.private |= noted(note::INTERNAL).is_some() || root.children("archdesc").any(archival::is_internal);
    if noted(note::INTERNAL_COMPONENTS).is_some() && !entity.attributes.contains(&archival::internal_notice()) {
        entity.attributes.push(archival::internal_notice());
    }
    entity.position = noted(note::POSITION).and_then(|position| position.parse().ok());
    if let Some(parent) = noted(note::PARENT) {
        let entity_type =
            noted(note::PARENT_TYPE).and_then(|code| EntityType::from_code(&code)).unwrap_or(EntityType::RecordSet);
        let names = noted(note::PARENT_TITLE).map(Name::preferred).into_iter().collect();
        let kind = if entity_type == EntityType::RecordSet { "included_in" } else { "constituent_of" };
        entity.relations.insert(0, Relation::new(kind, Reference { names, ..Reference::keyed(entity_type, parent) }));
    }
    let is_empty = root.name == "ead" && root.child("archdesc").is_none();
    let warnings = is_empty.then(|| "the finding aid has no <archdesc>, so only its header was read".to_owned());
    Ok(Decoded { warnings: warnings.into_iter().collect(), ..Decoded::new(entity) })
}

/// An item is a record. A unit with no level and no parts may be a record or a set of them.
pub fn unit_type(unit: &Element<'_>, has_parts: bool) -> EntityType {
    match unit.value("level").map(str::to_ascii_lowercase).as_deref() {
        Some("item") => EntityType::Record,
        None | Some("otherlevel") if !has_parts && unit.name.starts_with('c') => EntityType::RecordResource,
        _ => EntityType::RecordSet,
    }
}

/// The name of the repository in a `did`.
pub fn repository(did: &Element<'_>) -> Option<String> {
    holder(did.child("repository")?).map(|holder| holder.label().to_owned())
}

fn holder(repository: &Element<'_>) -> Option<Reference> {
    repository.elements().find_map(access_point).map(|relation| relation.target).or_else(|| {
        let mut name = repository.clone();
        name.nodes.retain(|node| !matches!(node, Node::Element(element) if element.name == "address"));
        Some(Reference::named(EntityType::CorporateBody, Name::preferred(phrase(&name)?)))
    })
}

fn map(root: &Element<'_>, notes: &str) -> Entity {
    let mut entity = Entity::new(EntityType::RecordSet, context::get(notes, note::KEY).unwrap_or_default());
    let empty = Element::default();
    let unit = if root.name == "ead" { root.child("archdesc").unwrap_or(&empty) } else { root };
    entity.entity_type = unit_type(unit, context::get(notes, note::HAS_PARTS).is_some());
    let level = unit.value("otherlevel").or(unit.value("level").filter(|level| *level != "otherlevel"));
    entity.attributes.extend(level.map(|level| Attribute::new("level", level)));
    unit.elements().for_each(|element| add(element, &mut entity));

    let did = unit.child("did").unwrap_or(&empty);
    let places: Vec<String> = did.elements().filter_map(place).collect();
    let holding = Holding {
        library: repository(did).or_else(|| context::get(notes, note::REPOSITORY).map(Into::into)),
        location: (!places.is_empty()).then(|| places.join(", ")),
        call_number: did.child_text("unitid"),
        ..Holding::default()
    };
    let header = root.child("eadheader").or_else(|| root.child("control"));
    if entity.names.is_empty() {
        let title = header
            .and_then(|header| header.descendants().find(|element| element.name == "titleproper"))
            .and_then(phrase);
        let date = entity.dates.first().map(|date| date.text.clone());
        entity
            .names
            .extend(title.or(date).or(holding.call_number.clone()).or(holding.location.clone()).map(Name::preferred));
    }
    entity.holdings.extend((holding != Holding::default()).then_some(holding));
    if let Some(header) = header {
        entity.provenance = provenance(header);
        let addresses = header.elements().filter_map(|element| first_value(element, &["url", "instanceurl", "href"]));
        entity.links.extend(addresses.map(|url| WebLink { url: url.to_owned(), ..WebLink::default() }));
    }
    if entity.names.is_empty() {
        entity.names.extend(context::get(notes, note::PARENT_TITLE).map(Name::preferred));
    }
    entity.dates.dedup();
    let mut seen = HashSet::default();
    entity
        .relations
        .retain(|each| seen.insert((each.kind.clone(), each.target.label().to_owned(), each.target.key.clone())));
    entity
}

fn add(element: &Element<'_>, entity: &mut Entity) {
    match element.name {
        "did" | "descgrp" | "physdescset" | "daogrp" | "daoset" => {
            element.elements().for_each(|child| add(child, entity))
        }
        "unittitle" => {
            let language = archival::language(element);
            let title =
                phrase(element).map(|text| Name { language, ..Name::variant(text.trim_end_matches([',', '،'])) });
            let differs = |one: &Name, other: &Name| {
                one.language != other.language
                    || crate::text::Script::of(&one.text) != crate::text::Script::of(&other.text)
            };
            let title = title.map(|title| Name {
                preferred: entity.names.iter().take(20).all(|known| differs(known, &title)),
                ..title
            });
            entity.names.extend(title);
            element.children("unitdate").for_each(|date| add(date, entity));
        }
        "unitid" => entity.identifiers.extend(phrase(element).map(|text| rdf::identifier(None, &text))),
        "unitdate" => {
            let date = Period::from_standard(element.value("normal").unwrap_or_default())
                .date(DateKind::Creation, phrase(element));
            entity.dates.extend(date.map(|date| unless_bulk(element, date)));
        }
        "unitdatestructured" => {
            entity.dates.extend(
                archival::dates_in(element, DateKind::Creation).into_iter().map(|date| unless_bulk(element, date)),
            );
        }
        "origination" => entity.relations.extend(origination(element)),
        "repository" => entity.relations.extend(holder(element).map(|holder| Relation::new("holder", holder))),
        "langmaterial" => {
            let languages = element.descendants().filter(|language| language.name == "language");
            let written: Vec<String> = languages
                .filter_map(|each| each.value("langcode").map(str::to_owned).or_else(|| phrase(each)))
                .collect();
            let in_words = phrase(element).filter(|_| written.is_empty());
            for text in written.into_iter().chain(in_words) {
                entity.attributes.push(match KnownLanguage::find(text.trim_end_matches('.')) {
                    Some(known) => Attribute::new("language", known.code),
                    None => Attribute::new(if text.len() == 3 { "language" } else { "note" }, text),
                });
            }
        }
        "dao" | "daoloc" => entity.links.extend(element.value("href").map(|url| WebLink {
            url: url.to_owned(),
            label: first_value(element, &["linktitle", "title"]).map(str::to_owned).or_else(|| phrase(element)),
            online_access: true,
            private: false,
        })),
        "relations" => entity.relations.extend(element.elements().filter_map(eac::relation)),
        "relatedmaterial" | "separatedmaterial" => {
            let references = element.descendants().filter(|reference| reference.name == "archref");
            let target = |each: &Element<'_>| {
                archival::reference(
                    EntityType::RecordResource,
                    phrase(each).map(Name::preferred),
                    Some(each.value("href")?),
                    None,
                )
            };
            entity
                .relations
                .extend(references.filter_map(target).map(|target| Relation::new("associated_record", target)));
        }
        _ => {}
    }
    if let Some((_, kind)) = NOTES.iter().find(|(name, _)| *name == element.name) {
        entity.attributes.extend(archival::note(kind, element));
    }
    // In running text, a title is only a style of type.
    let is_index = matches!(element.name, "controlaccess" | "index");
    if is_index || matches!(element.name, "unittitle" | "scopecontent") {
        let points = element.descendants().filter(|point| is_index || point.name != "title");
        entity.relations.extend(points.filter_map(access_point));
    }
}

/// The dates of most of the material must not stand for those of all of it.
fn unless_bulk(element: &Element<'_>, date: Date) -> Date {
    let is_bulk = first_value(element, &["type", "unitdatetype"]) == Some("bulk");
    if is_bulk { Date { kind: DateKind::Other, ..date } } else { date }
}

fn place(element: &Element<'_>) -> Option<String> {
    match (element.name, first_value(element, &["type", "localtype"])) {
        ("container", Some(kind)) => Some(format!("{kind} {}", phrase(element)?)),
        ("container" | "physloc", _) => phrase(element),
        _ => None,
    }
}

fn role(element: &Element<'_>) -> Option<&'static str> {
    Role::find(first_value(element, &["role", "relator"])?).map(|role| role.code)
}

fn access_point(element: &Element<'_>) -> Option<Relation> {
    let (_, entity_type, kind) = ACCESS_POINTS.iter().find(|(name, ..)| *name == element.name)?;
    let written = archival::heading(element, *entity_type);
    let name = element.value("normal").map(|normal| heading::name(*entity_type, normal)).or(written);
    let target = archival::reference(
        *entity_type,
        name,
        first_value(element, &["authfilenumber", "identifier"]),
        element.value("source"),
    )?;
    Some(Relation::new(role(element).filter(|_| entity_type.is_a(EntityType::Agent)).unwrap_or(kind), target))
}

fn origination(element: &Element<'_>) -> Vec<Relation> {
    let label = element.value("label").unwrap_or_default().trim_end_matches(':').to_lowercase();
    let kind = match label.as_str() {
        "source" => "provenance",
        "subject" => "subject",
        label => Role::find(label).map_or("creator", |role| role.code),
    };
    let named = |name: &Element<'_>| Some(Relation::new(role(name).unwrap_or(kind), access_point(name)?.target));
    let mut relations: Vec<Relation> = element.elements().filter_map(named).collect();
    if relations.is_empty() {
        let plain = archival::reference(EntityType::Agent, archival::heading(element, EntityType::Agent), None, None);
        relations.extend(plain.map(|agent| Relation::new(kind, agent)));
    }
    relations
}

fn provenance(header: &Element<'_>) -> Provenance {
    let mut provenance = Provenance::default();
    let day = |date: &Element<'_>| {
        let written = first_value(date, &["normal", "standarddatetime"]).map_or_else(|| date.text(), str::to_owned);
        Period::from_standard(&written).from
    };
    for element in header.descendants() {
        let when = || element.elements().filter(|date| matches!(date.name, "date" | "eventdatetime")).find_map(day);
        let is_creation = || element.child("eventtype").and_then(|event| event.value("value")) == Some("created");
        match element.name {
            "publisher" | "agencyname" => provenance.created_by = phrase(element).or(provenance.created_by),
            "descrules" => provenance.rules.extend(phrase(element)),
            "conventiondeclaration" => {
                provenance.rules.extend(element.child_text("abbr").or_else(|| element.child_text("citation")))
            }
            "creation" => provenance.created = when(),
            "maintenanceevent" if is_creation() => provenance.created = when(),
            "change" | "maintenanceevent" => provenance.modified = provenance.modified.max(when()),
            _ => {}
        }
    }
    provenance
}
