//! Text as the model wants it: composed, on one line, without closing punctuation. Every format trims its headings
//! here, so that they meet.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{compose, is_combining_mark};

/// Words whose full stop is their own.
const ABBREVIATIONS: [&str; 21] = [
    "jr", "sr", "dr", "mr", "mrs", "st", "inc", "ltd", "co", "corp", "bros", "dept", "etc", "ed", "ca", "cent", "ill",
    "pp", "vol", "vols", "rev",
];

/// The value with all its punctuation.
pub fn clean(raw: &str) -> String {
    composed(with_references_resolved(raw).trim_matches(is_blank))
}

/// A name, term or title, without closing punctuation.
pub fn term(raw: &str) -> String {
    let resolved = with_references_resolved(raw);
    let mut text = without_separators(without_leading_punctuation(resolved.trim_start_matches(is_blank)));
    if let Some(before) = text.strip_suffix('.')
        && !keeps_full_stop(before)
    {
        text = without_separators(before);
    }
    composed(text)
}

/// A note, which keeps the full stop of its last sentence.
pub fn prose(raw: &str) -> String {
    composed(without_separators(with_references_resolved(raw).trim_start_matches(is_blank)))
}

/// `raw` without spaces or invisible marks at its ends.
pub fn trim(raw: &str) -> &str {
    raw.trim_matches(is_blank)
}

pub fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || character.is_control()
        || matches!(character, '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}')
        || matches!(character, '\u{FEFF}' | '\u{FFFD}')
}

fn without_separators(text: &str) -> &str {
    text.trim_end_matches(|c| matches!(c, ',' | ';' | ':' | '/' | '=' | '،' | '؛') || is_blank(c))
}

/// Typed in a left-to-right editor, the closing punctuation of Arabic text ends up at its start.
fn without_leading_punctuation(text: &str) -> &str {
    let Some(rest) = text.strip_prefix(['.', ',', ':', ';', '/', '،', '؛']) else { return text };
    let rest = rest.trim_start_matches(is_blank);
    if rest.starts_with(|c| matches!(c, '\u{621}'..='\u{6D3}')) { rest } else { text }
}

/// Whether a full stop after `before` belongs to an initial, an abbreviation or an ellipsis.
fn keeps_full_stop(before: &str) -> bool {
    let word = before.rsplit([' ', '.', '-', ',', '(', '[']).next().unwrap_or_default();
    let mut letters = word.chars().filter(|c| c.is_ascii() || !(is_combining_mark(*c) || matches!(c, 'ʻ' | 'ʿ')));
    let is_initial = letters.next().is_some_and(char::is_alphabetic) && letters.next().is_none();
    is_initial || before.ends_with("..") || ABBREVIATIONS.iter().any(|short| short.eq_ignore_ascii_case(word))
}

/// The character that `#x1E25;` after an ampersand stands for, and the length of that.
pub fn reference(after_ampersand: &[u8]) -> Option<(char, usize)> {
    let end = after_ampersand.iter().take(10).position(|byte| *byte == b';')?;
    let number = str::from_utf8(after_ampersand.get(..end)?).ok()?.strip_prefix('#')?;
    let (digits, radix) = number.strip_prefix(['x', 'X']).map_or((number, 10), |digits| (digits, 16));
    let character = char::from_u32(u32::from_str_radix(digits, radix).ok()?)?;
    (character >= ' ').then_some((character, end + 1))
}

/// References are how MARC-8 holds a character that it lacks, and they are often left behind in UTF-8.
fn with_references_resolved(text: &str) -> Cow<'_, str> {
    if memchr::memchr(b'&', text.as_bytes()).is_none() {
        return Cow::Borrowed(text);
    }
    let mut pieces = text.split('&');
    let mut resolved = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (character, length) = reference(piece.as_bytes()).unwrap_or(('&', 0));
        resolved.push(character);
        resolved.push_str(piece.split_at(length).1);
    }
    Cow::Owned(resolved)
}

/// Whether NFC leaves the character alone whatever stands before it. Nearly all Latin and Arabic text is such.
fn is_settled(character: char) -> bool {
    matches!(character,
        '!'..='~' | '\u{A1}'..='\u{2FF}' | '\u{400}'..='\u{482}' | '\u{5D0}'..='\u{5EA}' | '،' | '\u{61B}'..='\u{64A}'
        | '\u{660}'..='\u{66F}' | '\u{671}'..='\u{6D5}' | '\u{1E00}'..='\u{1EFF}' | '\u{2010}'..='\u{2027}')
}

/// How many bytes at the start of `text` need no change.
fn settled_length(text: &str, after_space: bool) -> usize {
    let mut rest = text.as_bytes();
    loop {
        let read = text.len() - rest.len();
        rest = match rest {
            [b' ', ..] if read == 0 && after_space => return 0,
            [b' ', b' ', ..] => return read + 1,
            // ASCII and the Arabic letters, without decoding them.
            [b' '..=b'~', after @ ..] | [0xD8, 0x9B..=0xBF, after @ ..] | [0xD9, 0x80..=0x8A, after @ ..] => after,
            _ => match text[read..].chars().next().filter(|&letter| is_settled(letter)) {
                Some(letter) => &rest[letter.len_utf8()..],
                None => return read,
            },
        };
    }
}

/// NFC with single spaces and no control characters. Only the letters that carry marks go through the normaliser.
fn composed(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    let mut rest = text;
    loop {
        let (settled, unsettled) = rest.split_at(settled_length(rest, out.is_empty() || out.ends_with(' ')));
        out.push_str(settled);
        let mut characters = unsettled.chars();
        let Some(first) = characters.next() else { return out };
        let is_gap = |c: char| c.is_whitespace() || c.is_control();
        if is_gap(first) {
            if first.is_whitespace() && !out.is_empty() && !out.ends_with(' ') {
                out.push(' ');
            }
            rest = characters.as_str();
            continue;
        }
        let marks;
        (marks, rest) = unsettled.split_at(unsettled.find(|c| is_settled(c) || is_gap(c)).unwrap_or(unsettled.len()));
        let base = out.pop();
        let single = base.filter(|base| base.is_ascii() && marks.len() == first.len_utf8());
        match single.and_then(|base| compose(base, first)) {
            Some(letter) => out.push(letter),
            None => out.extend(base.into_iter().chain(marks.chars()).nfc()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_term_loses_only_its_closing_punctuation() {
        for (raw, expected) in [
            ("Sufism.", "Sufism"),
            ("H\u{323}usayn, T\u{323}a\u{304}ha\u{304},", "Ḥusayn, Ṭāhā"),
            ("حسين، طه،", "حسين، طه"),
            ("\u{200F}الأيام /\u{202A}\u{202A}", "الأيام"),
            (".قوانين، الخ", "قوانين، الخ"),
            (".NET", ".NET"),
            ("Ritchie, Dennis M.,", "Ritchie, Dennis M."),
            ("Smith, H\u{323}.", "Smith, Ḥ."),
            ("Laws, etc.", "Laws, etc."),
            ("1941-.", "1941-"),
            ("And then...", "And then..."),
            ("two\n  lines\u{7}\n", "two lines"),
            ("&#xfffd;العقد &#x627;لفريد/", "العقد الفريد"),
            ("R&D &#; &#x1F;x", "R&D &#; &#x1F;x"),
            ("\u{98}Le \u{9C}monde", "Le monde"),
            (" . ", ""),
        ] {
            assert_eq!(term(raw), expected, "{raw}");
        }
        assert_eq!(prose("Includes index. "), "Includes index.");
    }

    proptest! {
        #[test]
        fn the_short_cut_gives_true_nfc(text in "[a-eṭāاوي\u{300}-\u{345}\u{64B}-\u{655}\u{1100}\u{1161}\u{11A8}\u{212B}]{0,12}") {
            prop_assert_eq!(composed(&text), text.nfc().collect::<String>());
        }
    }
}
