//! The ids that a catalogue publishes.

use std::fmt;

/// An entity's public id: 60 bits, written as twelve letters and digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u64);

/// Without i, l, o and u, which are misread or spell words.
const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";
const LENGTH: usize = 12;

impl Id {
    pub fn from_bits(bits: u64) -> Self {
        Self(bits & ((1 << (5 * LENGTH)) - 1))
    }

    pub fn bits(self) -> u64 {
        self.0
    }

    pub fn parse(text: &str) -> Option<Self> {
        let digit = |byte: u8| ALPHABET.iter().position(|&letter| letter == byte);
        (text.len() == LENGTH).then_some(())?;
        text.bytes().try_fold(0, |bits, byte| Some(bits << 5 | digit(byte)? as u64)).map(Self)
    }
}

impl fmt::Display for Id {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = |place: usize| char::from(ALPHABET[(self.0 >> (5 * place)) as usize % 32]);
        (0..LENGTH).rev().try_for_each(|place| fmt::Write::write_char(out, letter(place)))
    }
}
