//! A MODS record to the model.

use super::common::{self, add_text, spaced_text};
use super::headings::{self, texts};
use super::{RELATED_ITEMS, TITLE_TYPES, meaning};
use crate::formats::values::add_new;
use crate::formats::xml::{self, Element};
use crate::formats::{Decoded, Fault, Original, heading};
use crate::model::Role;
use crate::model::vocabulary::RelationKind;
use crate::model::{Date, DateKind, Entity, EntityType, Holding, Name, PartKind, Reference, Relation};
use crate::text::{Script, dates};

/// Past this many names or subjects, none is looked at for a partner in another script.
const PAIRED: usize = 200;
/// Past this many dates, a key date is no longer put first.
const ORDERED_DATES: usize = 200;

pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    let mods = xml::parse(original)?;
    let mut entity = Entity::new(EntityType::Manifestation, "");
    titles(&mods, &mut entity);
    agents(&mods).into_iter().chain(subjects(&mods)).for_each(|relation| entity.add_relation(relation));
    // A chapter or article was published when and where its host was.
    let host = mods.children("relatedItem").find(|item| item.value("type") == Some("host"));
    let origins = host.filter(|_| mods.child("originInfo").is_none()).unwrap_or(&mods);
    origins.children("originInfo").for_each(|info| origin(info, &mut entity));
    for element in mods.elements() {
        match element.name {
            "typeOfResource" => {
                entity.add_value("resource_type", element.text());
                let flags = ["manuscript", "collection"].into_iter().filter(|flag| element.value(flag) == Some("yes"));
                flags.for_each(|flag| entity.add_value("resource_type", flag));
            }
            "genre" => entity.relations.extend(headings::single(element).map(|genre| Relation::new("genre", genre))),
            "physicalDescription" => physical_description(element, &mut entity),
            "abstract" => add_text("abstract", element, &mut entity),
            "tableOfContents" => add_text("contents", element, &mut entity),
            "targetAudience" => add_text("audience", element, &mut entity),
            "subject" => coverage(element, &mut entity),
            "relatedItem" => related_item(element, &mut entity),
            "location" => location(element, &mut entity),
            "accessCondition" => {
                let restricts = element.value("type").is_some_and(|kind| kind.to_lowercase().contains("access"));
                add_text(if restricts { "access_conditions" } else { "use_conditions" }, element, &mut entity);
            }
            "part" => part(element, &mut entity),
            _ => common::read(element, &mut entity),
        }
    }
    common::inner_private_notes(&mods, &mut entity);
    entity.titled("titleInfo")
}

fn titles(mods: &Element<'_>, entity: &mut Entity) {
    let mut infos: Vec<&Element<'_>> = mods.children("titleInfo").collect();
    let is_proper = |info: &Element<'_>| info.value("usage") == Some("primary") || info.value("type").is_none();
    infos.sort_by_key(|info| (info.value("usage") != Some("primary"), !is_proper(info)));
    for info in infos {
        let name = Name { kind: meaning(&TITLE_TYPES, info.value("type")), ..headings::title(info) };
        if is_proper(info) || entity.names.is_empty() { entity.add_preferred_name(name) } else { entity.add_name(name) }
    }
}

/// The references of `elements`, those of one `altRepGroup` being one in several scripts.
fn grouped<'e>(
    elements: impl Iterator<Item = &'e Element<'e>>,
    read: fn(&Element<'_>) -> Option<Reference>,
) -> Vec<(&'e Element<'e>, Reference)> {
    let mut groups: Vec<(&Element<'_>, Reference)> = Vec::new();
    for (element, reference) in elements.filter_map(|element| Some((element, read(element)?))) {
        let group = element.value("altRepGroup").filter(|group| *group != "00");
        match groups.iter_mut().take(PAIRED).find(|(first, _)| group.is_some() && first.value("altRepGroup") == group) {
            Some((_, first)) => join(first, reference),
            None => groups.push((element, reference)),
        }
    }
    groups
}

fn join(first: &mut Reference, other: Reference) {
    first.names.extend(other.names);
    other.identifiers.into_iter().for_each(|identifier| add_new(&mut first.identifiers, identifier));
}

/// Whether two names that no `altRepGroup` ties are one person's: in two scripts, with life dates that end together.
fn is_same_person(one: &Reference, other: &Reference) -> bool {
    let facts = |reference: &Reference| match reference.names.as_slice() {
        [name] => Some((Script::of(&name.text), dates::parse(name.part(PartKind::Dates)?)?.to, name.script.is_some())),
        _ => None,
    };
    facts(one)
        .zip(facts(other))
        .is_some_and(|(one, other)| one.0 != other.0 && one.1.abs_diff(other.1) <= 1 && (one.2 || other.2))
}

fn agents(mods: &Element<'_>) -> Vec<Relation> {
    let mut names = grouped(mods.children("name"), headings::single);
    if let [(first, one), (second, other)] = names.as_slice()
        && roles(first) == roles(second)
        && is_same_person(one, other)
    {
        names.sort_by_key(|(element, _)| element.value("usage").is_none());
        if let (Some((_, other)), Some((_, one))) = (names.pop(), names.first_mut()) {
            join(one, other);
        }
    }
    let has_primary = names.iter().any(|(element, _)| element.value("usage").is_some());
    let mut relations = Vec::new();
    for (position, (element, target)) in names.into_iter().enumerate() {
        let kinds = roles(element);
        if kinds.is_empty() {
            let note = element.children("role").find_map(|role| role.child_text("roleTerm"));
            let is_main = if has_primary { element.value("usage").is_some() } else { position == 0 && note.is_none() };
            relations.push(Relation { note, ..Relation::new(if is_main { "creator" } else { "contributor" }, target) });
        } else {
            relations.extend(kinds.into_iter().map(|kind| Relation::new(kind, target.clone())));
        }
    }
    relations
}

fn roles(name: &Element<'_>) -> Vec<&'static str> {
    let mut codes = Vec::new();
    for term in name.children("role").flat_map(|role| role.children("roleTerm")) {
        let found =
            term.value("valueURI").and_then(Role::find).map_or_else(|| Role::find_all(&term.text()), |role| vec![role]);
        found.into_iter().for_each(|role| add_new(&mut codes, role.code));
    }
    codes
}

fn is_period(subject: &Element<'_>) -> bool {
    subject.elements().all(|term| term.name == "temporal")
}

fn subjects(mods: &Element<'_>) -> Vec<Relation> {
    let headings = grouped(mods.children("subject").filter(|subject| !is_period(subject)), headings::compound);
    headings.into_iter().map(|(_, target)| Relation::new("subject", target)).collect()
}

/// What a `subject` holds that is no heading.
fn coverage(subject: &Element<'_>, entity: &mut Entity) {
    if is_period(subject) {
        entity.add_value("period", texts(subject, "temporal").collect::<Vec<_>>().join("-"));
    }
    for detail in subject.children("cartographics").flat_map(Element::elements) {
        add_text(if detail.name == "coordinates" { "coordinates" } else { "note" }, detail, entity);
    }
}

fn origin(info: &Element<'_>, entity: &mut Entity) {
    let mut dated = Vec::new();
    let mut elements = info.elements().peekable();
    while let Some(element) = elements.next() {
        let kind = match element.name {
            "dateIssued" => DateKind::Publication,
            "dateCreated" => DateKind::Creation,
            "copyrightDate" => DateKind::Copyright,
            "dateCaptured" | "dateValid" | "dateModified" | "dateOther" | "displayDate" => DateKind::Other,
            _ => {
                origin_statement(element, entity);
                continue;
            }
        };
        let starts = element.value("point") == Some("start");
        let end = elements.next_if(|next| starts && next.name == element.name && next.value("point") == Some("end"));
        let is_key = element.value("keyDate").is_some();
        dated.extend(date(kind, element, end).map(|date| (is_key, date)));
    }
    dated.sort_by_key(|(_, date)| date.kind == DateKind::Other);
    for (is_key, date) in dated {
        if is_key && entity.dates.len() < ORDERED_DATES {
            entity.dates.insert(0, date)
        } else {
            add_new(&mut entity.dates, date)
        }
    }
}

fn origin_statement(element: &Element<'_>, entity: &mut Entity) {
    match element.name {
        "place" => {
            let names = element.children("placeTerm").filter(|term| term.value("type") != Some("code"));
            names.for_each(|term| entity.add_value("publication_place", term.text()));
        }
        "publisher" => entity.add_value("publisher", element.text()),
        "agent" => texts(element, "namePart").for_each(|name| entity.add_value("publisher", name)),
        "edition" => add_text("edition", element, entity),
        "frequency" => add_text("note", element, entity),
        _ => {}
    }
}

fn date(kind: DateKind, start: &Element<'_>, end: Option<&Element<'_>>) -> Option<Date> {
    let from = Some(heading::tidy(&start.raw_text())).filter(|text| !text.is_empty())?;
    // MARC's year for "still going on".
    let text =
        match end.map(|end| heading::tidy(&end.raw_text())).map(|to| if to == "9999" { String::new() } else { to }) {
            Some(to) if from.contains('-') => format!("{from}/{to}"),
            Some(to) => format!("{from}-{to}"),
            None => from,
        };
    let mut date = Date::new(kind, text);
    if let Some(years) = &mut date.years {
        years.approximate |= matches!(start.value("qualifier"), Some("approximate" | "questionable"));
    }
    Some(date)
}

fn physical_description(description: &Element<'_>, entity: &mut Entity) {
    for element in description.elements() {
        match (element.name, element.value("unit")) {
            ("extent", Some(unit)) => entity.add_value("extent", format!("{} {unit}", element.text())),
            ("extent", None) => add_text("extent", element, entity),
            ("form" | "internetMediaType", _) => add_text("carrier", element, entity),
            _ => add_text("physical_characteristics", element, entity),
        }
    }
}

fn related_item(item: &Element<'_>, entity: &mut Entity) {
    let other = item.value("otherType").and_then(RelationKind::get).map(|kind| kind.code);
    let kind = other.or(meaning(&RELATED_ITEMS, item.value("type"))).unwrap_or("related");
    let is_work = matches!(kind, "series" | "embodies");
    let mut target = Reference {
        entity_type: if is_work { EntityType::Work } else { EntityType::Manifestation },
        ..Reference::default()
    };
    let title = item.children("titleInfo").map(headings::title).find(|title| !title.text.is_empty());
    target.names.extend(title.map(|title| Name { preferred: true, ..title }));
    target.identifiers = headings::identifiers(item);
    target.identifiers.extend(item.children("identifier").filter_map(common::identifier));
    target.key = item.child("recordInfo").and_then(|info| info.child_text("recordIdentifier"));
    if kind == "series" {
        entity.add_value("series_statement", target.names.first().map_or("", |title| &title.text));
    }
    if !target.label().is_empty() {
        entity.add_relation(Relation::new(kind, target));
    }
    item.children("part").filter(|_| kind == "part_of").for_each(|within| part(within, entity));
    // Its titles, names and subjects, and those of the items nested in it, stay findable.
    let mut words = Vec::new();
    for element in item.descendants().filter(|element| !common::is_private(element)) {
        let text = match element.name {
            "titleInfo" | "name" => headings::single(element).map(|term| term.label().to_owned()),
            "topic" | "geographic" => Some(heading::tidy(&element.raw_text())),
            _ => None,
        };
        text.filter(|text| !text.is_empty()).into_iter().for_each(|text| add_new(&mut words, text));
    }
    if words.len() > 1 || kind == "has_part" {
        entity.add_value(if kind == "has_part" { "contents" } else { "related_material" }, words.join("; "));
    }
}

fn location(location: &Element<'_>, entity: &mut Entity) {
    for url in location.children("url") {
        common::web_link(url, url.value("access") != Some("preview"))
            .into_iter()
            .for_each(|link| add_new(&mut entity.links, link));
    }
    let first = |parent: &Element<'_>, name| parent.child_text(name).map(|text| heading::clean(&text));
    let own = Holding {
        library: first(location, "physicalLocation"),
        call_number: first(location, "shelfLocator"),
        ..Holding::default()
    };
    let copies = location.children("holdingSimple").flat_map(|simple| simple.children("copyInformation"));
    let mut holdings: Vec<Holding> = copies
        .map(|copy| Holding {
            location: first(copy, "subLocation"),
            call_number: first(copy, "shelfLocator").or(own.call_number.clone()),
            note: copy.children("note").find(|note| !common::is_private(note)).map(Element::text),
            ..own.clone()
        })
        .collect();
    if holdings.is_empty() && own != Holding::default() {
        holdings.push(own);
    }
    entity.holdings.extend(holdings);
}

/// Where in its host the resource is: `volume 3, pages 15-40`.
fn part(part: &Element<'_>, entity: &mut Entity) {
    let piece = |element: &Element<'_>| {
        let unit = element.value("unit").or(element.value("type").filter(|_| element.child("caption").is_none()));
        let range = element
            .child_text("start")
            .map(|start| [Some(start), element.child_text("end")].into_iter().flatten().collect::<Vec<_>>().join("-"));
        let text = range.unwrap_or_else(|| spaced_text(element).replace("; ", " "));
        (!text.is_empty()).then(|| unit.map_or_else(|| text.clone(), |unit| format!("{unit} {text}")))
    };
    entity.add_value("numbering", part.elements().filter_map(piece).collect::<Vec<_>>().join(", "));
    if entity.dates.is_empty() {
        entity.add_date(DateKind::Publication, &part.child_text("date").unwrap_or_default());
    }
}
