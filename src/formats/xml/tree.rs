//! One record as a tree that borrows from its text. Elements and attributes go by their local names.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashMap;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::entities;
use crate::formats::{Fault, Original, context, limits};

/// What the context calls an entity's note, before the entity's name.
pub(super) const ENTITY: &str = "entity:";

#[derive(Clone, Debug, Default)]
pub struct Element<'a> {
    /// The local name.
    pub name: &'a str,
    pub namespace: Cow<'a, str>,
    /// Names as written, declarations of namespaces among them, and their values.
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
    pub nodes: Vec<Node<'a>>,
    /// Where it is in the bytes that were parsed, tags included.
    pub span: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Node<'a> {
    Element(Element<'a>),
    Text(Cow<'a, str>),
}

impl<'a> Element<'a> {
    /// An attribute by its local name, whatever its prefix: `lang`, `href`. One without a prefix comes first.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let prefixed =
            |written: &str| written.split_once(':').is_some_and(|(prefix, local)| local == name && prefix != "xmlns");
        let find = |fits: &dyn Fn(&str) -> bool| self.attributes.iter().find(|(written, _)| fits(written));
        find(&|written| written == name).or_else(|| find(&prefixed)).map(|(_, value)| &**value)
    }

    /// An attribute trimmed, unless that leaves nothing.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.attribute(name).map(str::trim).filter(|value| !value.is_empty())
    }

    /// The child elements.
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &Self> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    pub fn children<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s Self> {
        self.elements().filter(move |element| element.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.elements().find(|element| element.name == name)
    }

    /// Every element beneath this one, in the order of the document.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut waiting: Vec<&Self> = self.elements().rev().collect();
        std::iter::from_fn(move || {
            let next = waiting.pop()?;
            waiting.extend(next.elements().rev());
            Some(next)
        })
    }

    /// All the text within, white space as written.
    pub fn raw_text(&self) -> Cow<'_, str> {
        match self.nodes.as_slice() {
            [Node::Text(text)] => Cow::Borrowed(text),
            nodes => nodes
                .iter()
                .map(|node| match node {
                    Node::Text(text) => Cow::Borrowed(&**text),
                    Node::Element(element) => element.raw_text(),
                })
                .collect::<String>()
                .into(),
        }
    }

    /// All the text within, trimmed, each run of white space as one space.
    pub fn text(&self) -> String {
        self.raw_text().split_ascii_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The text of the first child of a name that has any.
    pub fn child_text(&self, name: &str) -> Option<String> {
        self.children(name).map(Self::text).find(|text| !text.is_empty())
    }
}

/// The root element of an original that the cutter made.
pub fn parse(original: &Original) -> Result<Element<'_>, Fault> {
    let text = str::from_utf8(&original.bytes).map_err(|_| Fault::new("the record is not valid UTF-8"))?;
    parse_text(text, &original.context)
}

/// The first element of `text`, given the namespaces and entities noted in `context`.
pub fn parse_text<'a>(text: &'a str, context: &'a str) -> Result<Element<'a>, Fault> {
    let mut parser =
        Parser { text, namespaces: Vec::new(), entities: HashMap::default(), budget: limits::ENTITY_BYTES };
    for (name, value) in context::notes(context) {
        if let Some(prefix) = declared_prefix(name) {
            parser.namespaces.push((prefix, value));
        } else if let Some(entity) = name.strip_prefix(ENTITY) {
            parser.entities.insert(entity, value);
        }
    }
    let mut reader = Reader::from_str(text);
    parser.root(&mut reader).map_err(|cause| {
        let read = text.bytes().take(reader.buffer_position() as usize);
        let line = read.filter(|byte| *byte == b'\n').count() + 1;
        Fault::new(format!("the XML is not well formed at line {line} of the record: {cause}"))
    })
}

/// The context for a piece of `whole` that stands inside `ancestors`, the outermost first.
pub fn inherited_context<'e>(whole: &Original, ancestors: impl IntoIterator<Item = &'e Element<'e>>) -> String {
    let mut inherited = String::new();
    for (name, value) in context::notes(&whole.context) {
        if declared_prefix(name).is_some() || name.starts_with(ENTITY) || name == context::ENCODING {
            context::add(&mut inherited, name, &value);
        }
    }
    for (name, value) in ancestors.into_iter().flat_map(|ancestor| &ancestor.attributes) {
        if declared_prefix(name).is_some() {
            context::add(&mut inherited, name, value);
        }
    }
    inherited
}

/// The prefix that an attribute declares; empty for the default namespace.
pub(super) fn declared_prefix(attribute: &str) -> Option<&str> {
    let rest = attribute.strip_prefix("xmlns")?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') }
}

/// The attributes of a tag, from after its name, with their values as written.
pub(super) fn attributes(mut rest: &str) -> impl Iterator<Item = Result<(&str, &str), String>> {
    std::iter::from_fn(move || {
        let written = std::mem::take(&mut rest).trim_ascii_start();
        if written.is_empty() {
            return None;
        }
        let attribute = written.split_once('=').and_then(|(name, after)| {
            let after = after.trim_ascii_start();
            let quote = after.chars().next().filter(|c| matches!(c, '"' | '\''))?;
            let (value, after) = after.get(1..)?.split_once(quote)?;
            rest = after;
            Some((name.trim_ascii_end(), value)).filter(|(name, _)| entities::is_name(name))
        });
        Some(attribute.ok_or_else(|| "an attribute is not written as name=\"value\"".to_owned()))
    })
}

struct Parser<'a> {
    text: &'a str,
    namespaces: Vec<(&'a str, Cow<'a, str>)>,
    entities: HashMap<&'a str, Cow<'a, str>>,
    budget: usize,
}

impl<'a> Parser<'a> {
    fn root(&mut self, reader: &mut Reader<&'a [u8]>) -> Result<Element<'a>, String> {
        // Each open element, and how many namespaces were in force before it.
        let mut open: Vec<(Element<'a>, usize)> = Vec::new();
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| error.to_string())?;
            let span = start..reader.buffer_position() as usize;
            let in_force = self.namespaces.len();
            let node = match event {
                Event::Start(_) if open.len() == limits::NESTING => {
                    return Err(super::cut::too_deep());
                }
                Event::Start(tag) => {
                    open.push((self.element(&tag, span)?, in_force));
                    continue;
                }
                Event::Empty(tag) => {
                    let element = self.element(&tag, span)?;
                    self.namespaces.truncate(in_force);
                    Node::Element(element)
                }
                Event::End(_) => {
                    let (mut element, in_force) = open.pop().ok_or("an end tag closes nothing")?;
                    self.namespaces.truncate(in_force);
                    element.span.end = span.end;
                    Node::Element(element)
                }
                Event::Text(text) => Node::Text(text.xml10_content()),
                Event::CData(text) => Node::Text(text.xml10_content()),
                Event::GeneralRef(_) => Node::Text(self.expand(self.text.get(span).unwrap_or_default())?),
                Event::Eof => return Err("it ends before its last end tag".into()),
                _ => continue,
            };
            match (open.last_mut(), node) {
                (Some((parent, _)), node) => parent.nodes.push(node),
                (None, Node::Element(root)) => return Ok(root),
                (None, Node::Text(_)) => {}
            }
        }
    }

    fn element(&mut self, tag: &BytesStart<'_>, span: Range<usize>) -> Result<Element<'a>, String> {
        // Taken from the text again, because what the tag lends does not outlive it.
        let content = self.text.get(span.start + 1..span.start + 1 + tag.len()).unwrap_or_default();
        let (written, rest) = content.split_once(|c: char| c.is_ascii_whitespace()).unwrap_or((content, ""));
        let (prefix, name) = written.split_once(':').unwrap_or(("", written));
        let mut element = Element { name, span, ..Element::default() };
        for attribute in attributes(rest) {
            let (name, value) = attribute?;
            let value = self.expand(value)?;
            if let Some(prefix) = declared_prefix(name) {
                self.namespaces.push((prefix, value.clone()));
            }
            element.attributes.push((name, value));
            if element.attributes.len().max(self.namespaces.len()) > limits::ATTRIBUTES {
                return Err(format!("there are more than {} attributes or namespaces", limits::ATTRIBUTES));
            }
        }
        if let Some((_, namespace)) = self.namespaces.iter().rfind(|(declared, _)| *declared == prefix) {
            element.namespace = namespace.clone();
        }
        Ok(element)
    }

    fn expand(&mut self, text: &'a str) -> Result<Cow<'a, str>, String> {
        entities::expand(text, |name| {
            let Some(text) = self.entities.get(name) else { return Ok(None) };
            self.budget = self.budget.checked_sub(text.len()).ok_or_else(entities::too_much)?;
            Ok(Some(text.to_string()))
        })
    }
}
