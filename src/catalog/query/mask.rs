//! Words with `*` and `?` in them.

use crate::catalog::Reader;
use crate::error::{Error, Result};
use crate::index::{Term, TextField};
use crate::text::fold::{exact, fold, romanisation_sign};
use crate::text::{Word, tokens_with_particles};

/// Any letters, and one letter.
pub const MASKS: [char; 2] = ['*', '?'];
/// The most words of one field that a masked word may stand for.
const MOST_EXPANSIONS: usize = 5000;
/// How many plain words one that starts with a mask counts as: it is compared with every word of a field.
const COST_OF_LEADING_MASK: usize = 16;

/// One word of a masked text, as the folded patterns that it may be indexed under.
#[derive(Debug, PartialEq)]
pub struct Mask(Vec<String>);

/// The words of a text, with or without masks, less the particles that no index holds.
pub fn words(text: &str) -> Vec<Mask> {
    let is_between = |c: char| {
        let is_punctuation = c.is_ascii_punctuation() || matches!(c, '،' | '؛' | '؟' | '«' | '»');
        c.is_whitespace() || is_punctuation && !MASKS.contains(&c) && romanisation_sign(c).is_none()
    };
    let mut words = Vec::new();
    for written in text.split(is_between) {
        if written.contains(MASKS) {
            words.push(Mask::of_pattern(written));
        } else {
            let plain = tokens_with_particles(written);
            words.extend(plain.iter().filter(|word| !word.is_particle).map(|word| Mask::of_word(word)));
        }
    }
    words
}

impl Mask {
    fn of_word(word: &Word) -> Self {
        Self([&word.key].into_iter().chain(&word.readings().sure).map(ToString::to_string).collect())
    }

    fn of_pattern(written: &str) -> Self {
        let pattern = fold(&exact(written));
        // Words are indexed without their article, unless it is part of them.
        let bare = pattern.strip_prefix("ال").map(str::to_owned);
        Self([pattern].into_iter().chain(bare).collect())
    }

    /// How many words of a query's allowance it takes.
    pub fn cost(&self) -> usize {
        if self.0.iter().any(|pattern| pattern.starts_with(MASKS)) { COST_OF_LEADING_MASK } else { 1 }
    }

    /// The words of `field` that it stands for.
    pub fn terms(&self, reader: &Reader, field: &TextField) -> Result<Vec<Term>> {
        let mut terms = Vec::new();
        for pattern in &self.0 {
            let Some((start, _)) = pattern.split_once(MASKS) else {
                terms.push(Term::key(field, pattern));
                continue;
            };
            let (prefix, fit) = (Term::key(field, start), |word: &str| fits(pattern, word));
            let found = reader.snapshot.words_fitting(&prefix, fit, MOST_EXPANSIONS, reader.deadline)?;
            terms.extend(found.ok_or_else(|| {
                Error::invalid("mask", format!("{pattern} fits more than {MOST_EXPANSIONS} words; give more letters"))
            })?);
        }
        Ok(terms)
    }
}

/// Only the last `*` is ever tried again, so no pattern costs more than its length times the word's.
fn fits(pattern: &str, word: &str) -> bool {
    let (mut pattern, mut word) = (pattern.chars(), word.chars());
    let mut last_star = None;
    loop {
        let before = word.clone();
        match (pattern.next(), word.next()) {
            (Some('*'), _) => {
                word = before;
                last_star = Some((pattern.clone(), word.clone()));
            }
            (Some(wanted), Some(letter)) if wanted == letter || wanted == '?' => {}
            (wanted, None) => return wanted.is_none(),
            _ => {
                let Some((after_star, untried)) = &mut last_star else { return false };
                untried.next();
                (pattern, word) = (after_star.clone(), untried.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_fit_whole_words() {
        for (pattern, word, expected) in [
            ("gha*li", "ghazzali", true),
            ("gha*li", "ghali", true),
            ("gha*li", "ghalib", false),
            ("*dun", "khaldun", true),
            ("*a*a*", "khaldun", false),
            ("*ab", "aab", true),
            ("m?h?mmad", "muhammad", true),
            ("cat?", "cat", false),
            ("cat**", "cat", true),
            ("غ?الي", "غزالي", true),
            ("?", "", false),
        ] {
            assert_eq!(fits(pattern, word), expected, "{pattern} {word}");
        }
    }

    #[test]
    fn patterns_are_folded_as_words_are() {
        let patterns = |text| words(text).into_iter().map(|mask| mask.0.join("|")).collect::<Vec<_>>();
        assert_eq!(patterns("al-Ghaz*ālī, Abū"), ["ghaz*ali", "abu"]);
        assert_eq!(patterns("الإس?ام*"), ["الاس?ام*|اس?ام*"]);
    }
}
