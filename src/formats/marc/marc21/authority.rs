//! A MARC 21 authority record to the model.

use super::headings::{self, THESAURI, Usage};
use crate::formats::marc::description::{Description, SHORT};
use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::heading::Target;
use crate::formats::marc::linkage::{self, Linked};
use crate::formats::marc::record::{Field, Record};
use crate::formats::marc::{coded, rules, text};
use crate::model::{
    Attribute, DateKind, EntityType, Identifier, Name, NameKind, PartKind, Reference, Relation, Status,
};

/// The relations that the first position of `$w` codes in a see-also reference.
pub const CODED_RELATIONS: [(char, &str); 6] = [
    ('g', "broader"),
    ('h', "narrower"),
    ('a', "predecessor"),
    ('b', "successor"),
    ('t', "superior"),
    ('f', "derived_from"),
];

/// The kinds of name that `$w` codes in a see reference.
pub const CODED_NAMES: [(&str, NameKind); 5] = [
    ("a", NameKind::Earlier),
    ("b", NameKind::Later),
    ("d", NameKind::Acronym),
    ("nne", NameKind::OtherRules),
    ("nnna", NameKind::Hidden),
];

pub fn describe(record: &Record<'_>) -> Description {
    let mut description = Description::new(Dialect::Authority, EntityType::Thing);
    super::identify(&mut description, record);
    if description.entity.key.is_empty() {
        description.entity.key = text::trim(record.subfield(10, 'a').unwrap_or_default()).to_owned();
    }
    let fields = linkage::pair(record);
    fields
        .iter()
        .filter(|linked| (100..200).contains(&linked.tag))
        .for_each(|linked| heading(&mut description, linked));
    for linked in &fields {
        if description.by_table(linked) {
            add(&mut description, linked);
        }
    }
    if !description.is_empty() {
        add_own_number(&mut description);
        add_fixed(&mut description, record.control(8).unwrap_or_default().as_bytes());
    }
    description
}

fn add(description: &mut Description, linked: &Linked<'_>) {
    let field = linked.main;
    match linked.tag {
        24 => {
            super::common(description, linked);
            identifiers_in(field).for_each(|identifier| description.identifier(identifier));
        }
        46 => special_dates(description, field),
        377 => field.all("a").for_each(|codes| description.languages(codes)),
        378 => fuller_form(description, field),
        400..=499 => linked.fields().for_each(|field| see_from(description, linked.tag, field)),
        500..=599 => see_also(description, linked),
        670 => linked.fields().for_each(|field| description.source_found(field)),
        675 => linked.fields().for_each(|field| description.sources_not_found(field)),
        700..=785 => equivalent(description, linked),
        856 => description.web_links(field, "y3z", Some(false)),
        _ => super::common(description, linked),
    }
}

fn heading(description: &mut Description, linked: &Linked<'_>) {
    let Target { whole, agent } =
        Target::of(linked.fields().map(|field| headings::read(linked.tag, field, Usage::Authority)));
    let Some(first) = whole.names.first() else { return };
    if description.entity.names.is_empty() {
        // A name with a subdivision is a subject in its own right, and does not live or die.
        let is_subdivided = first.parts.iter().any(|part| part.kind.is_subdivision());
        if let Some(dates) = first.part(PartKind::Dates).filter(|_| agent.is_none() && !is_subdivided) {
            description.date(DateKind::Existence, dates.to_owned());
        }
        description.entity.entity_type = whole.entity_type;
    }
    whole.names.into_iter().for_each(|name| description.prefer(Some(name)));
    if let Some(agent) = agent {
        description.relate(Relation::new("creator", agent));
    }
}

/// The URIs and prefixed numbers in `$0` and `$1`.
fn identifiers_in(field: &Field<'_>) -> impl Iterator<Item = Identifier> + use<> {
    let mut reference = Reference::default();
    headings::identify(&mut reference, &Linked::alone(field), None);
    reference.identifiers.into_iter()
}

/// A variant name, with the script and language that the GND gives in `$9`.
fn variant(tag: u16, field: &Field<'_>) -> Option<Name> {
    let local = |prefix: &str| text::some_term(field.all("9").find_map(|value| value.strip_prefix(prefix)));
    let name = headings::read(tag, field, Usage::Authority).into_name()?;
    Some(Name { script: local("U:"), language: local("L:"), note: text::some_term(field.first('i')), ..name })
}

fn see_from(description: &mut Description, tag: u16, field: &Field<'_>) {
    let control = field.first('w').unwrap_or_default();
    let fits = |code: &str| code.char_indices().all(|(at, c)| c == 'n' || control.chars().nth(at) == Some(c));
    let kind = CODED_NAMES.iter().find(|(code, _)| fits(code)).map(|(_, kind)| *kind).or_else(|| {
        field.all("4").find_map(|code| match code {
            "nafr" => Some(NameKind::Earlier),
            "nasp" => Some(NameKind::Later),
            "navo" => Some(NameKind::FullerForm),
            "abku" => Some(NameKind::Acronym),
            _ => None,
        })
    });
    description.name(variant(tag, field).map(|name| Name { kind, ..name }));
}

/// 378 spells out the forenames alone, so they are put back behind the surname.
fn fuller_form(description: &mut Description, field: &Field<'_>) {
    let Some(fuller) = text::some_term(field.first('q')) else { return };
    let surname = description
        .entity
        .names
        .first()
        .map(Name::proper)
        .filter(|name| name.len() <= SHORT)
        .and_then(|name| name.split_once(','));
    let text = match surname {
        Some((surname, _)) if !fuller.contains(surname) => format!("{surname}, {fuller}"),
        _ => fuller,
    };
    description.name(Some(Name { kind: Some(NameKind::FullerForm), ..Name::variant(text) }));
}

fn see_also(description: &mut Description, linked: &Linked<'_>) {
    let field = linked.main;
    let target = headings::target(linked, Usage::Authority, description.entity.agency.as_deref()).whole;
    // The GND gives dates and occupations as references.
    for code in field.all("4") {
        let date = match code {
            "beru" | "berc" => return description.attribute(Attribute::new("occupation", target.label())),
            "datl" | "datx" | "datb" | "datv" => DateKind::Existence,
            "datw" | "datz" => DateKind::Activity,
            "dats" | "datj" => DateKind::Creation,
            _ => continue,
        };
        return description.date(date, target.label().to_owned());
    }
    let control = field.first('w').and_then(|control| control.chars().next());
    let coded = CODED_RELATIONS.iter().find(|(code, _)| Some(*code) == control).map(|(_, kind)| *kind);
    let named = || field.all("4ie").find_map(rules::relationship);
    let kind = coded.or_else(named);
    let remark = field.all("9").find_map(|value| value.strip_prefix("v:"));
    let note = text::some_term(remark.or(field.first('i').filter(|_| kind.is_none())));
    description.relate(Relation { note, ..Relation::new(kind.unwrap_or("related"), target) });
}

/// A linking entry: the same entity in another file, unless `$4` says that the match is looser.
fn equivalent(description: &mut Description, linked: &Linked<'_>) {
    let field = linked.main;
    if let Some(kind) = field.all("4i").find_map(rules::relationship).filter(|kind| *kind != "exact_match") {
        let kind = match kind {
            "broader" => "broad_match",
            "narrower" => "narrow_match",
            other => other,
        };
        let target = headings::target(linked, Usage::Authority, None).whole;
        let vocabulary = headings::vocabulary(field);
        return description.relate(Relation::new(kind, Reference { vocabulary, key: None, ..target }));
    }
    for field in linked.fields() {
        description.name(variant(linked.tag, field).map(|name| Name { note: headings::vocabulary(field), ..name }));
        identifiers_in(field).for_each(|identifier| description.identifier(identifier));
    }
}

fn special_dates(description: &mut Description, field: &Field<'_>) {
    let is_person = description.entity.entity_type == EntityType::Person;
    for (kind, start, end) in [
        (DateKind::Birth, 'f', None),
        (DateKind::Death, 'g', None),
        (DateKind::Existence, 'q', Some('r')),
        (DateKind::Creation, 'k', Some('l')),
        (if is_person { DateKind::Activity } else { DateKind::Existence }, 's', Some('t')),
    ] {
        let date = coded::period(kind, field.first(start), end.and_then(|end| field.first(end)));
        description.entity.dates.extend(date);
    }
}

/// `(003)001` is how other records cite this one in `$0`.
fn add_own_number(description: &mut Description) {
    let Some(agency) = &description.entity.agency else { return };
    let own = Identifier::new(agency, &description.entity.key);
    // A library that copies a record may keep its 003 and put a number of its own in 001.
    if !own.is_strong() || Identifier::parse(&description.entity.key).as_ref() == Some(&own) {
        description.identifier(own);
    }
}

fn add_fixed(description: &mut Description, fixed: &[u8]) {
    match fixed.get(10) {
        Some(b'b') => description.follows("aacr1"),
        Some(b'c' | b'd') => description.follows("aacr2"),
        _ => {}
    }
    if let Some((thesaurus, ..)) = THESAURI.iter().find(|(.., code)| Some(code) == fixed.get(11)) {
        description.follows(thesaurus);
    }
    let provenance = &mut description.entity.provenance;
    provenance.undifferentiated = fixed.get(32) == Some(&b'b');
    if fixed.get(33) == Some(&b'c') {
        provenance.status = Status::Provisional;
    }
}
