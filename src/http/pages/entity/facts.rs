//! An entity's statements as labelled rows.

use crate::catalog::Summary;
use crate::catalog::justify::Justification;
use crate::http::pages::markup::{shortened, web_address};
use crate::http::pages::page::Page;
use crate::http::pages::strings::code_of;
use crate::model::vocabulary::{
    AttributeKind, KnownLanguage, attribute_label, relation_is_a, relation_label, value_label,
};
use crate::model::{Attribute, Date, DateKind, Entity, Relation, Scope};
use crate::text::dates::{Life, in_both_calendars};
use crate::text::{Script, ascii_digit};

/// The rest are among its relations.
const MOST_HEADINGS: usize = 40;
const LEADING_NOTES: [&str; 4] = ["biography", "abstract", "definition", "scope_note"];
/// A longer note shows only its start until it is opened.
const LONGEST_OPEN_NOTE: usize = 900;

/// A label and its values.
pub struct Fact {
    pub label: String,
    pub values: Vec<Value>,
}

impl Fact {
    /// For a long note, its start.
    pub fn teaser(&self) -> Option<String> {
        let length: usize = self.values.iter().map(|value| value.text.chars().count()).sum();
        let first = self.values.first().filter(|_| length > LONGEST_OPEN_NOTE)?;
        Some(shortened(&first.text, LONGEST_OPEN_NOTE / 3))
    }
}

#[derive(Default, PartialEq)]
pub struct Value {
    pub text: String,
    pub href: Option<String>,
    /// Said more quietly, after it.
    pub asides: Vec<String>,
}

impl Value {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

/// Gathers the values of each label, in the order in which the labels first come.
pub fn grouped<L: AsRef<str>>(rows: impl IntoIterator<Item = (L, Value)>) -> Vec<Fact> {
    let mut facts: Vec<Fact> = Vec::new();
    for (label, value) in rows.into_iter().filter(|(_, value)| !value.text.is_empty()) {
        match facts.iter_mut().find(|fact| fact.label == label.as_ref()) {
            Some(fact) if fact.values.contains(&value) => {}
            Some(fact) => fact.values.push(value),
            None => facts.push(Fact { label: label.as_ref().to_owned(), values: vec![value] }),
        }
    }
    facts
}

/// What tells the entity from others: who made it, its dates and attributes, its subjects and places.
pub fn identity(page: &Page<'_>, entity: &Entity, nodes: &[Summary]) -> Vec<Fact> {
    let headings = |kinds: &'static [&str]| {
        let is_wanted = move |relation: &&Relation| kinds.iter().any(|kind| relation_is_a(&relation.kind, kind));
        let wanted = entity.relations.iter().filter(is_wanted).take(MOST_HEADINGS);
        wanted
            .map(|relation| (relation_label(&relation.kind, page.language).to_owned(), heading(page, relation, nodes)))
    };
    let about: &[&str] = if entity.scope() == Scope::Records { &["subject", "genre", "place"] } else { &["place"] };
    let has = |kind| entity.dates.iter().any(|own| own.kind == kind);
    let is_repeated = |own: &Date| own.kind == DateKind::Existence && has(DateKind::Birth) && has(DateKind::Death);
    let dates = entity.dates.iter().filter(|own| !is_repeated(own)).map(|own| date(page, own));
    grouped(headings(&["contributor"]).chain(dates).chain(attributes(page, entity, false)).chain(headings(about)))
}

pub fn notes(page: &Page<'_>, entity: &Entity) -> Vec<Fact> {
    grouped(attributes(page, entity, true))
}

/// A heading as the record has it, subdivisions and all, in the reader's script first.
fn heading(page: &Page<'_>, relation: &Relation, nodes: &[Summary]) -> Value {
    let linked = relation.link.as_ref();
    let node = linked.and_then(|link| nodes.iter().find(|node| node.id == link.id));
    let mut texts: Vec<&str> = relation.target.names.iter().map(|name| name.text.as_str()).collect();
    if texts.is_empty() || linked.is_some_and(|link| !link.main_heading) {
        texts.extend(node.map(|node| node.label.as_str()));
    }
    texts.sort_by_key(|text| Script::of(text) != page.language.script());
    texts.dedup_by_key(|text| Script::of(text));
    let mut texts = texts.into_iter().map(str::to_owned);
    Value {
        text: texts.next().unwrap_or_else(|| relation.target.label().to_owned()),
        href: linked.map(|link| page.entity(&link.id).to_string()),
        asides: texts.take(1).collect(),
    }
}

fn date(page: &Page<'_>, date: &Date) -> (String, Value) {
    let kind = match (date.kind, Life::parse(&date.text)) {
        (DateKind::Existence, Life { birth: Some(_), death: None, .. }) => "start".to_owned(),
        (DateKind::Existence, Life { birth: None, death: Some(_), .. }) => "end".to_owned(),
        (kind, _) => code_of(kind),
    };
    let mut value = Value::plain(&date.text);
    if let Some(both) = in_both_calendars(&date.text) {
        let written: String = date.text.chars().map(ascii_digit).collect();
        let is_written = |years: &str| {
            let mut ends = years.split('–').filter_map(|end| end.split('-').next());
            ends.any(|year| written.split(|c: char| !c.is_ascii_digit()).any(|number| number == year))
        };
        let calendars = [(both.common, page.t("calendar.common")), (both.hijri, page.t("calendar.hijri"))];
        let news = calendars.into_iter().filter(|(years, _)| !is_written(years));
        value.asides = news.map(|(years, pattern)| pattern.replace("{}", &years)).collect();
    }
    (page.term("date", kind), value)
}

/// Notes, or all the other attributes; of each kind, those in the reader's script first.
fn attributes(page: &Page<'_>, entity: &Entity, notes: bool) -> impl Iterator<Item = (String, Value)> {
    let is_note = |own: &Attribute| AttributeKind::get(&own.kind).is_some_and(|kind| kind.group == "notes");
    let mut wanted: Vec<&Attribute> = entity.attributes.iter().filter(|own| is_note(own) == notes).collect();
    wanted.sort_by_cached_key(|own| {
        let first_of_kind = entity.attributes.iter().position(|other| other.kind == own.kind);
        (!LEADING_NOTES.contains(&&*own.kind), first_of_kind, Script::of(&own.value) != page.language.script())
    });
    let language = page.language;
    wanted.into_iter().map(move |Attribute { kind, value, scheme, .. }| {
        let named = KnownLanguage::find(value).filter(|_| kind == "language").map(|known| known.labels.get(language));
        let text = named.or_else(|| value_label(kind, value, language)).unwrap_or(value).to_owned();
        let asides = scheme.iter().filter(|_| kind == "classification").map(|scheme| scheme.to_uppercase()).collect();
        let href = web_address(value).filter(|_| !value.contains(char::is_whitespace));
        (attribute_label(kind, language).to_owned(), Value { text, href, asides })
    })
}

pub fn identifiers(page: &Page<'_>, entity: &Entity) -> Vec<Fact> {
    grouped(entity.identifiers.iter().map(|identifier| {
        let cancelled = identifier.cancelled.then(|| page.t("identifier.cancelled").to_owned());
        let value = Value {
            text: identifier.value.clone(),
            href: identifier.uri().filter(|_| !identifier.cancelled).and_then(|uri| web_address(&uri)),
            asides: cancelled.into_iter().chain(identifier.note.clone()).collect(),
        };
        (identifier.labels().map_or(&*identifier.scheme, |labels| labels.get(page.language)), value)
    }))
}

/// Who made the description, when, and by which rules.
pub fn provenance(page: &Page<'_>, grounds: &Justification) -> Vec<Fact> {
    let (summary, own) = (&grounds.summary, &grounds.provenance);
    let mut rows: Vec<(&str, Value)> = Vec::new();
    let mut add = |label, texts: Vec<String>| rows.push((label, Value::plain(texts.join(" · "))));
    let status = summary.status.and_then(|status| value_label("status", status.code(), page.language));
    let shared = own.undifferentiated.then(|| page.t("undifferentiated"));
    add(page.t("grounds.status"), status.into_iter().chain(shared).map(str::to_owned).collect());
    add(page.t("grounds.rules"), grounds.rules.clone());
    add(page.t("grounds.agency"), Vec::from_iter(grounds.agency.clone()));
    add(page.t("grounds.modified_by"), own.modified_by.clone());
    add(page.t("grounds.created"), Vec::from_iter(own.created.clone()));
    add(page.t("grounds.modified"), Vec::from_iter(own.modified.clone()));
    add(page.t("grounds.shared"), grounds.shared_identifiers.clone());
    let members = grounds.members.iter().map(|member| (&member.source, &member.key));
    for (source, key) in [(&summary.source, &summary.key)].into_iter().chain(members) {
        let asides = Vec::from_iter((!key.is_empty()).then(|| key.clone()));
        rows.push((page.t("grounds.source"), Value { asides, ..Value::plain(source) }));
    }
    grouped(rows)
}
