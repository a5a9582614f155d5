//! One entity's triples, mapped to the model.

use foldhash::HashSet;
use oxrdf::{BlankNode, NamedNode, Term};
use oxrdfio::{RdfFormat, RdfParser};

use super::graph::{Builder, Fact, Graph, Id};
use super::vocabulary::{self, Class, Meaning, Property};
use super::{dates, excerpt, names, relations, standing, terms};
use crate::formats::period::Period;
use crate::formats::{Decoded, Fault, Original, context, values};
use crate::model::vocabulary::{KnownLanguage, relation_is_a};
use crate::model::{
    Attribute, Code, Date, DateKind, Entity, EntityType, Holding, Name, Reference, Relation, Scope, SourceConsulted,
    WebLink,
};

pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let mut builder = Builder::default();
    for quad in RdfParser::from_format(RdfFormat::NTriples).lenient().for_slice(&original.bytes) {
        let quad = quad.map_err(|error| Fault::new(format!("the triples cannot be read: {error}")))?;
        builder.add(quad.subject.into(), quad.predicate, quad.object);
    }
    let subject = context::get(&original.context, excerpt::SUBJECT).unwrap_or_default();
    let subject: Term = match subject.strip_prefix("_:") {
        Some(label) => BlankNode::new_unchecked(label).into(),
        None => NamedNode::new_unchecked(subject.trim_matches(['<', '>'])).into(),
    };
    let node = builder.find(&subject).ok_or_else(|| Fault::new(format!("the triples say nothing of {subject}")))?;
    let mut entity = Mapper::new(&builder.build(), node).entity();
    entity.position = entity.position.or_else(|| context::get(&original.context, excerpt::POSITION)?.parse().ok());
    Ok(Decoded::new(entity))
}

struct Mapper<'a> {
    graph: &'a Graph,
    node: Id,
    entity: Entity,
    /// Each relation, and the node that it leads to.
    relations: Vec<(Relation, Id)>,
    /// The n-ary relations and nameless nodes that have been read.
    visited: HashSet<Id>,
    /// The values of the attributes so far.
    values: HashSet<String>,
}

impl<'a> Mapper<'a> {
    fn new(graph: &'a Graph, node: Id) -> Self {
        let is_skos = || graph.about(node).iter().any(|each| graph.name(each.predicate).starts_with("skos"));
        let entity_type = graph.entity_type(node).or_else(|| is_skos().then_some(EntityType::Concept));
        let mut entity = Entity::new(entity_type.unwrap_or_default(), graph.key(node).unwrap_or_default());
        entity.names = names::all(graph, node);
        entity.identifiers.extend(relations::in_known_scheme(&entity.key));
        Self { graph, node, entity, relations: Vec::new(), visited: HashSet::default(), values: HashSet::default() }
    }

    fn entity(mut self) -> Entity {
        let graph = self.graph;
        let general = if self.is_record() { DateKind::Creation } else { DateKind::Existence };
        // MADS/RDF says of a real thing what the others say of the entity itself.
        let real_things = graph.values(self.node, Meaning::Property(Property::RealThing));
        let mut subjects = HashSet::default();
        for subject in std::iter::once(self.node).chain(real_things).filter(|subject| subjects.insert(*subject)) {
            self.entity.dates.extend(dates::of(graph, subject, general));
            let mut facts: Vec<Fact> = graph.facts(subject).collect();
            // schema.org repeats what the other vocabularies say more exactly.
            facts.sort_by_key(|fact| graph.name(fact.statement.predicate).starts_with("schema:"));
            facts.into_iter().for_each(|fact| self.add(fact));
        }
        let mut entity = self.entity;
        entity.relations = relations::without_repeats(self.relations);
        let mut seen = HashSet::default();
        entity.identifiers.retain(|identifier| identifier.value != entity.key && seen.insert(identifier.comparable()));
        let mut seen = HashSet::default();
        entity.attributes.retain(|attribute| seen.insert((attribute.kind.clone(), attribute.value.clone())));
        for list in [&mut entity.provenance.rules, &mut entity.provenance.modified_by] {
            list.sort();
            list.dedup();
        }
        if entity.names.is_empty() {
            let record = entity.relations.iter().find(|relation| relation_is_a(&relation.kind, "instantiation_of"));
            entity.names = record.map(|relation| relation.target.names.clone()).unwrap_or_default();
        }
        if entity.names.is_empty() && entity.scope() == Scope::Records {
            entity.names.extend(entity.dates.first().map(|date| Name::preferred(&date.text)));
        }
        entity.holdings = holdings(&entity);
        entity
    }

    fn is_record(&self) -> bool {
        self.entity.scope() == Scope::Records
    }

    fn add(&mut self, fact: Fact) {
        match fact.meaning {
            Some(Meaning::Property(property)) => self.add_property(property, fact),
            Some(Meaning::Attribute(kind)) => self.add_attribute(kind.into(), fact),
            Some(Meaning::Relation(kind)) => self.relate(Relation::new(kind, Reference::default()), fact.value),
            Some(Meaning::IsEnd(end)) if self.visited.insert(fact.value) => {
                for (relation, other) in relations::through(self.graph, fact.value, end) {
                    self.relate(relation, other);
                }
            }
            Some(Meaning::IsEnd(_) | Meaning::HasEnd(_) | Meaning::InverseOf(_)) => {}
            Some(Meaning::Class(_)) | None
                if self.graph.term(fact.value).is_named_node() && !self.is_satellite(fact.value) =>
            {
                self.relate(Relation::new(self.iri_of(fact), Reference::default()), fact.value);
            }
            Some(Meaning::Class(_)) | None => self.add_attribute(self.iri_of(fact), fact),
        }
    }

    fn iri_of(&self, fact: Fact) -> Code {
        self.graph.key(fact.statement.predicate).unwrap_or_default().to_owned().into()
    }

    fn is_satellite(&self, node: Id) -> bool {
        matches!(self.graph.classes(node).min(), Some(Class::Satellite | Class::Relation(_)))
    }

    fn add_property(&mut self, property: Property, fact: Fact) {
        let (graph, is_record) = (self.graph, self.is_record());
        let (entity, value) = (&mut self.entity, fact.value);
        let text_or_iri = || names::phrase(graph, value).map(|(text, _)| text).or(graph.key(value).map(str::to_owned));
        match property {
            Property::Identifier => {
                let (prefix, local) = graph.name(fact.statement.predicate).split_once(':').unwrap_or_default();
                let of_node =
                    || graph.objects(value, "rico:hasIdentifierType").find_map(|kind| names::phrase(graph, kind));
                let scheme = match local {
                    "lccn" | "isbn" | "issn" => Some(local.to_owned()),
                    _ if prefix == "isni" => Some(prefix.to_owned()),
                    _ => graph.text_of(value, &["rico:type"]).or_else(|| Some(of_node()?.0)),
                };
                let text = names::phrase(graph, value)
                    .map(|(text, _)| text)
                    .or(graph.text_of(value, &["rico:normalizedValue"]));
                entity.identifiers.extend(text.map(|text| terms::identifier(scheme.as_deref(), &text)));
            }
            Property::SameAs => {
                let address = graph.key(value).map(str::to_owned).or(graph.text(value));
                entity.identifiers.extend(address.map(|address| terms::identifier(None, &address)));
            }
            Property::Page | Property::OnlineAccess => {
                let online_access = property == Property::OnlineAccess && is_record;
                let url = graph.key(value).map(str::to_owned).or(graph.text(value));
                entity.links.extend(url.map(|url| WebLink { url, online_access, ..WebLink::default() }));
            }
            Property::Scheme => entity.provenance.rules.extend(graph.key(value).map(|iri| {
                vocabulary::SCHEMES.iter().find(|(_, known)| *known == iri).map_or(iri, |(code, _)| code).to_owned()
            })),
            Property::Collection => {
                let named = |(name, _): (Name, _)| Attribute {
                    language: name.language,
                    ..Attribute::new("collection", name.text)
                };
                entity.attributes.extend(names::headings(graph, value).map(named));
            }
            Property::Source => entity.provenance.sources.extend(text_or_iri().map(|citation| {
                SourceConsulted {
                    citation,
                    found: graph.text_of(value, &["madsrdf:citationNote", "madsrdf:citation-note"]),
                    not_found: graph
                        .text_of(value, &["madsrdf:citationStatus", "madsrdf:citation-status"])
                        .is_some_and(|status| status == "notfound"),
                    url: graph.key(value).filter(|key| key.contains("://")).map(str::to_owned),
                    ..SourceConsulted::default()
                }
            })),
            Property::Created if is_record => {
                entity.dates.extend(dates::moment(graph, value).map(|text| Date::new(DateKind::Creation, text)))
            }
            Property::Created => entity.provenance.created = dates::moment(graph, value),
            Property::Modified => {
                entity.provenance.modified = entity.provenance.modified.take().max(dates::moment(graph, value))
            }
            Property::Administration => self.add_change(value),
            Property::Rank => entity.position = graph.text(value).and_then(|rank| rank.parse().ok()),
            // A date that is described elsewhere can only be referred to.
            _ if graph.about(value).is_empty() && graph.iri(value).is_some() && fact.statement.object == value => {
                if let Some(kind) = graph
                    .iri(fact.statement.predicate)
                    .and_then(vocabulary::relation_named)
                    .filter(|kind| kind.is_a("date"))
                {
                    self.relate(Relation::new(kind.code, Reference::default()), value);
                }
            }
            _ => {}
        }
    }

    /// An event in the life of a MADS/RDF record.
    fn add_change(&mut self, change: Id) {
        let (graph, provenance) = (self.graph, &mut self.entity.provenance);
        let date = graph.objects(change, "ri:recordChangeDate").find_map(|date| dates::moment(graph, date));
        let agency = graph.objects(change, "ri:recordContentSource").find_map(|agency| graph.key(agency));
        let agency = agency.map(|iri| local_name(iri).to_uppercase());
        if graph.text_of(change, &["ri:recordStatus"]).as_deref() == Some("new") {
            (provenance.created, provenance.created_by) = (date, agency);
        } else {
            provenance.modified = provenance.modified.take().max(date);
            provenance.modified_by.extend(agency);
        }
    }

    fn add_attribute(&mut self, kind: Code, fact: Fact) {
        let graph = self.graph;
        let is_coded = matches!(&*kind, "language" | "level" | "gender");
        let measured = || {
            let unit =
                graph.objects(fact.value, "rico:hasUnitOfMeasurement").find_map(|unit| names::phrase(graph, unit));
            let unit = graph.text_of(fact.value, &["rico:unitOfMeasurement"]).or(unit.map(|(text, _)| text));
            let pair = |first, second: Option<String>| {
                Some([graph.text_of(fact.value, &[first])?, second.unwrap_or_default()].join(" "))
            };
            pair("rico:quantity", unit)
                .or_else(|| pair("rico:latitude", graph.text_of(fact.value, &["rico:longitude"])))
        };
        let coded =
            || graph.key(fact.value).filter(|key| is_coded && !local_name(key).contains(|c: char| c.is_ascii_digit()));
        let phrase = names::phrase(graph, fact.value)
            .or_else(|| Some((measured()?.trim().to_owned(), None)))
            .or_else(|| Some((local_name(coded()?).to_lowercase(), None)));
        let Some((text, language)) = phrase else {
            if graph.iri(fact.value).is_some() {
                self.relate(Relation::new(self.iri_of(fact), Reference::default()), fact.value);
            }
            return;
        };
        let is_schema = graph.name(fact.statement.predicate).starts_with("schema:");
        if !self.values.insert(text.clone()) && is_schema {
            return;
        }
        let kind = match &*kind {
            "biography" if self.is_record() => if is_schema { "abstract" } else { "custodial_history" }.into(),
            _ => kind,
        };
        let value = match &*kind {
            "language" => KnownLanguage::find(&text)
                .or_else(|| KnownLanguage::find(local_name(coded()?)))
                .map_or(text, |known| known.code.to_owned()),
            "gender" => match values::gender(text) {
                unknown if unknown.is_empty() => return,
                gender => gender,
            },
            _ => text,
        };
        let language = language.filter(|_| !is_coded).map(str::to_owned);
        self.entity.attributes.push(Attribute { language, ..Attribute::new(kind, value) });
    }

    fn relate(&mut self, mut relation: Relation, other: Id) {
        let graph = self.graph;
        if other == self.node {
            return;
        }
        if standing::is_description(graph, other) || standing::is_copy_of_description(graph, other) {
            if relation.kind == "described_by" {
                self.add_description(other);
            }
            return;
        }
        match relations::reference(graph, other) {
            Some(target) if relation.kind == "publisher" && graph.term(other).is_literal() => {
                self.entity.attributes.push(Attribute::new("publisher", target.label()));
            }
            Some(target) => {
                relation.target = target;
                self.relations.push((relation, other));
            }
            // A nameless node, such as an activity known only by its type, gives its attributes to the entity.
            None if self.visited.insert(other) => {
                for fact in graph.facts(other) {
                    if let Some(Meaning::Attribute(kind)) = fact.meaning
                        && names::phrase(graph, fact.value).is_some()
                    {
                        self.add_attribute(kind.into(), fact);
                    }
                }
            }
            None => {}
        }
    }

    /// The authority record behind the entity says who described it, when, by what rules and from what sources.
    fn add_description(&mut self, record: Id) {
        if !self.visited.insert(record) {
            return;
        }
        let graph = self.graph;
        let label = |node| relations::reference(graph, node).map(|reference| reference.label().to_owned());
        for fact in graph.facts(record) {
            let provenance = &mut self.entity.provenance;
            match fact.meaning {
                Some(Meaning::Property(property @ (Property::Source | Property::Modified | Property::Page))) => {
                    self.add_property(property, fact);
                }
                Some(Meaning::Property(Property::Creation)) => provenance.created = dates::moment(graph, fact.value),
                Some(Meaning::Relation("creator")) => provenance.created_by = label(fact.value),
                Some(Meaning::Relation("regulated_by")) => provenance.rules.extend(label(fact.value)),
                _ => {}
            }
        }
    }
}

fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/']).next().unwrap_or(iri)
}

/// Where a record is now: with each holder whose custody has not ended, under its own reference code.
fn holdings(entity: &Entity) -> Vec<Holding> {
    let has_ended =
        |relation: &Relation| relation.date.as_ref().is_some_and(|date| Period::covering(date).to.is_some());
    let call_number = entity.identifiers.iter().find(|identifier| identifier.scheme == "local");
    let holders = entity.relations.iter().filter(|relation| relation.kind == "holder" && !has_ended(relation));
    holders
        .filter_map(|relation| relation.target.names.first())
        .map(|name| Holding {
            library: Some(name.text.clone()),
            call_number: call_number.map(|identifier| identifier.value.clone()),
            ..Holding::default()
        })
        .collect()
}
