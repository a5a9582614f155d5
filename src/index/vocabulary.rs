//! Finds the other spellings of a word among those that the index holds.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use tantivy_fst::Automaton;

use super::{Snapshot, Term};
use crate::error::Result;
use crate::text::sound::{Neighbour, Probe};
use crate::text::{Script, Word};

const MOST_NEIGHBOURS: usize = 48;
const REMEMBERED_PROBES: usize = 10_000;

/// What recent probes found in one snapshot: a few common words make up most of all queries.
#[derive(Default)]
pub(super) struct Probed(Mutex<HashMap<Probe, Arc<[Neighbour]>>>);

impl Snapshot {
    /// The nearest words that a probe finds, nearest first, one for each search key.
    pub fn neighbours(&self, probe: &Probe) -> Result<Arc<[Neighbour]>> {
        let remembered = || self.probed.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = remembered().get(probe) {
            return Ok(Arc::clone(known));
        }
        let found: Arc<[Neighbour]> = nearest(self.words_within_reach(probe)?).into();
        let mut remembered = remembered();
        if remembered.len() >= REMEMBERED_PROBES {
            remembered.clear();
        }
        remembered.insert(probe.clone(), Arc::clone(&found));
        Ok(found)
    }

    /// Each word with its cost, and the number of documents that have it.
    fn words_within_reach(&self, probe: &Probe) -> Result<HashMap<String, (f32, u32)>> {
        let (keys, measure, field) = (probe.keys(), probe.measure(), Term::vocabulary(""));
        let mut found: HashMap<String, (f32, u32)> = HashMap::default();
        for segment in &self.segments {
            let mut terms = segment
                .inverted(&field)
                .terms()
                .search(UnderKeys { keys: &keys, script: probe.script })
                .into_stream()?;
            while terms.advance() {
                let Some((_, word)) = str::from_utf8(terms.key()).ok().and_then(|term| term.split_once('\0')) else {
                    continue;
                };
                if let Some((_, documents)) = found.get_mut(word) {
                    *documents = documents.saturating_add(terms.value().doc_freq);
                } else if let Some(cost) = measure(word) {
                    found.insert(word.to_owned(), (cost, terms.value().doc_freq));
                }
            }
        }
        Ok(found)
    }
}

fn nearest(words: HashMap<String, (f32, u32)>) -> Vec<Neighbour> {
    let mut words: Vec<Neighbour> =
        words.into_iter().map(|(key, (cost, entities))| Neighbour { key, entities, cost }).collect();
    words.sort_by(|a, b| a.demerit().total_cmp(&b.demerit()).then_with(|| a.key.cmp(&b.key)));
    let mut nearest: Vec<Neighbour> = Vec::new();
    for word in words {
        let key = Word::new("", &word.key).key;
        match nearest.iter_mut().find(|known| known.key == key) {
            Some(known) => {
                (known.cost, known.entities) = (known.cost.min(word.cost), known.entities.saturating_add(word.entities))
            }
            None => nearest.push(Neighbour { key, ..word }),
        }
        if nearest.len() == MOST_NEIGHBOURS {
            break;
        }
    }
    nearest.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    nearest
}

/// Accepts the terms `key \0 word` of some keys, so that one walk of the dictionary visits them and nothing else.
struct UnderKeys<'a> {
    /// Sorted.
    keys: &'a [String],
    script: Option<Script>,
}

#[derive(Clone)]
enum Progress<'a> {
    /// The keys that start with the bytes read, and how many bytes that is.
    InKey(&'a [String], usize),
    AtWord,
    InWord,
    Refused,
}

impl<'a> Automaton for UnderKeys<'a> {
    type State = Progress<'a>;

    fn start(&self) -> Progress<'a> {
        Progress::InKey(self.keys, 0)
    }

    fn is_match(&self, state: &Progress<'a>) -> bool {
        matches!(state, Progress::InWord)
    }

    fn can_match(&self, state: &Progress<'a>) -> bool {
        !matches!(state, Progress::Refused)
    }

    fn accept(&self, state: &Progress<'a>, byte: u8) -> Progress<'a> {
        // In UTF-8 these bytes start the Arabic block.
        let is_other_script = |script| (script == Script::Arabic) != matches!(byte, 0xD8..=0xDB);
        match *state {
            Progress::InKey(keys, read) => {
                let next = |key: &String| key.as_bytes().get(read).copied().unwrap_or(0);
                match keys
                    .get(keys.partition_point(|key| next(key) < byte)..keys.partition_point(|key| next(key) <= byte))
                {
                    None | Some([]) => Progress::Refused,
                    Some(_) if byte == 0 => Progress::AtWord,
                    Some(keys) => Progress::InKey(keys, read + 1),
                }
            }
            Progress::AtWord if self.script.is_some_and(is_other_script) => Progress::Refused,
            Progress::AtWord | Progress::InWord => Progress::InWord,
            Progress::Refused => Progress::Refused,
        }
    }
}
