//! A name that is looked for: which words of the catalogue it may be spelt with, and how telling each of them is.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use compact_str::CompactString;
use foldhash::HashMap;

use super::Name;
use super::forms::{self, Form, JOIN, PREPOSITION};
use super::structure::{Role, words_of_role};
use crate::text::sound::{self, Neighbour, Probe, Reach, Sounds};
use crate::text::{Script, Token, Word};

/// A small catalogue is read as a sample of one with this many more names, so that its words do not all look rare.
const UNSEEN_NAMES: f32 = 1000.0;
/// The share of those that have each of the common given names.
const COMMON_SHARE: f32 = 0.04;
/// The most that an honorific tells, in nats.
const OPTIONAL_INFORMATION: f32 = 3.0;
/// Costs are learned letter by letter, and so overstate how unlikely a whole spelling is.
const SHARPNESS: f32 = 0.6;
/// The share of the usual tolerance that is left where one side writes two words as one.
const JOINED_TOLERANCE: f32 = 0.6;
const MOST_SPELLINGS: usize = 32;
/// A longer name has enough other words to be found by, without one being tried as two.
const MOST_PARTS_TO_HALVE: usize = 6;

static COMMON: LazyLock<Vec<Sounds>> = LazyLock::new(|| words_of_role("common").filter_map(Sounds::of).collect());

/// The greatest cost at which a word may still be another spelling of this one.
fn tolerance(sounds: Option<&Sounds>) -> f32 {
    let letters = sounds.map_or(0.0, |sounds| sounds.len() as f32 * if sounds.is_arabic() { 1.4 } else { 1.0 });
    (5.0 + 1.1 * letters).min(18.0)
}

/// Runs a probe on the catalogue's vocabulary.
pub type LookUp<'a, E> = &'a dyn Fn(Probe) -> Result<Arc<[Neighbour]>, E>;

/// A word of the catalogue that may stand for one of the name.
#[derive(Clone, Debug)]
pub struct Lead {
    pub key: CompactString,
    pub entities: u32,
    /// What having it says for an entity, in nats.
    pub worth: f32,
}

/// A name to identify.
pub struct Sought {
    pub name: Name,
    /// For each part, how much finding it tells, in nats.
    pub(super) information: Vec<f32>,
    /// What it takes to single out one entity of the catalogue, in nats.
    pub(super) needed: f32,
    /// The alternatives for each word.
    pub leads: Vec<Vec<Lead>>,
    /// Of each of the name's forms.
    sounds: Vec<Option<Sounds>>,
    /// What [`Self::costs`] gave for forms of one word and of two: the candidates have mostly the same words.
    aligned: RefCell<[HashMap<CompactString, Costs>; 2]>,
}

type Costs = Rc<[Option<f32>]>;

impl Sought {
    /// `entities` is the number of entities that `look_up` draws on.
    pub fn new<E>(text: &str, look_up: LookUp<'_, E>, entities: u64) -> Result<Self, E> {
        let name = Name::new(text);
        let names = entities as f32 + UNSEEN_NAMES;
        let mut near: Vec<Vec<Neighbour>> = vec![Vec::new(); name.parts.len()];
        let mut joined = near.clone();
        let sounds: Vec<Option<Sounds>> = name.forms.iter().map(|form| Sounds::of(&form.text)).collect();
        for (form, sounds) in name.forms.iter().zip(&sounds) {
            let found = spellings_of(form, sounds.as_ref(), look_up)?;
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
                let governed = look_up(Probe::new(&format!("ب{}", part.token.exact), 0.5, Reach::Spellings))?;
                near.extend(with_liberty(&governed, PREPOSITION));
            }
            let near = distinct(near);
            let most = if part.role == Role::Optional { OPTIONAL_INFORMATION } else { f32::MAX };
            let mut tells = rarity(&part.token.bare, &near, names).min(most);
            let halved = if name.parts.len() <= MOST_PARTS_TO_HALVE { halves(&part.token, look_up)? } else { None };
            if let Some(halves) = halved {
                let rarities = halves.each_ref().map(|(half, near)| rarity(half, near, names));
                let sum: f32 = rarities.iter().sum();
                let cost: f32 = halves.iter().filter_map(|(_, near)| near.first()).map(|nearest| nearest.cost).sum();
                tells = tells.min(sum + cost + JOIN);
                let shares = halves.into_iter().zip(rarities);
                leads.extend(shares.map(|((_, near), rarity)| worth(near, 0.8 * tells * rarity / sum)));
            }
            information.push(tells);
            // Two words written as one are rarer than either.
            leads.push([worth(near, tells), worth(distinct(joined), tells + 3.0)].concat());
        }
        Ok(Self { name, information, needed: names.ln(), leads, sounds, aligned: RefCell::default() })
    }

    /// What it costs to read each of its own forms as `theirs`, where they are near enough.
    pub(super) fn costs(&self, theirs: &Form) -> Costs {
        let is_joined = theirs.parts.len() > 1;
        let known = &mut self.aligned.borrow_mut()[usize::from(is_joined)];
        if let Some(costs) = known.get(&theirs.text) {
            return Rc::clone(costs);
        }
        let other = Sounds::of(&theirs.text);
        let cost = |(mine, own): (&Form, &Option<Sounds>)| {
            let limit = tolerance(own.as_ref()).min(tolerance(other.as_ref()));
            let limit = match (mine.parts.len() > 1, is_joined) {
                (false, false) => limit,
                (true, true) => return None,
                _ => limit * JOINED_TOLERANCE,
            };
            own.as_ref()?.cost(other.as_ref()?, limit)
        };
        let costs: Costs = self.name.forms.iter().zip(&self.sounds).map(cost).collect();
        known.insert(theirs.text.clone(), Rc::clone(&costs));
        costs
    }

    /// A quick estimate of how well a name of these words will compare.
    pub fn promise(&self, words: &[Token]) -> f32 {
        let is_held = |lead: &&Lead| words.iter().any(|word| word.key == lead.key);
        let best = |leads: &Vec<Lead>| leads.iter().filter(is_held).map(|lead| lead.worth).fold(0.0, f32::max);
        self.leads.iter().map(best).sum::<f32>() - 0.3 * words.len() as f32
    }
}

fn spellings_of<E>(form: &Form, sounds: Option<&Sounds>, look_up: LookUp<'_, E>) -> Result<Vec<Neighbour>, E> {
    let limit = tolerance(sounds) / form.parts.len() as f32;
    let mut found = look_up(Probe::new(&form.text, limit, Reach::Spellings))?;
    let is_established = found.iter().any(|near| near.cost <= 2.0 && near.entities >= 3);
    if !is_established && form.parts.len() == 1 && sound::key(&form.text).len() >= 3 {
        found = look_up(Probe::new(&form.text, limit, Reach::Slips))?;
    }
    Ok(with_liberty(&found, form.liberty).collect())
}

fn with_liberty(near: &[Neighbour], liberty: f32) -> impl Iterator<Item = Neighbour> {
    near.iter().map(move |neighbour| Neighbour { cost: neighbour.cost + liberty, ..neighbour.clone() })
}

/// Each key once, the nearest first.
fn distinct(mut near: Vec<Neighbour>) -> Vec<Neighbour> {
    near.sort_by(|a, b| a.key.cmp(&b.key).then(a.cost.total_cmp(&b.cost)));
    near.dedup_by(|later, first| later.key == first.key);
    near.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    near
}

/// How unlikely a name taken at random is to be written with this word.
fn rarity(word: &str, near: &[Neighbour], names: f32) -> f32 {
    let sounds = Sounds::of(word);
    let common = COMMON.iter().filter_map(|common| sounds.as_ref()?.cost(common, 3.0));
    let assumed: f32 = common.map(|cost| UNSEEN_NAMES * COMMON_SHARE * (-cost).exp()).sum();
    let held: f32 = near.iter().map(|near| near.entities as f32 * (-near.cost * SHARPNESS).exp()).sum();
    // A word may also be one that the catalogue lacks, and a short one is likelier to be hit on by chance.
    let novel = (2.0 - tolerance(sounds.as_ref()) / 2.0).exp();
    (names / (held + assumed + novel)).ln().max(0.1)
}

fn worth(near: Vec<Neighbour>, information: f32) -> Vec<Lead> {
    let lead = |Neighbour { key, entities, cost }| Lead { key, entities, worth: information - cost * SHARPNESS };
    near.into_iter().take(MOST_SPELLINGS).map(lead).filter(|lead| lead.worth > 0.0).collect()
}

/// Part of a word, and its neighbours.
type Half = (String, Vec<Neighbour>);

/// The best way to read a word as two of the vocabulary: Sonallah, شبراخيت.
pub fn halves<E>(word: &Word, look_up: LookUp<'_, E>) -> Result<Option<[Half; 2]>, E> {
    let half = |text: &str| -> Result<Option<(f32, Half)>, E> {
        let half = Word::new("", text);
        let mut found = Vec::new();
        for (text, liberty) in forms::spellings(&half, false) {
            let probe = Probe::new(&text, tolerance(Sounds::of(&text).as_ref()) / 2.0, Reach::Spellings);
            found.extend(with_liberty(&look_up(probe)?, liberty));
        }
        let best = found.iter().map(Neighbour::demerit).reduce(f32::min);
        Ok(best.map(|best| (best, (half.bare.into(), distinct(found)))))
    };
    let cuts: Vec<usize> = word.bare.char_indices().map(|(at, _)| at).take(20).collect();
    let shortest = if word.script == Script::Arabic { 2 } else { 3 };
    let mut readings = Vec::new();
    for &cut in cuts.iter().take(cuts.len().saturating_sub(2)).skip(shortest).filter(|_| word.script != Script::Other) {
        let (first, second) = word.bare.split_at(cut);
        let Some(first) = half(first)? else { continue };
        readings.extend(half(second)?.map(|second| (first.0 + second.0, [first.1, second.1])));
    }
    Ok(readings.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, halves)| halves))
}
