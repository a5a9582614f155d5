//! Words as strings of small letter codes, and the look-up of spellings in them.

use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::decompose_canonical;

use crate::table;

/// The letters that keys and costs tell apart. A letter's code is its position.
const ALPHABET: &str = "^$abcdefghijklmnopqrstuvwxyzāīūáḥṣḍṭẓçşʿʾءآأؤإئابةتثجحخدذرزسشصضطظعغفقكلمنهوىيپچژڤگ";
const CODES: usize = 96;
const FIRST_ARABIC: u8 = 41;
pub const START: u8 = 0;
pub const END: u8 = 1;
/// No word of a name is longer, and alignment is quadratic.
pub const LONGEST: usize = 30;

/// What each character up to the curly quotes is read as: two codes at most, `START` for none.
static READINGS: LazyLock<Vec<[u8; 2]>> = LazyLock::new(|| {
    let mut readings: Vec<[u8; 2]> = ('\0'..='’').map(|letter| [unmarked_code(letter), START]).collect();
    for row in table::rows(include_str!("../../../indexes/sound/letters.tsv")) {
        let mut read = row.get("read").chars().filter_map(code);
        let reading = [read.next().unwrap_or(START), read.next().unwrap_or(START)];
        for letter in row.get("letters").chars() {
            if let Some(slot) = readings.get_mut(letter as usize) {
                *slot = reading;
            }
        }
    }
    readings
});

pub fn alphabet() -> impl Iterator<Item = char> {
    ALPHABET.chars().skip(usize::from(END) + 1)
}

/// The code of a letter from a to z.
pub const fn latin(letter: u8) -> u8 {
    letter - b'a' + END + 1
}

/// Whether it is a Latin vowel; the four long ones follow z.
pub fn is_vowel(code: u8) -> bool {
    const SHORT: u128 = 1 << latin(b'a') | 1 << latin(b'e') | 1 << latin(b'i') | 1 << latin(b'o') | 1 << latin(b'u');
    (SHORT | 0b1111 << (latin(b'z') + 1)).unbounded_shr(code.into()) & 1 == 1
}

fn code(letter: char) -> Option<u8> {
    (0..).zip(ALPHABET.chars()).find_map(|(code, known)| (known == letter).then_some(code))
}

fn unmarked_code(letter: char) -> u8 {
    let mut found = code(letter);
    decompose_canonical(letter, |part| found = found.or_else(|| code(part.to_ascii_lowercase())));
    found.filter(|&code| code > END).unwrap_or(START)
}

/// The codes of a word's letters, between `START` and `END`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Letters {
    codes: [u8; LONGEST + 2],
    length: usize,
}

impl Letters {
    /// None for a word that cannot be sounded out: a number, another script, or a run too long to be a word.
    pub fn of(word: &str) -> Option<Self> {
        let readings = &*READINGS;
        let mut letters = Self { codes: [START; LONGEST + 2], length: 1 };
        for character in word.chars() {
            let reading = readings.get(character as usize).copied().unwrap_or_default();
            if reading == [START; 2] && character.is_alphanumeric() && !is_sign(character) {
                return None;
            }
            for code in reading.into_iter().filter(|&code| code != START) {
                letters.push(code)?;
            }
        }
        letters.push(END)?;
        (letters.length > 2).then_some(letters)
    }

    fn push(&mut self, code: u8) -> Option<()> {
        *self.codes.get_mut(self.length)? = code;
        self.length += 1;
        Some(())
    }

    /// With `START` and `END`.
    pub fn bounded(&self) -> &[u8] {
        self.codes.get(..self.length).unwrap_or_default()
    }

    /// The letters alone.
    pub fn codes(&self) -> &[u8] {
        self.codes.get(1..self.length - 1).unwrap_or_default()
    }

    pub fn is_arabic(&self) -> bool {
        self.codes().first().is_some_and(|&code| code >= FIRST_ARABIC)
    }
}

/// Modifier letters, vowel signs and the tatweel, which Unicode counts as alphabetic.
fn is_sign(character: char) -> bool {
    matches!(character, '\u{2B0}'..='\u{36F}' | '\u{610}'..='\u{61A}' | 'ـ' | '\u{64B}'..='\u{65F}' | '\u{670}' | '\u{6D6}'..='\u{6ED}')
}

/// Spellings of one or more letters, each with a value.
pub struct Spellings<T> {
    nodes: Vec<([u16; CODES], Option<T>)>,
}

impl<T: Copy> Spellings<T> {
    pub fn new() -> Self {
        Self { nodes: vec![([0; CODES], None)] }
    }

    /// The value of a spelling, which becomes `value` if it has none yet.
    pub fn get_or_insert(&mut self, spelling: &str, value: T) -> Option<T> {
        let mut at = 0;
        for letter in spelling.nfc() {
            debug_assert!(code(letter).is_some(), "{letter} is not in the alphabet");
            let fresh = u16::try_from(self.nodes.len()).ok()?;
            let next = self.nodes.get_mut(at)?.0.get_mut(usize::from(code(letter)?))?;
            if *next == 0 {
                *next = fresh;
            }
            at = usize::from(*next);
            if at == self.nodes.len() {
                self.nodes.push(([0; CODES], None));
            }
        }
        Some(*self.nodes.get_mut(at)?.1.get_or_insert(value))
    }

    /// The spellings that `codes` begins with, shortest first, as their length and value.
    pub fn prefixes(&self, codes: &[u8]) -> impl Iterator<Item = (usize, T)> {
        let path = codes.iter().scan(self.nodes.first(), |node, &code| {
            let next = (*node)?.0.get(usize::from(code)).filter(|&&next| next != 0)?;
            *node = self.nodes.get(usize::from(*next));
            *node
        });
        (1..).zip(path).filter_map(|(length, node)| Some((length, node.1?)))
    }
}
