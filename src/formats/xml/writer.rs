//! Writing XML that is well formed whatever the text.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::formats::{EntityWriter, Fragment, Outgoing, WriteOptions};

pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// `text` fit for an element or an attribute in double quotes, without the characters that XML forbids.
pub fn escape(text: &str) -> Cow<'_, str> {
    if !text.contains(|c| replacement(c).is_some()) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 16);
    for character in text.chars() {
        match replacement(character) {
            Some(other) => escaped.push_str(other),
            None => escaped.push(character),
        }
    }
    escaped.into()
}

fn replacement(character: char) -> Option<&'static str> {
    Some(match character {
        '&' => "&amp;",
        '<' => "&lt;",
        '>' => "&gt;",
        '"' => "&quot;",
        '\t' => "&#9;",
        '\n' => "&#10;",
        '\r' => "&#13;",
        '\0'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}' => "",
        _ => return None,
    })
}

/// An absolute address as schemas accept it, with what may not stand in one percent-encoded.
pub fn any_uri(text: &str) -> Option<String> {
    let url = url::Url::parse(text.trim()).ok()?;
    let (authority, rest) = (&url[..url::Position::BeforePath], &url[url::Position::BeforePath..]);
    let mut uri = authority.to_owned();
    let mut in_fragment = false;
    for (at, character) in rest.char_indices() {
        let is_escape =
            || rest.get(at + 1..at + 3).is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let is_stray = match character {
            '%' => !is_escape(),
            '#' => std::mem::replace(&mut in_fragment, true),
            other => matches!(other, '[' | ']'),
        };
        if is_stray {
            uri.push_str(percent_encoding::percent_encode_byte(character as u8))
        } else {
            uri.push(character)
        }
    }
    Some(uri)
}

/// Builds indented XML. Names are the caller's own; an attribute with an empty value is left out.
#[derive(Debug, Default)]
pub struct Writer {
    out: String,
    open: Vec<Open>,
}

#[derive(Debug)]
struct Open {
    name: String,
    tag_start: usize,
    content_start: usize,
}

impl Writer {
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts an element that holds elements.
    pub fn open(&mut self, name: &str, attributes: &[(&str, &str)]) -> &mut Self {
        let tag_start = self.out.len();
        self.start_tag(name, attributes);
        self.out.push('>');
        self.open.push(Open { name: name.to_owned(), tag_start, content_start: self.out.len() });
        self
    }

    /// Ends the element opened last.
    pub fn close(&mut self) -> &mut Self {
        if let Some(open) = self.open.pop() {
            if self.out.len() > open.content_start {
                self.new_line();
            }
            self.end_tag(&open.name);
        }
        self
    }

    /// Ends the element opened last, or takes it back if nothing was put in it.
    pub fn close_or_drop(&mut self) -> &mut Self {
        match self.open.pop_if(|open| open.content_start == self.out.len()) {
            Some(open) => {
                self.out.truncate(open.tag_start);
                self
            }
            None => self.close(),
        }
    }

    /// An element that holds text, or nothing.
    pub fn leaf(&mut self, name: &str, attributes: &[(&str, &str)], text: &str) -> &mut Self {
        self.start_tag(name, attributes);
        if text.is_empty() {
            self.out.push_str("/>");
        } else {
            self.out.push('>');
            self.out.push_str(&escape(text));
            self.end_tag(name);
        }
        self
    }

    /// An element for each of `texts` that is not empty; an `Option` will do.
    pub fn leaves<T: AsRef<str>>(
        &mut self,
        name: &str,
        attributes: &[(&str, &str)],
        texts: impl IntoIterator<Item = T>,
    ) -> &mut Self {
        for text in texts.into_iter().filter(|text| !text.as_ref().is_empty()) {
            self.leaf(name, attributes, text.as_ref());
        }
        self
    }

    /// Well-formed XML, such as a [`Fragment`], as it is.
    pub fn raw(&mut self, xml: &str) -> &mut Self {
        self.new_line();
        self.out.push_str(xml);
        self
    }

    /// Closes what is open, and gives the text without a declaration.
    pub fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.close();
        }
        self.out
    }

    fn new_line(&mut self) {
        if !self.out.is_empty() {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n("  ", self.open.len()));
        }
    }

    fn start_tag(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.new_line();
        self.out.extend(["<", name]);
        for (attribute, value) in attributes.iter().filter(|(_, value)| !value.is_empty()) {
            self.out.extend([" ", attribute, "=\"", &escape(value), "\""]);
        }
    }

    fn end_tag(&mut self, name: &str) {
        self.out.extend(["</", name, ">"]);
    }
}

/// A document of fragments under one root.
pub struct Collection {
    root: &'static str,
    namespace: &'static str,
    fragment: Fragment,
    options: WriteOptions,
    started: bool,
    /// The first fragment, while it may yet be the only one.
    held: Option<String>,
}

impl Collection {
    /// With no `namespace` the root is in no schema, so a lone fragment is written without it.
    pub fn boxed(
        root: &'static str,
        namespace: &'static str,
        fragment: Fragment,
        options: &WriteOptions,
    ) -> Box<dyn EntityWriter + Send> {
        Box::new(Self { root, namespace, fragment, options: options.clone(), started: false, held: None })
    }

    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if std::mem::replace(&mut self.started, true) {
            Ok(())
        } else if self.namespace.is_empty() {
            writeln!(out, "{DECLARATION}<{}>", self.root)
        } else {
            writeln!(out, "{DECLARATION}<{} xmlns=\"{}\">", self.root, self.namespace)
        }
    }
}

impl EntityWriter for Collection {
    fn write(&mut self, outgoing: Outgoing<'_>, out: &mut dyn Write) -> io::Result<bool> {
        let Some(fragment) = (self.fragment)(outgoing, &self.options) else { return Ok(false) };
        if self.namespace.is_empty() && !self.started && self.held.is_none() {
            self.held = Some(fragment);
            return Ok(true);
        }
        self.start(out)?;
        self.held.take().into_iter().chain([fragment]).try_for_each(|fragment| writeln!(out, "{fragment}"))?;
        Ok(true)
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        if let Some(only) = self.held.take() {
            return writeln!(out, "{DECLARATION}{only}");
        }
        self.start(out)?;
        writeln!(out, "</{}>", self.root)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_escaped_and_empty_things_are_left_out() {
        let mut xml = Writer::new();
        xml.open("a", &[("x", "\"<"), ("y", "")]).open("gone", &[]).close_or_drop().leaf("b", &[], "1 & \u{1}2");
        assert_eq!(xml.finish(), "<a x=\"&quot;&lt;\">\n  <b>1 &amp; 2</b>\n</a>");
    }
}
