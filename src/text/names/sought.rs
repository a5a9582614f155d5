//! A name that is looked for: which words of the catalogue it may be spelt with, and how telling each of them is.

use std::sync::LazyLock;

use super::Name;
use super::forms::{self, JOIN, PREPOSITION};
use super::structure::{Role, words_of_role};
use crate::text::sound::{self, Neighbour, Sounds, Vocabulary, neighbours, neighbours_with_slips};
use crate::text::{Script, Word};

/// A small catalogue is read as a sample of one with this many more names, so that its words do not all look rare.
const UNSEEN_NAMES: f32 = 1000.0;
/// The share of those that have each of the common given names.
const COMMON_SHARE: f32 = 0.04;
/// The most that an honorific tells, in nats.
const OPTIONAL_INFORMATION: f32 = 3.0;
/// Costs are learned letter by letter, and so overstate how unlikely a whole spelling is.
const SHARPNESS: f32 = 0.6;
const MOST_SPELLINGS: usize = 32;

static COMMON: LazyLock<Vec<Sounds>> = LazyLock::new(|| words_of_role("common").filter_map(Sounds::of).collect());

/// The greatest cost at which a word may still be another spelling of this one.
pub fn tolerance(sounds: Option<&Sounds>) -> f32 {
    let letters = sounds.map_or(0.0, |sounds| sounds.len() as f32 * if sounds.is_arabic() { 1.4 } else { 1.0 });
    (5.0 + 1.1 * letters).min(14.0)
}

/// A name to identify.
pub struct Sought {
    pub name: Name,
    /// For each part, how much finding it tells, in nats.
    pub information: Vec<f32>,
    /// What it takes to single out one entity of the catalogue, in nats.
    pub needed: f32,
    /// For each word, the words of the catalogue that may stand for it and what each is worth.
    pub leads: Vec<Vec<(String, f32)>>,
}

impl Sought {
    /// `entities` is the number of entities that `vocabulary` is drawn from.
    pub fn new(text: &str, vocabulary: &dyn Vocabulary, entities: u64) -> Self {
        let name = Name::new(text);
        let names = entities as f32 + UNSEEN_NAMES;
        let mut near: Vec<Vec<Neighbour>> = vec![Vec::new(); name.parts.len()];
        let mut joined: Vec<Vec<Neighbour>> = near.clone();
        for form in &name.forms {
            let limit = tolerance(form.sounds.as_ref()) / form.parts.len() as f32;
            let mut found = neighbours(&form.text, limit, vocabulary);
            let established = found.iter().any(|near| near.cost <= 2.0 && near.entities >= 3);
            if !established && form.parts.len() == 1 && sound::key(&form.text).len() >= 3 {
                found = neighbours_with_slips(&form.text, limit, vocabulary);
            }
            let found = with_liberty(found, form.liberty);
            let lists = if form.parts.len() == 1 { &mut near } else { &mut joined };
            lists.get_mut(form.parts.clone()).into_iter().flatten().for_each(|list| list.extend(found.iter().cloned()));
        }
        let (mut information, mut leads) = (Vec::new(), Vec::new());
        for ((part, mut near), joined) in name.parts.iter().zip(near).zip(joined) {
            if part.role == Role::Link || part.is_initial() {
                information.push(0.0);
                continue;
            }
            if part.token.script == Script::Arabic {
                // The record may say المعروف بالبرقاني.
                near.extend(with_liberty(neighbours(&format!("ب{}", part.token.exact), 0.5, vocabulary), PREPOSITION));
            }
            let mut tells = rarity(&part.token.bare, &near, names);
            if part.role == Role::Optional {
                tells = tells.min(OPTIONAL_INFORMATION);
            }
            if let Some(halves) = halves(&part.token, vocabulary) {
                let rarities = halves.each_ref().map(|(half, near)| rarity(half, near, names));
                let sum: f32 = rarities.iter().sum();
                let cost: f32 = halves.iter().filter_map(|(_, near)| near.first()).map(|nearest| nearest.cost).sum();
                tells = tells.min(sum + cost + JOIN);
                leads.extend(
                    halves.into_iter().zip(rarities).map(|((_, near), rarity)| worth(near, tells * rarity / sum * 0.8)),
                );
            }
            information.push(tells);
            leads.push([worth(near, tells), worth(joined, tells + 3.0)].concat());
        }
        Self { name, information, needed: names.ln(), leads }
    }
}

fn with_liberty(mut near: Vec<Neighbour>, liberty: f32) -> Vec<Neighbour> {
    near.iter_mut().for_each(|neighbour| neighbour.cost += liberty);
    near
}

/// How unlikely a name taken at random is to be written with this word.
fn rarity(word: &str, near: &[Neighbour], names: f32) -> f32 {
    let sounds = Sounds::of(word);
    let common = COMMON.iter().filter_map(|common| sounds.as_ref()?.cost(common, 3.0));
    let assumed: f32 = common.map(|cost| UNSEEN_NAMES * COMMON_SHARE * (-cost).exp()).sum();
    let held: f32 = near.iter().map(|neighbour| neighbour.entities as f32 * (-neighbour.cost * SHARPNESS).exp()).sum();
    // A word may also be one that the catalogue lacks, and a short one is likelier to be hit on by chance.
    let novel = (2.0 - tolerance(sounds.as_ref()) / 2.0).exp();
    (names / (held + assumed + novel)).ln().max(0.1)
}

fn worth(mut near: Vec<Neighbour>, information: f32) -> Vec<(String, f32)> {
    near.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let nearest = near.into_iter().take(MOST_SPELLINGS);
    nearest
        .map(|neighbour| (neighbour.word, information - neighbour.cost * SHARPNESS))
        .filter(|(_, worth)| *worth > 0.0)
        .collect()
}

/// The best way to read a word as two of the vocabulary (Sonallah, شبراخيت), with the neighbours of each.
pub fn halves(word: &Word, vocabulary: &dyn Vocabulary) -> Option<[(String, Vec<Neighbour>); 2]> {
    let shortest = if word.script == Script::Arabic { 2 } else { 3 };
    let cuts: Vec<usize> = word.bare.char_indices().map(|(at, _)| at).take(20).collect();
    let near = |half: &str| {
        let half = Word::new("", half);
        let spellings = forms::spellings(&half, false).into_iter();
        let found = spellings.flat_map(|(text, liberty)| {
            with_liberty(neighbours(&text, tolerance(Sounds::of(&text).as_ref()) / 2.0, vocabulary), liberty)
        });
        let mut found: Vec<Neighbour> = found.collect();
        found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let best = found.iter().map(|near| near.cost - 0.3 * (near.entities as f32).ln()).reduce(f32::min)?;
        Some((best, (half.bare, found)))
    };
    let readings = cuts.get(shortest..=cuts.len().checked_sub(3)?)?.iter().filter_map(|&cut| {
        let (first, second) = word.bare.split_at_checked(cut)?;
        let (first, second) = (near(first)?, near(second)?);
        Some((first.0 + second.0, [first.1, second.1]))
    });
    readings.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, halves)| halves)
}
