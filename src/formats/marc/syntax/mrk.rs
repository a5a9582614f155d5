//! The text of MARCMaker and MarcEdit: `=245  10$aTitle`, with `{mnemonics}`.

use std::borrow::Cow;
use std::io::{BufRead, Read};
use std::sync::LazyLock;

use foldhash::HashMap;

use crate::formats::marc::charset::marc8;
use crate::formats::marc::record::{Field, Record, Tag};
use crate::formats::registry::InputFormat;
use crate::formats::source::{Sink, Source, Stop};
use crate::formats::{Event, Fault, Location, Original, Syntax, detect, limits};
use crate::table;

pub const INPUT: InputFormat = InputFormat { names: &["mrk"], looks_like, text: true, read };

/// What the blanks become in text copied from a web page.
const NO_BREAK_SPACE: &str = "\u{A0}";

/// The tag of a line that starts a field, and the rest of the line.
fn field_start(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let line = line.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(line).trim_ascii_start();
    let (tag, rest) = line.strip_prefix(b"=")?.split_at_checked(3)?;
    let is_spaced = rest.first().is_none_or(u8::is_ascii_whitespace) || rest.starts_with(NO_BREAK_SPACE.as_bytes());
    let is_field = tag.iter().all(u8::is_ascii_alphanumeric) && is_spaced;
    is_field.then_some((tag, rest))
}

fn is_leader(tag: &[u8]) -> bool {
    tag.eq_ignore_ascii_case(b"LDR") || tag == b"000"
}

/// Whether one of the first lines starts a field, and so does the next that is not blank.
fn looks_like(head: &[u8]) -> bool {
    let lines = head.split(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.trim_ascii().is_empty());
    lines.take(5).filter_map(field_start).count() >= 2
}

/// Cuts a file at each leader. Records that have none end at a blank line.
fn read(source: &mut Source<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    let unknown = detect::describe(source.head());
    let line_end = if source.head().contains(&b'\n') { b'\n' } else { b'\r' };
    let mut open: Option<(Vec<u8>, Location)> = None;
    let (mut count, mut offset, mut has_leader, mut after_blank) = (0, 0, false, false);
    let mut line = Vec::new();
    for number in 1.. {
        line.clear();
        let length = source.by_ref().take(limits::RECORD_BYTES as u64).read_until(line_end, &mut line)?;
        let tag = field_start(&line).map(|(tag, _)| tag);
        let starts = tag.is_some_and(|tag| open.is_none() || is_leader(tag) || (after_blank && !has_leader));
        if let Some((bytes, location)) = open.take_if(|_| starts || length == 0) {
            sink.emit(cut(bytes, location, source))?;
        }
        let here = || Location { line: Some(number), offset: Some(offset), ..source.location() };
        after_blank = line.trim_ascii().is_empty();
        if length == 0 {
            break;
        } else if starts {
            count += 1;
            has_leader = tag.is_some_and(is_leader);
            open = Some((line.clone(), Location { record: Some(count), ..here() }));
        } else if let Some((bytes, _)) = open.as_mut().filter(|(bytes, _)| bytes.len() < limits::RECORD_BYTES) {
            bytes.extend_from_slice(&line);
        } else if open.is_none() && !after_blank && number <= 5 {
            sink.emit(Event::Warning(here(), "text before the first record was skipped".to_owned()))?;
        }
        offset += length as u64;
    }
    if count == 0 { Err(Stop::Unreadable(source.location(), unknown)) } else { Ok(()) }
}

fn cut(mut bytes: Vec<u8>, location: Location, source: &Source<'_>) -> Event {
    if bytes.len() >= limits::RECORD_BYTES {
        return Event::Rejected(location, super::too_large());
    }
    // The record keeps its last line's ending, but not the blank lines after it.
    let content = bytes.trim_ascii_end().len();
    let last_line = bytes.iter().skip(content).position(|byte| *byte == b'\n');
    bytes.truncate(last_line.map_or(bytes.len(), |end| content + end + 1));
    let mut original = Original { syntax: Syntax::Mrk, bytes, context: String::new() };
    source.note_encoding(&mut original, location.offset == Some(0));
    Event::Record(original, location)
}

pub fn parse(original: &Original, warnings: &mut Vec<String>) -> Result<Record<'static>, Fault> {
    let text = String::from_utf8_lossy(&original.bytes);
    if matches!(text, Cow::Owned(_)) {
        warnings.push("bytes that are not UTF-8 were read as U+FFFD; if the file is not, give --encoding".to_owned());
    }
    let mut lines: Vec<(Tag, Cow<'_, str>)> = Vec::new();
    for line in text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()) {
        let start = field_start(line.as_bytes());
        match (start.and_then(|(tag, rest)| Some((Tag::new(tag)?, str::from_utf8(rest).ok()?))), lines.last_mut()) {
            (Some((tag, rest)), _) if rest.starts_with(NO_BREAK_SPACE) => {
                lines.push((tag, after_gap(&rest.replace(NO_BREAK_SPACE, " ")).to_owned().into()));
            }
            (Some((tag, rest)), _) => lines.push((tag, after_gap(rest).into())),
            (None, Some((tag, wrapped))) => {
                if line
                    .split_once('=')
                    .is_some_and(|(before, after)| before.len() < 12 && after.starts_with(char::is_numeric))
                {
                    warnings.push(format!(
                        "a line was read as more of field {tag}; a field starts with =, a tag and two blanks"
                    ));
                }
                wrapped.to_mut().extend([" ", line]);
            }
            (None, None) => return Err(Fault::new("the record does not start with a field such as =LDR")),
        }
    }
    let mut record = Record::default();
    for (tag, content) in lines {
        let blanked = || content.replace('\\', " ");
        if is_leader(tag.as_str().as_bytes()) {
            record.set_leader(blanked().as_bytes());
        } else if tag.is_control() {
            record.fields.push(Field::control(tag, &expanded(&blanked())));
        } else {
            // The blanks of a control number are significant, so they are written as in a control field.
            record.fields.push(data_field(tag, &if tag.number() == 10 { blanked().into() } else { content.clone() }));
        }
    }
    Ok(record)
}

/// What follows the two blanks, or the one blank or tab, after a tag.
fn after_gap(rest: &str) -> &str {
    rest.strip_prefix("  ").or_else(|| rest.get(1..)).unwrap_or_default()
}

fn data_field(tag: Tag, content: &str) -> Field<'static> {
    let mut pieces = content.split('$');
    let start = pieces.next().unwrap_or_default();
    let mut field = Field::new(tag, [start.get(..1), start.get(1..)].map(super::indicator_from));
    let stray: String = start.chars().skip(2).collect();
    if !stray.trim().is_empty() {
        field.push('a', &expanded(&stray));
    }
    for mut subfield in pieces.map(str::chars) {
        if let Some(code) = subfield.next() {
            field.push(code, &expanded(subfield.as_str()));
        }
    }
    field
}

/// Mnemonics stand for MARC-8 bytes, so the ASCII around them is read as MARC-8 too.
fn expanded(text: &str) -> Cow<'_, str> {
    if !text.contains(['{', char::from(marc8::ESCAPE)]) {
        return Cow::Borrowed(text);
    }
    let mut out = String::new();
    let mut bytes = Vec::new();
    let mut flush = |bytes: &mut Vec<u8>, then: Option<char>| {
        out.push_str(&marc8::decode(&std::mem::take(bytes), marc8::EXTENDED_LATIN).0);
        out.extend(then);
    };
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        let rest = characters.as_str();
        let end = rest.bytes().take(12).position(|byte| byte == b'}').filter(|_| character == '{');
        match end.and_then(|end| Some((mnemonic(rest.get(..end)?)?, rest.get(end + 1..)?))) {
            Some((meant, after)) => {
                bytes.extend(meant);
                characters = after.chars();
            }
            None if character.is_ascii() => bytes.push(character as u8),
            None => flush(&mut bytes, Some(character)),
        }
    }
    flush(&mut bytes, None);
    Cow::Owned(out)
}

/// The MARC-8 for `acute`, `eacute`, `E2` or `U+0301`.
fn mnemonic(name: &str) -> Option<Vec<u8>> {
    static BYTES: LazyLock<HashMap<&str, u8>> = LazyLock::new(|| {
        let rows = table::rows(include_str!("../../../../schema/marc-mnemonics.tsv"));
        rows.filter_map(|row| Some((row.get("name"), u8::from_str_radix(row.get("byte"), 16).ok()?))).collect()
    });
    if let Some(digits) = name.strip_prefix("U+") {
        return Some(format!("&#x{digits};").into_bytes());
    }
    let hexadecimal = || u8::from_str_radix(name, 16).ok().filter(|_| name.len() == 2);
    let accented = || {
        let (letter, mark) = name.split_at_checked(1)?;
        Some(vec![*BYTES.get(mark).filter(|mark| **mark >= 0xE0)?, letter.bytes().next()?])
    };
    BYTES.get(name).copied().or_else(hexadecimal).map(|byte| vec![byte]).or_else(accented)
}

pub fn write(record: &Record<'_>) -> String {
    let lines = record.fields.iter().map(|field| line(field) + "\n");
    format!("=LDR  {}\n{}", record.leader_text(), lines.collect::<String>())
}

/// One field, without a line ending.
pub fn line(field: &Field<'_>) -> String {
    let mut line = format!("={}  ", field.tag);
    if field.is_control() {
        return line + &escaped(&field.data).replace(' ', "\\");
    }
    line.extend(field.indicators.map(|indicator| if matches!(indicator, ' ' | '$') { '\\' } else { indicator }));
    for (code, value) in field.subfields() {
        line.extend(['$', code]);
        line.push_str(&escaped(value));
    }
    line
}

fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '$' => out.push_str("{dollar}"),
            '\\' => out.push_str("{bsol}"),
            '{' => out.push_str("{lcub}"),
            '}' => out.push_str("{rcub}"),
            '\0'..='\u{1F}' => out.push_str(&format!("{{{:02X}}}", u32::from(character))),
            _ => out.push(character),
        }
    }
    out
}
