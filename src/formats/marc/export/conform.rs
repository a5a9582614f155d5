//! Mending what other programs would refuse in a record.

use crate::formats::marc::dialect::Dialect;
use crate::formats::marc::record::{Field, Record, Tag};
use crate::formats::marc::syntax::iso2709::LONGEST_FIELD;
use crate::formats::marc::text;

/// Makes the leader say what is true of every record that is written.
pub fn leader(record: &mut Record<'_>, dialect: Dialect) {
    let leader = &mut record.leader;
    for (at, byte) in leader.iter_mut().enumerate() {
        match at {
            0..=4 | 12..=16 if !byte.is_ascii_digit() => *byte = b'0',
            _ if !byte.is_ascii_alphanumeric() => *byte = b' ',
            _ => {}
        }
    }
    if leader[5] == b' ' {
        leader[5] = b'n';
    }
    if !leader[6].is_ascii_alphabetic() {
        leader[6] = if dialect == Dialect::Authority { b'z' } else { b'a' };
    }
    leader[9..12].copy_from_slice(b"a22");
    leader[20..].copy_from_slice(b"4500");
}

/// Fits the record to the MARCXML schema, keeping every value.
pub fn to_schema(record: &mut Record<'_>) {
    record.fields.retain(|field| field.is_control() || field.subfields().next().is_some());
    for field in &mut record.fields {
        let upper = field.tag.as_str().to_ascii_uppercase();
        let is_legal = upper != "000" && upper.bytes().all(|byte| byte.is_ascii_alphanumeric());
        let tag = Tag::new(upper.as_bytes()).filter(|_| is_legal).unwrap_or(Tag::of(999));
        if field.is_control() != tag.is_control() {
            let values = text::joined(field.subfields().map(|(_, value)| value));
            *field = Field::control(tag, if field.is_control() { &field.data } else { &values });
        }
        field.tag = tag;
        field.indicators =
            field.indicators.map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { ' ' });
        let is_code = |code: char| code.is_ascii_graphic() && !matches!(code, '@' | '|');
        if field.subfields().any(|(code, _)| !is_code(code)) {
            let mut mended = Field::new(tag, field.indicators);
            field.subfields().for_each(|(code, value)| mended.push(if is_code(code) { code } else { '?' }, value));
            *field = mended;
        }
    }
    record.fields.sort_by_key(|field| !field.is_control());
}

/// Continues a note that is too long for one field of ISO 2709 in further fields.
pub fn split_long_notes(record: &mut Record<'_>) {
    const ROOM: usize = LONGEST_FIELD - 3;
    let is_authority = record.leader[6] == b'z';
    let is_long_note = |field: &Field<'_>| {
        let notes = if is_authority { 663..=688 } else { 500..=599 };
        field.data.len() > ROOM && notes.contains(&field.tag.number())
    };
    if !record.fields.iter().any(is_long_note) {
        return;
    }
    for field in std::mem::take(&mut record.fields) {
        if !is_long_note(&field) {
            record.fields.push(field);
            continue;
        }
        let empty = Field::new(field.tag, field.indicators);
        let mut piece = empty.clone();
        for (code, mut value) in field.subfields() {
            while !value.is_empty() {
                let end = value.floor_char_boundary(ROOM - 5);
                let space = value.split_at(end).0.rfind(' ').filter(|at| *at > 0 && end < value.len());
                let (text, rest) = value.split_at(space.unwrap_or(end));
                if piece.data.len() + 1 + code.len_utf8() + text.len() > ROOM {
                    record.fields.push(std::mem::replace(&mut piece, empty.clone()));
                }
                piece.push(code, text);
                value = rest.trim_start();
            }
        }
        record.fields.push(piece);
    }
}
