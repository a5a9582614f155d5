//! The words of a vocabulary that may be other spellings of one.

use super::{Sounds, query_keys, slipped_keys};

/// The words that a catalogue holds, by their key.
pub trait Vocabulary {
    /// Calls `visit` with each word filed under one of `keys`, which are sorted, and the number of entities that have it.
    fn words_under(&self, keys: &[String], visit: &mut dyn FnMut(&str, u32));
}

/// A word of the vocabulary, and how far it is from the one sought.
#[derive(Clone, Debug)]
pub struct Neighbour {
    pub word: String,
    pub entities: u32,
    pub cost: f32,
}

/// The words within `limit` of `word`, nearest first.
pub fn neighbours(word: &str, limit: f32, vocabulary: &dyn Vocabulary) -> Vec<Neighbour> {
    under_keys(word, query_keys(word), limit, vocabulary)
}

/// As `neighbours`, and those with one consonant wrong. It reads some fifty times as many words.
pub fn neighbours_with_slips(word: &str, limit: f32, vocabulary: &dyn Vocabulary) -> Vec<Neighbour> {
    under_keys(word, [query_keys(word), slipped_keys(word)].concat(), limit, vocabulary)
}

fn under_keys(word: &str, mut keys: Vec<String>, limit: f32, vocabulary: &dyn Vocabulary) -> Vec<Neighbour> {
    keys.sort_unstable();
    keys.dedup();
    let sought = Sounds::of(word);
    let mut found = Vec::new();
    vocabulary.words_under(&keys, &mut |held, entities| {
        let cost =
            if held == word { Some(0.0) } else { sought.as_ref().and_then(|s| s.cost(&Sounds::of(held)?, limit)) };
        found.extend(cost.map(|cost| Neighbour { word: held.to_owned(), entities, cost }));
    });
    found.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(b.entities.cmp(&a.entities)));
    found
}
