//! The ways a name's words may have been written: with or without the article, apart or joined.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::LazyLock;

use compact_str::{CompactString, format_compact};

use super::structure::{Part, Role};
use crate::text::fold::{AYN, HAMZA, fold, folded_letter};
use crate::text::lexicon::Rule;
use crate::text::{Script, Word};

/// What each liberty with a word costs, in nats.
const ARTICLE: f32 = 0.7;
pub const PREPOSITION: f32 = 1.5;
pub const JOIN: f32 = 1.0;

/// One spelling of one word of a name, or of two written as one.
#[derive(Clone, Debug)]
pub struct Form {
    pub text: CompactString,
    pub parts: Range<usize>,
    pub liberty: f32,
}

pub fn forms(parts: &[Part]) -> Vec<Form> {
    let mut forms = Vec::with_capacity(4 * parts.len());
    for (at, part) in parts.iter().enumerate() {
        let mut add = |(text, liberty): (CompactString, f32), width: usize| {
            forms.push(Form { text, parts: at..at + width, liberty });
        };
        if part.role != Role::Link {
            spellings(&part.token, part.has_article).into_iter().for_each(|spelling| add(spelling, 1));
        }
        if let Some(rest) = without_preposition(&part.token).filter(|_| part.governed && part.role != Role::Link) {
            add((rest, PREPOSITION), 1);
        }
        if let Some(next) = parts.get(at + 1).filter(|next| !part.is_initial() && !next.is_initial()) {
            joined(&part.token, &next.token, next.has_article).into_iter().for_each(|text| add((text, JOIN), 2));
        }
    }
    forms
}

fn article(word: &Word) -> &'static str {
    if word.script == Script::Arabic { "ال" } else { "al" }
}

/// A word as it is, with an article that may be part of it (Alfred), and without one that may not be (Almasri).
pub fn spellings(word: &Word, has_article: bool) -> Vec<(CompactString, f32)> {
    let mut spellings = vec![(word.bare.clone(), 0.0)];
    if Rule::Spelling.reading(&fold(&word.bare)).is_some_and(|usual| usual != word.bare) {
        spellings.push((word.key.clone(), 0.0));
    }
    if has_article {
        spellings.push((CompactString::from(article(word)) + &word.bare, ARTICLE));
    } else if let Some(rest) = without_joined_article(&word.bare) {
        spellings.push((rest.into(), ARTICLE));
    }
    spellings
}

/// The same for a word of a title or query, which may also have a conjunction or preposition in front.
pub fn spellings_in_text(word: &Word) -> Vec<(CompactString, f32)> {
    let mut spellings = spellings(word, word.has_article());
    if let Some(clitic) = word.clitic {
        // Arabic script joins it on, and writes the alif of the article after all but li.
        let hamza =
            if word.key.starts_with(['a', 'i', 'u']) && !word.bare.starts_with([AYN, HAMZA]) { "ʼ" } else { "" };
        let article = if word.has_article() { "l" } else { "" };
        let clitic = if clitic == "bi" && word.has_article() { "ba" } else { clitic };
        spellings.push((format_compact!("{clitic}{article}{hamza}{}", word.bare), 0.0));
    }
    if word.script == Script::Arabic {
        let doubtful = word.bare.strip_prefix(['و', 'ب', 'ل', 'ف', 'ك']).filter(|rest| rest.chars().count() > 1);
        match after_article(word) {
            Some(rest) => spellings.extend([(rest.into(), 0.0), (format_compact!("ال{rest}"), ARTICLE)]),
            None => spellings.extend(
                doubtful.map(|rest| (rest.into(), if word.bare.starts_with('و') { ARTICLE } else { PREPOSITION })),
            ),
        }
    }
    spellings
}

/// What follows the clitic and article of والتراث or للطباعة.
fn after_article(word: &Word) -> Option<&str> {
    word.readings().sure.as_ref()?;
    let rest = word.bare.split_once('ل')?.1;
    Some(if word.key.starts_with('ل') || word.key.starts_with("ولل") { rest.split_once('ل')?.1 } else { rest })
}

/// Almasri, Essaadi, Lakhdar.
fn without_joined_article(word: &str) -> Option<&str> {
    static INITIALS: LazyLock<Vec<char>> = LazyLock::new(|| {
        let articles = Rule::Article.readings().chain(Rule::Sun.readings());
        BTreeSet::from_iter(articles.filter_map(|(article, _)| article.chars().next())).into_iter().collect()
    });
    if word.chars().next().and_then(folded_letter).is_some_and(|initial| !INITIALS.contains(&initial)) {
        return None;
    }
    let cuts = word.char_indices().skip(1).take(3).filter_map(|(at, _)| word.split_at_checked(at));
    let mut articles = cuts.filter(|(start, rest)| {
        let start = fold(start);
        let assimilated = Rule::Sun.covers(&start) && start.get(1..).is_some_and(|sun| fold(rest).starts_with(sun));
        (assimilated || Rule::Article.covers(&start)) && fold(rest).chars().count() >= 3
    });
    articles.next().map(|(_, rest)| rest)
}

fn without_preposition(word: &Word) -> Option<CompactString> {
    after_article(word).or_else(|| word.bare.strip_prefix(['ب', 'ل'])).map(CompactString::from)
}

/// Two words as one, with the article between them sounded or not.
pub fn joined(first: &Word, second: &Word, has_article: bool) -> Vec<CompactString> {
    if first.script != second.script || first.script == Script::Other {
        return Vec::new();
    }
    let between = std::iter::once("").chain(has_article.then(|| article(second)));
    between.map(|between| first.bare.clone() + between + &second.bare).collect()
}
