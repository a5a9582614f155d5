//! Queries, and their scores.

use super::Term;

/// Whole numbers, so that a score is the same in whatever order it is summed.
pub type Score = u32;

/// What to look for.
#[derive(Clone, Debug)]
pub enum Query {
    Everything,
    Term(Term, Score),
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
    /// The first, where the second does not match.
    Without(Box<Query>, Box<Query>),
    /// The first, with the scores of any of the others that match too.
    Boosted(Box<Query>, Vec<Query>),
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

    pub fn without(self, excluded: Self) -> Self {
        Self::Without(Box::new(self), Box::new(excluded))
    }

    pub fn boosted(self, bonuses: Vec<Self>) -> Self {
        if bonuses.is_empty() { self } else { Self::Boosted(Box::new(self), bonuses) }
    }
}
