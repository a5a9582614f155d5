//! Finds the other spellings of a word among those that the index holds.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use tantivy::SegmentReader;

use super::Snapshot;
use super::schema::SCHEMA;
use super::segment::Segment;
use super::table::{Section, Table, TableWriter};
use crate::model::Scope;
use crate::recent::Recent;
use crate::text::sound::{Neighbour, Probe};
use crate::text::{Script, Word};

const MOST_NEIGHBOURS: usize = 48;
const REMEMBERED_PROBES: usize = 30_000;

/// A spelling, and the number of documents that have it.
type Entry<'a> = (&'a [u8], u32);

/// The key of the spellings in one scope and script that sound alike.
fn set_key(scope: Scope, is_arabic: bool, sound: &[u8]) -> Vec<u8> {
    [&[scope as u8, is_arabic.into()], sound].concat()
}

/// Lists a segment's spellings by their sound. Its terms are `sound \0 spelling`, so those of one sound come together.
pub(super) fn write(segment: &SegmentReader, table: &mut TableWriter<impl Write>) -> tantivy::Result<()> {
    for scope in Scope::BOTH {
        let index = segment.inverted_index(SCHEMA.vocabulary[scope as usize])?;
        let mut terms = index.terms().stream()?;
        let (mut sound, mut by_script) = (Vec::new(), [Vec::new(), Vec::new()]);
        loop {
            let term = terms.advance().then(|| terms.key());
            let term = term.map(|term| term.split_at(memchr::memchr(0, term).map_or(0, |end| end + 1)));
            if term.is_none_or(|(own, _)| own != sound) {
                for (entries, is_arabic) in by_script.iter_mut().zip([false, true]).filter(|(all, _)| !all.is_empty()) {
                    let key = set_key(scope, is_arabic, sound.strip_suffix(&[0]).unwrap_or_default());
                    table.add(Section::Sound, &key, &[entries])?;
                    entries.clear();
                }
            }
            let Some((own, spelling)) = term else { break };
            own.clone_into(&mut sound);
            // In UTF-8 these bytes start the Arabic block.
            let entries = &mut by_script[usize::from(matches!(spelling, [0xD8..=0xDB, ..]))];
            let entry: Entry<'_> = (spelling, terms.value().doc_freq);
            *entries = postcard::to_extend(&entry, std::mem::take(entries)).map_err(io::Error::other)?;
        }
    }
    Ok(())
}

/// What recent probes found in one snapshot: a few common words make up most of all queries.
pub(super) struct Probed(Mutex<Recent<(Probe, Option<Scope>), Neighbours>>);

type Neighbours = Arc<[Neighbour]>;

impl Default for Probed {
    fn default() -> Self {
        Self(Mutex::new(Recent::new(REMEMBERED_PROBES)))
    }
}

impl Snapshot {
    /// The nearest words that a probe finds in a scope or both, nearest first, one for each search key.
    pub fn neighbours(&self, probe: Probe, scope: Option<Scope>) -> Neighbours {
        let (remembered, asked) = (|| self.probed.0.lock().unwrap_or_else(PoisonError::into_inner), (probe, scope));
        if let Some(known) = remembered().read(&asked, |_, found| Arc::clone(found)) {
            return known;
        }
        let found: Neighbours = nearest(self.words_within_reach(&asked.0, scope)).into();
        remembered().insert(asked, Arc::clone(&found));
        found
    }

    fn words_within_reach(&self, probe: &Probe, scope: Option<Scope>) -> Vec<Neighbour> {
        let scopes = Scope::BOTH.into_iter().filter(|&own| scope.is_none_or(|wanted| wanted == own));
        let is_wanted = |&is_arabic: &bool| probe.script.is_none_or(|script| (script == Script::Arabic) == is_arabic);
        let (measure, mut found) = (probe.measure(), Vec::new());
        let mut sets: Vec<(usize, &Table, Vec<u8>)> = Vec::new();
        for (number, sound) in probe.keys().iter().enumerate() {
            for (scope, is_arabic) in scopes.clone().flat_map(|scope| [(scope, false), (scope, true)]) {
                let may_have = |segment: &&Arc<Segment>| {
                    is_wanted(&is_arabic) && segment.has_terms(SCHEMA.vocabulary[scope as usize])
                };
                let tables = self.segments.iter().filter(may_have).map(|segment| &segment.supplement.table);
                sets.extend(tables.map(|table| (number, table, set_key(scope, is_arabic, sound.as_bytes()))));
            }
        }
        Table::prefetch(sets.iter().map(|(_, table, key)| (*table, Section::Sound, key.as_slice())));
        let mut spellings = HashMap::<&[u8], u32>::default();
        for of_one_sound in sets.chunk_by(|left, right| left.0 == right.0) {
            for (_, table, key) in of_one_sound {
                let mut rest = table.get(Section::Sound, key).unwrap_or_default();
                while let Ok(((spelling, documents), after)) = postcard::take_from_bytes::<Entry<'_>>(rest) {
                    let total = spellings.entry(spelling).or_default();
                    (*total, rest) = (total.saturating_add(documents), after);
                }
            }
            found.extend(spellings.drain().filter_map(|(spelling, entities)| {
                let spelling = str::from_utf8(spelling).ok()?;
                measure(spelling).map(|cost| Neighbour { key: spelling.into(), entities, cost })
            }));
        }
        found
    }
}

/// From spellings to search keys.
fn nearest(words: Vec<Neighbour>) -> Vec<Neighbour> {
    let mut words: Vec<(f32, Neighbour)> = words.into_iter().map(|word| (word.demerit(), word)).collect();
    words.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.key.cmp(&b.1.key)));
    let mut nearest: Vec<Neighbour> = Vec::new();
    for (_, word) in words {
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
