//! A MARC 21 bibliographic record to the model.

use super::headings::{self, Usage};
use crate::formats::marc::description::Description;
use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::heading::{self, Heading, Target};
use crate::formats::marc::linkage::{self, Linked};
use crate::formats::marc::record::{Field, Record};
use crate::formats::marc::{coded, text};
use crate::model::{Attribute, DateKind, EntityType, Identifier, Name, NameKind, PartKind, Reference, Relation, Role};
use crate::text::Script;

/// The linking entries. A relation is written to the first tag that has it.
pub const LINKING_ENTRIES: [(u16, &str); 15] = [
    (773, "part_of"),
    (774, "has_part"),
    (760, "series"),
    (762, "series_of"),
    (765, "derived_from"),
    (767, "derivative"),
    (770, "accompanied_by"),
    (772, "accompanies"),
    (776, "equivalent"),
    (775, "equivalent"),
    (780, "follows"),
    (785, "precedes"),
    (786, "derived_from"),
    (787, "related"),
    (777, "related"),
];

/// How many scripts of a main entry and its uniform title are matched with each other.
const MOST_SCRIPTS: usize = 6;

pub fn describe(record: &Record<'_>) -> Description {
    let entity_type = match record.leader[7..9] {
        [b'c', b'a'] => EntityType::RecordSet,
        [b'd', b'a'] => EntityType::Record,
        _ => EntityType::Manifestation,
    };
    let mut description = Description::new(Dialect::Bibliographic, entity_type);
    super::identify(&mut description, record);
    let fields = linkage::pair(record);
    for field in fields.iter().filter(|linked| linked.tag == 245).flat_map(Linked::fields) {
        title(&mut description, field);
    }
    let fixed = record.control(8).unwrap_or_default();
    description.languages(fixed.get(35..38).unwrap_or_default());
    let mut main_entry = fields.iter().find(|linked| matches!(linked.tag, 100 | 110 | 111));
    for linked in &fields {
        if description.by_table(linked) {
            // A record has one uniform title under its main entry.
            add(&mut description, linked, main_entry.take_if(|_| matches!(linked.tag, 240 | 243)));
        }
    }
    if !description.is_empty() {
        add_coded(&mut description, record, fixed);
    }
    description
}

fn add(description: &mut Description, linked: &Linked<'_>, main_entry: Option<&Linked<'_>>) {
    let field = linked.main;
    match linked.tag {
        41 => field.all("ad").for_each(|codes| description.languages(codes)),
        46 => description.entity.dates.extend(coded::period(DateKind::Creation, field.first('k'), field.first('l'))),
        100 | 110 | 111 | 700 | 710 | 711 | 720 | 800 | 810 | 811 => agent_entry(description, linked),
        130 | 240 | 243 => uniform_title(description, linked, main_entry),
        210 | 222 | 242 | 246 | 247 | 740 => linked.fields().for_each(|field| variant(description, linked.tag, field)),
        260 | 264 => linked.fields().for_each(|field| imprint_dates(description, linked.tag, field)),
        440 | 830 => entry(description, "series", linked),
        600..=647 | 650 | 651 | 654..=658 | 662 | 690..=699 => subject(description, linked),
        653 => linked.fields().for_each(|field| keywords(description, field)),
        730 => entry(description, work_relation(linked), linked),
        751 | 752 => entry(description, "place", linked),
        760..=787 => linking_entry(description, linked),
        850 => description.holding(field, ["a", "", "", ""]),
        852 => description.holding(field, ["ab", "bc", "khijm", "z"]),
        856 => {
            let gives_resource = matches!(field.indicators[1], '0' | '2').then_some(field.indicators[1] == '0');
            description.web_links(field, "y3z", gives_resource);
        }
        // Other systems than Koha keep notes in 952.
        952 if field.all("bopy").next().is_some() => description.holding(field, ["ab", "c", "o", "z"]),
        _ => super::common(description, linked),
    }
}

fn title_heading(field: &Field<'_>, non_filing: char) -> Heading {
    let mut heading = Heading::new(EntityType::Manifestation);
    for (code, value) in field.subfields() {
        match code {
            'a' if heading.parts.is_empty() => {
                heading.push(PartKind::Name, value);
                heading.skip_in_filing(value, non_filing);
            }
            'a' | 'b' => heading.push(PartKind::Subtitle, value),
            'n' | 'p' => heading.push(PartKind::Section, value),
            'f' | 'g' | 'k' | 's' if linkage::own_tag(field) == 245 => heading.push(PartKind::Section, value),
            _ => {}
        }
    }
    heading
}

fn title(description: &mut Description, field: &Field<'_>) {
    description.prefer(title_heading(field, field.indicators[1]).into_name());
}

fn variant(description: &mut Description, tag: u16, field: &Field<'_>) {
    let (kind, non_filing) = match (tag, field.indicators) {
        (222, [_, count]) | (740, [count, _]) => (None, count),
        (242, [_, count]) => (Some(NameKind::OtherLanguage), count),
        (246, [_, '1']) => (Some(NameKind::OtherLanguage), ' '),
        (247, _) => (Some(NameKind::Earlier), ' '),
        _ => (None, ' '),
    };
    let name = title_heading(field, non_filing).into_name();
    description.name(name.map(|name| Name { kind, note: text::some_term(field.first('i')), ..name }));
}

/// 130, or 240 under the main entry in the same script: the work that the record embodies.
fn uniform_title(description: &mut Description, linked: &Linked<'_>, main_entry: Option<&Linked<'_>>) {
    let script = |heading: &Heading| heading.parts.first().map(|part| Script::of(&part.text));

    let mut works = Vec::new();
    for (count, field) in linked.fields().enumerate() {
        let mut title = headings::read(130, field, Usage::Entry);
        if linked.tag != 130 {
            title.non_filing = 0;
        }
        let conventional = |name| Name { kind: Some(NameKind::ConventionalTitle), ..name };
        description.name(title.clone().into_name().map(conventional));
        let Some(main_entry) = main_entry else {
            works.push(title);
            continue;
        };
        let creators = main_entry
            .fields()
            .take(MOST_SCRIPTS.saturating_sub(count))
            .map(|field| headings::read(main_entry.tag, field, Usage::Entry));
        let mut creators = creators.filter(|creator| works.is_empty() || script(creator) == script(&title));
        if let Some(mut work) = creators.next().map(|creator| creator.agent()) {
            title.parts.iter_mut().take(1).for_each(|part| part.kind = PartKind::Title);
            work.parts.append(&mut title.parts);
            works.push(work);
        }
    }
    let mut work = Target::of(works).whole;
    work.entity_type = EntityType::Work;
    headings::identify(&mut work, linked, description.entity.agency.as_deref());
    description.relate(Relation::new("embodies", work));
}

fn work_relation(linked: &Linked<'_>) -> &'static str {
    let named = || linked.main.all("i").find_map(crate::formats::marc::rules::relationship);
    match linked.tag {
        100..=199 => "embodies",
        800.. => "series",
        _ if linked.main.indicators[1] == '2' => "has_part",
        _ => named().unwrap_or("related"),
    }
}

fn agent_entry(description: &mut Description, linked: &Linked<'_>) {
    let Target { whole, agent } = headings::target(linked, Usage::Entry, description.entity.agency.as_deref());
    let (agent, work) = match agent {
        Some(agent) => (agent, Some(whole)),
        None => (whole, None),
    };
    let term_code = if linked.tag % 100 == 11 { "j4" } else { "e4" };
    // An 880 repeats the roles in other words, so it counts only where its partner names none.
    let roles_of = |field: &Field<'_>| field.all(term_code).flat_map(Role::find_all).map(|role| role.code).collect();
    let mut roles: Vec<&str> =
        linked.fields().map(roles_of).find(|roles: &Vec<_>| !roles.is_empty()).unwrap_or_default();
    let note = text::some_term(linked.main.all(&term_code[..1]).next().filter(|_| roles.is_empty()));
    let last = roles.pop().unwrap_or(if linked.tag < 200 { "creator" } else { "contributor" });
    let mut earlier = Vec::new();
    for role in roles {
        if role != last && !earlier.contains(&role) {
            earlier.push(role);
            description.relate(Relation::new(role, agent.clone()));
        }
    }
    description.relate(Relation { note, ..Relation::new(last, agent) });
    if let Some(work) = work {
        description.relate(Relation { note: volume(linked), ..Relation::new(work_relation(linked), work) });
    }
}

fn volume(linked: &Linked<'_>) -> Option<String> {
    text::some_term(linked.main.first('v'))
}

fn entry(description: &mut Description, kind: &'static str, linked: &Linked<'_>) {
    let target = headings::target(linked, Usage::Entry, description.entity.agency.as_deref());
    description.relate(Relation { note: volume(linked), ..Relation::new(kind, target.whole) });
}

fn subject(description: &mut Description, linked: &Linked<'_>) {
    let Target { whole, agent } = headings::target(linked, Usage::Subject, description.entity.agency.as_deref());
    let kind = if linked.tag == 655 { "genre" } else { "subject" };
    for target in agent.into_iter().chain([whole]) {
        description.relate(Relation::new(kind, Reference { vocabulary: headings::vocabulary(linked.main), ..target }));
    }
}

fn keywords(description: &mut Description, field: &Field<'_>) {
    let (kind, entity_type) = match field.indicators[1] {
        '1' => ("subject", EntityType::Person),
        '2' => ("subject", EntityType::CorporateBody),
        '3' => ("subject", EntityType::Meeting),
        '5' => ("subject", EntityType::Place),
        '6' => ("genre", EntityType::Genre),
        _ => ("subject", EntityType::Concept),
    };
    for keyword in field.all("a") {
        description.relate(Relation::new(kind, Reference::named(entity_type, Name::variant(text::term(keyword)))));
    }
}

fn imprint_dates(description: &mut Description, tag: u16, field: &Field<'_>) {
    let kind = match (tag, field.indicators[1]) {
        (264, '0') => DateKind::Creation,
        (264, '2' | '3') => DateKind::Other,
        (264, '4') => DateKind::Copyright,
        _ => DateKind::Publication,
    };
    field.all("c").for_each(|date| description.date(kind, text::term(date)));
}

fn linking_entry(description: &mut Description, linked: &Linked<'_>) {
    let Some((_, kind)) = LINKING_ENTRIES.iter().find(|(tag, _)| *tag == linked.tag) else { return };
    let mut target = Reference { entity_type: EntityType::Manifestation, ..Reference::default() };
    for field in linked.fields() {
        let title = text::some_term(field.first('t').or_else(|| field.first('s')).or_else(|| field.first('a')));
        target.names.extend(title.map(Name::variant));
    }
    for (code, value) in linked.main.subfields() {
        match code {
            'w' => heading::identify(&mut target, value, description.entity.agency.as_deref()),
            'x' => target.identifiers.push(Identifier::new("issn", &text::term(value))),
            'z' => target.identifiers.push(Identifier::new("isbn", &text::term(value))),
            _ => {}
        }
    }
    // A reproduction often keeps the number of the record that it was derived from.
    target.key.take_if(|key| *key == description.entity.key);
    let note = text::some_term(Some(&text::joined(linked.main.all("ig"))));
    description.relate(Relation { note, ..Relation::new(*kind, target) });
}

/// What the leader and 008 add to a record that has something to say.
fn add_coded(description: &mut Description, record: &Record<'_>, fixed: &str) {
    let record_type = char::from(record.leader[6]);
    if let Some((name, ..)) = coded::RESOURCE_TYPES.iter().find(|(_, codes, _)| codes.contains(record_type)) {
        description.attribute(Attribute::new("resource_type", *name));
    }
    if record.leader[18] == b'a' {
        description.follows("aacr2");
    }
    let dates = &mut description.entity.dates;
    // 046 and the dates of making or copyright may come before that of publication.
    dates.sort_by_key(|date| date.kind != DateKind::Publication);
    let (Some(date_type), Some(first)) = (fixed.get(6..7), fixed.get(7..11)) else { return };
    let kind = if "dftp".contains(record_type) { DateKind::Creation } else { DateKind::Publication };
    if date_type != "b" {
        let last = fixed.get(11..15).filter(|_| "cdikmqu".contains(date_type));
        coded::put_first(dates, kind, first, last, date_type == "q");
    }
}
