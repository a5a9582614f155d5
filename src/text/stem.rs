//! Clitics and light stems. A first letter may be a clitic or part of the root, so a word can have several readings.

use compact_str::CompactString;

use super::lexicon::Rule;

const ARABIC_SUFFIXES: [&str; 9] = ["ها", "ان", "ات", "ون", "ين", "يه", "ه", "ي", "ا"];
const SHORTEST_STEM: usize = 3;

fn letters(text: &str) -> usize {
    text.chars().count()
}

/// A folded Arabic word without its article.
///
/// ألمانية folds to what looks like an article and مانية, so stripping repeats until الألمانية meets it.
pub fn without_article(mut folded: &str) -> &str {
    while let Some(rest) = folded.strip_prefix("ال").filter(|rest| letters(rest) >= 2 && !Rule::Whole.covers(folded))
    {
        folded = rest;
    }
    folded
}

/// The key of a word such as والكتاب or للكتاب, where the article shows that the first letter is a clitic.
pub fn after_clitic_and_article(key: &str) -> Option<CompactString> {
    let rest = ["وبال", "ولل", "وال", "بال", "كال", "فال", "لل"].iter().find_map(|start| key.strip_prefix(start))?;
    let with_article = CompactString::from("ال") + rest;
    // كالح and بالغ have no article.
    let shortest = if key.starts_with(['و', 'ل']) || Rule::Whole.covers(&with_article) { 2 } else { 3 };
    (letters(rest) >= shortest).then(|| without_article(&with_article).into())
}

/// The key without a first letter that may be "and".
pub fn after_conjunction(key: &str) -> Option<&str> {
    key.strip_prefix('و').filter(|rest| letters(rest) >= 2)
}

/// The key without a first letter that may be a preposition.
pub fn after_preposition(key: &str) -> Option<&str> {
    key.strip_prefix(['ب', 'ل']).filter(|rest| letters(rest) > SHORTEST_STEM)
}

/// A key without the endings of number and gender.
pub fn stem(key: &str) -> CompactString {
    if key.is_ascii() {
        return latin_stem(key);
    }
    let shorten = |word, suffix| str::strip_suffix(word, suffix).filter(|rest| letters(rest) >= SHORTEST_STEM);
    ARABIC_SUFFIXES.into_iter().fold(key, |word, suffix| shorten(word, suffix).unwrap_or(word)).into()
}

/// English and French plurals, and the ta marbuta that romanisation writes as -ah or -at.
fn latin_stem(key: &str) -> CompactString {
    let rules = [("ies", "y"), ("sses", "ss"), ("ss", "ss"), ("us", "us"), ("s", ""), ("ah", "a"), ("at", "a")];
    let stem = rules
        .iter()
        .find_map(|(ending, replacement)| Some(CompactString::from(key.strip_suffix(ending)?) + replacement));
    stem.filter(|stem| stem.len() > SHORTEST_STEM).unwrap_or_else(|| key.into())
}
