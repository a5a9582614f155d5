//! An entity's classes, names and identifiers.

use foldhash::HashSet;
use oxrdf::Literal;

use crate::formats::period::Period;
use crate::formats::rdf::terms::{iri, literal};
use crate::formats::rdf::vocabulary::{self, expand};
use crate::model::{Date, DateKind, EntityType, Name, NameKind, Scope};

use super::{Description, Profile, address, date_literal, is_bibliographic, key_iri, name_literal};

impl Description<'_> {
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

    pub(super) fn classes(&mut self) {
        for class in self.class_names(self.entity.entity_type) {
            self.say("rdf:type", Some(expand(&class)));
        }
    }

    pub(super) fn names(&mut self) {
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

    pub(super) fn identifiers(&mut self) {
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
}
