//! Character references, and the entities that a DOCTYPE declares. Nothing outside the file is ever read.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::formats::limits;

/// What a DOCTYPE says about entities.
#[derive(Debug, Default)]
pub struct Entities {
    /// Each entity's text, fully expanded; none for an external one.
    pub declared: BTreeMap<String, Option<String>>,
    /// There is an external DTD, which may declare more.
    pub incomplete: bool,
}

impl Entities {
    pub fn from_doctype(doctype: &str) -> Result<Self, String> {
        let (outside, mut rest) = doctype.split_once('[').unwrap_or((doctype, ""));
        let mut written = BTreeMap::new();
        while let Some((_, markup)) = rest.split_once("<!") {
            rest = markup;
            if markup.starts_with("--") {
                rest = markup.split_once("-->").unwrap_or_default().1;
            } else if let Some((name, after)) =
                markup.strip_prefix("ENTITY").and_then(|after| after.trim_start().split_once(char::is_whitespace))
            {
                let after = after.trim_start();
                let literal = ['"', '\''].into_iter().find_map(|quote| after.strip_prefix(quote)?.split_once(quote));
                rest = literal.map_or(after, |(_, after)| after);
                written.entry(name).or_insert(literal.map(|(text, _)| text));
            }
        }
        let incomplete = outside.contains(['"', '\'']) || written.remove("%").is_some();
        let mut budget = limits::ENTITY_BYTES;
        let mut declared = BTreeMap::new();
        for (name, text) in written.iter().filter(|(name, _)| is_name(name)) {
            let text = text.map(|text| expand_declared(text, &written, 0, &mut budget)).transpose()?;
            declared.insert((*name).to_owned(), text);
        }
        Ok(Self { declared, incomplete })
    }
}

pub fn too_much() -> String {
    format!("entities stand for more than {}, which is the limit", limits::in_words(limits::ENTITY_BYTES))
}

fn expand_declared(
    text: &str,
    written: &BTreeMap<&str, Option<&str>>,
    depth: usize,
    budget: &mut usize,
) -> Result<String, String> {
    if depth > 16 {
        return Err("entities refer to one another in a circle, or more than 16 deep".into());
    }
    *budget = budget.checked_sub(text.len()).ok_or_else(too_much)?;
    let text = without_tags(text);
    let inner = |name: &str| {
        written.get(name).map(|text| expand_declared(text.unwrap_or_default(), written, depth + 1, budget)).transpose()
    };
    expand(&text, inner).map(Cow::into_owned)
}

/// Of markup in an entity, the text is kept.
fn without_tags(text: &str) -> String {
    let mut pieces = text.split('<');
    let first = pieces.next();
    first.into_iter().chain(pieces.map(|piece| piece.split_once('>').map_or(piece, |(_, after)| after))).collect()
}

/// `text` with its references replaced. One that `entity` does not know stays as it is written.
pub fn expand<'a>(
    text: &'a str,
    mut entity: impl FnMut(&str) -> Result<Option<String>, String>,
) -> Result<Cow<'a, str>, String> {
    let mut pieces = text.split('&');
    let first = pieces.next().unwrap_or_default();
    if first.len() == text.len() {
        return Ok(text.into());
    }
    let mut expanded = first.to_owned();
    for piece in pieces {
        match piece.split_once(';').map(|(name, after)| (character(name), name, after)) {
            Some((Some(character), _, after)) => expanded.extend([character.encode_utf8(&mut [0; 4]), after]),
            Some((None, name, after)) => match entity(name)? {
                Some(text) => expanded.extend([&text, after]),
                None => expanded.extend(["&", piece]),
            },
            None => expanded.extend(["&", piece]),
        }
    }
    Ok(expanded.into())
}

/// The character that `amp`, `#1575` or `#x627` stands for.
pub fn character(reference: &str) -> Option<char> {
    let number = match reference {
        "amp" => return Some('&'),
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        _ => reference.strip_prefix('#')?,
    };
    let code = match number.strip_prefix(['x', 'X']) {
        Some(hex) => u32::from_str_radix(hex, 16),
        None => number.parse(),
    };
    char::from_u32(code.ok()?)
}

pub fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.' | ':'))
}
