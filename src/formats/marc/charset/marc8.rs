//! MARC-8 and ISO 5426: sets chosen by escape sequences, with marks written before their letter.

use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::char::{compose, is_combining_mark};

use crate::formats::cleaning::reference;
use crate::table;

pub const ESCAPE: u8 = 0x1B;
/// The sets, by the last byte of their escape sequence.
pub const EXTENDED_LATIN: u8 = b'E';
pub const ISO_5426: u8 = b'P';
const ASCII: u8 = b'B';
const EAST_ASIAN: u8 = b'1';

/// The second half of a ligature, which Unicode writes as one mark after the first letter.
const NOTHING: char = '\0';
const SUPERSCRIPT_ALEF: char = '\u{670}';

static CHARACTERS: LazyLock<HashMap<(u8, u32), char>> = LazyLock::new(|| {
    let hexadecimal = |digits: &str| u32::from_str_radix(digits, 16).ok();
    let mut characters = HashMap::default();
    for row in table::rows(include_str!("../../../../schema/marc-characters.tsv")) {
        let (Some(set), Some(from)) = (row.get("set").bytes().next(), hexadecimal(row.get("from"))) else { continue };
        let run = row.list("code_points", ' ').filter_map(|digits| char::from_u32(hexadecimal(digits)?));
        characters.extend((from..).zip(run).map(|(code, character)| ((set, code), character)));
    }
    characters
});

fn character_in(set: u8, byte: u8) -> Option<char> {
    match byte {
        0..=0x20 => Some(char::from(byte)),
        0x88 | 0x98 => Some('\u{98}'),
        0x89 | 0x9C => Some('\u{9C}'),
        0x8D => Some('\u{200D}'),
        0x8E => Some('\u{200C}'),
        _ if set == ASCII => Some(char::from(byte & 0x7F)),
        _ => CHARACTERS.get(&(set, u32::from(byte & 0x7F))).copied(),
    }
}

fn precedes_its_letter(character: char) -> bool {
    !character.is_ascii() && is_combining_mark(character) && character != SUPERSCRIPT_ALEF
}

/// Reads what follows an escape: which half of the code table changes, to which set, and the bytes after that.
fn designation(after_escape: &[u8]) -> Option<(usize, u8, &[u8])> {
    let (half, rest) = match after_escape {
        [b's', rest @ ..] => return Some((0, ASCII, rest)),
        [set @ (b'g' | b'b' | b'p'), rest @ ..] => return Some((0, *set, rest)),
        [b'$', b')' | b'-', rest @ ..] | [b')' | b'-', rest @ ..] => (1, rest),
        [b'$', b'(' | b',', rest @ ..] | [b'$' | b'(' | b',', rest @ ..] => (0, rest),
        _ => return None,
    };
    let (set, rest) = rest.strip_prefix(b"!").unwrap_or(rest).split_first()?;
    set.is_ascii_alphanumeric().then_some((half, *set, rest))
}

/// Whether `bytes` switch between character sets.
pub fn has_escapes(bytes: &[u8]) -> bool {
    memchr::memchr_iter(ESCAPE, bytes).any(|at| bytes.get(at + 1..).and_then(designation).is_some())
}

/// The text of `bytes`, whose upper half starts as the set `upper`, and the offset of the first byte that means nothing.
pub fn decode(bytes: &[u8], upper: u8) -> (String, Option<usize>) {
    let mut text = String::with_capacity(bytes.len());
    let mut marks = String::new();
    let mut sets = [ASCII, upper];
    let mut unmapped = None;
    let mut rest = bytes;
    while let Some((&byte, after)) = rest.split_first() {
        let offset = bytes.len() - rest.len();
        rest = after;
        let set = sets[usize::from(byte >> 7)];
        // A reference is in ASCII even within another set, and a mark that it gives already follows its letter.
        if byte == b'&'
            && let Some((character, length)) = reference(after)
        {
            text.push(character);
            text.extend(marks.drain(..));
            rest = after.split_at(length).1;
            continue;
        }
        let character = match (byte, after) {
            (ESCAPE, _) => match designation(after) {
                Some((half, set, after)) => {
                    (sets[half], rest) = (set, after);
                    continue;
                }
                None => None,
            },
            (0x1F, _) => {
                text.extend(marks.drain(..));
                sets = [ASCII, upper];
                Some(char::from(byte))
            }
            (0x21..=0x7F | 0xA1..=0xFE, [second @ 0x20..=0xFF, third, after @ ..])
                if set == EAST_ASIAN && *third != 0x1F =>
            {
                rest = after;
                CHARACTERS.get(&(set, u32::from_be_bytes([0, byte, *second, *third]) & 0x7F_7F7F)).copied()
            }
            _ => character_in(set, byte),
        };
        match character {
            Some(NOTHING) => {}
            Some(mark) if precedes_its_letter(mark) => marks.push(mark),
            _ => {
                unmapped = unmapped.or(character.is_none().then_some(offset));
                text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
                text.extend(marks.drain(..));
            }
        }
    }
    text.push_str(&marks);

    (text, unmapped)
}

/// How many bytes outside ASCII make no sense in the set `upper`: unmapped ones, and marks that fit no letter.
pub fn misfits(bytes: &[u8], upper: u8) -> usize {
    let is_mark = |byte: &&u8| !byte.is_ascii() && character_in(upper, **byte).is_some_and(precedes_its_letter);
    let fits = |at: usize, byte: u8| match character_in(upper, byte) {
        Some(mark) if precedes_its_letter(mark) => {
            let base = bytes.iter().skip(at + 1).take(2).find(|byte| !is_mark(byte));
            let base = base.and_then(|&base| character_in(if base.is_ascii() { ASCII } else { upper }, base));
            // The common accents are precomposed with every letter that really takes them.
            base.is_some_and(|base| base.is_alphabetic() && (mark > '\u{30C}' || compose(base, mark).is_some()))
        }
        other => other.is_some(),
    };
    bytes.iter().enumerate().filter(|(at, byte)| !byte.is_ascii() && !fits(*at, **byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_set_is_decoded() {
        for (bytes, expected) in [
            (&b"\xF2Ha\xE5\xF2d"[..], "H\u{323}ad\u{304}\u{323}"),
            (b"\x1B(3cJGH\x1B(B 1", "كتاب 1"),
            (b"\x1B)3\xE3\xCA\xC7\xC8", "كتاب"),
            (b"\x1B(3nc\x1B)4\xA9", "ك\u{64E}پ"),
            (b"\x1B(3c\x1Fbc", "ك\u{1F}bc"),
            (b"\x1B(NMIR\x1B(2`", "мирא"),
            (b"\x1B$1!0! !0!\x1B(B.", "一 一."),
            (b"H\x1Bb2\x1BsO", "H₂O"),
            (b"\xEBt\xECs", "t\u{361}s"),
            (b"&#x1E96;\x1B(3c&#x200F;", "ẖك\u{200F}"),
        ] {
            assert_eq!(decode(bytes, EXTENDED_LATIN), (expected.to_owned(), None));
        }
        assert_eq!(decode(b"\xC2et\xC2e \xFA", ISO_5426).0, "e\u{301}te\u{301} œ");
    }

    #[test]
    fn an_unmapped_byte_is_marked_and_located() {
        assert_eq!(decode(b"ab\xFFc\x1B", EXTENDED_LATIN), ("ab\u{FFFD}c\u{FFFD}".to_owned(), Some(2)));
    }
}
