//! MARC-in-JSON: one record, an array of records, or records one after another.

use std::io::BufRead;

use serde_json::{Value, json};

use crate::formats::marc::record::{Field, Record};
use crate::formats::registry::InputFormat;
use crate::formats::source::{Sink, Source, Stop};
use crate::formats::{Event, Fault, Location, Original, Syntax, limits};

pub const INPUT: InputFormat = InputFormat { names: &["marc-json"], looks_like, text: true, read };

fn looks_like(head: &[u8]) -> bool {
    let has = |key: &[u8]| memchr::memmem::find(head, key).is_some();
    matches!(head.trim_ascii_start().first(), Some(b'{' | b'['))
        && has(b"\"fields\"")
        && (has(b"\"leader\"") || has(b"\"subfields\""))
}

/// Follows strings and braces, which is all that it takes to find the end of an object.
#[derive(Default)]
struct Nesting {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Nesting {
    fn step(&mut self, byte: u8) {
        match byte {
            _ if self.escaped => self.escaped = false,
            b'\\' if self.in_string => self.escaped = true,
            b'"' => self.in_string = !self.in_string,
            b'{' if !self.in_string => self.depth += 1,
            b'}' if !self.in_string => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
    }
}

/// Cuts out each outermost object.
fn read(source: &mut Source<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let mut nesting = Nesting::default();
    let mut bytes = Vec::new();
    let mut start = source.location();
    let (mut count, mut line, mut offset) = (0, 1, 0);
    loop {
        let window = source.fill_buf()?.to_vec();
        source.consume(window.len());
        if window.is_empty() && nesting.depth == 0 {
            return Ok(());
        } else if window.is_empty() {
            return Err(Stop::Unreadable(
                start,
                Fault::new("the file ends in the middle of the record; copy it again"),
            ));
        }
        for byte in window {
            if nesting.depth > 0 || byte == b'{' {
                if nesting.depth == 0 {
                    count += 1;
                    start = Location { record: Some(count), line: Some(line), offset: Some(offset), ..start };
                }
                nesting.step(byte);
                bytes.push(byte);
                if bytes.len() > limits::RECORD_BYTES {
                    return Err(Stop::Unreadable(start, super::too_large()));
                } else if nesting.depth == 0 {
                    let bytes = std::mem::take(&mut bytes);
                    let mut original = Original { syntax: Syntax::MarcJson, bytes, context: String::new() };
                    source.note_encoding(&mut original, start.offset == Some(0));
                    sink.emit(Event::Record(original, start.clone()))?;
                }
            } else if !byte.is_ascii_whitespace() && !b"[],\x1A\x1E\xEF\xBB\xBF".contains(&byte) {
                let here = Location { line: Some(line), offset: Some(offset), ..source.location() };
                let fault =
                    Fault::new("the JSON has something other than a record here; check its brackets and quotes");
                return Err(Stop::Unreadable(here, fault));
            }
            line += u64::from(byte == b'\n');
            offset += 1;
        }
    }
}

pub fn parse(original: &Original, warnings: &mut Vec<String>) -> Result<Record<'static>, Fault> {
    let value: Value = serde_json::from_slice(&original.bytes)
        .map_err(|error| Fault::new(format!("the record is not valid JSON: {error} of the record")))?;
    let fields = value["fields"].as_array().ok_or_else(|| {
        Fault::new("the object has no `fields` array; MARC-in-JSON is a record, or an array or series of records")
    })?;
    let mut record = Record::default();
    record.set_leader(value["leader"].as_str().unwrap_or_default().as_bytes());
    for (tag, content) in members(fields) {
        let Some(tag) = super::tag_from(tag, warnings) else { continue };
        record.fields.push(match content["subfields"].as_array() {
            Some(subfields) => {
                let indicators = ["ind1", "ind2"].map(|name| super::indicator_from(Some(&scalar(&content[name]))));
                let mut field = Field::new(tag, indicators);
                for (code, value) in members(subfields) {
                    field.push(code.chars().next().unwrap_or('a'), &scalar(value));
                }
                field
            }
            None if content.is_object() || content.is_array() => {
                warnings.push(format!("field {tag} was left out, because it has no `subfields` array"));
                continue;
            }
            None => Field::control(tag, &scalar(content)),
        });
    }
    Ok(record)
}

fn members(objects: &[Value]) -> impl Iterator<Item = (&String, &Value)> {
    objects.iter().filter_map(Value::as_object).flatten()
}

fn scalar(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// The record on one line.
pub fn write(record: &Record<'_>) -> String {
    let field = |field: &Field<'_>| {
        let subfields: Vec<Value> = field.subfields().map(|(code, value)| json!({ code.to_string(): value })).collect();
        let [first, second] = field.indicators;
        let content = if field.is_control() {
            json!(field.data)
        } else {
            json!({ "ind1": first, "ind2": second, "subfields": subfields })
        };
        json!({ field.tag.as_str(): content })
    };
    json!({ "leader": record.leader_text(), "fields": record.fields.iter().map(field).collect::<Vec<_>>() }).to_string()
}
