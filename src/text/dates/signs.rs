//! The text of a date as numbers and the signs between them.

use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::LATEST_YEAR;
use super::calendar::Era;
use crate::table;
use crate::text::ascii_digit;

/// Only so much of a text is read.
const MOST_CHARACTERS: usize = 400;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Number {
    pub value: i32,
    pub digits: usize,
    /// How many more years it may be: 9 for `197u`.
    pub spread: i32,
    pub month: Option<u8>,
    pub day: Option<u8>,
    pub era: Option<Era>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    Number(Number),
    /// A number in words or Roman numerals.
    Ordinal(u8),
    Month(u8, Era),
    Era(Era),
    Dash,
    Slash,
    /// A full stop between two numbers.
    Stop,
    /// A bracket, comma or equals sign.
    Break,
    Or,
    And,
    Between,
    Correction,
    Approximate,
    Century,
    Born,
    Died,
    Active,
}

static WORDS: LazyLock<HashMap<&str, Sign>> = LazyLock::new(|| {
    let rows = table::rows(include_str!("../../../indexes/date-words.tsv"));
    rows.flat_map(|row| {
        let sign = meaning(row.get("meaning"), row.get("number").parse().unwrap_or_default());
        debug_assert!(sign.is_some(), "unknown meaning in {row:?}");
        row.list("words", ' ').filter_map(move |word| Some((word, sign?)))
    })
    .collect()
});

fn meaning(name: &str, number: u8) -> Option<Sign> {
    Some(match name {
        "hijri" => Sign::Era(Era::Hijri),
        "solar" => Sign::Era(Era::SolarHijri),
        "common" => Sign::Era(Era::Common),
        "bce" => Sign::Era(Era::BeforeCommon),
        "approximate" => Sign::Approximate,
        "born" => Sign::Born,
        "died" => Sign::Died,
        "active" => Sign::Active,
        "century" => Sign::Century,
        "or" => Sign::Or,
        "and" => Sign::And,
        "between" => Sign::Between,
        "to" => Sign::Dash,
        "correction" => Sign::Correction,
        "ordinal" => Sign::Ordinal(number),
        "month" => Sign::Month(number, Era::Common),
        "hijri month" => Sign::Month(number, Era::Hijri),
        _ => return None,
    })
}

/// Whether it has no word but those of dates, and starts with none that could as well be a name or an initial.
pub fn only_signs(text: &str) -> bool {
    let (signs, all_known) = read(text);
    all_known
        && !matches!(signs.first(), Some(Sign::Month(..) | Sign::Ordinal(_) | Sign::Era(_) | Sign::Or | Sign::And))
}

pub fn signs(text: &str) -> Vec<Sign> {
    read(text).0
}

fn read(text: &str) -> (Vec<Sign>, bool) {
    let mut all_known = true;
    let characters: Vec<char> =
        text.nfkd().take(MOST_CHARACTERS).flat_map(char::to_lowercase).filter_map(plain).collect();
    let supplied = text.contains(['[', ']']);
    let mut signs = Vec::new();
    let mut rest = characters.as_slice();
    while let [first, after @ ..] = rest {
        let after_number = matches!(signs.last(), Some(Sign::Number(_)));
        rest = match (first, after) {
            ('t', [_, _, ':', ..]) if after_number => skip(after, |c| is_digit(c) || ":.+-z".contains(c)),
            _ if is_digit(*first) => number(rest, supplied, &mut signs),
            _ if first.is_alphabetic() => {
                let (sign, after) = word(rest);
                // The th of 12th says nothing.
                all_known &= sign.is_some() || (after_number && rest.len() - after.len() <= 2);
                signs.extend(sign);
                after
            }
            ('.', ['.', after @ ..]) if after_number || after.first().is_some_and(|&c| is_digit(c)) => {
                signs.push(Sign::Dash);
                after
            }
            ('.', [next, ..]) if after_number && is_digit(*next) => {
                signs.push(Sign::Stop);
                after
            }
            _ => {
                signs.extend(punctuation(*first));
                after
            }
        };
    }
    (signs, all_known)
}

fn plain(character: char) -> Option<char> {
    match character {
        'ة' => Some('ه'),
        'ى' | 'ی' => Some('ي'),
        '؟' => Some('?'),
        '\u{2010}'..='\u{2015}' | '−' => Some('-'),
        'ـ' | '\u{2B0}'..='\u{2FF}' | '‘' | '’' | '\'' => None,
        '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => None,
        _ => Some(character).filter(|&c| !is_combining_mark(c)),
    }
}

fn punctuation(character: char) -> Option<Sign> {
    match character {
        '-' => Some(Sign::Dash),
        '/' => Some(Sign::Slash),
        '?' | '~' | '%' => Some(Sign::Approximate),
        '*' => Some(Sign::Born),
        '†' => Some(Sign::Died),
        '[' | ']' | '(' | ')' | '=' | ',' | '،' | ';' | '؛' => Some(Sign::Break),
        _ => None,
    }
}

fn is_digit(character: char) -> bool {
    ascii_digit(character).is_ascii_digit()
}

fn skip(text: &[char], wanted: impl Fn(char) -> bool) -> &[char] {
    text.get(text.iter().take_while(|&&c| wanted(c)).count()..).unwrap_or_default()
}

/// Reads the longest run of up to three words that the table knows, or passes over one word.
fn word(text: &[char]) -> (Option<Sign>, &[char]) {
    let (mut joined, mut rest) = (String::new(), text);
    let mut found = (None, skip(text, char::is_alphabetic));
    for _ in 0..3 {
        joined.extend(rest.iter().take_while(|c| c.is_alphabetic()));
        rest = skip(rest, char::is_alphabetic);
        if let Some(&sign) = WORDS.get(joined.as_str()) {
            found = (Some(sign), rest);
        }
        rest = skip(rest, |c| matches!(c, ' ' | '.' | '-'));
        if !rest.first().is_some_and(|c| c.is_alphabetic()) {
            break;
        }
    }
    // `c. 1850` is circa, but `c1850` is a copyright date.
    let circa = matches!(text, ['c', '.' | ' ', ..]).then_some(Sign::Approximate);
    (found.0.or(circa), found.1)
}

fn number<'a>(text: &'a [char], supplied: bool, signs: &mut Vec<Sign>) -> &'a [char] {
    let digits_of = |text: &[char]| text.iter().copied().take_while(|&c| is_digit(c)).collect::<Vec<_>>();
    let (mut digits, mut rest) = (digits_of(text), skip(text, is_digit));
    if let [']', after @ ..] = rest
        && digits.len() + digits_of(after).len() == 4
    {
        digits.extend(digits_of(after));
        rest = skip(after, is_digit);
    }
    if digits.len() == 4 && !digits.iter().all(char::is_ascii) && value(&digits) > LATEST_YEAR {
        digits.reverse();
    }
    let mut number = Number { value: value(&digits), digits: digits.len(), ..Number::default() };
    match digits.split_at_checked(4) {
        None | Some((_, [])) => rest = unknown_digits(&mut number, rest, supplied),
        Some((year, more)) if matches!(more.len(), 2 | 4) => {
            // 19581959 and 194249 have lost a dash; 19580312 is a day.
            let parts = if more.len() == 4 && value(more) > 1231 { more.chunks(4) } else { more.chunks(2) };
            number = Number { value: value(year), digits: 4, ..number };
            for part in parts {
                signs.extend([Sign::Number(number), Sign::Dash]);
                number = Number { value: value(part), digits: part.len(), ..number };
            }
        }
        Some(_) => return rest,
    }
    // The negative years of EDTF and XML Schema count a year 0.
    if digits.first() == Some(&'0')
        && digits.len() == 4
        && matches!(signs[..], [Sign::Dash] | [.., Sign::Slash, Sign::Dash])
    {
        signs.pop();
        number = Number { value: number.value + 1, era: Some(Era::BeforeCommon), ..number };
    }
    signs.push(Sign::Number(number));
    rest
}

fn value(digits: &[char]) -> i32 {
    digits.iter().take(4).fold(0, |value, &digit| value * 10 + i32::from(ascii_digit(digit) as u8 - b'0'))
}

/// Widens `197u`, `19XX`, `198-`, `[19--?]`, `[198?]` and `1970s` to their decade or century.
fn unknown_digits<'a>(number: &mut Number, rest: &'a [char], supplied: bool) -> &'a [char] {
    let missing = 4 - number.digits;
    let run = |marks: &str| rest.iter().take(missing).take_while(|&&c| marks.contains(c)).count();
    let range_follows = skip(rest, |c| "- ".contains(c)).iter().take(1).any(|c| c.is_alphanumeric());
    let dashed = run("-_") > 0 && (!range_follows || run("-_") == 2);
    let taken = match (number.digits, number.value, rest) {
        (4, year, ['s', ..]) if year % 10 == 0 => {
            number.spread = if year % 100 == 0 && year < 1900 { 99 } else { 9 };
            return rest.get(1..).unwrap_or_default();
        }
        (1..=3, ..) if run("ux") == missing => missing,
        (2, 10..=20, _) if dashed || run("?") == 2 => run("-_?"),
        (3, 130..=209, _) if dashed => 1,
        (3, 180..=209, _) if supplied && !range_follows => 0,
        _ => return rest,
    };
    let scale = (0..missing).fold(1, |scale, _| scale * 10);
    *number = Number { value: number.value * scale, digits: 4, spread: scale - 1, ..*number };
    rest.get(taken..).unwrap_or_default()
}
