//! An authority record from the model.

use super::draft::{self, Draft, field, led_by};
use super::headings::{self, TITLE};
use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::marc21::authority::{CODED_NAMES, CODED_RELATIONS};
use crate::formats::marc::marc21::headings::THESAURI;
use crate::formats::marc::record::{Field, Record, Tag};
use crate::formats::marc::rules;
use crate::formats::{Outgoing, WriteOptions};
use crate::model::{Date, DateKind, Entity, EntityType, Name, PartKind, Relation, Status};

/// The matches that a linking entry codes in `$4`.
const MATCHES: [(&str, &str); 5] = [
    ("exact_match", "EQ"),
    ("close_match", "~EQ"),
    ("broad_match", "BM"),
    ("narrow_match", "NM"),
    ("related_match", "RM"),
];

pub fn record(outgoing: Outgoing<'_>, options: &WriteOptions) -> Record<'static> {
    let mut draft = Draft::new(outgoing, Dialect::Authority, options);
    let entity = draft.entity.clone();
    let unnamed = Name::preferred(draft::control_number(outgoing));
    let name = entity.heading().filter(|name| !name.text.is_empty()).unwrap_or(&unnamed);
    let established = heading(100, entity.entity_type, name, &entity);
    let fixed = fixed_data(&draft, &established, outgoing.original.is_some());
    draft.add(Field::control(Tag::of(8), &fixed));
    draft.add(established);
    for variant in entity.names.iter().filter(|variant| variant.text != name.text && !variant.text.is_empty()) {
        let control = CODED_NAMES.iter().find(|(_, kind)| Some(*kind) == variant.kind).map_or("", |(code, _)| code);
        draft.add(led_by(&[('w', control)], &heading(400, entity.entity_type, variant, &entity)));
    }
    for relation in &entity.relations {
        let is_in_heading = relation.kind == "creator"
            && name.part(PartKind::Title).is_some()
            && name.text.starts_with(relation.target.label());
        if !is_in_heading {
            draft.add(reference(&draft, relation));
        }
    }
    draft.add(special_dates(&entity));
    draft.add(entity.values("language").fold(field(377, "##"), |languages, code| languages.with('a', code)));
    draft.add_attributes(&["language"]);
    for source in &entity.provenance.sources {
        let [found, url] = [&source.found, &source.url].map(|text| text.as_deref().unwrap_or_default());
        let cited = field(if source.not_found { 675 } else { 670 }, "##").with('a', &source.citation);
        draft.add(if source.not_found { cited } else { cited.with('b', found).with('u', url) });
    }
    draft.finish(match entity.provenance.status {
        Status::Established => "00000nz  a2200000n  4500",
        Status::Provisional => "00000nz  a2200000o  4500",
    })
}

/// In an authority record, a title has its non-filing count in the second indicator.
fn heading(hundreds: u16, entity_type: EntityType, name: &Name, entity: &Entity) -> Field<'static> {
    let mut heading = headings::field(hundreds, entity_type, name, entity);
    if heading.tag.number() % 100 == TITLE {
        heading.indicators.reverse();
    }
    heading
}

fn reference(draft: &Draft<'_>, relation: &Relation) -> Field<'static> {
    let (kind, target) = (&*relation.kind, &relation.target);
    let unnamed = Name::default();
    let name = target.names.first().unwrap_or(&unnamed);
    if let Some(rule) = rules::for_kind(Dialect::Authority, kind, None).filter(|rule| rule.target.is_some()) {
        return draft.identified(draft::by_rule(rule, &name.text, target.vocabulary.as_deref()), relation);
    }
    let coded = CODED_RELATIONS.iter().find(|(_, known)| *known == kind);
    let matched = MATCHES.iter().find(|(known, _)| *known == kind);
    // Hierarchies and matches join entities of one type, which the reference may leave unsaid.
    let is_like = target.entity_type == EntityType::Thing && (coded.is_some() || matched.is_some());
    let entity_type = if is_like { draft.entity.entity_type } else { target.entity_type };
    let mut heading = heading(if matched.is_some() { 700 } else { 500 }, entity_type, name, &draft.entity);
    let heading = match (matched, coded) {
        (Some((_, code)), _) => {
            let source;
            (heading.indicators[1], source) = headings::thesaurus(target.vocabulary.as_ref());
            heading.with('4', code).with('2', source.unwrap_or_default())
        }
        (_, Some((code, _))) => led_by(&[('w', &code.to_string())], &heading),
        _ if kind == "related" => heading,
        _ => led_by(&[('w', "r"), ('i', &draft::relationship_term(kind))], &heading),
    };
    draft.identified(heading, relation)
}

/// 046, with each subfield from the first date that gives it.
fn special_dates(entity: &Entity) -> Field<'static> {
    let mut values = std::collections::BTreeMap::new();
    let is_person = entity.entity_type == EntityType::Person;
    let mut dates: Vec<&Date> = entity.dates.iter().collect();
    dates.sort_by_key(|date| date.kind == DateKind::Existence);
    for date in dates {
        let Some(years) = date.years else { continue };
        let is_open = date.text.trim_end_matches(')').ends_with('-');
        // A Hijri year touches two common years without being a span.
        let is_span = years.to - years.from > 1 && !is_open;
        let (start, end) = match date.kind {
            DateKind::Birth => ('f', None),
            DateKind::Death => ('g', None),
            DateKind::Existence if is_person && (is_open || (is_span && years.to - years.from != 99)) => {
                ('f', Some('g'))
            }
            DateKind::Existence | DateKind::Activity => ('s', Some('t')),
            DateKind::Creation | DateKind::Publication => ('k', Some('l')),
            DateKind::Copyright | DateKind::Other => continue,
        };
        let is_day = date.text.len() == 10 && date.text.parse::<jiff::civil::Date>().is_ok();
        // EDTF has a year 0, which is 1 BCE.
        let edtf = |year: i32| {
            let (sign, year) =
                if year < -1 { ("-", (year + 1).unsigned_abs()) } else { ("", year.max(0).unsigned_abs()) };
            format!("{sign}{year:04}{}", if years.approximate { "~" } else { "" })
        };
        values.entry(start).or_insert_with(|| if is_day { date.text.clone() } else { edtf(years.from) });
        if let Some(end) = end.filter(|_| is_span) {
            values.entry(end).or_insert_with(|| edtf(years.to));
        }
    }
    let dates = values.iter().fold(field(46, "##"), |dates, (code, value)| dates.with(*code, value));
    if values.is_empty() { dates } else { dates.with('2', "edtf") }
}

/// 008. A provisional heading that no source describes was taken from bibliographic records, which is "preliminary".
fn fixed_data(draft: &Draft<'_>, heading: &Field<'_>, is_described: bool) -> String {
    let provenance = &draft.entity.provenance;
    let follows = |name: &str| provenance.rules.iter().any(|rules| rules.eq_ignore_ascii_case(name));
    let tag = heading.tag.number();
    let is_name = tag <= 130 || tag == 151;
    let rules = if follows("aacr2") {
        'c'
    } else if is_name {
        'z'
    } else {
        'n'
    };
    let thesaurus = THESAURI.iter().find(|(name, ..)| follows(name)).map_or('|', |(.., code)| char::from(*code));
    let as_entry = if is_name { 'a' } else { 'b' };
    let references = if draft.entity.names.len() > 1 { 'b' } else { 'n' };
    let personal_name = match (tag, provenance.undifferentiated) {
        (100, true) => 'b',
        (100, false) => 'a',
        _ => 'n',
    };
    let level = match provenance.status {
        Status::Established => 'a',
        Status::Provisional if is_described => 'c',
        Status::Provisional => 'd',
    };
    let entered = draft.date_entered();
    format!("{entered}|| a{rules}{thesaurus}nn{as_entry}abn{:10}|{references} a{personal_name}{level}{:5}d", "", "")
}
