//! Tells from its letters alone that a run cannot be any of some words, which is far quicker than analysing it.

use std::sync::LazyLock;

use super::fold::{folded_letter, is_mark};
use super::lexicon::Rule;
use super::tokens::{Token, is_in_run, tokens, words_in};

/// A set of letters. Rare ones share a bit, which only lets more through.
type Letters = u64;

fn bit(letter: char) -> Letters {
    match letter {
        'a'..='z' => 1 << (letter as u32 - 'a' as u32),
        'ا'..='غ' => 1 << (26 + letter as u32 - 'ا' as u32),
        'ف'..='ي' => 1 << (46 + letter as u32 - 'ف' as u32),
        _ => 1 << (56 + letter as u32 % 8),
    }
}

fn letters(folded: &str) -> Letters {
    folded.chars().map(bit).fold(0, |all, one| all | one)
}

/// The letters that a reading can have though its word does not: those of the usual spellings, of the article that
/// لله implies, of the Allāh in Abdulla, and the y of a singular.
static IMPLIED: LazyLock<Letters> = LazyLock::new(|| {
    Rule::Spelling
        .readings()
        .fold(letters("اhy"), |implied, (written, usual)| implied | letters(usual) & !letters(written))
});

/// What a character adds to the letters of its run; none if it parts runs.
fn letters_of(character: char) -> Option<Letters> {
    is_in_run(character).then(|| match folded_letter(character) {
        Some(folded) => bit(folded),
        None if matches!(character, 'ʻ' | 'ʼ' | 'ء') || is_mark(character) => 0,
        None => Letters::MAX,
    })
}

/// [`letters_of`] the Latin and Arabic alphabets.
static USUAL: LazyLock<Vec<Option<Letters>>> = LazyLock::new(|| ('\0'..='\u{660}').map(letters_of).collect());

/// Lets through every word that has one of some forms, and few others.
#[derive(Clone, Debug, Default)]
pub struct Sieve(Vec<Letters>);

impl Sieve {
    /// `forms` are keys, stems or the starts of keys.
    pub fn new<'a>(forms: impl IntoIterator<Item = &'a str>) -> Self {
        let mut needed: Vec<Letters> = forms.into_iter().map(|form| letters(form) & !*IMPLIED).collect();
        needed.sort_unstable();
        needed.dedup();
        Self(needed)
    }

    /// Those of the text's [`tokens`] that pass.
    pub fn tokens(&self, text: &str) -> Vec<Token> {
        let usual = &*USUAL;
        let (mut passed, mut start, mut held) = (Vec::new(), 0, 0);
        for (at, character) in text.char_indices().chain([(text.len(), ' ')]) {
            if let Some(letters) = usual.get(character as usize).copied().unwrap_or_else(|| letters_of(character)) {
                held |= letters;
                continue;
            }
            if start < at && self.0.iter().fold(false, |passes, needed| passes | (needed & !held == 0)) {
                passed.push((start, &text[start..at]));
            }
            (start, held) = (at + character.len_utf8(), 0);
        }
        let mut words = words_in(passed.into_iter(), 0);
        if words.iter().all(|word| word.is_particle) && !words.is_empty() {
            return tokens(text);
        }
        words.retain(|word| !word.is_particle);
        words
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn passes_every_form(text: &str) -> bool {
        tokens(text).iter().all(|word| {
            let readings = word.readings();
            let others = word.joined.iter().chain(&readings.sure).chain(&readings.doubtful).chain(&readings.stems);
            others.chain([&word.key]).all(|form| {
                Sieve::new([form.as_str()]).tokens(text).iter().any(|it| it.span == word.span && it.key == word.key)
            })
        })
    }

    #[test]
    fn it_holds_back_other_words_and_no_respelling() {
        let keys: Vec<_> = Sieve::new(["كتب"]).tokens("تاريخ الكتب في مصر").iter().map(|it| it.key.clone()).collect();
        assert_eq!(keys, ["كتب"]);
        for text in Rule::Spelling.readings().map(|(written, _)| written).chain(["Abdulla", "cities", "\u{FDF2}"]) {
            assert!(passes_every_form(text), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(512))]
        #[test]
        fn a_word_passes_the_sieve_of_any_of_its_forms(
            text in "(\\PC|[ \\-'ʻ\u{200C}\u{64E}\u{301}a-zÀ-žء-ي]|ال|لل|و|عبد|abd|ul|al-|wa|الله|ies){0,8}"
        ) {
            prop_assert!(passes_every_form(&text));
        }
    }
}
