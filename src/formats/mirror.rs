//! The XML in which one Isnad gives its entities to another, as `schema/mirror.xsd` describes it.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Deserialize;

use super::xml::{Element, Writer};
use super::{Fault, Original, Outgoing, Syntax, WriteOptions, context, jsonl};
use crate::model::Id;

pub const NAMESPACE: &str = "urn:isnad:entity:1";
pub const SCHEMA: &str = include_str!("../../schema/mirror.xsd");
/// The context's note of the repository that an original was copied from.
const COPIED_FROM: &str = "mirror";

/// An entity as it arrives.
#[derive(Clone, Debug)]
pub struct Mirrored {
    pub id: Id,
    pub source: String,
    pub key: String,
    /// Its original if that can be read here, else its description. For a deletion, a notice that says no more.
    pub original: Original,
}

impl Mirrored {
    pub fn deletion(id: Id) -> Self {
        let original = Original { syntax: Syntax::Deletion, bytes: Vec::new(), context: String::new() };
        Self { id, source: String::new(), key: String::new(), original }
    }
}

pub fn note_repository(original: &mut Original, repository: &str) {
    original.context = own_notes(original);
    context::add(&mut original.context, COPIED_FROM, repository);
}

pub fn is_copied_from(original: &Original, repository: &str) -> bool {
    context::get(&original.context, COPIED_FROM).is_some_and(|noted| noted == repository)
}

fn own_notes(original: &Original) -> String {
    let is_own = |line: &&str| line.split_once('=').is_none_or(|(name, _)| name != COPIED_FROM);
    original.context.split_inclusive('\n').filter(is_own).collect()
}

pub fn fragment(outgoing: Outgoing<'_>, options: &WriteOptions) -> Option<String> {
    let mut line = Vec::new();
    (jsonl::OUTPUT.writer)(options).write(outgoing, &mut line).ok()?;
    // JSON escapes all that XML forbids but these two.
    let json = str::from_utf8(&line).ok()?.trim_end().replace('\u{FFFE}', r"\ufffe").replace('\u{FFFF}', r"\uffff");
    let mut xml = Writer::new();
    xml.open("entity", &[("xmlns", NAMESPACE)]);
    xml.raw(&format!(
        "<description><![CDATA[{}]]></description>",
        json.replace('<', r"\u003c").replace('>', r"\u003e")
    ));
    if let Some(original) = outgoing.original {
        xml.open("original", &[("syntax", original.syntax.name())])
            .leaf("context", &[], &BASE64_STANDARD.encode(own_notes(original)))
            .leaf("bytes", &[], &BASE64_STANDARD.encode(&original.bytes));
    }
    Some(xml.finish())
}

pub fn read(entity: &Element<'_>) -> Result<Mirrored, Fault> {
    #[derive(Deserialize)]
    struct Naming {
        id: String,
        source: String,
        key: String,
    }
    let line = entity.child("description").ok_or_else(|| Fault::new("the entity has no <description>"))?.raw_text();
    let Naming { id, source, key } = serde_json::from_str(&line)
        .map_err(|error| Fault::new(format!("the description is not an entity: {error}")))?;
    let id = Id::parse(&id).ok_or_else(|| Fault::new("the description's `id` is not an id"))?;
    let described =
        || Original { syntax: Syntax::Jsonl, bytes: format!("{}\n", line.trim()).into(), context: String::new() };
    Ok(Mirrored { id, source, key, original: entity.child("original").and_then(original).unwrap_or_else(described) })
}

fn original(element: &Element<'_>) -> Option<Original> {
    let decoded = |name| BASE64_STANDARD.decode(element.child(name)?.text().replace(' ', "")).ok();
    let (syntax, context) =
        (Syntax::from_name(element.value("syntax")?)?, String::from_utf8(decoded("context")?).ok()?);
    let original = Original { syntax, bytes: decoded("bytes")?, context };
    super::decode(&original).is_ok_and(|decoded| !decoded.deleted).then_some(original)
}
