//! Cuts text into words, each with its place in the original.

use std::cell::RefCell;
use std::ops::{Deref, Range};
use std::sync::Arc;

use compact_str::CompactString;

use super::fold::{self, HAMZA, NON_JOINER, fold, is_mark};
use super::lexicon::Rule;
use super::{Script, Word, compound};
use crate::recent::Recent;

/// Longer runs of letters are not words; they are cut short, in text and query alike.
const LONGEST_WORD: usize = 64;
/// Few enough to stay near the processor: fetching a word from further off costs as much as analysing it.
const REMEMBERED_RUNS: usize = 1700;

/// A word where it stands.
#[derive(Clone, Debug)]
pub struct Token {
    /// The bytes of the whole written word, clitics and marks included. The words of a compound share one span.
    pub span: Range<usize>,
    word: Arc<Word>,
}

impl Deref for Token {
    type Target = Word;

    fn deref(&self) -> &Word {
        &self.word
    }
}

/// The words that count in a search. Articles and conjunctions that stand alone count only if there is nothing else.
pub fn tokens(text: &str) -> Vec<Token> {
    let mut tokens = tokens_with_particles(text);
    if tokens.iter().any(|token| !token.is_particle) {
        tokens.retain(|token| !token.is_particle);
    }
    tokens
}

/// The words of each run, their spans counted from its start.
type Memory = Recent<CompactString, Box<[Token]>>;

thread_local! {
    /// Few distinct words make up most text, and analysing one costs far more than finding it here.
    static MEMORY: RefCell<Memory> = RefCell::new(Recent::new(REMEMBERED_RUNS));
}

/// Every word.
pub fn tokens_with_particles(text: &str) -> Vec<Token> {
    words_in(runs(text), text.len() / 6 + 1)
}

/// The words of some runs, of which about `expected` will come.
pub(super) fn words_in<'a>(runs: impl Iterator<Item = (usize, &'a str)>, expected: usize) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(expected);
    MEMORY.with_borrow_mut(|memory| {
        for (start, run) in runs {
            let placed = |token: &Token| Token {
                span: start + token.span.start..start + token.span.end,
                word: Arc::clone(&token.word),
            };
            if memory.read(run, |_, known| tokens.extend(known.iter().map(placed))).is_none() {
                let found = words_of_run(run);
                tokens.extend(found.iter().map(placed));
                if run.len() <= LONGEST_WORD {
                    memory.insert(run.into(), found.into());
                }
            }
        }
    });
    tokens
}

fn is_hyphen(character: char) -> bool {
    matches!(character, '-' | '\u{2010}' | '\u{2011}')
}

#[inline]
pub(super) fn is_in_run(character: char) -> bool {
    match character {
        '\0'..='\x7F' => character.is_ascii_alphanumeric() || matches!(character, '-' | '\'' | '`'),
        // The usual letters, marks and punctuation, without a search of Unicode's tables.
        '\u{621}'..='\u{669}' | '\u{F8}'..='\u{2C1}' | '\u{300}'..='\u{36F}' | '\u{1E00}'..='\u{1EFF}' => true,
        'à'..='ö' => true,
        '،' | '؛' | '؟' => false,
        _ => is_rare_one_in_run(character),
    }
}

fn is_rare_one_in_run(character: char) -> bool {
    character.is_alphanumeric()
        || is_mark(character)
        || is_hyphen(character)
        || fold::is_invisible(character)
        || fold::romanisation_sign(character).is_some()
}

/// The stretches between spaces and punctuation, with where each starts.
pub fn runs(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut position = 0;
    std::iter::from_fn(move || {
        let start = position + text.get(position..)?.find(is_in_run)?;
        let rest = text.get(start..)?;
        let run = rest.split(|c| !is_in_run(c)).next()?;
        position = start + run.len();
        Some((start, run))
    })
}

/// Parts a run at hyphens, between Arabic letters and anything else, and around each ideograph.
fn pieces(run: &str) -> Vec<Range<usize>> {
    let mut pieces: Vec<Range<usize>> = Vec::new();
    let (mut open, mut in_arabic) = (false, None);
    for (at, character) in run.char_indices() {
        if is_hyphen(character) {
            (open, in_arabic) = (false, None);
            continue;
        }
        if fold::is_invisible(character) && character != '\u{640}' {
            continue;
        }
        let is_ideograph = matches!(character, '\u{3040}'..='\u{9FFF}' | '\u{20000}'..='\u{2FFFF}');
        let script = Script::of_letter(character);
        if (script.is_some() || character.is_alphanumeric())
            && !is_mark(character)
            && fold::romanisation_sign(character).is_none()
        {
            let arabic = script == Some(Script::Arabic);
            open &= in_arabic.replace(arabic).is_none_or(|before| before == arabic) && !is_ideograph;
        }
        let end = at + character.len_utf8();
        match pieces.last_mut() {
            Some(piece) if open => piece.end = end,
            _ => pieces.push(at..end),
        }
        open = !is_ideograph;
    }
    pieces
}

/// The words of one of the [`runs`], particles included.
pub fn words_of_run(run: &str) -> Vec<Token> {
    let spelt = |span: Range<usize>| {
        let written = run.get(span.clone()).unwrap_or_default();
        (span, fold::exact(written.char_indices().nth(LONGEST_WORD).map_or(written, |(end, _)| &written[..end])))
    };
    let mut pieces = pieces(run).into_iter().map(spelt).peekable();
    let mut tokens = Vec::with_capacity(1);
    let (mut prefix, mut start, mut clitic) = (String::new(), None, None);
    while let Some((span, spelling)) = pieces.next() {
        let mut spelling = spelling.as_str();
        if let Some((_, next)) = pieces.peek().filter(|(_, next)| Script::of(next) == Script::Latin) {
            let folded = fold(spelling);
            let assimilated = Rule::Sun.covers(&folded) && fold(next).chars().next() == folded.chars().nth(1);
            if assimilated || Rule::Article.covers(&folded) || Rule::Clitic.covers(&folded) {
                clitic = clitic.or(Rule::Clitic.reading(&folded));
                start.get_or_insert(span.start);
                prefix.extend([spelling, "-"]);
                continue;
            }
            // Abū'l-Fidā, fī'l-ṭibb
            spelling = spelling.strip_suffix("ʼl").or_else(|| spelling.strip_suffix("ʻl")).unwrap_or(spelling);
        }
        let span = start.take().unwrap_or(span.start)..span.end;
        for_each_word(&std::mem::take(&mut prefix), spelling, |mut word| {
            word.clitic = clitic.take();
            tokens.push(Token { span: span.clone(), word: Arc::new(word) });
        });
    }
    tokens
}

/// The words of one piece: several for a compound, a ligature of a whole phrase, or a word with a non-joiner.
fn for_each_word(mut prefix: &str, spelling: &str, mut visit: impl FnMut(Word)) {
    for written in spelling.split(|c| !is_in_run(c)) {
        let joined = written.contains(NON_JOINER).then(|| Word::new("", &written.replace(NON_JOINER, "")).key);
        for part in written.split(NON_JOINER) {
            let (elided, part) = without_elision(part);
            let prefix = [std::mem::take(&mut prefix), elided].concat();
            let mut add = |prefix: &str, spelling: &str| {
                let mut word = Word::new(prefix, spelling);
                word.joined.clone_from(&joined);
                if !word.key.is_empty() {
                    visit(word);
                }
            };
            match compound::split(part) {
                Some((first, second)) => {
                    add(&prefix, &first);
                    add("", &second);
                }
                None => add(&prefix, part),
            }
        }
    }
}

/// Parts L'Égypte into `lʼ` and its word, and drops an English possessive.
fn without_elision(spelling: &str) -> (&str, &str) {
    // Raʼs is a word of its own.
    let spelling = spelling.strip_suffix("ʼs").filter(|owner| owner.chars().count() > 3).unwrap_or(spelling);
    match spelling.split_once(HAMZA) {
        Some((article, word)) if Rule::Elision.covers(article) && fold(word).starts_with(|c| "aeiouyh".contains(c)) => {
            spelling.split_at(spelling.len() - word.len())
        }
        _ => ("", spelling),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn keys(text: &str) -> String {
        tokens(text).iter().map(|token| token.key.as_str()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn text_becomes_keys() {
        for (text, expected) in [
            ("الأيام و الليالي", "ايام ليالي"),
            ("عبدالرحمن بن أبي بكر", "عبد رحمن ابن ابو بكر"),
            ("نورالدين، ابوتمام", "نور دين ابو تمام"),
            ("أبواب الوالدين", "ابواب والدين"),
            ("سنة1319هـ", "سنه 1319 ه"),
            ("عبد \u{FDF2}", "عبد الله"),
            ("Kitāb al-ʻibar wa-dīwān al-mubtadaʼ", "kitab ibar diwan mubtada"),
            ("Abdurrahman as-Suyuti, El Masri", "abd rahman suyuti masri"),
            ("Abdullah Abū'l-Fidā", "abd allah abu fida"),
            ("L'Égypte d'Ismaïl, Egypt's Ra's", "egypte ismail egypt ras"),
            ("an-cient jean-paul 1914-1918", "an cient jean paul 1914 1918"),
            ("al", "al"),
            ("中文 x", "中 文 x"),
            ("' - \u{200F}", ""),
        ] {
            assert_eq!(keys(text), expected, "{text}");
        }
    }

    #[test]
    fn a_span_is_the_whole_written_word() {
        let text = "\u{200F}وَالتُّرَاثُ، wa-al-ḥaḍārah عبدالله";
        let written: Vec<&str> = tokens(text).iter().map(|token| &text[token.span.clone()]).collect();
        assert_eq!(written, ["وَالتُّرَاثُ", "wa-al-ḥaḍārah", "عبدالله", "عبدالله"]);
    }

    proptest! {
        #![proptest_config(crate::text::seeded(512))]
        #[test]
        fn any_text_gives_spans_within_it(text in "(\\PC|[ \\-'ʻ\u{200C}\u{64E}\u{301}]|ال|عبد|abd|al-|الله){0,16}") {
            for token in tokens(&text) {
                prop_assert!(text.get(token.span.clone()).is_some());
                prop_assert!(!token.key.is_empty() && !token.key.contains(char::is_control));
                token.readings();
            }
        }
    }
}
