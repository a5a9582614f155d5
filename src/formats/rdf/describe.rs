//! An entity as triples, in SKOS, RiC-O and schema.org terms.
//!
//! RDF has no way to mark a statement private, so private ones are left out.

use foldhash::{HashMap, HashSet};
use oxrdf::{Literal, NamedNode, Term, Triple};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::terms::{self, iri, language_tag, literal};
use super::vocabulary::{self, End, expand};
use crate::formats::Outgoing;
use crate::formats::period::{self, Period};
use crate::model::vocabulary::{AttributeKind, Direction, KnownLanguage, RelationKind, relation_is_a};
use crate::model::{
    Attribute, Date, DateKind, Entity, EntityType, Identifier, Name, NameKind, Reference, Relation, Role, Scope,
};

/// Which vocabularies an entity is described in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Profile {
    Skos,
    Rico,
    /// Each that suits the entity's type, and schema.org.
    Full,
}

impl Profile {
    pub fn accepts(self, entity_type: EntityType) -> bool {
        match self {
            Self::Skos => entity_type.scope() == Scope::Authorities,
            Self::Rico => !is_bibliographic(entity_type),
            Self::Full => true,
        }
    }
}

fn is_bibliographic(entity_type: EntityType) -> bool {
    matches!(entity_type, EntityType::Work | EntityType::Expression | EntityType::Manifestation | EntityType::Item)
}

/// The linked-data description of an entity: always the same triples in the same order, without blank nodes, each
/// about `{base_url}/id/{id}` or a fragment of it. Those of one subject and property stand together.
pub fn triples(outgoing: Outgoing<'_>, base_url: &str) -> Vec<Triple> {
    describe(outgoing, base_url, Profile::Full)
}

pub fn describe(outgoing: Outgoing<'_>, base_url: &str, profile: Profile) -> Vec<Triple> {
    let entity = outgoing.entity;
    let is_concept = profile == Profile::Skos || entity.entity_type.is_a(EntityType::Concept);
    let mut vocabularies = match entity.entity_type {
        _ if is_concept => vec!["skos:"],
        entity_type if is_bibliographic(entity_type) => vec!["dcterms:"],
        _ => vec!["rico:"],
    };
    vocabularies.extend((profile == Profile::Full && !is_concept).then_some("schema:"));
    let uri = entity_uri(base_url, outgoing.id);
    let mut description =
        Description { entity, base_url, profile, vocabularies, uri, fragments: 0, triples: Vec::new() };
    description.classes();
    description.names();
    description.identifiers();
    entity.dates.iter().for_each(|date| description.date(date));
    entity.attributes.iter().filter(|each| !each.private).for_each(|attribute| description.attribute(attribute));
    entity.relations.iter().filter(|each| !each.private).for_each(|relation| description.relation(relation));
    description.provenance();
    grouped(description.triples)
}

/// `{base_url}/id/{id}`, valid whatever the two hold.
pub fn entity_uri(base_url: &str, id: &str) -> NamedNode {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');
    let id = utf8_percent_encode(id, RESERVED);
    let under_base = iri(&format!("{base_url}/id/{id}")).filter(|uri| !uri.as_str().contains('#'));
    under_base.unwrap_or_else(|| NamedNode::new_unchecked(format!("http://localhost/id/{id}")))
}

/// The URI of the linked entity, else the target's own IRI. A match is there to point outside, so it tries that first.
pub fn target_iri(relation: &Relation, base_url: &str) -> Option<NamedNode> {
    let linked = relation.link.as_ref().map(|link| entity_uri(base_url, &link.id));
    let identified = || relation.target.identifiers.iter().filter(|each| !each.private).find_map(address);
    let outside = relation.target.key.as_deref().and_then(key_iri).or_else(identified);
    if relation.kind.ends_with("_match") { outside.or(linked) } else { linked.or(outside) }
}

/// Without repeats, and gathered by subject and property in the order that each first came.
fn grouped(triples: Vec<Triple>) -> Vec<Triple> {
    let (mut seen, mut subjects, mut properties) = (HashSet::default(), HashMap::default(), HashMap::default());
    let mut keys = Vec::new();
    for (at, triple) in triples.iter().enumerate() {
        let subject = *subjects.entry(&triple.subject).or_insert(at);
        let property = *properties.entry((subject, &triple.predicate)).or_insert(at);
        keys.push(seen.insert(triple).then_some((subject, property)));
    }
    let mut keyed: Vec<_> = keys.into_iter().zip(triples).filter(|(key, _)| key.is_some()).collect();
    keyed.sort_by_key(|(key, _)| *key);
    keyed.into_iter().map(|(_, triple)| triple).collect()
}

struct Description<'a> {
    entity: &'a Entity,
    base_url: &'a str,
    profile: Profile,
    /// The prefixes of the vocabularies in use, the main one first.
    vocabularies: Vec<&'static str>,
    uri: NamedNode,
    fragments: usize,
    triples: Vec<Triple>,
}

impl Description<'_> {
    fn uses(&self, name: &str) -> bool {
        self.vocabularies.iter().any(|prefix| name.starts_with(prefix))
    }

    fn about(&mut self, subject: &NamedNode, property: &str, object: Option<impl Into<Term>>) {
        self.triples.extend(object.map(|object| Triple::new(subject.clone(), expand(property), object)));
    }

    fn say(&mut self, property: &str, object: Option<impl Into<Term>>) {
        self.about(&self.uri.clone(), property, object);
    }

    /// Says it with each of the properties whose vocabulary is in use.
    fn say_in_each(&mut self, properties: &[&str], object: Option<impl Into<Term> + Clone>) {
        for property in properties {
            if self.uses(property) {
                self.say(property, object.clone());
            }
        }
    }

    fn fragment(&mut self, kind: &str, class: Option<&str>) -> NamedNode {
        self.fragments += 1;
        let node = NamedNode::new_unchecked(format!("{}#{kind}-{}", self.uri.as_str(), self.fragments));
        self.about(&node, "rdf:type", class.map(expand));
        node
    }

    fn class_names(&self, entity_type: EntityType) -> Vec<String> {
        let is_concept = self.profile == Profile::Skos || entity_type.is_a(EntityType::Concept);
        let rico = entity_type.lineage().find_map(EntityType::rico_class);
        let rico = rico.filter(|_| self.profile != Profile::Skos && !is_bibliographic(entity_type));
        let schema = vocabulary::schema_class(entity_type).filter(|_| self.profile == Profile::Full);
        let classes = [
            is_concept.then(|| "skos:Concept".into()),
            rico.map(|class| format!("rico:{class}")),
            schema.map(String::from),
        ];
        classes.into_iter().flatten().collect()
    }

    fn classes(&mut self) {
        for class in self.class_names(self.entity.entity_type) {
            self.say("rdf:type", Some(expand(&class)));
        }
    }

    fn names(&mut self) {
        let entity = self.entity;
        let has_labels = self.uses("skos:") || (self.profile == Profile::Full && entity.scope() == Scope::Authorities);
        let mut names: Vec<&Name> = entity.names.iter().filter(|name| !name.private).collect();
        names.sort_by_key(|name| !name.preferred);
        let (mut languages, mut seen) = (HashSet::default(), HashSet::default());
        for name in names {
            let Some(text) = name_literal(name).filter(|text| seen.insert(text.clone())) else { continue };
            // SKOS allows one preferred label in each language.
            let preferred =
                (name.preferred || languages.is_empty()) && languages.insert(text.language().map(str::to_owned));
            let hidden = !preferred && name.kind == Some(NameKind::Hidden);
            if has_labels {
                let label = if preferred {
                    "skos:prefLabel"
                } else if hidden {
                    "skos:hiddenLabel"
                } else {
                    "skos:altLabel"
                };
                self.say(label, Some(text.clone()));
            }
            if preferred && self.profile != Profile::Skos {
                self.say("rdfs:label", Some(text.clone()));
                let rico = if entity.scope() == Scope::Records { "rico:title" } else { "rico:name" };
                self.say_in_each(&[rico, "dcterms:title"], Some(text.clone()));
            }
            if self.profile == Profile::Full && !hidden {
                self.say(if preferred { "schema:name" } else { "schema:alternateName" }, Some(text.clone()));
            }
            if self.uses("rico:") && (name.used.is_some() || !(preferred || self.profile == Profile::Full)) {
                self.appellation(name, text);
            }
        }
    }

    fn appellation(&mut self, name: &Name, text: Literal) {
        let (property, class) = match self.entity.entity_type {
            entity_type if entity_type.is_a(EntityType::Agent) => ("rico:hasOrHadAgentName", "rico:AgentName"),
            entity_type if entity_type.scope() == Scope::Records => ("rico:hasOrHadTitle", "rico:Title"),
            EntityType::Place => ("rico:hasOrHadPlaceName", "rico:PlaceName"),
            _ => ("rico:hasOrHadName", "rico:Name"),
        };
        let node = self.fragment("name", Some(class));
        self.say(property, Some(node.clone()));
        self.about(&node, "rico:textualValue", Some(text));
        let used =
            name.used.as_ref().and_then(|used| Period::stated(&Date::new(DateKind::Other, used))).unwrap_or_default();
        self.about(&node, "rico:usedFromDate", used.from.as_deref().and_then(date_literal));
        self.about(&node, "rico:usedToDate", used.to.as_deref().and_then(date_literal));
    }

    fn identifiers(&mut self) {
        let entity = self.entity;
        let same: &[&str] = match self.profile {
            _ if self.uses("skos:") => &["skos:exactMatch"],
            Profile::Full => &["owl:sameAs", "schema:sameAs"],
            _ => &["owl:sameAs"],
        };
        let plain = if self.uses("rico:") { "rico:identifier" } else { "dcterms:identifier" };
        let own = key_iri(&entity.key);
        if own.is_none() {
            self.say("dcterms:identifier", literal(&entity.key, None));
        }
        let valid = || entity.identifiers.iter().filter(|identifier| !identifier.private && !identifier.cancelled);
        for uri in own.into_iter().chain(valid().filter_map(address)) {
            if uri != self.uri {
                same.iter().for_each(|property| self.say(property, Some(uri.clone())));
            }
        }
        for identifier in valid().filter(|identifier| address(identifier).is_none()) {
            let property = match &*identifier.scheme {
                "isbn" if self.uses("schema:") => "schema:isbn",
                "issn" if self.uses("schema:") => "schema:issn",
                _ => plain,
            };
            self.say(property, literal(&identifier.value, None));
        }
        for link in entity.links.iter().filter(|link| !link.private) {
            let property = if link.online_access && self.uses("schema:") { "schema:url" } else { "rdfs:seeAlso" };
            self.say(
                property,
                iri(&link.url).filter(|url| ["http", "ftp"].iter().any(|web| url.as_str().starts_with(web))),
            );
        }
    }

    fn date(&mut self, date: &Date) {
        let as_written = || date_literal(&date.text);
        let stated = Period::stated(date).unwrap_or_default();
        let is_single = stated.from.is_some() && stated.from == stated.to;
        let is_person = self.entity.entity_type == EntityType::Person;
        match date.kind {
            DateKind::Birth => self.say_in_each(&["rico:birthDate", "schema:birthDate"], as_written()),
            DateKind::Death => self.say_in_each(&["rico:deathDate", "schema:deathDate"], as_written()),
            DateKind::Existence if is_person && stated.from != stated.to => {
                self.say_in_each(
                    &["rico:birthDate", "schema:birthDate"],
                    stated.from.as_deref().and_then(date_literal),
                );
                self.say_in_each(&["rico:deathDate", "schema:deathDate"], stated.to.as_deref().and_then(date_literal));
            }
            DateKind::Publication => {
                self.say_in_each(&["rico:publicationDate", "dcterms:issued"], as_written());
                self.say_in_each(
                    &["schema:datePublished"],
                    Period::covering(date).from.as_deref().and_then(date_literal),
                );
            }
            DateKind::Creation if is_single => {
                self.say_in_each(&["rico:creationDate", "dcterms:date", "schema:dateCreated"], as_written());
            }
            DateKind::Existence | DateKind::Creation if !is_person && self.uses("rico:") => {
                self.period(&self.uri.clone(), date)
            }
            _ => self.say_in_each(&["rico:date", "dcterms:date"], as_written()),
        }
    }

    fn period(&mut self, subject: &NamedNode, date: &Date) {
        let period = Period::covering(date);
        self.about(subject, "rico:date", date_literal(&date.text));
        self.about(subject, "rico:beginningDate", period.from.as_deref().and_then(date_literal));
        self.about(subject, "rico:endDate", period.to.as_deref().and_then(date_literal));
    }

    fn attribute(&mut self, attribute: &Attribute) {
        let text = literal(&attribute.value, language_tag(attribute.language.as_deref(), &attribute.value));
        let Some(kind) = AttributeKind::get(&attribute.kind) else { return self.foreign(&attribute.kind, text) };
        let language = KnownLanguage::find(&attribute.value).filter(|_| attribute.kind == "language");
        let is_authority = self.entity.scope() == Scope::Authorities;
        let properties = vocabulary::attribute_properties(&attribute.kind);
        let mut said = false;
        for prefix in self.vocabularies.clone() {
            let in_vocabulary =
                |name: &&&str| name.starts_with(prefix) || (prefix == "dcterms:" && name.starts_with("dc:"));
            let Some(property) = properties.iter().find(in_vocabulary) else { continue };
            said |= prefix != "schema:";
            match (*property, language) {
                ("schema:inLanguage", Some(language)) => {
                    self.say(if is_authority { "schema:knowsLanguage" } else { property }, literal(language.tag, None));
                }
                (_, Some(language)) => {
                    self.say(property, iri(&format!("http://id.loc.gov/vocabulary/iso639-2/{}", language.code)))
                }
                ("rico:recordResourceExtent", _) if self.entity.entity_type == EntityType::Instantiation => {
                    self.say("rico:instantiationExtent", text.clone());
                }
                // These take a resource, not a literal.
                _ if property.starts_with("rico:has") && text.is_some() => {
                    let node = self.fragment("type", None);
                    self.about(&node, "rdfs:label", text.clone());
                    self.say(property, Some(node));
                }
                _ => self.say(property, text.clone()),
            }
        }
        if !said && kind.group == "notes" {
            self.say_in_each(&["skos:note", "rico:generalDescription", "dcterms:description"], text);
        }
    }

    /// A statement whose property the tables do not know, if every syntax can write it.
    fn foreign(&mut self, property: &str, object: Option<impl Into<Term>>) {
        let local = property.rsplit(['#', '/']).next().unwrap_or_default();
        let is_name = local.starts_with(|c: char| c.is_ascii_alphabetic())
            && local.bytes().all(|b| b.is_ascii_alphanumeric() || b"-_".contains(&b));
        let name = vocabulary::compact(property).unwrap_or_default();
        let is_reserved = name.starts_with("rdf:")
            || property.starts_with("http://www.w3.org/2000/xmlns/")
            || property.starts_with("http://www.w3.org/XML/");
        if is_name && !is_reserved && property.contains("://") && (self.profile == Profile::Full || self.uses(&name)) {
            let triple =
                iri(property).zip(object).map(|(property, object)| Triple::new(self.uri.clone(), property, object));
            self.triples.extend(triple);
        }
    }

    fn relation(&mut self, relation: &Relation) {
        let kind = RelationKind::get(&relation.kind);
        let is_match = relation.kind.ends_with("_match");
        let in_skos = self.uses("skos:");
        // A thesaurus does not list the records filed under a term.
        if in_skos
            && (relation.target.entity_type.scope() == Scope::Records
                || relation_is_a(&relation.kind, "contributor_of"))
        {
            return;
        }
        let Some(target) = self.target(relation).filter(|target| *target != self.uri) else { return };
        let Some(kind) = kind else { return self.foreign(&relation.kind, Some(target)) };
        for prefix in self.vocabularies.clone() {
            let property = match kind.direction {
                _ if is_match => vocabulary::relation_property(kind.code, "skos:"),
                Some(Direction::Up) if in_skos || kind.code == "broader" => Some("skos:broader"),
                Some(Direction::Down) if in_skos || kind.code == "narrower" => Some("skos:narrower"),
                _ => vocabulary::relation_property(kind.code, prefix),
            };
            match property {
                Some("rico:hasDocumentaryFormType") if self.entity.entity_type == EntityType::RecordSet => {
                    self.say("rico:hasOrHadSomeMembersWithDocumentaryFormType", Some(target.clone()));
                }
                Some(property) => self.say(property, Some(target.clone())),
                None => {}
            }
        }
        if let Some(role) = Role::get(kind.code).filter(|role| self.profile == Profile::Full && !role.marc.is_empty())
            && self.entity.entity_type.lineage().all(|each| each != EntityType::Agent)
        {
            self.say(&format!("relators:{}", role.marc), Some(target.clone()));
        }
        if self.uses("rico:") && (relation.date.is_some() || relation.note.is_some() || relation.certainty.is_some()) {
            self.n_ary(relation, target);
        }
    }

    /// The target's IRI, else a fragment that carries its names.
    fn target(&mut self, relation: &Relation) -> Option<NamedNode> {
        if let Some(target) = target_iri(relation, self.base_url) {
            return Some(target);
        }
        let Reference { entity_type, names, key, .. } = &relation.target;
        let labels: Vec<Literal> = names.iter().filter(|name| !name.private).filter_map(name_literal).collect();
        let key = key.as_deref().and_then(|key| literal(key, None));
        if labels.is_empty() && key.is_none() {
            return None;
        }
        // Without a class, so that reading the triples back does not make an entity of it.
        let node = self.fragment(entity_type.code(), None);
        labels.into_iter().for_each(|label| self.about(&node, "rdfs:label", Some(label)));
        self.about(&node, "dcterms:identifier", key);
        Some(node)
    }

    /// A relation with details is a node of its own in RiC-O.
    fn n_ary(&mut self, relation: &Relation, target: NamedNode) {
        let Some((class, end)) = vocabulary::relation_class(&relation.kind) else { return };
        let (is_end, own, other) = match end {
            End::Source => ("rico:thingIsSourceOfRelation", "rico:relationHasSource", "rico:relationHasTarget"),
            End::Target => ("rico:thingIsTargetOfRelation", "rico:relationHasTarget", "rico:relationHasSource"),
            End::Connected => ("rico:thingIsConnectedToRelation", "rico:relationConnects", "rico:relationConnects"),
        };
        let node = self.fragment("relation", Some(class));
        self.say(is_end, Some(node.clone()));
        self.about(&node, own, Some(self.uri.clone()));
        self.about(&node, other, Some(target));
        relation.date.iter().for_each(|date| self.period(&node, date));
        self.about(&node, "rico:relationCertainty", relation.certainty.as_deref().and_then(|text| literal(text, None)));
        self.about(&node, "rico:note", relation.note.as_deref().and_then(|text| literal(text, None)));
    }

    fn provenance(&mut self) {
        let (entity, provenance) = (self.entity, &self.entity.provenance);
        self.say_in_each(&["rico:rankInSequence"], entity.position.map(|position| Literal::from(position.to_string())));
        if entity.scope() == Scope::Records {
            return;
        }
        for rules in &provenance.rules {
            let known = vocabulary::SCHEMES.iter().find(|(code, _)| code == rules);
            self.say_in_each(&["skos:inScheme"], key_iri(known.map_or(rules, |(_, iri)| iri)));
        }
        self.say("dcterms:created", provenance.created.as_deref().and_then(date_literal));
        self.say("dcterms:modified", provenance.modified.as_deref().and_then(date_literal));
        for source in provenance.sources.iter().filter(|source| !source.not_found) {
            let words = [Some(source.citation.as_str()), source.found.as_deref()];
            self.say("dcterms:source", literal(&words.into_iter().flatten().collect::<Vec<_>>().join(" "), None));
        }
    }
}

fn name_literal(name: &Name) -> Option<Literal> {
    literal(&name.text, language_tag(name.language.as_deref(), &name.text))
}

/// Typed where it is a standard date, and otherwise as written.
fn date_literal(text: &str) -> Option<Literal> {
    let Some(date) = period::standard(text) else { return literal(text, None) };
    let datatype =
        ["xsd:gYear", "xsd:gYearMonth", "xsd:date"].get(date.trim_start_matches('-').matches('-').count())?;
    Some(Literal::new_typed_literal(date, expand(datatype)))
}

/// A key such as `AUB:12` has the form of an IRI without being one.
fn key_iri(key: &str) -> Option<NamedNode> {
    iri(key).filter(|_| ["http://", "https://", "urn:", "info:", "tag:"].iter().any(|start| key.starts_with(start)))
}

fn address(identifier: &Identifier) -> Option<NamedNode> {
    key_iri(&identifier.uri()?)
}
