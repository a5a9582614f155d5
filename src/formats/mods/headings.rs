//! Names, titles and subjects to the model.

use super::{NAME_TYPES, meaning};
use crate::formats::heading::{self, tidy};
use crate::formats::values::{add_new, language_of};
use crate::formats::xml::Element;
use crate::model::{EntityType, Identifier, Name, NamePart, PartKind, Reference};

/// The texts of the children of a name that have any.
pub fn texts<'a>(parent: &'a Element<'a>, name: &'a str) -> impl Iterator<Item = String> {
    parent.children(name).map(|child| tidy(&child.raw_text())).filter(|text| !text.is_empty())
}

/// `name` with the language, script and romanisation that its element, or else a child, declares.
pub fn described(mut name: Name, element: &Element<'_>) -> Name {
    let declared =
        |attribute| std::iter::once(element).chain(element.elements()).find_map(|part| part.value(attribute));
    name.language = name.language.take().or_else(|| language_of(declared("lang")?, &name.text));
    name.transliteration = name.transliteration.or(declared("transliteration").map(Into::into));
    name.script = name.script.or(declared("script").map(|script| match script.to_lowercase().as_str() {
        "arabic" => "Arab".into(),
        "latin" => "Latn".into(),
        _ => script.into(),
    }));
    name
}

pub fn title(info: &Element<'_>) -> Name {
    let article = info.child("nonSort").map(|non_sort| {
        let article = heading::clean(&non_sort.text());
        let is_joined = article.is_empty() || article.ends_with(['\'', '’', '-']) || article == "ال";
        if is_joined { article } else { article + " " }
    });
    let article = article.unwrap_or_default();
    let proper = texts(info, "title").collect::<Vec<_>>().join(". ");
    let mut parts = vec![NamePart::new(PartKind::Name, tidy(&format!("{article}{proper}")))];
    parts.extend(info.elements().filter_map(|part| match part.name {
        "subTitle" => Some(NamePart::new(PartKind::Subtitle, tidy(&part.raw_text()))),
        "partNumber" | "partName" => Some(NamePart::new(PartKind::Section, tidy(&part.raw_text()))),
        _ => None,
    }));
    let non_filing = u8::try_from(article.chars().count()).ok().filter(|_| !proper.is_empty()).unwrap_or_default();
    described(Name { non_filing, ..Name::from_parts(parts) }, info)
}

pub fn agent_type(name: &Element<'_>) -> EntityType {
    meaning(&NAME_TYPES, name.value("type")).unwrap_or(EntityType::Agent)
}

fn agent(element: &Element<'_>) -> Name {
    let entity_type = agent_type(element);
    let of = |kind: Option<&'static str>| {
        let parts = element.children("namePart").filter(move |part| part.value("type") == kind);
        parts.map(|part| tidy(&part.raw_text())).filter(|text| !text.is_empty())
    };
    let joined = |kind| Some(of(Some(kind)).collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty());
    let mut pieces: Vec<String> = of(None).chain(joined("family")).chain(joined("given")).collect();
    if pieces.is_empty() {
        pieces.extend(texts(element, "displayForm").next());
    }
    let fuller = pieces
        .split_off(pieces.len() - usize::from(matches!(pieces.as_slice(), [_, .., last] if last.starts_with('('))))
        .into_iter()
        .chain(of(Some("fullerForm")));
    let units =
        if entity_type.is_a(EntityType::CorporateBody) { pieces.split_off(pieces.len().min(1)) } else { Vec::new() };
    let comma = if pieces.first().is_some_and(|first| crate::text::Script::of(first) == crate::text::Script::Arabic) {
        "، "
    } else {
        ", "
    };
    let proper = heading::name(entity_type, &pieces.join(comma));
    let later: Vec<NamePart> = (units.into_iter().map(|unit| NamePart::new(PartKind::Subordinate, unit)))
        .chain(fuller.map(|text| NamePart::new(PartKind::FullerForm, text)))
        .chain(of(Some("termsOfAddress")).map(|text| NamePart::new(PartKind::Addition, text)))
        .chain(of(Some("date")).map(|text| NamePart::new(PartKind::Dates, text)))
        .collect();
    let name = if later.is_empty() { proper } else { Name::from_parts([parts_of(proper), later].concat()) };
    described(name, element)
}

fn parts_of(name: Name) -> Vec<NamePart> {
    if name.parts.is_empty() { vec![NamePart::new(PartKind::Name, name.text)] } else { name.parts }
}

/// What the element's `valueURI`, `xlink:href` and `nameIdentifier` say that it is.
pub fn identifiers(element: &Element<'_>) -> Vec<Identifier> {
    let mut identifiers = Vec::new();
    let addresses =
        ["valueURI", "href"].into_iter().filter_map(|attribute| Identifier::parse(element.value(attribute)?));
    let numbers = element
        .children("nameIdentifier")
        .filter(|number| number.value("invalid").is_none())
        .filter_map(super::common::identifier);
    addresses.chain(numbers).for_each(|identifier| add_new(&mut identifiers, identifier));
    identifiers
}

/// One term of a heading: its type, its name, and what it is as a subdivision.
fn term(element: &Element<'_>) -> Option<(EntityType, Name, PartKind)> {
    let plain =
        |entity_type, kind| (entity_type, described(heading::name(entity_type, &element.raw_text()), element), kind);
    let term = match element.name {
        "name" => (agent_type(element), agent(element), PartKind::TopicSubdivision),
        "titleInfo" => (EntityType::Work, title(element), PartKind::Title),
        "topic" | "occupation" => plain(EntityType::Concept, PartKind::TopicSubdivision),
        "temporal" => plain(EntityType::Concept, PartKind::PeriodSubdivision),
        "geographic" => plain(EntityType::Place, PartKind::PlaceSubdivision),
        "genre" => plain(EntityType::Genre, PartKind::FormSubdivision),
        "hierarchicalGeographic" => {
            let mut places = element.elements().map(|place| tidy(&place.raw_text())).filter(|place| !place.is_empty());
            let widest = NamePart::new(PartKind::Name, places.next()?);
            let parts =
                std::iter::once(widest).chain(places.map(|place| NamePart::new(PartKind::PlaceSubdivision, place)));
            (EntityType::Place, Name::from_parts(parts.collect()), PartKind::PlaceSubdivision)
        }
        _ => return None,
    };
    Some(term).filter(|(_, name, _)| !name.text.is_empty())
}

/// What a `name`, a `genre` or any other single term refers to.
pub fn single(element: &Element<'_>) -> Option<Reference> {
    let (entity_type, name, _) = term(element)?;
    let names = vec![Name { preferred: true, ..name }];
    let vocabulary = element.value("authority").map(Into::into);
    Some(Reference { entity_type, names, identifiers: identifiers(element), key: None, vocabulary })
}

/// What a `subject`, or a MADS heading, refers to: its first term, subdivided by the others.
pub fn compound(heading: &Element<'_>) -> Option<Reference> {
    let mut elements = heading.elements();
    let mut reference = elements.find_map(single)?;
    let mut name = reference.names.pop()?;
    let later: Vec<NamePart> =
        elements.filter_map(term).map(|(_, name, kind)| NamePart::new(kind, name.text)).collect();
    if !later.is_empty() {
        if later.iter().any(|part| part.kind == PartKind::Title) {
            reference.entity_type = EntityType::Work;
        }
        // They identify the first term, not the whole.
        reference.identifiers.clear();
        let whole = Name::from_parts([parts_of(name.clone()), later].concat());
        name = Name { text: whole.text, parts: whole.parts, ..name };
    }
    reference.names.push(described(name, heading));
    identifiers(heading).into_iter().for_each(|identifier| add_new(&mut reference.identifiers, identifier));
    reference.vocabulary = heading.value("authority").map(Into::into).or(reference.vocabulary);
    Some(reference)
}
