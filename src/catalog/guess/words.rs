//! What each word of a query may stand for.

use compact_str::CompactString;

use crate::catalog::Reader;
use crate::catalog::query::{Expression, Guess, Guesses, How};
use crate::error::Result;
use crate::text::names::{halves, joined, spellings_in_text};
use crate::text::sound::{Neighbour, Probe, Reach, TYPO, demerit};
use crate::text::{Script, Token, Word, tokens};

const MOST_GUESSES: usize = 10;
/// One letter away at a greater cost than this, a word is mistyped and not just spelt otherwise.
const ORDINARY_VARIATION: f32 = 2.0;
/// What it costs to read two words as one, or one as two.
const REGROUPING: f32 = 1.5;

/// How far from the query a guess may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Latitude {
    /// Its usual spellings in the other script.
    OtherScript,
    /// Also other spellings in its own.
    OwnScript,
    /// Also words joined or parted.
    Respelt,
    /// Also typing slips.
    Mistyped,
    /// Also unusual spellings in the other script, and small words left out.
    Loose,
}

impl Latitude {
    /// The greatest cost of a guess at a word of so many letters in the other script.
    fn limit(self, letters: f32) -> f32 {
        match self {
            Self::OtherScript | Self::OwnScript => (1.5 + 0.35 * letters).min(4.5),
            Self::Respelt | Self::Mistyped => (2.0 + 0.5 * letters).min(6.5),
            Self::Loose => (3.0 + 0.9 * letters).min(10.0),
        }
    }

    /// How much worse than the best guess at a word another may be.
    fn margin(self) -> f32 {
        match self {
            Self::OtherScript | Self::OwnScript => 2.5,
            Self::Respelt | Self::Mistyped => 4.0,
            Self::Loose => 10.0,
        }
    }
}

struct Possibility {
    keys: Vec<CompactString>,
    cost: f32,
    entities: u32,
    how: How,
}

impl Possibility {
    fn of(neighbour: &Neighbour, liberty: f32, how: How) -> Self {
        Self { keys: vec![neighbour.key.clone()], cost: neighbour.cost + liberty, entities: neighbour.entities, how }
    }

    fn demerit(&self) -> f32 {
        demerit(self.cost, self.entities)
    }
}

impl Reader {
    pub(super) fn guesses(&self, expression: &Expression, latitude: Latitude) -> Result<Guesses> {
        let mut guesses = Guesses::default();
        for (_, text) in expression.loose_texts() {
            let words = tokens(text);
            for (at, word) in words.iter().enumerate().filter(|(_, word)| word.script != Script::Other) {
                let mut groups = vec![self.in_other_script(word, latitude)?];
                if latitude >= Latitude::OwnScript {
                    groups.push(self.in_own_script(word, latitude)?);
                }
                let beside = words.get(at.saturating_sub(1)..words.len().min(at + 2)).unwrap_or_default();
                groups.push(self.regrouped(word, beside, latitude)?);
                let mut best: Vec<Guess> = groups.into_iter().flat_map(|group| likeliest(group, latitude)).collect();
                if latitude == Latitude::Loose
                    && is_dispensable(word)
                    && words.iter().any(|other| !is_dispensable(other))
                {
                    best.push(Guess { keys: Vec::new(), likelihood: 0.0, how: How::Transliteration });
                }
                if !best.is_empty() {
                    guesses.entry(word.exact.clone()).or_default().extend(best);
                }
            }
        }
        guesses.values_mut().for_each(|guesses| guesses.sort_by(|a, b| b.likelihood.total_cmp(&a.likelihood)));
        Ok(guesses)
    }

    fn in_other_script(&self, word: &Word, latitude: Latitude) -> Result<Vec<Possibility>> {
        let reach = if latitude == Latitude::Loose && letters(word) > 4.0 { Reach::Slips } else { Reach::Spellings };
        let mut found = Vec::new();
        for (text, liberty) in spellings_in_text(word) {
            let probe = Probe::new(&text, latitude.limit(letters(word)) - liberty, reach).in_script(other(word.script));
            found.extend(
                self.neighbours(probe, None)?.iter().map(|near| Possibility::of(near, liberty, How::Transliteration)),
            );
        }
        Ok(found)
    }

    fn in_own_script(&self, word: &Word, latitude: Latitude) -> Result<Vec<Possibility>> {
        // Arabic has one spelling but for its hamzas and the like; romanisations differ in every vowel.
        let limit = if word.script == Script::Arabic { ORDINARY_VARIATION } else { (0.7 * letters(word)).min(5.5) };
        let probe =
            |text: &str, limit, reach| self.neighbours(Probe::new(text, limit, reach).in_script(word.script), None);
        let is_held = probe(&word.bare, limit, Reach::Spellings)?.iter().any(|near| near.key == word.key);
        let slips = |near: &Neighbour| strsim::osa_distance(&word.key, &near.key);
        let mut found = Vec::new();
        for (text, liberty) in spellings_in_text(word) {
            let near = probe(&text, limit - liberty, Reach::Spellings)?;
            let is_respelling =
                |near: &&Neighbour| near.key != word.key && (near.cost <= ORDINARY_VARIATION || slips(near) > 1);
            found.extend(
                near.iter().filter(is_respelling).map(|near| Possibility::of(near, liberty, How::Transliteration)),
            );
        }
        // A word that the catalogue has is seldom a slip, and a short one is one slip from too many.
        let length = word.key.chars().count();
        let shortest = if word.script == Script::Arabic { 3 } else { 4 } + if is_held { 2 } else { 0 };
        if latitude >= Latitude::Mistyped && length >= shortest && (!is_held || latitude == Latitude::Loose) {
            let allowed = if length >= 8 && !is_held { 2.0 } else { 1.0 };
            for near in probe(&word.bare, TYPO * allowed, Reach::Typos)?.iter() {
                if near.key != word.key && found.iter().all(|known| !known.keys.contains(&near.key)) {
                    found.push(Possibility::of(near, 0.0, How::Typo));
                }
            }
        }
        Ok(found)
    }

    /// The word joined to one `beside` it, or parted in two.
    fn regrouped(&self, word: &Word, beside: &[Token], latitude: Latitude) -> Result<Vec<Possibility>> {
        let mut found = Vec::new();
        if latitude < Latitude::Respelt {
            return Ok(found);
        }
        for [first, second] in beside.array_windows() {
            for text in joined(first, second, second.has_article()) {
                let near = self.neighbours(Probe::new(&text, ORDINARY_VARIATION + 1.0, Reach::Spellings), None)?;
                // A word so like one of the two would let the other go unfound.
                let is_both = |near: &&Neighbour| {
                    ![&first.key, &second.key].contains(&&near.key) && letters(first).min(letters(second)) >= 2.0
                };
                found.extend(
                    near.iter()
                        .filter(is_both)
                        .take(2)
                        .map(|near| Possibility::of(near, REGROUPING, How::Transliteration)),
                );
            }
        }
        if word.script == Script::Arabic || latitude == Latitude::Loose || looks_compound(word) {
            for script in [Script::Arabic, Script::Latin] {
                let look_up = |probe: Probe| self.neighbours(probe.in_script(script), None);
                let Some([(_, first), (_, second)]) = halves(word, &look_up)? else { continue };
                for (one, other) in
                    first.iter().take(2).flat_map(|one| second.iter().take(2).map(move |other| (one, other)))
                {
                    let (keys, cost) = (vec![one.key.clone(), other.key.clone()], one.cost + other.cost + REGROUPING);
                    if cost <= latitude.limit(letters(word)).min(6.5) {
                        found.push(Possibility {
                            keys,
                            cost,
                            entities: one.entities.min(other.entities),
                            how: How::Transliteration,
                        });
                    }
                }
            }
        }
        Ok(found)
    }
}

/// A clitic or Persian iẓāfa written apart, which the other script joins on or leaves out, or a title's "Book of".
fn is_dispensable(word: &Word) -> bool {
    matches!(
        word.key.as_str(),
        "bi" | "li" | "lil" | "fil" | "fa" | "w" | "va" | "i" | "yi" | "ب" | "ل" | "kitab" | "كتاب"
    )
}

/// Sonallah, Noureddine, Aboubakr, Benjelloun.
fn looks_compound(word: &Word) -> bool {
    let key = word.key.trim_end_matches(['h', 'e']);
    ["lla", "din", "deen"].iter().any(|end| key.ends_with(end))
        || ["ab", "ben", "bin", "bel", "bou", "ibn"].iter().any(|start| key.starts_with(start))
}

fn other(script: Script) -> Script {
    if script == Script::Arabic { Script::Latin } else { Script::Arabic }
}

/// As many as it would have in Latin script.
fn letters(word: &Word) -> f32 {
    word.key.chars().count() as f32 * if word.script == Script::Arabic { 1.4 } else { 1.0 }
}

fn likeliest(mut possible: Vec<Possibility>, latitude: Latitude) -> Vec<Guess> {
    possible.sort_by(|a, b| a.demerit().total_cmp(&b.demerit()));
    // A slip is asked for only after the spellings have failed, so they do not crowd it out.
    let best = |how| possible.iter().find(|one| one.how == how).map_or(0.0, Possibility::demerit);
    let mut guesses: Vec<Guess> = Vec::new();
    for one in possible.iter().filter(|one| one.demerit() <= best(one.how) + latitude.margin()) {
        let has_room = guesses.iter().filter(|guess| guess.how == one.how).count()
            < MOST_GUESSES * if latitude == Latitude::Loose { 2 } else { 1 };
        if has_room && guesses.iter().all(|known| known.keys != one.keys) {
            let likelihood = (0.8 * (-0.15 * one.cost).exp() + 0.01 * (one.entities as f32).ln()).min(1.0);
            guesses.push(Guess { keys: one.keys.clone(), likelihood, how: one.how });
        }
    }
    guesses
}
