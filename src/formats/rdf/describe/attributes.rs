//! An entity's dates, attributes and provenance.

use oxrdf::{Literal, NamedNode, Term, Triple};

use crate::formats::period::Period;
use crate::formats::rdf::terms::{iri, language_tag, literal};
use crate::formats::rdf::vocabulary;
use crate::model::vocabulary::{AttributeKind, KnownLanguage};
use crate::model::{Attribute, Date, DateKind, EntityType, Scope};

use super::{Description, Profile, date_literal, key_iri};

impl Description<'_> {
    pub(super) fn date(&mut self, date: &Date) {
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

    pub(super) fn period(&mut self, subject: &NamedNode, date: &Date) {
        let period = Period::covering(date);
        self.about(subject, "rico:date", date_literal(&date.text));
        self.about(subject, "rico:beginningDate", period.from.as_deref().and_then(date_literal));
        self.about(subject, "rico:endDate", period.to.as_deref().and_then(date_literal));
    }

    pub(super) fn attribute(&mut self, attribute: &Attribute) {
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
            said = true;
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
        if !said {
            // With no property of its own it is a note, which says what it is about.
            let labelled = format!("{}: {}", kind.labels.en, attribute.value);
            let note = if kind.group == "notes" { text } else { text.and(literal(&labelled, None)) };
            self.say_in_each(&["skos:note", "rico:generalDescription", "dcterms:description"], note);
        }
    }

    /// A statement whose property the tables do not know, if every syntax can write it.
    pub(super) fn foreign(&mut self, property: &str, object: Option<impl Into<Term>>) {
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

    pub(super) fn provenance(&mut self) {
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
