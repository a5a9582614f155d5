//! From letters as written to letters as compared.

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
    let mut letters = exact.chars().filter(|&c| !is_combining_mark(c) && c != NON_JOINER).peekable();
    while let Some(letter) = letters.next() {
        if letter == 'ئ' && letters.peek() == Some(&'و') {
            continue;
        }
        decompose_canonical(letter, |piece| match LETTERS.get(&piece) {
            Some(replacement) => replacement.chars().for_each(&mut push),
            None if is_combining_mark(piece) => {}
            None => push(piece),
        });
    }
    folded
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
        fn folding_twice_changes_nothing(word in "[a-zāīūḥṣʻʼ\u{621}-\u{652}کیۀ]{0,12}") {
            let folded = fold(&exact(&word));
            prop_assert_eq!(fold(&exact(&folded)), folded);
        }
    }
}
