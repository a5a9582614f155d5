//! The structure of Arabic names, and how likely two names are to be one.

mod clues;
mod dated;
mod forms;
mod pairing;
mod sought;
mod structure;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub use clues::Clue;
pub use dated::without_dates;
use forms::Form;
pub use forms::{joined, spellings_in_text};
pub use sought::{Lead, Sought, halves};
use structure::{Part, Role};

use super::Script;

/// A name taken apart.
#[derive(Clone, Debug)]
pub struct Name {
    parts: Vec<Part>,
    forms: Vec<Form>,
    pub script: Script,
}

impl Name {
    pub fn new(text: &str) -> Self {
        let parts = structure::parts(text);
        Self { forms: forms::forms(&parts), parts, script: Script::of(text) }
    }

    /// Of words written as one, the one that names somebody.
    fn head(&self, words: &Range<usize>) -> Option<&Part> {
        self.parts.get(words.clone())?.iter().find(|part| part.role != Role::Link)
    }

    fn has(&self, role: Role) -> bool {
        self.parts.iter().any(|part| part.role == role)
    }

    /// Whether it is romanised with long vowels and dots.
    fn has_marks(&self) -> bool {
        self.parts.iter().any(|part| part.token.bare.contains(['ā', 'ī', 'ū', 'ḥ', 'ṣ', 'ḍ', 'ṭ', 'ẓ']))
    }

    /// Whether it is of the old kind, of which each source gives its own selection of parts.
    fn is_classical(&self) -> bool {
        self.parts.iter().any(|part| part.after_ibn || part.role == Role::Kunya)
    }
}

/// How a recorded name compares with the one sought.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub clues: Vec<Clue>,
    /// The log odds that it is the name meant, against the catalogue's not having that name.
    pub odds: f32,
}

impl Sought {
    /// None if the names share no word. The roles of the words count only if `recorded` is `personal`.
    pub fn compare(&self, recorded: &Name, personal: bool) -> Option<Comparison> {
        let pairs = pairing::pairs(self, recorded);
        if pairs.iter().all(|pair| pair.by_initial) {
            return None;
        }
        let clues = clues::clues(self, recorded, &pairs, personal);
        Some(Comparison { odds: clues.iter().map(|clue| clue.weight).sum(), clues })
    }
}
