//! A search of a vocabulary for the other spellings of a word.

use compact_str::CompactString;

use super::Sounds;
use super::keys::{mistyped_keys, query_keys, slipped_keys};
use crate::text::Script;
use crate::text::fold::fold;

/// What a probe for typos charges for each letter mistyped, whatever its sound.
pub const TYPO: f32 = 5.0;

/// Which keys a probe looks under. The wider two read some fifty times as many words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reach {
    /// Those of the ways that the word can be spelt.
    Spellings,
    /// Also those with one consonant wrong.
    Slips,
    /// Those of the word with one letter mistyped.
    Typos,
}

/// What to look for. The index fetches the words under its keys, and it says how near each is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Probe {
    word: CompactString,
    limit_in_tenths: u8,
    reach: Reach,
    /// None for both.
    pub script: Option<Script>,
}

/// A word of the vocabulary that a probe found.
#[derive(Clone, Debug)]
pub struct Neighbour {
    /// Its search key.
    pub key: CompactString,
    /// How many entities have it.
    pub entities: u32,
    pub cost: f32,
}

/// What to rank guesses by: a common word is likelier meant than a rare one that is a little nearer.
pub fn demerit(cost: f32, entities: u32) -> f32 {
    cost - 0.3 * (entities as f32).ln()
}

impl Neighbour {
    pub fn demerit(&self) -> f32 {
        demerit(self.cost, self.entities)
    }
}

impl Probe {
    /// For the words within `limit` nats of `word`.
    pub fn new(word: &str, limit: f32, reach: Reach) -> Self {
        Self { word: word.into(), limit_in_tenths: (limit * 10.0) as u8, reach, script: None }
    }

    pub fn in_script(self, script: Script) -> Self {
        Self { script: Some(script), ..self }
    }

    /// Sorted.
    pub fn keys(&self) -> Vec<String> {
        let mut keys = query_keys(&self.word);
        match self.reach {
            Reach::Spellings => {}
            Reach::Slips => keys.extend(slipped_keys(&self.word)),
            Reach::Typos => keys.extend(mistyped_keys(&self.word)),
        }
        keys.sort_unstable();
        keys.dedup();
        keys
    }

    /// A function from a word of the vocabulary to its cost, if it is within the limit.
    pub fn measure(&self) -> impl Fn(&str) -> Option<f32> {
        let (sounds, limit) = (Sounds::of(&self.word), f32::from(self.limit_in_tenths) / 10.0);
        let typed = (self.reach == Reach::Typos).then(|| fold(&self.word));
        move |held| match &typed {
            _ if held == self.word => Some(0.0),
            Some(typed) => Some(TYPO * strsim::osa_distance(typed, &fold(held)) as f32).filter(|&cost| cost <= limit),
            None => sounds.as_ref()?.cost(&Sounds::of(held)?, limit),
        }
    }
}
