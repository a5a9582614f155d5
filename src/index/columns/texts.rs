//! A column of texts. Few combinations of them occur, so a document has only the number of its own.

use foldhash::HashMap;
use tantivy::directory::OwnedBytes;

use super::{Numbers, Parts};

/// Parts the values of a combination.
pub const BETWEEN_VALUES: char = '\t';

#[derive(Default)]
pub struct Writer {
    numbers: HashMap<Box<str>, u32>,
    texts: String,
    ends: Vec<u32>,
    totals: Vec<u32>,
    by_document: Vec<u32>,
}

impl Writer {
    pub fn add(&mut self, combination: &str) {
        let number = self.numbers.get(combination).copied().unwrap_or_else(|| {
            let number = self.ends.len() as u32;
            self.numbers.insert(combination.into(), number);
            self.texts.push_str(combination);
            self.ends.push(self.texts.len() as u32);
            self.totals.push(0);
            number
        });
        self.totals[number as usize] += 1;
        self.by_document.push(number);
    }

    pub fn memory(&self) -> usize {
        size_of_val(self.by_document.as_slice()) + 2 * self.texts.len() + 48 * self.ends.len()
    }

    pub fn encode(self) -> [Vec<u8>; 4] {
        let [by_document, ends, totals] = [self.by_document, self.ends, self.totals].map(|all| Numbers::encode(&all));
        [by_document, ends, totals, self.texts.into_bytes()]
    }
}

pub struct TextColumn {
    /// The combination that each document has.
    pub combinations: Numbers,
    ends: Numbers,
    /// How many documents have each combination, deleted ones included.
    pub totals: Numbers,
    texts: OwnedBytes,
}

impl TextColumn {
    pub(super) fn open(part: Parts<'_>) -> Option<Self> {
        let numbers = |number| Numbers::open(part(number)?);
        Some(Self { combinations: numbers(0)?, ends: numbers(1)?, totals: numbers(2)?, texts: part(3)? })
    }

    pub(super) fn combination(&self, number: u32) -> &str {
        self.texts.get(self.ends.span(number)).and_then(|bytes| str::from_utf8(bytes).ok()).unwrap_or_default()
    }

    /// The values of each combination.
    pub fn values(&self) -> impl Iterator<Item = impl Iterator<Item = &str>> {
        (0..self.totals.len()).map(|number| self.combination(number).split_terminator(BETWEEN_VALUES))
    }
}
