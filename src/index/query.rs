//! Queries, and their scores.

use std::sync::Arc;

use tantivy::schema::Field;

use super::schema::{SCHEMA, TantivyFields};
use super::term::COMPOUND_MARK;
use super::{Term, TextField};
use crate::model::Scope;

/// Whole numbers, so that a score is the same in whatever order it is summed.
pub type Score = u32;

/// One word in several fields, each with the score that it earns there.
#[derive(Clone, Debug)]
pub struct WordQuery {
    pub(super) text: Box<str>,
    pub(super) scores: Vec<(Field, Score)>,
}

impl WordQuery {
    pub fn key<'a>(key: &str, scores: impl IntoIterator<Item = (&'a TextField, Score)>) -> Self {
        Self::new(key, scores, |fields| Some(fields.words))
    }

    /// ʻAbd and the word after it, side by side.
    pub fn compound<'a>(first: &str, second: &str, scores: impl IntoIterator<Item = (&'a TextField, Score)>) -> Self {
        Self::key(&format!("{first}{COMPOUND_MARK}{second}"), scores)
    }

    /// In those of the fields that have stems.
    pub fn stem<'a>(stem: &str, scores: impl IntoIterator<Item = (&'a TextField, Score)>) -> Self {
        Self::new(stem, scores, |fields| fields.stems)
    }

    /// Any word that starts with these, at most [`super::LONGEST_INITIALS`], in those of the fields that have initials.
    pub fn initials<'a>(letters: &str, scores: impl IntoIterator<Item = (&'a TextField, Score)>) -> Self {
        Self::new(letters, scores, |fields| fields.initials)
    }

    fn new<'a>(
        text: &str,
        scores: impl IntoIterator<Item = (&'a TextField, Score)>,
        pick: fn(&TantivyFields) -> Option<Field>,
    ) -> Self {
        let mut picked = Vec::with_capacity(TextField::all().len());
        picked
            .extend(scores.into_iter().filter_map(|(field, score)| Some((pick(&SCHEMA.text[field.position])?, score))));
        Self { text: text.into(), scores: picked }
    }
}

/// Shared, since they are most of a query and a search keeps them.
pub type Bonuses = Arc<[Query]>;

/// What to look for.
#[derive(Clone, Debug)]
pub enum Query {
    Everything,
    Term(Term, Score),
    /// Scores as the best field that holds it.
    Word(WordQuery),
    /// Any term that starts so.
    Prefix(Term, Score),
    /// Terms of one field, side by side; each position may have several.
    Phrase(Vec<Vec<Term>>, Score),
    /// Scores as the best that matches. With none, nothing matches.
    Any(Vec<Query>),
    /// Scores the sum.
    Every(Vec<Query>),
    /// So many of them, scoring the sum of those that match.
    AtLeast(usize, Vec<Query>),
    /// What it does not match.
    Not(Box<Query>),
    /// The first, with the scores of any of the others that match too.
    Boosted(Box<Query>, Bonuses),
    /// Entities whose years touch this range.
    Years(i32, i32),
}

impl Query {
    pub const NOTHING: Self = Self::Any(Vec::new());

    /// A term that selects without scoring.
    pub fn filter(term: Term) -> Self {
        Self::Term(term, 0)
    }

    pub fn any_term(terms: impl IntoIterator<Item = Term>) -> Self {
        Self::Any(terms.into_iter().map(Self::filter).collect())
    }

    /// A spelling, as [`crate::text::Word::vocabulary_term`] gives it, in any name, title or heading.
    pub fn spelling(term: &str, score: Score) -> Self {
        let in_scope = |scope: Scope| Term { field: SCHEMA.vocabulary[scope as usize], bytes: term.into() };
        Self::Any(Scope::BOTH.map(|scope| Self::Term(in_scope(scope), score)).into())
    }

    /// What decides the matches, and apart from it the bonuses that all of them may earn.
    pub(super) fn split(&self) -> (Vec<&Self>, Vec<Bonuses>) {
        let (mut required, mut bonuses, mut waiting) = (Vec::new(), Vec::new(), vec![self]);
        while let Some(query) = waiting.pop() {
            match query {
                Self::Every(parts) => waiting.extend(parts),
                Self::Boosted(wanted, more) => {
                    waiting.push(wanted);
                    bonuses.push(Arc::clone(more));
                }
                other => required.push(other),
            }
        }
        (required, bonuses)
    }

    /// Adds the words that it has as alternatives or requirements.
    pub(super) fn list_words<'a>(&'a self, words: &mut Vec<&'a str>) {
        match self {
            Self::Word(word) => words.push(&word.text),
            Self::Any(parts) | Self::Every(parts) => parts.iter().for_each(|part| part.list_words(words)),
            _ => {}
        }
    }

    pub fn without(self, excluded: Self) -> Self {
        Self::Every(vec![self, Self::Not(Box::new(excluded))])
    }

    pub fn boosted(self, bonuses: Vec<Self>) -> Self {
        if bonuses.is_empty() { self } else { Self::Boosted(Box::new(self), bonuses.into()) }
    }
}
