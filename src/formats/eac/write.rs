//! An agent as an EAC-CPF 2010 record. That version cannot mark a statement private, so private ones are left out.

use super::relations::{AGENT_TYPES, FUNCTION_TYPES, RESOURCE_TYPES};
use crate::formats::period::Period;
use crate::formats::xml::{Collection, Writer};
use crate::formats::{Outgoing, OutputFormat, OutputKind, WriteOptions, rdf};
use crate::model::vocabulary::{relation_is_a, relation_label};
use crate::model::{Date, DateKind, Entity, EntityType, Language, Name, Relation, Scope, Status};

const NAMESPACES: &[(&str, &str)] =
    &[("xmlns", "urn:isbn:1-931666-33-4"), ("xmlns:xlink", "http://www.w3.org/1999/xlink")];

/// The schema's only root is one record. So one stands alone, and several stand in `<records>`.
pub const OUTPUT: OutputFormat = OutputFormat {
    name: "eac-cpf",
    media_type: "application/xml",
    extension: "xml",
    kind: OutputKind::Descriptive,
    accepts: |entity_type| type_name(entity_type).is_some(),
    writer: |options| Collection::boxed("records", "", record, options),
    fragment: Some(record),
};

fn type_name(entity_type: EntityType) -> Option<&'static str> {
    match entity_type {
        EntityType::Person => Some("person"),
        EntityType::Family => Some("family"),
        _ => entity_type.is_a(EntityType::Group).then_some("corporateBody"),
    }
}

fn record(outgoing: Outgoing<'_>, options: &WriteOptions) -> Option<String> {
    let type_name = type_name(outgoing.entity.entity_type)?;
    let mut entity = outgoing.entity.clone();
    entity.redact();
    let mut xml = Writer::new();
    xml.open("eac-cpf", NAMESPACES);
    control(&mut xml, outgoing);
    xml.open("cpfDescription", &[]).open("identity", &[]);
    xml.leaf("entityId", &[("localType", "uri")], rdf::entity_uri(&options.base_url, outgoing.id).as_str());
    for identifier in entity.identifiers.iter().filter(|identifier| !identifier.cancelled) {
        xml.leaf("entityId", &[("localType", &token(&identifier.scheme))], &identifier.value);
    }
    xml.leaf("entityType", &[], type_name);
    if entity.names.is_empty() {
        name_entry(&mut xml, &Name::preferred(entity.label(None)), "local");
    }
    let rules = entity.provenance.rules.first().filter(|rules| !rules.is_empty() && token(rules) == **rules);
    entity.names.iter().for_each(|name| name_entry(&mut xml, name, rules.map_or("local", String::as_str)));
    xml.close();
    description(&mut xml, &entity);
    relations(&mut xml, &entity, options);
    Some(xml.finish())
}

/// `text` as an XML name token.
fn token(text: &str) -> String {
    text.replace(|c: char| !(c.is_ascii_alphanumeric() || "-_.".contains(c)), "_")
}

fn control(xml: &mut Writer, outgoing: Outgoing<'_>) {
    let provenance = &outgoing.entity.provenance;
    let agency = provenance.created_by.as_deref().unwrap_or(outgoing.source);
    xml.open("control", &[]).leaf("recordId", &[], &token(outgoing.id));
    xml.leaves("otherRecordId", &[], [&outgoing.entity.key]).leaf("maintenanceStatus", &[], "derived");
    xml.leaf("publicationStatus", &[], if provenance.status == Status::Provisional { "inProcess" } else { "approved" });
    xml.open("maintenanceAgency", &[]).leaf("agencyName", &[], agency).close();
    for rules in &provenance.rules {
        xml.open("conventionDeclaration", &[]).leaf("citation", &[], rules).close();
    }
    xml.open("maintenanceHistory", &[]);
    let revision = provenance.modified.as_deref().map(|when| ("revised", when));
    for (event, when) in [("created", provenance.created.as_deref().unwrap_or_default())].into_iter().chain(revision) {
        xml.open("maintenanceEvent", &[]).leaf("eventType", &[], event);
        xml.leaf("eventDateTime", &[("standardDateTime", &standard(Some(when)))], when);
        xml.leaf("agentType", &[], "human").leaf("agent", &[], agency).close();
    }
    xml.close().open("sources", &[]);
    for source in provenance.sources.iter().filter(|source| !source.not_found) {
        let url = source.url.as_deref().and_then(rdf::iri).map(|url| url.into_string()).unwrap_or_default();
        xml.open("source", &[("xlink:type", "simple"), ("xlink:href", &url)]).leaf(
            "sourceEntry",
            &[],
            &source.citation,
        );
        paragraphs(xml, "descriptiveNote", source.found.as_deref());
        xml.close();
    }
    xml.close_or_drop().close();
}

/// The value of a date attribute, which the schema allows up to 2099; else empty.
fn standard(date: Option<&str>) -> String {
    date.and_then(crate::formats::period::standard).filter(|date| date.as_str() < "2099").unwrap_or_default()
}

fn dates(xml: &mut Writer, date: &Date) {
    match Period::stated(date) {
        Some(period) if period.from != period.to => {
            range(xml, [period.from, period.to].map(|end| end.map(|end| (end.clone(), Some(end)))))
        }
        period => {
            let covered = Period::covering(date);
            let bounds = if period.is_some() {
                [("standardDate", covered.from), ("notAfter", None)]
            } else {
                [("notBefore", covered.from), ("notAfter", covered.to)]
            };
            let bounds = bounds.map(|(name, bound)| (name, standard(bound.as_deref())));
            xml.leaf("date", &bounds.each_ref().map(|(name, bound)| (*name, bound.as_str())), &date.text);
        }
    }
}

/// Each end is its text, and its standard form if it has one.
fn range(xml: &mut Writer, ends: [Option<(String, Option<String>)>; 2]) {
    xml.open("dateRange", &[]);
    for (name, (text, exact)) in
        ["fromDate", "toDate"].into_iter().zip(ends).filter_map(|(name, end)| Some((name, end?)))
    {
        xml.leaf(name, &[("standardDate", &standard(exact.as_deref()))], &text);
    }
    xml.close();
}

fn paragraphs<'a>(xml: &mut Writer, name: &str, texts: impl IntoIterator<Item = &'a str>) {
    xml.open(name, &[]).leaves("p", &[], texts.into_iter().flat_map(str::lines)).close_or_drop();
}

fn name_entry(xml: &mut Writer, name: &Name, rules: &str) {
    let language = rdf::language_tag(name.language.as_deref(), &name.text).unwrap_or_default();
    let is_code = |code: &&str| matches!(code.as_bytes(), [b'A'..=b'Z', b'a'..=b'z', b'a'..=b'z', b'a'..=b'z']);
    let script = name.script.as_deref().filter(is_code).unwrap_or_default();
    let scheme = token(name.transliteration.as_deref().unwrap_or_default());
    xml.open("nameEntry", &[("xml:lang", &language), ("scriptCode", script), ("transliteration", &scheme)]);
    xml.leaf("part", &[], &name.text);
    if let Some(used) = &name.used {
        dates(xml.open("useDates", &[]), &Date::new(DateKind::Other, used));
        xml.close();
    }
    xml.leaf(if name.preferred { "authorizedForm" } else { "alternativeForm" }, &[], rules).close();
}

fn description(xml: &mut Writer, entity: &Entity) {
    xml.open("description", &[]).open("existDates", &[]);
    let of = |kind| entity.dates.iter().find(|date| date.kind == kind);
    let life = [DateKind::Birth, DateKind::Death]
        .map(|kind| of(kind).map(|date| (date.text.clone(), Some(date.text.clone()))));
    if life.iter().any(Option::is_some) {
        range(xml, life);
    } else if let Some(date) = of(DateKind::Existence).or(of(DateKind::Activity)) {
        dates(xml, date);
    }
    xml.close_or_drop();
    for relation in entity.relations.iter().filter(|relation| relation_is_a(&relation.kind, "place")) {
        xml.open("place", &[]).leaf("placeRole", &[], relation_label(&relation.kind, Language::English));
        xml.leaf("placeEntry", &[], relation.target.label());
        details(xml, relation);
    }
    for address in entity.values("address") {
        xml.open("place", &[]).open("address", &[]).leaves("addressLine", &[], address.lines()).close_or_drop().close();
    }
    for code in entity.values("language").filter(|code| code.len() == 3 && code.bytes().all(|b| b.is_ascii_lowercase()))
    {
        // The schema demands a script, and Zyyy says that it is not known.
        xml.open("languageUsed", &[]).leaf("language", &[("languageCode", code)], "");
        xml.leaf("script", &[("scriptCode", "Zyyy")], "").close();
    }
    let terms = [
        ("occupation", "occupation"),
        ("field_of_activity", "function"),
        ("legal_status", "legalStatus"),
        ("gender", "localDescription"),
    ];
    for (kind, name) in terms {
        for term in entity.values(kind) {
            xml.open(name, &[("localType", if kind == "gender" { kind } else { "" })]).leaf("term", &[], term).close();
        }
    }
    for mandate in entity.values("mandate") {
        paragraphs(xml.open("mandate", &[]), "descriptiveNote", [mandate]);
        xml.close();
    }
    for (kind, name) in
        [("arrangement", "structureOrGenealogy"), ("general_context", "generalContext"), ("biography", "biogHist")]
    {
        entity.values(kind).for_each(|text| paragraphs(xml, name, [text]));
    }
    xml.close_or_drop();
}

/// Ends a relation's element with its date and note.
fn details(xml: &mut Writer, relation: &Relation) {
    relation.date.iter().for_each(|date| dates(xml, date));
    paragraphs(xml, "descriptiveNote", relation.note.as_deref());
    xml.close();
}

fn relations(xml: &mut Writer, entity: &Entity, options: &WriteOptions) {
    let element_for = |relation: &Relation| match relation.target.entity_type {
        _ if relation_is_a(&relation.kind, "place") => None,
        target if target.is_a(EntityType::Agent) || relation_is_a(&relation.kind, "associated_agent") => {
            Some("cpfRelation")
        }
        target if target.scope() == Scope::Records || target == EntityType::Work => Some("resourceRelation"),
        EntityType::Activity => Some("functionRelation"),
        _ => None,
    };
    xml.open("relations", &[]);
    // The schema wants the elements in this order.
    for (name, types, otherwise) in [
        ("cpfRelation", AGENT_TYPES, "associative"),
        ("resourceRelation", RESOURCE_TYPES, "other"),
        ("functionRelation", FUNCTION_TYPES, ""),
    ] {
        for relation in entity.relations.iter().filter(|relation| element_for(relation) == Some(name)) {
            let fitting = types.iter().find(|(_, kind)| relation_is_a(&relation.kind, kind));
            let address = rdf::target_iri(relation, &options.base_url).map(|iri| iri.into_string()).unwrap_or_default();
            let arcrole = rdf::rico_property(&relation.kind).or_else(|| Some(rdf::iri(&relation.kind)?.into_string()));
            let arcrole = arcrole.unwrap_or_else(|| token(&relation.kind));
            let attributes = [
                (&*format!("{name}Type"), fitting.map_or(otherwise, |(name, _)| name)),
                ("xlink:type", "simple"),
                ("xlink:href", &address),
                ("xlink:role", type_name(relation.target.entity_type).unwrap_or_default()),
                ("xlink:arcrole", &arcrole),
            ];
            xml.open(name, &attributes).leaf("relationEntry", &[], relation.target.label());
            details(xml, relation);
        }
    }
    xml.close_or_drop();
}
