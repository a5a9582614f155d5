//! An entity while a record's fields are added to it, and the steps that all dialects share.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;

use foldhash::HashMap;

use super::dialect::Dialect;
use super::linkage::Linked;
use super::privacy::{self, Private};
use super::record::Field;
use super::rules::{self, Rule, Take};
use super::text;
use crate::formats::values;
use crate::model::vocabulary::KnownLanguage;
use crate::model::{
    Attribute, Date, DateKind, Entity, EntityType, Holding, Identifier, Name, NameKind, Reference, Relation, Scope,
    SourceConsulted, WebLink,
};
use crate::text::Script;

/// What cataloguers write for a place or publisher that they do not know, by its letters alone.
const UNKNOWN: [&str; 8] = ["sl", "sn", "np", "دم", "دن", "بلاناشر", "دونناشر", "دونمكان"];
const UNKNOWN_ENDINGS: [&str; 5] = ["notidentified", "غيرمحدد", "غيرمعروف", "غيرمعرف", "inconnu"];

/// Words that show a link to be about a resource, not to it.
const ABOUT: [&str; 8] = ["contents", "description", "cover", "review", "sample", "biograph", "غلاف", "محتويات"];

/// The most bytes of a code or label that is copied to every value of its field.
pub const SHORT: usize = 300;

pub struct Description {
    pub entity: Entity,
    pub dialect: Dialect,
    /// Where each statement is in its list, by a hash of what it says.
    stated: HashMap<u64, usize>,
    heading_script: Option<Script>,
}

impl Description {
    pub fn new(dialect: Dialect, entity_type: EntityType) -> Self {
        let stated = HashMap::with_capacity_and_hasher(48, Default::default());
        let mut entity = Entity::new(entity_type, "");
        entity.attributes.reserve(16);
        Self { entity, dialect, stated, heading_script: None }
    }

    /// Where the same statement was put before; if it is new, notes that it goes `next`.
    fn earlier(&mut self, statement: (&str, &str, u8), next: usize) -> Option<usize> {
        let hash = self.stated.hasher().hash_one(statement);
        match self.stated.entry(hash) {
            Entry::Occupied(earlier) => Some(*earlier.get()),
            Entry::Vacant(new) => {
                new.insert(next);
                None
            }
        }
    }

    /// Adds a preferred name; the first is the heading.
    pub fn prefer(&mut self, name: Option<Name>) {
        self.name(name.map(|name| Name { preferred: true, ..name }));
    }

    pub fn name(&mut self, name: Option<Name>) {
        let Some(mut name) = name.filter(|name| !name.text.is_empty()) else { return };
        if self.earlier(("", &name.text, 0), 0).is_some() {
            return;
        }
        if name.preferred || self.entity.scope() == Scope::Authorities {
            let script = Script::of(&name.text);
            match self.heading_script {
                None if name.preferred => self.heading_script = Some(script),
                Some(heading) if heading != script => name.kind = name.kind.or(Some(NameKind::OtherScript)),
                _ => {}
            }
        }
        self.entity.names.push(name);
    }

    pub fn attribute(&mut self, attribute: Attribute) {
        let statement = (&*attribute.kind, attribute.value.as_str(), u8::from(attribute.private));
        if !attribute.value.is_empty() && self.earlier(statement, 0).is_none() {
            self.entity.attributes.push(attribute);
        }
    }

    /// Adds a relation, unless it only repeats one. Namesakes with identifiers of their own are both kept.
    pub fn relate(&mut self, relation: Relation) {
        let target = &relation.target;
        if target.label().is_empty() {
            return;
        }
        let statement = (&*relation.kind, target.label(), 2 + target.entity_type as u8);
        let earlier = self.earlier(statement, self.entity.relations.len());
        let is_plain = |reference: &Reference| reference.key.is_none() && reference.identifiers.is_empty();
        match earlier.and_then(|at| self.entity.relations.get_mut(at)).map(|earlier| &mut earlier.target) {
            Some(earlier) if is_plain(target) && (target.names.len() == 1 || earlier.names == target.names) => {}
            Some(earlier) if is_plain(earlier) && (earlier.names.len() == 1 || earlier.names == target.names) => {
                *earlier = relation.target;
            }
            Some(earlier) if earlier == target => {}
            _ => self.entity.relations.push(relation),
        }
    }

    pub fn identifier(&mut self, identifier: Identifier) {
        if !identifier.value.is_empty() && self.earlier((&identifier.scheme, &identifier.value, u8::MAX), 0).is_none() {
            self.entity.identifiers.push(identifier);
        }
    }

    /// Adds the numbers of a field: `$a` as valid, and those in `cancelled` as such. Without a scheme, each names its own.
    pub fn numbers(&mut self, field: &Field<'_>, scheme: Option<&str>, cancelled: &str) {
        for (code, raw) in field.subfields().filter(|(code, _)| *code == 'a' || cancelled.contains(*code)) {
            let value = text::term(raw);
            let named = || Identifier::parse(&value).filter(|_| !value.starts_with(|c: char| c.is_ascii_digit()));
            let identifier = match scheme {
                Some(scheme) => Identifier::new(scheme, &value),
                None => named().unwrap_or_else(|| Identifier::new("local", &value)),
            };
            self.identifier(Identifier { cancelled: code != 'a', ..identifier });
        }
    }

    pub fn date(&mut self, kind: DateKind, text: String) {
        if !text.is_empty() && self.earlier(("date", &text, 100 + kind as u8), 0).is_none() {
            self.entity.dates.push(Date::new(kind, text));
        }
    }

    /// Adds languages by their codes, which older records run together: `araeng`.
    pub fn languages(&mut self, codes: &str) {
        let codes = codes.trim().trim_end_matches('.').to_ascii_lowercase();
        let mut add = |code: &str| {
            if !["und", "zxx", "xxx"].contains(&code) {
                self.attribute(Attribute::new("language", code));
            }
        };
        if let Some(known) = KnownLanguage::find(&codes) {
            add(known.code);
        } else if codes.len().is_multiple_of(3) && codes.bytes().all(|byte| byte.is_ascii_lowercase()) {
            for code in codes.as_bytes().chunks(3).filter_map(|code| str::from_utf8(code).ok()) {
                add(KnownLanguage::find(code).map_or(code, |known| known.code));
            }
        }
    }

    /// Adds what `schema/marc-fields.tsv` says of a field, and whatever in it is private. False if all of it is.
    pub fn by_table(&mut self, linked: &Linked<'_>) -> bool {
        let rules = rules::for_tag(self.dialect, linked.tag);
        let private = privacy::of(self.dialect, linked);
        if private == Private::Field {
            for field in linked.fields() {
                let values = field.subfields().filter(|(code, _)| !matches!(code, '6' | '8')).map(|(_, value)| value);
                self.private(rules.first().map_or("note", |rule| rule.kind), &text::joined(values));
            }
            return false;
        }
        for field in linked.fields() {
            rules.iter().filter(|rule| rule.applies_to(field)).for_each(|rule| self.apply(rule, field));
            if private == Private::Note {
                field.all("x").for_each(|note| self.private("note", note));
            }
        }
        true
    }

    fn private(&mut self, kind: &'static str, raw: &str) {
        self.attribute(Attribute { private: true, ..Attribute::new(kind, text::clean(raw)) });
    }

    fn apply(&mut self, rule: &Rule, field: &Field<'_>) {
        let values = field.all(rule.subfields);
        match rule.take {
            Take::Each => {
                let source = field.first('2').filter(|source| source.len() <= SHORT);
                values.for_each(|value| self.state(rule, source, text::term(value)));
            }
            // UNIMARC leaves the punctuation between subfields to the display.
            _ if self.dialect.is_unimarc() => {
                let values: Vec<String> = values.map(text::prose).filter(|value| !value.is_empty()).collect();
                self.state(rule, None, values.join(" ; "));
            }
            Take::Term => self.state(rule, None, text::term(&text::joined(values))),
            Take::Prose => self.state(rule, None, text::prose(&text::joined(values))),
        }
    }

    fn state(&mut self, rule: &Rule, source: Option<&str>, value: String) {
        let value = match rule.kind {
            "publisher" | "publication_place" => imprint(value),
            "gender" => values::gender(value),
            _ => value,
        };

        let scheme = rule.scheme.map(str::to_owned).or_else(|| text::some_term(source));
        match rule.target {
            Some(entity_type) => {
                let target = Reference { vocabulary: scheme, ..Reference::named(entity_type, Name::variant(value)) };
                self.relate(Relation::new(rule.kind, target));
            }
            None => self.attribute(Attribute { scheme, ..Attribute::new(rule.kind, value) }),
        }
    }

    /// Adds a copy, given the subfields of its library, location, call number and public note.
    pub fn holding(&mut self, field: &Field<'_>, [library, location, call_number, note]: [&str; 4]) {
        let library = text::some_term(library.chars().find_map(|code| field.first(code)));
        let [location, call_number, note] =
            [location, call_number, note].map(|codes| text::some_term(Some(&text::joined(field.all(codes)))));
        let holding = Holding { library, location, call_number, note, private: false };
        if holding != Holding::default() && self.entity.holdings.last() != Some(&holding) {
            self.entity.holdings.push(holding);
        }
    }

    /// Adds the addresses of an 856. `gives_resource` is what its indicator says, if anything.
    pub fn web_links(&mut self, field: &Field<'_>, labels: &str, gives_resource: Option<bool>) {
        let mut label = text::some_term(labels.chars().find_map(|code| field.first(code)));
        let is_about = |label: &String| ABOUT.iter().any(|word| label.to_lowercase().contains(word));
        let online_access = gives_resource.unwrap_or_else(|| !label.as_ref().is_some_and(is_about));
        for url in field.all("u").map(text::clean).filter(|url| !url.is_empty()) {
            self.entity.links.push(WebLink { url, label: label.clone(), online_access, private: false });
            label.take_if(|label| label.len() > SHORT);
        }
    }

    /// Adds a source that was consulted and had something: its citation in `$a`, what was found in `$b`.
    pub fn source_found(&mut self, field: &Field<'_>) {
        let citation = text::prose(&text::joined(field.all("a")));
        let found = Some(text::prose(&text::joined(field.all("b")))).filter(|found| !found.is_empty());
        let source = SourceConsulted { citation, found, url: field.first('u').map(text::clean), ..Default::default() };
        if source != SourceConsulted::default() {
            self.entity.provenance.sources.push(source);
        }
    }

    /// Adds the sources that were consulted in vain, one in each `$a`.
    pub fn sources_not_found(&mut self, field: &Field<'_>) {
        let citations = field.all("a").map(text::prose).filter(|citation| !citation.is_empty());
        let sources = citations.map(|citation| SourceConsulted { citation, not_found: true, ..Default::default() });
        self.entity.provenance.sources.extend(sources);
    }

    /// Notes cataloguing rules or a thesaurus that the record follows.
    pub fn follows(&mut self, rules: &str) {
        let rules = text::term(rules).to_lowercase();
        if !rules.is_empty() && self.earlier(("rules", &rules, 0), 0).is_none() {
            self.entity.provenance.rules.push(rules);
        }
    }

    /// Whether the fields so far say nothing about an entity.
    pub fn is_empty(&self) -> bool {
        let Entity { names, identifiers, dates, attributes, relations, holdings, links, provenance, .. } = &self.entity;
        let counts = [names.len(), identifiers.len(), dates.len(), attributes.len(), relations.len()];
        counts == [0; 5] && holdings.is_empty() && links.is_empty() && provenance.sources.is_empty()
    }
}

/// A place or publisher without the brackets of a supplied one; empty for "not known".
fn imprint(mut value: String) -> String {
    if value.contains(['[', ']']) {
        value = text::term(&value.replace(['[', ']'], ""));
    }
    let may_be_unknown =
        value.len() <= 20 || value.contains("not ") || value.contains("غير") || value.contains("inconnu");
    if may_be_unknown {
        let letters: String = value.chars().filter(|c| c.is_alphabetic()).map(|c| c.to_ascii_lowercase()).collect();
        if UNKNOWN.contains(&letters.as_str()) || UNKNOWN_ENDINGS.iter().any(|ending| letters.ends_with(ending)) {
            value.clear();
        }
    }
    value
}
