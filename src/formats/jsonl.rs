//! Isnad's own JSON Lines: an entity a line, as `schema/entity.schema.json` describes it.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, BufRead, Read, Write};

use serde::Serialize;
use serde_json::value::RawValue;

use super::source::{Sink, Source, Stop};
use super::{
    Decoded, EntityWriter, Event, Fault, Location, Original, Outgoing, OutputFormat, OutputKind, Syntax, limits,
};
use crate::model::Entity;
use crate::text::dates;

pub const OUTPUT: OutputFormat = OutputFormat {
    name: "jsonl",
    media_type: "application/jsonl",
    extension: "jsonl",
    kind: OutputKind::Faithful,
    accepts: |_| true,
    writer: |_| Box::new(Lines),
    fragment: None,
};

pub(super) const FIELDS: [&str; 16] = [
    "id",
    "source",
    "deleted",
    "key",
    "agency",
    "type",
    "names",
    "identifiers",
    "dates",
    "attributes",
    "relations",
    "holdings",
    "links",
    "provenance",
    "position",
    "private",
];

pub fn looks_like(head: &[u8]) -> bool {
    head.trim_ascii_start().split(|byte| *byte == b'\n').take(3).any(|line| {
        let has = |field: &str| memchr::memmem::find(line, field.as_bytes()).is_some();
        line.starts_with(b"{")
            && (has("\"names\"") || has("\"deleted\"") || has("\"key\""))
            && !has("\"@context\"")
            && !has("\"leader\":")
    })
}

pub fn read(source: &mut Source<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let end = if source.head().contains(&b'\r') && !source.head().contains(&b'\n') { b'\r' } else { b'\n' };
    let mut records = 0;
    for line in 1.. {
        let mut bytes = Vec::new();
        if source.by_ref().take(limits::RECORD_BYTES as u64 + 1).read_until(end, &mut bytes)? == 0 {
            break;
        }
        if bytes.trim_ascii().is_empty() {
            continue;
        }
        records += 1;
        let location = Location { record: Some(records), line: Some(line), ..source.location() };
        if bytes.len() > limits::RECORD_BYTES {
            let limit = limits::in_words(limits::RECORD_BYTES);
            return Err(Stop::Unreadable(
                location,
                Fault::new(format!("the line is longer than {limit}, which is the limit")),
            ));
        }
        let mut original = Original { syntax: Syntax::Jsonl, bytes, context: String::new() };
        source.note_encoding(&mut original, line == 1);
        sink.emit(Event::Record(original, location))?;
    }
    Ok(())
}

pub fn decode(original: &Original) -> Result<Decoded, Fault> {
    // Files joined end to end have a byte-order mark in the middle.
    let line = original.bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&original.bytes).trim_ascii_end();
    let fault = |error: serde_json::Error| {
        let cause = error.to_string().replace(" at line 1 column ", " at column ");
        Fault::new(format!("the line is not an entity in JSON: {cause}"))
    };
    let fields: BTreeMap<Cow<'_, str>, &RawValue> = serde_json::from_slice(line).map_err(fault)?;
    let mut decoded = Decoded::new(serde_json::from_slice(line).map_err(fault)?);
    let entity = &mut decoded.entity;
    if let Some(deleted) = fields.get("deleted") {
        decoded.deleted =
            serde_json::from_str(deleted.get()).map_err(|_| Fault::new("`deleted` must be true or false"))?;
    }
    decoded.source = fields.get("source").and_then(|source| serde_json::from_str(source.get()).ok());
    entity.relations.iter_mut().for_each(|relation| relation.link = None);
    // An export is taken as it is; a line from elsewhere is completed.
    if !fields.contains_key("source") {
        if let Some(id) = fields.get("id").map(|id| id.get()).filter(|id| entity.key.is_empty() && *id != "null") {
            entity.key = serde_json::from_str(id).unwrap_or_else(|_| id.to_owned());
        }
        for date in entity.dates.iter_mut().filter(|date| date.years.is_none()) {
            date.years = dates::parse(&date.text);
        }
    }
    if entity.names.iter().any(|name| name.text.trim().is_empty()) {
        return Err(Fault::new("a name has no `text`; give it one, or remove it"));
    }
    let unknown = fields.keys().filter(|field| !FIELDS.contains(&field.as_ref()));
    decoded.warnings.extend(unknown.map(|field| format!("`{field}` is not a field of an entity, and is not read")));
    if entity.key.is_empty() && (decoded.deleted || (entity.names.is_empty() && !fields.contains_key("source"))) {
        return Err(Fault::new(if decoded.deleted {
            "a deletion needs the `key` of what it deletes"
        } else {
            "the entity has neither `names` nor a `key`; write names as [{\"text\": \"…\"}]"
        }));
    }
    Ok(decoded)
}

#[derive(Serialize)]
struct Line<'a> {
    id: &'a str,
    source: &'a str,
    #[serde(flatten)]
    entity: &'a Entity,
}

struct Lines;

impl EntityWriter for Lines {
    fn write(&mut self, outgoing: Outgoing<'_>, out: &mut dyn Write) -> io::Result<bool> {
        let mut line = serde_json::to_vec(&Line { id: outgoing.id, source: outgoing.source, entity: outgoing.entity })?;
        line.push(b'\n');
        out.write_all(&line)?;
        Ok(true)
    }

    fn finish(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}
