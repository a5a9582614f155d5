//! The protocol's own elements in a reply. They are picked out one by one, so that a damaged record costs only itself.

use bytes::Bytes;

use crate::formats::xml::{Element, parse_text};

pub struct Reply {
    pub bytes: Bytes,
    /// The same, with anything that is not UTF-8 replaced.
    text: String,
}

impl Reply {
    /// None for what is not OAI-PMH.
    pub fn read(bytes: Vec<u8>) -> Option<Self> {
        let reply = Self { text: String::from_utf8_lossy(&bytes).into_owned(), bytes: bytes.into() };
        reply.has("OAI-PMH").then_some(reply)
    }

    pub fn has(&self, name: &str) -> bool {
        self.starts(name).next().is_some()
    }

    /// Whether its root is closed. Servers add comments and warnings after that.
    pub fn is_whole(&self) -> bool {
        self.text
            .split("</")
            .skip(1)
            .filter_map(|rest| rest.split_once('>'))
            .any(|(name, _)| name.trim().ends_with("OAI-PMH"))
    }

    /// Where the start tags of a name are, whatever their prefix.
    fn starts<'a>(&'a self, name: &'a str) -> impl Iterator<Item = usize> + 'a {
        self.text.match_indices('<').map(|(at, _)| at).filter(move |&at| {
            let rest = self.text.get(at + 1..).unwrap_or_default();
            let written = rest.split(|c: char| c.is_ascii_whitespace() || "/><".contains(c)).next().unwrap_or_default();
            written.rsplit(':').next() == Some(name)
        })
    }

    /// The elements of a name, each read no further than the next; none for one that is not well formed.
    pub fn elements<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Option<Element<'a>>> {
        let ends = self.starts(name).skip(1).chain([self.text.len()]);
        self.starts(name).zip(ends).map(|(start, end)| parse_text(self.text.get(start..end)?, "").ok())
    }

    /// The text of the first element of a name.
    pub fn value(&self, name: &str) -> Option<String> {
        self.elements(name).next()?.map(|element| element.text())
    }

    /// The code and message of the error that came instead of an answer.
    pub fn error(&self) -> Option<(String, String)> {
        let error = self.elements("error").next()?.filter(|_| !self.has("header"))?;
        Some((error.value("code").unwrap_or("error").to_owned(), error.text()))
    }

    /// Empty at the end of a list; none if it cannot be read.
    pub fn resumption_token(&self) -> Option<String> {
        match self.elements("resumptionToken").last() {
            Some(token) => token.map(|token| token.raw_text().trim().to_owned()),
            None => Some(String::new()),
        }
    }

    /// The text of a list's records, without what differs each time that a page is asked for.
    pub fn records_text(&self) -> &str {
        let end = self.starts("resumptionToken").last().unwrap_or(self.text.len());
        self.starts("header").next().and_then(|start| self.text.get(start..end)).unwrap_or_default()
    }
}
