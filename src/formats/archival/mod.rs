//! What EAC-CPF and EAD have in common: prose, headings, dates, and parts that are for internal use.

#[cfg(test)]
mod real_data;
#[cfg(test)]
pub mod testing;

use foldhash::HashSet;
use serde::Serialize;

use super::heading as free_text;
use super::period::{self, Period};
use super::xml::{Element, Node};
use crate::model::{Attribute, Date, DateKind, Entity, EntityType, Identifier, Name, NamePart, PartKind, Reference};

/// Elements that start a new line of prose.
const BLOCKS: &[&str] = &[
    "p",
    "head",
    "item",
    "defitem",
    "chronitem",
    "chronItem",
    "row",
    "addressline",
    "addressLine",
    "lb",
    "abstract",
    "bibref",
    "archref",
    "blockquote",
    "citation",
    "descriptiveNote",
    "descriptivenote",
];
/// Elements that stand within a sentence, and so need no space around them.
const INLINE: &[&str] = &[
    "emph",
    "span",
    "title",
    "ref",
    "extref",
    "reference",
    "abbr",
    "expan",
    "num",
    "quote",
    "foreign",
    "persname",
    "corpname",
    "famname",
    "geogname",
    "name",
    "subject",
    "genreform",
    "occupation",
    "function",
    "unitdate",
];

pub fn is_internal(element: &Element<'_>) -> bool {
    element.value("audience").is_some_and(|audience| audience.eq_ignore_ascii_case("internal"))
}

/// Maps `root` so that whatever comes from an element for internal use is private.
///
/// It is mapped without those elements and with them, and the difference is marked. So a mapping cannot leak by
/// forgetting to look, however deep in a note the element stands.
pub fn with_internal_parts(root: &Element<'_>, map: impl Fn(&Element<'_>) -> Entity) -> Entity {
    let whole = map(root);
    if is_internal(root) {
        return Entity { private: true, ..whole };
    } else if !root.descendants().any(is_internal) {
        return whole;
    }
    let mut entity = Entity { key: whole.key, entity_type: whole.entity_type, ..map(&public_part(root)) };
    add_private(&mut entity.names, whole.names, |each| each.private = true);
    add_private(&mut entity.identifiers, whole.identifiers, |each| each.private = true);
    add_private(&mut entity.attributes, whole.attributes, |each| each.private = true);
    add_private(&mut entity.relations, whole.relations, |each| each.private = true);
    add_private(&mut entity.holdings, whole.holdings, |each| each.private = true);
    add_private(&mut entity.links, whole.links, |each| each.private = true);
    entity.attributes.push(internal_notice());
    entity
}

/// A private statement, which keeps the original from the public even where the internal part is not mapped.
pub fn internal_notice() -> Attribute {
    Attribute { private: true, ..Attribute::new("note", "The original has parts for internal use only.") }
}

/// A copy without the elements for internal use.
pub fn public_part<'a>(element: &Element<'a>) -> Element<'a> {
    let nodes = element.nodes.iter().filter_map(|node| match node {
        Node::Element(child) => (!is_internal(child)).then(|| Node::Element(public_part(child))),
        text => Some(text.clone()),
    });
    let (namespace, attributes) = (element.namespace.clone(), element.attributes.clone());
    Element { name: element.name, namespace, attributes, nodes: nodes.collect(), span: element.span.clone() }
}

fn add_private<T: Serialize>(public: &mut Vec<T>, whole: Vec<T>, mark: fn(&mut T)) {
    let written = |statement: &T| serde_json::to_string(statement).unwrap_or_default();
    let known: HashSet<String> = public.iter().map(written).collect();
    for mut statement in whole.into_iter().filter(|statement| !known.contains(&written(statement))) {
        mark(&mut statement);
        public.push(statement);
    }
}

/// The text of a note, a paragraph or list item a line, without the note's own heading.
pub fn prose(note: &Element<'_>) -> String {
    fn append(node: &Node<'_>, text: &mut String) {
        match node {
            Node::Text(words) => text.extend(words.chars().map(|c| if c == '\n' { ' ' } else { c })),
            Node::Element(element) if element.name == "dateRange" || element.name == "daterange" => {
                text.extend(dates_of(element, DateKind::Other).iter().flat_map(|date| [" ", &date.text, " "]));
            }
            Node::Element(element) => {
                let gap = if BLOCKS.contains(&element.name) {
                    "\n"
                } else if INLINE.contains(&element.name) {
                    ""
                } else {
                    " "
                };
                text.push_str(gap);
                element.nodes.iter().for_each(|node| append(node, text));
                text.push_str(gap);
            }
        }
    }
    let mut text = String::new();
    let is_heading = |node: &&Node<'_>| matches!(node, Node::Element(element) if element.name == "head");
    note.nodes.iter().filter(|node| !is_heading(node)).for_each(|node| append(node, &mut text));
    let lines = text.lines().map(|line| line.split_ascii_whitespace().collect::<Vec<_>>().join(" "));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

/// The prose of an element on one line, if there is any.
pub fn phrase(element: &Element<'_>) -> Option<String> {
    Some(prose(element).replace('\n', " ")).filter(|text| !text.is_empty())
}

/// An attribute that holds the prose of an element.
pub fn note(kind: &'static str, element: &Element<'_>) -> Option<Attribute> {
    let attribute = Attribute { language: language(element), ..Attribute::new(kind, prose(element)) };
    (!attribute.value.is_empty()).then_some(attribute)
}

pub fn language(element: &Element<'_>) -> Option<String> {
    first_value(element, &["lang", "languageOfElement"]).map(str::to_owned)
}

/// The first of several attributes that versions of a standard call differently.
pub fn first_value<'a>(element: &'a Element<'_>, names: &[&str]) -> Option<&'a str> {
    names.iter().find_map(|name| element.value(name))
}

/// The dates in an element that holds single dates, ranges or sets of them.
pub fn dates_in(parent: &Element<'_>, kind: DateKind) -> Vec<Date> {
    parent.elements().flat_map(|element| dates_of(element, kind)).collect()
}

fn dates_of(element: &Element<'_>, kind: DateKind) -> Vec<Date> {
    let standard = |date: &Element<'_>| first_value(date, &["standardDate", "standarddate"]).map(str::to_owned);
    let words = |date: &Element<'_>| Some(date.text()).filter(|text| !text.is_empty());
    let date = match element.name.to_ascii_lowercase().as_str() {
        "dateset" => return dates_in(element, kind),
        "date" | "datesingle" => {
            Period::from_standard(&standard(element).unwrap_or_default()).date(kind, words(element))
        }
        "daterange" => {
            let end = |name: &str| element.elements().find(|end| end.name.eq_ignore_ascii_case(name));
            let ends = [end("fromDate"), end("toDate")];
            let exact = |end: &Element<'_>| standard(end).as_deref().and_then(period::standard);
            let [from, to] = ends.map(|end| end.and_then(|end| exact(end).or(words(end))));
            let [from_words, to_words] = ends.map(|end| end.and_then(|end| words(end).or(exact(end))));
            Period { from, to }.date(kind, Period { from: from_words, to: to_words }.text())
        }
        _ => None,
    };
    date.into_iter().collect()
}

/// The name in an element, whether it is plain text or in parts.
pub fn heading(element: &Element<'_>, entity_type: EntityType) -> Option<Name> {
    let is_agent = entity_type.is_a(EntityType::Agent);
    let mut parts: Vec<NamePart> = Vec::new();
    for part in element.children("part") {
        let label = first_value(part, &["localType", "localtype"]).unwrap_or_default().to_ascii_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| label.contains(word));
        let text = free_text::tidy(&part.text());
        let is_forename = has(&["forename", "first", "given", "prenom", "prénom"]);
        let kind = match parts.last_mut() {
            _ if text.is_empty() => continue,
            None => PartKind::Name,
            Some(last)
                if last.kind == PartKind::Name
                    && (is_forename
                        || (label.is_empty()
                            && entity_type == EntityType::Person
                            && !text.contains(char::is_numeric))) =>
            {
                last.text = format!("{}, {text}", last.text);
                continue;
            }
            Some(last) if last.kind == PartKind::Name && has(&["surname", "last", "family"]) => {
                last.text = format!("{text}, {}", last.text);
                continue;
            }
            Some(_) if has(&["geog"]) || label == "z" => PartKind::PlaceSubdivision,
            Some(_) if has(&["genre"]) || label == "v" => PartKind::FormSubdivision,
            Some(_) if has(&["chron", "temporal"]) || label == "y" => PartKind::PeriodSubdivision,
            Some(_) if !is_agent || has(&["topic"]) || label == "x" => PartKind::TopicSubdivision,
            Some(_) if has(&["date"]) || label == "d" || text.starts_with(char::is_numeric) => PartKind::Dates,
            Some(_) if has(&["fuller"]) || label == "q" => PartKind::FullerForm,
            Some(_) if entity_type == EntityType::CorporateBody && !has(&["qualifier"]) => PartKind::Subordinate,
            Some(_) => PartKind::Addition,
        };
        let needs_brackets = kind == PartKind::FullerForm && !text.starts_with('(');
        parts.push(NamePart::new(kind, if needs_brackets { format!("({text})") } else { text }));
    }
    let name = match parts.as_slice() {
        [] => free_text::name(entity_type, &phrase(element)?),
        [only] => free_text::name(entity_type, &only.text),
        _ => Name::from_parts(parts),
    };
    let script = first_value(element, &["scriptCode", "scriptOfElement", "script"]).map(str::to_owned);
    let transliteration = element.value("transliteration").map(str::to_owned);
    let name = Name { language: language(element), script, transliteration, ..name };
    (!name.text.is_empty()).then_some(name)
}

/// A reference by name, by the `target`'s number or address in `vocabulary`, or by both.
pub fn reference(
    entity_type: EntityType,
    name: Option<Name>,
    target: Option<&str>,
    vocabulary: Option<&str>,
) -> Option<Reference> {
    let in_vocabulary =
        |target| Some(Identifier::new(vocabulary.unwrap_or_default(), target)).filter(Identifier::is_strong);
    let with_agency = |target: &str| Identifier::parse(target).filter(|_| target.starts_with('('));
    let identifier = target.and_then(|target| with_agency(target).or_else(|| in_vocabulary(target)));
    // A number in a known scheme must not be mistaken for a key of this source.
    let key = target.filter(|target| identifier.is_none() || target.contains("://"));
    let reference = Reference {
        entity_type,
        names: name.map(|name| Name { preferred: true, ..name }).into_iter().collect(),
        identifiers: identifier.into_iter().collect(),
        key: key.map(str::to_owned),
        vocabulary: vocabulary.map(str::to_lowercase),
    };
    (!reference.label().is_empty()).then_some(reference)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::xml::parse_text;

    #[test]
    fn headings_are_put_together_from_their_parts() {
        use EntityType::{Concept, CorporateBody, Person};
        for (entity_type, xml, expected) in [
            (
                Person,
                r#"<part localType="surname">Zaghlul</part><part localType="forename">Saad,</part><part>1859-1927.</part>"#,
                "Zaghlul, Saad, 1859-1927",
            ),
            (
                Person,
                r#"<part localType="firstname">Saad</part><part localType="surname">Zaghlul</part>"#,
                "Zaghlul, Saad",
            ),
            (Person, "Smith, J. R.", "Smith, J. R."),
            (CorporateBody, "<part>Egypt</part><part>Ministry of Justice</part>", "Egypt. Ministry of Justice"),
            (Concept, r#"<part>Cotton</part><part localtype="geographic">Egypt</part>"#, "Cotton--Egypt"),
            (Concept, "Cotton -- Egypt.", "Cotton--Egypt"),
        ] {
            let xml = format!("<name>{xml}</name>");
            assert_eq!(heading(&parse_text(&xml, "").unwrap(), entity_type).unwrap().text, expected);
        }
    }

    #[test]
    fn prose_keeps_paragraphs_and_whole_words() {
        let xml = "<n><head>H</head><p>XIX<emph>e</emph>\n siècle</p><chronlist><chronitem><date>1924</date><event>Formed</event></chronitem></chronlist></n>";
        assert_eq!(prose(&parse_text(xml, "").unwrap()), "XIXe siècle\n1924 Formed");
    }
}
