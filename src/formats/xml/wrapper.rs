//! Puts records that were cut out of XML back under a root, changing their bytes as little as can be.

use std::collections::BTreeMap;

use super::tree::{self, ENTITY};
use super::writer::escape;
use crate::formats::{Original, Syntax, context};

/// The declarations of namespaces that a record relies on its surroundings for.
fn borrowed_namespaces(original: &Original) -> BTreeMap<String, String> {
    let Ok(root) = tree::parse(original) else { return BTreeMap::new() };
    let text = String::from_utf8_lossy(&original.bytes);
    let is_prefixed = !text.get(root.span.start + 1..).is_some_and(|tag| {
        tag.strip_prefix(root.name).is_some_and(|rest| rest.starts_with([' ', '\t', '\r', '\n', '/', '>']))
    });
    let is_used = |prefix: &str| if prefix.is_empty() { !is_prefixed } else { text.contains(&format!("{prefix}:")) };
    context::notes(&original.context)
        .filter(|(name, _)| tree::declared_prefix(name).is_some_and(is_used))
        .filter(|(name, _)| !root.attributes.iter().any(|(own, _)| own == name))
        .map(|(name, namespace)| (name.to_owned(), namespace.into_owned()))
        .collect()
}

/// Whether a record's bytes, with any surroundings that were kept, are a document.
pub fn stands_alone(original: &Original) -> bool {
    let has_prolog = context::get(&original.context, super::AROUND[0]).is_some()
        || matches!(original.bytes.trim_ascii_start(), [b'<', b'?' | b'!', ..]);
    let needs_prolog =
        context::notes(&original.context).any(|(name, _)| name == context::ENCODING || name.starts_with(ENTITY));
    has_prolog || (!needs_prolog && borrowed_namespaces(original).is_empty())
}

/// A root element for records.
pub struct Wrapper {
    name: &'static str,
    namespaces: BTreeMap<String, String>,
}

impl Wrapper {
    /// The collection of the record's format, declaring what the record borrows.
    pub fn around(first: &Original) -> Self {
        let name = match first.syntax {
            Syntax::MarcXml => "collection",
            Syntax::Mods => "modsCollection",
            Syntax::Mads => "madsCollection",
            _ => "records",
        };
        let mut namespaces = borrowed_namespaces(first);
        if let Ok(root) = tree::parse(first)
            && name != "records"
        {
            namespaces.insert("xmlns".into(), root.namespace.into_owned());
        }
        Self { name, namespaces }
    }

    pub fn start_tag(&self) -> String {
        format!("<{}{}>", self.name, declarations(self.namespaces.iter()))
    }

    pub fn end_tag(&self) -> String {
        format!("</{}>\n", self.name)
    }

    /// The record's element, with its entities written out and any namespace that the root lacks declared.
    pub fn fit(&self, original: &Original) -> String {
        let text = String::from_utf8_lossy(&original.bytes);
        let element = tree::parse(original).ok().and_then(|root| text.get(root.span)).unwrap_or(&text);
        let borrowed = borrowed_namespaces(original);
        let missing = borrowed.iter().filter(|(name, namespace)| self.namespaces.get(*name) != Some(namespace));
        let (name, rest) = element.split_at(element.find([' ', '\t', '\r', '\n', '/', '>']).unwrap_or_default());
        let mut fitted = [name, &declarations(missing), rest].concat();
        for (note, text) in context::notes(&original.context) {
            if let Some(entity) = note.strip_prefix(ENTITY) {
                fitted = fitted.replace(&format!("&{entity};"), &escape(&text).replace('\'', "&apos;"));
            }
        }
        fitted
    }
}

fn declarations<'a>(namespaces: impl Iterator<Item = (&'a String, &'a String)>) -> String {
    namespaces.map(|(name, namespace)| format!(" {name}=\"{}\"", escape(namespace))).collect()
}
