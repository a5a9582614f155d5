//! Names of two words that are as often written as one: عبدالله, أبوبكر, نورالدين, Abdulrahman.

use super::fold::{AYN, HAMZA, fold, is_mark};
use super::lexicon::Rule;
use super::stem::{after_clitic_and_article, without_article};

/// The two words of a joined compound, in exact spelling.
pub fn split(exact: &str) -> Option<(String, String)> {
    if exact.starts_with(['a', AYN, HAMZA]) {
        return split_romanised(exact);
    }
    // Each has two of these letters, or their Persian and Urdu kin.
    let is_telling = |c: &char| matches!(c, 'ع' | 'ب' | 'و' | 'ؤ' | 'ل' | 'د' | '\u{671}'..='\u{8FF}');
    exact.chars().filter(is_telling).nth(1)?;
    let letters: String = exact.chars().filter(|&c| !is_mark(c)).collect();
    let folded = fold(&letters);
    let unprefixed = after_clitic_and_article(&folded);
    if Rule::Whole.covers(unprefixed.as_deref().unwrap_or(without_article(&folded))) || Rule::Whole.covers(&folded) {
        return None;
    }
    let length = letters.chars().count();
    let unconjoined = folded.strip_prefix(['و', 'ل']).unwrap_or(&folded);
    let cut = if unconjoined.strip_prefix("عبد").is_some_and(|rest| rest.starts_with("ال") || rest == "ربه") {
        3 + usize::from(unconjoined.len() < folded.len())
    } else if folded.starts_with("ابو") && length >= 6 {
        3
    } else {
        let ending = ["الدين", "الله"].into_iter().find(|ending| folded.ends_with(ending))?;
        length.checked_sub(ending.chars().count()).filter(|&cut| cut >= 2)?
    };
    let (first, second) = letters.split_at(letters.char_indices().nth(cut)?.0);
    (second.chars().count() >= 3).then(|| (first.to_owned(), second.to_owned()))
}

fn split_romanised(exact: &str) -> Option<(String, String)> {
    let rest = exact.trim_start_matches([AYN, HAMZA]).strip_prefix("abd")?;
    let first = exact.strip_suffix(rest)?;
    let after_vowel = rest.strip_prefix("ou").or_else(|| rest.strip_prefix(['a', 'e', 'o', 'u', 'ü']))?;
    if matches!(fold(after_vowel).as_str(), "llah" | "lla" | "lah") {
        return Some((first.to_owned(), "allah".to_owned()));
    }
    // The article's l, or the doubled sun letter that replaces it.
    let mut letters = after_vowel.chars();
    let (article, name) = (letters.next()?, letters.as_str());
    let is_article = article == 'l' || "rsnzdt".contains(article) && fold(name).starts_with(article);
    (is_article && name.chars().count() >= 3).then(|| (first.to_owned(), name.to_owned()))
}
