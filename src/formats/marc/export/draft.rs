//! A record while it is written from the model, and the fields that both kinds of record share.

use super::links::linked_id;
use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::record::{Field, Record, Tag};
use crate::formats::marc::rules::{self, Rule, Take};
use crate::formats::{Outgoing, WriteOptions};
use crate::model::vocabulary::{attribute_label, relation_label};
use crate::model::{Attribute, Entity, Identifier, Language, Relation, Scope};

pub struct Draft<'a> {
    /// The entity without its private statements.
    pub entity: Entity,
    pub fields: Vec<Field<'static>>,
    dialect: Dialect,
    options: &'a WriteOptions,
}

pub fn field(tag: u16, indicators: &str) -> Field<'static> {
    let mut indicators = indicators.chars().map(|indicator| if indicator == '#' { ' ' } else { indicator });
    Field::new(Tag::of(tag), [(); 2].map(|()| indicators.next().unwrap_or(' ')))
}

/// The heading with control subfields before it.
pub fn led_by(controls: &[(char, &str)], heading: &Field<'_>) -> Field<'static> {
    let subfields = controls.iter().copied().chain(heading.subfields());
    subfields.fold(Field::new(heading.tag, heading.indicators), |field, (code, value)| field.with(code, value))
}

fn is_control_number(key: &str) -> bool {
    !key.is_empty() && key.len() <= 64 && !key.contains("://")
}

/// The source's own number where that will do for 001, else the catalogue's id.
pub fn control_number(outgoing: Outgoing<'_>) -> &str {
    if is_control_number(&outgoing.entity.key) { &outgoing.entity.key } else { outgoing.id }
}

/// The words for a relation in `$i`: its label if that reads back as the same relation, else its code.
pub fn relationship_term(kind: &str) -> String {
    let label = relation_label(kind, Language::English);
    let is_clear = rules::relationship(label) == Some(kind) || kind.contains(':');
    format!("{}:", if is_clear { label.to_owned() } else { kind.replace('_', " ") })
}

/// Whether rules are for description, and not a thesaurus.
fn is_convention(rules: &str) -> bool {
    let rules = rules.to_lowercase();
    ["aacr", "afnor", "dacs", "dcrm", "isaar", "isad", "isbd", "rak", "rda"].iter().any(|name| rules.contains(name))
}

/// The thesaurus that an authority belongs to.
pub fn thesaurus_of(entity: &Entity) -> Option<&String> {
    entity.provenance.rules.iter().find(|rules| !is_convention(rules))
}

fn digits(stamp: &str) -> String {
    stamp.chars().filter(char::is_ascii_digit).take(14).collect()
}

impl<'a> Draft<'a> {
    /// Starts with the numbers, the agencies, the links and whatever is private.
    pub fn new(outgoing: Outgoing<'_>, dialect: Dialect, options: &'a WriteOptions) -> Self {
        let mut entity = outgoing.entity.clone();
        entity.redact();
        let mut draft = Self { entity, fields: Vec::new(), dialect, options };
        draft.add_numbers(outgoing);
        draft.add_agencies();
        for link in outgoing.entity.links.iter().filter(|link| !link.private) {
            let indicators = match (dialect, link.online_access) {
                (Dialect::Authority, _) => "4#",
                (_, true) => "40",
                (_, false) => "42",
            };
            draft.add(field(856, indicators).with('u', &link.url).with('y', link.label.as_deref().unwrap_or_default()));
        }
        for note in outgoing.entity.attributes.iter().filter(|attribute| attribute.private) {
            let (private, code) =
                if dialect == Dialect::Authority { (field(667, "##"), 'a') } else { (field(583, "0#"), 'x') };
            draft.add(private.with(code, &labelled(note)));
        }
        if outgoing.entity.private {
            draft.add(field(942, "##").with('n', "1"));
        }
        draft
    }

    /// Adds a field unless it is empty.
    pub fn add(&mut self, field: Field<'static>) {
        if !field.data.is_empty() {
            self.fields.push(field);
        }
    }

    fn add_numbers(&mut self, outgoing: Outgoing<'_>) {
        let entity = outgoing.entity;
        self.add(Field::control(Tag::of(1), control_number(outgoing)));
        let (mut iri, mut has_lccn) = (None, false);
        if is_control_number(&entity.key) {
            self.add(Field::control(Tag::of(3), entity.agency.as_deref().unwrap_or_default()));
        } else {
            iri = Identifier::parse(&entity.key)
                .filter(|iri| entity.identifiers.iter().all(|known| known.value != iri.value));
        }
        for identifier in iri.iter().chain(&entity.identifiers).filter(|identifier| !identifier.private) {
            let code = if identifier.cancelled { 'z' } else { 'a' };
            let value = identifier.value.as_str();

            self.add(match &*identifier.scheme {
                "lccn" if !identifier.cancelled && !std::mem::replace(&mut has_lccn, true) => {
                    field(10, "##").with(code, value)
                }
                "lccn" => field(35, "##").with(code, &format!("(DLC){value}")),
                "oclc" => field(35, "##").with(code, &format!("(OCoLC){value}")),
                "isbn" => field(20, "##").with(code, value),
                "issn" => field(22, "##").with(code, value),
                "local" => field(35, "##").with(code, value),
                scheme if identifier.labels().is_some() => field(24, "7#").with(code, value).with('2', scheme),
                scheme => field(35, "##").with(code, &format!("({scheme}){value}")),
            });
        }
    }

    fn add_agencies(&mut self) {
        let provenance = &self.entity.provenance;
        let mut source = field(40, "##").with('a', provenance.created_by.as_deref().unwrap_or_default());
        let conventions =
            provenance.rules.iter().filter(|rules| is_convention(rules) || self.dialect != Dialect::Authority);
        source = conventions.fold(source, |source, rules| source.with('e', rules));
        if self.dialect == Dialect::Authority {
            source = source.with('f', thesaurus_of(&self.entity).map_or("", String::as_str));
        }
        source = provenance.modified_by.iter().fold(source, |source, agency| source.with('d', agency));
        let modified = provenance.modified.as_deref().map(digits).filter(|digits| digits.len() >= 8);
        self.fields.extend(modified.map(|digits| Field::control(Tag::of(5), &format!("{digits:0<14}.0"))));
        self.add(source);
    }

    /// The first six characters of 008: when the description was made, else today.
    pub fn date_entered(&self) -> String {
        let stated = self.entity.provenance.created.as_deref().map(digits);
        let day = stated.filter(|day| day.len() >= 8).unwrap_or_else(|| digits(&jiff::Timestamp::now().to_string()));
        day.chars().skip(2).take(6).collect()
    }

    /// Adds every attribute but those of the kinds that the caller writes itself.
    pub fn add_attributes(&mut self, except: &[&str]) {
        let attributes = self.entity.attributes.iter().filter(|attribute| !except.contains(&&*attribute.kind));
        let written = attributes.map(|attribute| {
            match rules::for_kind(self.dialect, &attribute.kind, attribute.scheme.as_deref()) {
                Some(rule) => by_rule(rule, &attribute.value, attribute.scheme.as_deref()),
                None => self.note(&labelled(attribute)),
            }
        });
        let written: Vec<_> = written.filter(|field| !field.data.is_empty()).collect();
        self.fields.extend(written);
    }

    /// A general note for the public.
    pub fn note(&self, text: &str) -> Field<'static> {
        if self.dialect == Dialect::Authority {
            field(680, "##").with('i', text)
        } else {
            field(500, "##").with('a', text)
        }
    }

    /// Adds to a heading the numbers and URIs of what it refers to.
    pub fn identified(&self, mut heading: Field<'static>, relation: &Relation) -> Field<'static> {
        let target = &relation.target;
        let code =
            if target.entity_type.scope() == Scope::Records && self.dialect != Dialect::Authority { 'w' } else { '0' };
        let key = target.key.iter().cloned();
        let identifiers = target.identifiers.iter().map(|identifier| {
            identifier.uri().unwrap_or_else(|| format!("({}){}", identifier.scheme, identifier.value))
        });
        let link = linked_id(relation).filter(|_| self.options.link_uris).map(|id| super::uri(self.options, id));
        let mut values: Vec<String> = key.chain(identifiers).chain(link).collect();
        values.dedup();
        values.iter().for_each(|value| heading.push(code, value));
        heading
    }

    pub fn finish(mut self, leader: &str) -> Record<'static> {
        self.fields.sort_by_key(|field| field.tag);
        let mut record = Record { fields: self.fields, ..Record::default() };
        record.set_leader(leader.as_bytes());
        record
    }
}

pub fn by_rule(rule: &Rule, value: &str, scheme: Option<&str>) -> Field<'static> {
    let code = rule.subfields.chars().next().unwrap_or('a');
    let source = scheme.filter(|_| rule.scheme.is_none() && rule.take == Take::Each && !value.is_empty());
    let field = Field::new(Tag::of(rule.tag), rule.written.unwrap_or([' ', ' ']));
    field.with(code, value).with('2', source.unwrap_or_default())
}

/// An attribute as a note that says what it is.
fn labelled(attribute: &Attribute) -> String {
    match &*attribute.kind {
        "note" => attribute.value.clone(),
        kind => format!("{}: {}", attribute_label(kind, Language::English), attribute.value),
    }
}
