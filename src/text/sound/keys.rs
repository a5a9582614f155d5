//! Consonant keys: the coarse net that fetches the words worth aligning.

use std::sync::LazyLock;

use super::letters::{Letters, Spellings};
use crate::table;

/// The most keys that one query word is looked up under.
const MOST_KEYS: usize = 32;
/// The most spellings in a word that are read in other than their usual way.
const MOST_DEPARTURES: usize = 2;

/// What keys are made of; the openings stand only at the start.
const CLASSES: &str = "b c d f g h j k l m n r s t x z";
const OPENINGS: &str = "a w y";

#[derive(Clone, Copy)]
struct Sound {
    key: &'static str,
    also: &'static str,
}

static SOUNDS: LazyLock<Spellings<Sound>> = LazyLock::new(|| {
    let mut sounds = Spellings::new();
    for row in table::rows(include_str!("../../../indexes/sound/keys.tsv")) {
        for spelling in row.list("spellings", ' ') {
            sounds.get_or_insert(spelling, Sound { key: row.get("key"), also: row.get("also") });
        }
    }
    sounds
});

fn sounds(letters: &Letters) -> impl Iterator<Item = Sound> {
    let mut rest = letters.bounded();
    std::iter::from_fn(move || {
        loop {
            let longest = SOUNDS.prefixes(rest).last();
            let (spelling, after) = rest.split_at_checked(longest.map_or(1, |(length, _)| length))?;
            rest = after;
            if let Some((_, sound)) = longest.filter(|_| !after.starts_with(spelling)) {
                return Some(sound);
            }
        }
    })
}

fn extend(key: &mut String, classes: &str) {
    for class in classes.chars().filter(|&class| class != '-') {
        if !key.ends_with(class) {
            key.push(class);
        }
    }
}

/// The key that a word is filed under. A word that cannot be sounded out has a key to itself.
pub fn key(word: &str) -> String {
    let Some(letters) = Letters::of(word) else { return format!("={word}") };
    let mut key = String::new();
    sounds(&letters).for_each(|sound| extend(&mut key, sound.key));
    key
}

/// The keys that are one slip from a word's own: a consonant added, left out, changed or swapped with the next.
pub fn slipped_keys(word: &str) -> Vec<String> {
    let own = key(word);
    let mut keys = Vec::new();
    let mut add = |pieces: [&str; 3]| {
        let mut key = String::new();
        pieces.into_iter().for_each(|piece| extend(&mut key, piece));
        keys.push(key);
    };
    for (before, from) in (0..=own.len()).filter_map(|at| own.split_at_checked(at)).filter(|_| !own.starts_with('=')) {
        let after = from.get(1..).unwrap_or_default();
        let classes = CLASSES.split(' ').chain(OPENINGS.split(' ').filter(|_| before.is_empty()));
        for class in classes.chain([""]) {
            add([before, class, from]);
            add([before, class, after]);
        }
        if let (Some(one), Some((other, rest))) = (from.get(..1), after.split_at_checked(1)) {
            add([&format!("{before}{other}"), one, rest]);
        }
    }
    keys
}

/// The keys of the word with one letter added, left out, changed or swapped with the next.
pub fn mistyped_keys(word: &str) -> Vec<String> {
    let Some(letters) = Letters::of(word) else { return Vec::new() };
    // One letter of each sound is enough, and h for the digraphs.
    let typed = if letters.is_arabic() { "ابتجحخدرزسشغفكلمنوي" } else { "abcdfghjklmnrstwyz" };
    let mut keys = Vec::new();
    for (at, letter) in word.char_indices().map(|(at, letter)| (at, Some(letter))).chain([(word.len(), None)]) {
        let (before, from) = word.split_at(at);
        let after = from.get(letter.map_or(0, char::len_utf8)..).unwrap_or_default();
        keys.extend(typed.chars().flat_map(|other| [from, after].map(|rest| key(&format!("{before}{other}{rest}")))));
        keys.push(key(&format!("{before}{after}")));
        let mut rest = after.chars();
        keys.extend(letter.zip(rest.next()).map(|(one, other)| key(&format!("{before}{other}{one}{}", rest.as_str()))));
    }
    keys
}

/// The keys under which other spellings of a word may be filed: its own, then the others by likelihood.
pub fn query_keys(word: &str) -> Vec<String> {
    let Some(letters) = Letters::of(word) else { return vec![key(word)] };
    let mut keys = vec![(0, String::new())];
    for sound in sounds(&letters) {
        let mut longer: Vec<(usize, String)> = Vec::new();
        for (departures, key) in &keys {
            let others = sound.also.split_whitespace().filter(|_| *departures < MOST_DEPARTURES);
            for (departs, classes) in std::iter::once((0, sound.key)).chain(others.map(|other| (1, other))) {
                let mut key = key.clone();
                extend(&mut key, classes);
                longer.push((departures + departs, key));
            }
        }
        longer.sort_by_key(|(departures, _)| *departures);
        keys.clear();
        for candidate in longer {
            if keys.len() < MOST_KEYS && keys.iter().all(|(_, key)| *key != candidate.1) {
                keys.push(candidate);
            }
        }
    }
    keys.into_iter().map(|(_, key)| key).collect()
}
