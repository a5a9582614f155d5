//! Which word of one name is which word of another.

use std::ops::Range;

use super::Name;
use super::forms::Form;
use super::sought::Sought;
use super::structure::{Part, Role};
use crate::text::fold::fold;
use crate::text::sound;

/// The most that two spellings cost which fold to one search key.
const SAME_KEY: f32 = 1.5;
/// What it is worth for a word not to be left over, in nats.
const WORD: f32 = 1.0;

/// Words of the name sought and of a recorded name that are taken to be the same.
#[derive(Clone, Debug)]
pub struct Pair<'a> {
    pub sought: Range<usize>,
    pub recorded: Range<usize>,
    pub cost: f32,
    /// The spelling on each side.
    pub texts: [&'a str; 2],
    pub information: f32,
    /// One side gives only the first letter.
    pub by_initial: bool,
}

impl Pair<'_> {
    /// The cost for each letter.
    pub fn strain(&self) -> f32 {
        2.0 * self.cost / self.texts.iter().map(|text| text.chars().count()).sum::<usize>() as f32
    }

    /// The share of letters that a typist would have to change.
    pub fn edits(&self) -> f32 {
        if self.by_initial || self.texts[0] == self.texts[1] {
            return 0.0;
        }
        let [one, other] = self.texts.map(fold);
        strsim::osa_distance(&one, &other) as f32 / one.chars().count().max(other.chars().count()).max(1) as f32
    }
}

/// The best pairs that use no word twice, in the order of the name sought.
pub fn pairs<'a>(sought: &'a Sought, recorded: &'a Name) -> Vec<Pair<'a>> {
    let mut possible: Vec<(f32, Pair)> = Vec::new();
    let costs: Vec<_> = recorded.forms.iter().map(|theirs| sought.costs(theirs)).collect();
    for (position, mine) in sought.name.forms.iter().enumerate() {
        for (theirs, costs) in recorded.forms.iter().zip(&costs) {
            possible.extend(pair(sought, mine, recorded, theirs, costs[position]));
        }
    }
    possible.sort_by(|a, b| b.0.total_cmp(&a.0));
    // Two words taken as one may swallow a word that has a partner of its own, so they must do better than without.
    let is_single = |(_, pair): &&(f32, Pair)| pair.sought.len() == pair.recorded.len();
    let (apart, joined) = (best_first(possible.iter().filter(is_single)), best_first(possible.iter()));
    let gain = |pairs: &[Pair]| -> f32 {
        pairs
            .iter()
            .map(|pair| pair.information - pair.cost + WORD * (pair.sought.len() + pair.recorded.len()) as f32)
            .sum()
    };
    if gain(&joined) > gain(&apart) { joined } else { apart }
}

fn best_first<'a, 'b: 'a>(possible: impl Iterator<Item = &'a (f32, Pair<'b>)>) -> Vec<Pair<'b>> {
    let overlap = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
    let mut chosen: Vec<Pair> = Vec::new();
    for (_, pair) in possible {
        if !chosen.iter().any(|taken| overlap(&taken.sought, &pair.sought) || overlap(&taken.recorded, &pair.recorded))
        {
            chosen.push(pair.clone());
        }
    }
    chosen.sort_by_key(|pair| pair.sought.start);
    chosen
}

/// The pair that two forms make, if they are near enough, and how much it is to be preferred. `spelt` is the cost
/// of aligning them.
fn pair<'a>(
    sought: &Sought,
    mine: &'a Form,
    recorded: &Name,
    theirs: &'a Form,
    spelt: Option<f32>,
) -> Option<(f32, Pair<'a>)> {
    let (one, other) = (sought.name.head(&mine.parts)?, recorded.head(&theirs.parts)?);
    let words = mine.parts.len() + theirs.parts.len();
    let by_initial = one.is_initial() || other.is_initial();
    let other_number = one.is_number && other.is_number && one.token.key != other.token.key;
    if words == 4 || other_number || (by_initial && (words > 2 || mine.liberty + theirs.liberty > 0.0)) {
        return None;
    }
    let (cost, information) = if by_initial {
        (same_initial(one, other).then_some(0.0)?, 0.0)
    } else {
        let same_key = (words == 2 && one.token.key == other.token.key).then_some(SAME_KEY);
        let cost = spelt.into_iter().chain(same_key).reduce(f32::min)?;
        let cost = if mine.text == theirs.text { 0.0 } else { cost };
        (cost + mine.liberty + theirs.liberty, sought.information.get(mine.parts.clone())?.iter().sum())
    };
    let place = |form: &Form, name: &Name| form.parts.start as f32 / name.parts.len() as f32;
    let preference = information - cost + likeness(one, other)
        - 0.3 * (place(mine, &sought.name) - place(theirs, recorded)).abs()
        + if words == 3 { 1.0 } else { 0.0 }
        - if by_initial { 4.0 } else { 0.0 };
    let pair = Pair {
        sought: mine.parts.clone(),
        recorded: theirs.parts.clone(),
        cost,
        texts: [&mine.text, &theirs.text],
        information,
        by_initial,
    };
    Some((preference, pair))
}

fn same_initial(one: &Part, other: &Part) -> bool {
    let first = |part: &Part| {
        if part.after_abd { Some('a') } else { sound::key(&format!("{}a", part.token.bare)).chars().next() }
    };
    one.token.key.chars().next() == other.token.key.chars().next() || first(one) == first(other)
}

/// Parts that play the same role go together first, where a name has one word twice.
fn likeness(one: &Part, other: &Part) -> f32 {
    let generations = match (one.role, other.role) {
        (Role::Lineage(mine), Role::Lineage(theirs)) => 0.8 / (1 + mine.abs_diff(theirs)) as f32,
        (mine, theirs) if mine == theirs => 0.5,
        _ => 0.0,
    };
    let links = [one.after_abu == other.after_abu, one.after_abd == other.after_abd];
    generations + links.into_iter().filter(|&same| same).count() as f32 * 0.5
}
