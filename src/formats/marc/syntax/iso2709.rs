//! ISO 2709, the exchange format of `.mrc` files.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use super::directory::{self, ENTRY_LENGTH, FIELD_END, LONGEST_RECORD, Layout, RECORD_END, number};
use crate::formats::encoding::Charset;
use crate::formats::marc::charset::{self, UTF8};
use crate::formats::marc::dialect::{self, Dialect};
use crate::formats::marc::record::{Field, LEADER_LENGTH, Record};
use crate::formats::registry::InputFormat;
use crate::formats::source::{Sink, Source, Stop};
use crate::formats::{Event, Fault, Location, Original, Syntax, context, detect, limits};

pub const INPUT: InputFormat =
    InputFormat { names: &["marc", "mrc", "iso2709", "unimarc"], looks_like, text: false, read };

/// The context's note of what `--encoding` said.
const CHARSET: &str = "charset";
pub const LONGEST_FIELD: usize = 9_999;

/// Whether the first field terminator closes a directory.
fn looks_like(head: &[u8]) -> bool {
    let closes_directory = |end: usize| end >= LEADER_LENGTH && head.get(end - 9..end).and_then(number).is_some();
    let starts_with_length = head.trim_ascii_start().get(..5).and_then(number).is_some();
    memchr::memchr(FIELD_END, head).is_some_and(|end| starts_with_length || closes_directory(end))
}

/// Cuts a file at its record terminators, which can be trusted where lengths cannot.
fn read(source: &mut Source<'_>, sink: &mut Sink<'_>) -> Result<(), Stop> {
    if !looks_like(source.head()) && !source.head().contains(&RECORD_END) {
        return Err(Stop::Unreadable(source.location(), detect::describe(source.head())));
    }
    let mut template = Original { syntax: Syntax::Iso2709, bytes: Vec::new(), context: String::new() };
    source.note_encoding(&mut template, false);
    if let Some(charset) = source.charset.filter(|_| source.converted_from().is_none()) {
        context::add(&mut template.context, CHARSET, charset::name(charset));
    }
    let (mut offset, mut count) = (0, 0);
    let mut chunk = Vec::new();
    loop {
        chunk.clear();
        let length = source.by_ref().take(limits::RECORD_BYTES as u64).read_until(RECORD_END, &mut chunk)?;
        if length == 0 {
            return Ok(());
        }
        let oversized = length == limits::RECORD_BYTES && chunk.last() != Some(&RECORD_END);
        let mut rest = without_filler(&chunk);
        while !rest.is_empty() {
            count += 1;
            let start = (offset + length - rest.len()) as u64;
            let location = Location { record: Some(count), offset: Some(start), ..source.location() };
            let (record, after) = rest.split_at(next_leader(rest).unwrap_or(rest.len()));
            rest = without_filler(after);
            sink.emit(if rest.is_empty() && oversized {
                Event::Rejected(location, super::too_large())
            } else if is_cut_short(record) {
                Event::Rejected(location, Fault::new("the record breaks off before its end; copy or export it again"))
            } else {
                Event::Record(Original { bytes: record.to_vec(), ..template.clone() }, location)
            })?;
        }
        offset += length + if oversized { source.skip_until(RECORD_END)? } else { 0 };
    }
}

/// Skips what stands between records: line breaks, padding, and the marks left by joining files.
fn without_filler(mut bytes: &[u8]) -> &[u8] {
    // Blanks may be a leader's length, unless nothing else follows.
    while let [b'\r' | b'\n' | b'\t' | 0 | 0x1A | RECORD_END, rest @ ..] | [0xEF, 0xBB, 0xBF, rest @ ..] = bytes {
        bytes = rest;
    }
    let unpadded = bytes.trim_ascii_start();
    if unpadded.is_empty() || starts_with_leader(unpadded) { unpadded } else { bytes }
}

fn starts_with_leader(bytes: &[u8]) -> bool {
    bytes.get(..5).and_then(number).is_some() && bytes.get(10..12) == Some(b"22") && bytes.get(20..22) == Some(b"45")
}

/// Where the next record starts, if this one has lost its end and runs into it.
fn next_leader(bytes: &[u8]) -> Option<usize> {
    let stated = bytes.get(..5).and_then(number)?;
    if stated == bytes.len() {
        return None;
    }
    let mut candidates = memchr::memmem::find_iter(bytes, b"450").filter_map(|at| at.checked_sub(20));
    candidates.find(|start| *start > 0 && bytes.get(*start..).is_some_and(starts_with_leader_and_directory))
}

fn starts_with_leader_and_directory(bytes: &[u8]) -> bool {
    let base = bytes.get(12..17).and_then(number).filter(|base| *base > LEADER_LENGTH);
    starts_with_leader(bytes) && base.is_some_and(|base| bytes.get(base - 1) == Some(&FIELD_END))
}

fn is_cut_short(record: &[u8]) -> bool {
    let stated = record.get(..5).and_then(number);
    record.last() != Some(&RECORD_END) && stated.is_some_and(|stated| stated > record.len() + 1)
}

pub fn parse<'a>(original: &'a Original, warnings: &mut Vec<String>) -> Result<Record<'a>, Fault> {
    let bytes = original.bytes.as_slice();
    let layout = directory::layout(bytes)?;
    if layout.recovered || layout.leader.get(..5).and_then(number) != Some(bytes.len()) {
        warnings.push(if bytes.len() > LONGEST_RECORD {
            format!("the record has {} bytes, more than ISO 2709 allows; it was read by its terminators", bytes.len())
        } else {
            "a length in the leader or directory is wrong; the record was read by its terminators".to_owned()
        });
    }
    if let Some(charset) = context::get(&original.context, CHARSET) {
        return Ok(decoded(bytes, &layout, Charset::named(&charset)?, warnings));
    }
    let declared_by_leader = if layout.leader.get(9) == Some(&b'a') { UTF8 } else { Charset::Marc8 };
    if let Some(text) = charset::as_utf8(bytes) {
        let record = assemble(&layout, warnings, |span| (Cow::Borrowed(text.get(span).unwrap_or_default()), None));
        // UNIMARC files commonly keep an old code in field 100 after their conversion to UTF-8.
        if declared_by_leader != UTF8 && !text.is_ascii() && !dialect::is_unimarc(&record) {
            warnings.push(misdeclared(declared_by_leader, UTF8));
        }
        return Ok(record);
    }
    let sketch = decoded(bytes, &layout, UTF8, &mut Vec::new());
    let (native, declared) = match Dialect::of(&sketch) {
        Ok(dialect) if dialect.is_unimarc() => (Charset::Iso5426, declared_in_unimarc(&sketch, dialect)),
        _ => (Charset::Marc8, declared_by_leader),
    };
    let found = charset::detect(bytes, native, declared);
    if found != declared {
        warnings.push(misdeclared(declared, found));
    }
    Ok(decoded(bytes, &layout, found, warnings))
}

fn declared_in_unimarc(record: &Record<'_>, dialect: Dialect) -> Charset {
    let at = if dialect == Dialect::UnimarcAuthority { 13 } else { 26 };
    let code = record.subfield(100, 'a').and_then(|coded| coded.get(at..at + 2));
    if code == Some("50") { UTF8 } else { Charset::Iso5426 }
}

fn misdeclared(declared: Charset, found: Charset) -> String {
    let (declared, found) = (charset::name(declared), charset::name(found));
    format!("the record declares {declared} but was read as {found}; if that is wrong, give --encoding")
}

fn decoded<'a>(bytes: &'a [u8], layout: &Layout<'_>, charset: Charset, warnings: &mut Vec<String>) -> Record<'a> {
    assemble(layout, warnings, |span| charset::decode(bytes.get(span).unwrap_or_default(), charset))
}

fn assemble<'a>(
    layout: &Layout<'_>,
    warnings: &mut Vec<String>,
    text_of: impl Fn(std::ops::Range<usize>) -> (Cow<'a, str>, Option<usize>),
) -> Record<'a> {
    let mut record = Record { fields: Vec::with_capacity(layout.fields.len()), ..Record::default() };
    record.set_leader(layout.leader);
    for (tag, span) in &layout.fields {
        let (text, unmapped) = text_of(span.clone());
        let (field, flaw) = Field::parse(*tag, text);
        let unmapped = unmapped.map(|at| (at, "a byte is not in the character set, and was read as U+FFFD"));
        for (at, what) in flaw.map(|flaw| (0, flaw)).into_iter().chain(unmapped) {
            warnings.push(format!("field {tag}, offset {} in the record: {what}", span.start + at));
        }
        record.fields.push(field);
    }
    record
}

/// The record's bytes. A length or offset too large for its digits is written as nines, as library systems do, and
/// the record can then be read only by its terminators: see [`fits`].
pub fn write(record: &Record<'_>) -> Vec<u8> {
    let mut directory = String::with_capacity(record.fields.len() * ENTRY_LENGTH);
    let mut data = Vec::new();
    for field in &record.fields {
        let start = data.len();
        if !field.is_control() {
            data.extend(field.indicators.map(|indicator| u8::try_from(indicator).unwrap_or(b' ')));
        }
        data.extend_from_slice(field.data.as_bytes());
        data.push(FIELD_END);
        let length = (data.len() - start).min(LONGEST_FIELD);
        directory.push_str(&format!("{}{length:04}{:05}", field.tag, start.min(LONGEST_RECORD)));
    }
    let base = LEADER_LENGTH + directory.len() + 1;
    let mut leader = record.leader;
    leader[..5].copy_from_slice(format!("{:05}", (base + data.len() + 1).min(LONGEST_RECORD)).as_bytes());
    leader[12..17].copy_from_slice(format!("{:05}", base.min(LONGEST_RECORD)).as_bytes());
    [&leader, directory.as_bytes(), &[FIELD_END], &data, &[RECORD_END]].concat()
}

/// Whether ISO 2709 can state the length of the record and of each of its fields.
pub fn fits(record: &Record<'_>) -> bool {
    let lengths = || record.fields.iter().map(|field| field.data.len() + if field.is_control() { 1 } else { 3 });
    lengths().all(|length| length <= LONGEST_FIELD)
        && LEADER_LENGTH + 2 + lengths().map(|length| length + ENTRY_LENGTH).sum::<usize>() <= LONGEST_RECORD
}
