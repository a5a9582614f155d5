//! From letters as written to letters as compared.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::{decompose_canonical, is_combining_mark};

use super::ascii_digit;
use crate::table;

pub const AYN: char = 'ʻ';
pub const HAMZA: char = 'ʼ';
pub const NON_JOINER: char = '\u{200C}';

static LETTERS: LazyLock<HashMap<char, &str>> = LazyLock::new(|| {
    let rows = table::rows(include_str!("../../indexes/letters.tsv"));
    rows.flat_map(|row| row.get("from").chars().map(move |letter| (letter, row.get("to")))).collect()
});

/// The letters of nearly all text. None of them joins with the one before it, so each can be looked up alone.
const USUAL: [RangeInclusive<char>; 6] =
    [' '..='~', 'À'..='ž', 'ʻ'..='ʼ', 'ء'..='غ', 'ف'..='ي', '\u{1E00}'..='\u{1E95}'];

/// What one of the usual letters becomes, if that is one letter.
struct ByLetter(Vec<Option<char>>);

impl ByLetter {
    fn of(convert: impl Fn(char) -> String) -> Self {
        let mut table = Vec::new();
        for letter in USUAL.into_iter().flatten() {
            table.resize(letter as usize, None);
            table.push(convert(letter).parse().ok());
        }
        Self(table)
    }

    #[inline]
    fn get(&self, letter: char) -> Option<char> {
        *self.0.get(letter as usize)?
    }
}

static EXACT: LazyLock<ByLetter> = LazyLock::new(|| ByLetter::of(|letter| normalised(&letter.to_string())));
static FOLDED: LazyLock<ByLetter> = LazyLock::new(|| {
    ByLetter::of(|letter| {
        let mut folded = String::new();
        fold_letter(letter, |piece| folded.push(piece));
        folded
    })
});

/// What one of the usual letters ends as in a key, if that is one letter.
#[inline]
pub fn folded_letter(letter: char) -> Option<char> {
    static TABLE: LazyLock<ByLetter> = LazyLock::new(|| ByLetter::of(|letter| fold(&exact(&letter.to_string()))));
    TABLE.get(letter)
}

/// Whether it is a combining mark; for the usual letters, without a search of Unicode's tables.
#[inline]
pub fn is_mark(character: char) -> bool {
    !matches!(character, ..'\u{300}' | '\u{620}'..='\u{64A}' | '\u{1E00}'..='\u{1EFF}') && is_combining_mark(character)
}

/// Direction marks, joiners, tatweel and the like: they change how a word looks, never which word it is.
pub fn is_invisible(character: char) -> bool {
    matches!(character, '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{640}' | '\u{200C}'..='\u{200F}')
        || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}')
        || matches!(character, '\u{88}' | '\u{89}' | '\u{98}' | '\u{9C}')
}

/// The one sign for each of the many that stand for ayn or hamza.
pub fn romanisation_sign(character: char) -> Option<char> {
    match character {
        'ʻ' | 'ʿ' | '‘' | '`' | 'ʽ' | 'ˁ' | '‛' => Some(AYN),
        'ʼ' | 'ʾ' | '’' | '\'' | '´' | 'ʹ' | 'ʺ' | 'ˀ' | '′' => Some(HAMZA),
        _ => None,
    }
}

/// The spelling as meant: lower case, composed, without presentation forms or invisible marks.
///
/// A zero-width non-joiner stays, for it may part two words.
pub fn exact(text: &str) -> String {
    let (table, mut exact) = (&*EXACT, String::with_capacity(text.len()));
    match text.chars().try_for_each(|letter| table.get(letter).map(|letter| exact.push(letter))) {
        Some(()) => exact,
        None => normalised(text),
    }
}

fn normalised(text: &str) -> String {
    let visible = text.chars().filter(|&c| c == NON_JOINER || !is_invisible(c));
    let plain = visible.map(|c| romanisation_sign(c).unwrap_or_else(|| ascii_digit(c)));
    // The presentation forms of vowel marks decompose with a tatweel.
    plain.nfkd().filter(|&c| c != '\u{640}').flat_map(char::to_lowercase).nfc().collect()
}

/// An exact spelling without the differences that writers and typists do not keep.
pub fn fold(exact: &str) -> String {
    if exact.is_ascii() {
        return exact.to_owned();
    }
    let mut folded = String::with_capacity(exact.len());
    let mut push = |letter: char| {
        // داوود and داود, مسؤول and مسئول, قرءان and قرآن differ only in a doubled long vowel.
        if !(matches!(letter, 'و' | 'ا') && folded.ends_with(letter)) {
            folded.push(letter);
        }
    };
    let mut letters = exact.chars().filter(|&c| !is_mark(c) && c != NON_JOINER).peekable();
    while let Some(letter) = letters.next() {
        if letter == 'ئ' && letters.peek() == Some(&'و') {
            continue;
        }
        match FOLDED.get(letter) {
            Some(letter) => push(letter),
            None => fold_letter(letter, &mut push),
        }
    }
    folded
}

fn fold_letter(letter: char, mut push: impl FnMut(char)) {
    decompose_canonical(letter, |piece| match LETTERS.get(&piece) {
        Some(replacement) => replacement.chars().for_each(&mut push),
        None if is_combining_mark(piece) => {}
        None => push(piece),
    });
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn spellings_of_one_word_fold_alike() {
        for spellings in [
            ["إسلام", "اسلام", "إِسْلَام"],
            ["رؤوف", "رءوف", "رئوف"],
            ["مبادئ", "مبادىء", "مبادي"],
            ["مكتبة", "مکتبه", "مكتبـــة"],
            ["داوود", "داود", "\u{200F}داود"],
            ["Ṭāhā", "T\u{323}a\u{304}ha\u{304}", "TAHA"],
            ["Jaʿfar", "Ja`far", "Jafar"],
            ["١٣٥٢", "۱۳۵۲", "1352"],
            ["\u{FEFB}", "لا", "لأ"],
        ] {
            let folded = spellings.map(|spelling| fold(&exact(spelling)));
            assert!(folded.iter().all(|other| *other == folded[0]), "{folded:?}");
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(256))]
        #[test]
        fn the_table_of_letters_agrees_with_normalising(word in "[ -~À-žʻʼء-يḀ-ẕ]{0,8}") {
            prop_assert_eq!(exact(&word), normalised(&word));
        }

        #[test]
        fn folding_twice_changes_nothing(word in "[a-zāīūḥṣʻʼ\u{621}-\u{652}کیۀ]{0,12}") {
            let folded = fold(&exact(&word));
            prop_assert_eq!(fold(&exact(&folded)), folded);
        }
    }
}
