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

    /// What decides the matches, and apart from it the bonuses that all of them may earn.
    pub(super) fn split(&self) -> (Self, Vec<Self>) {
        let (mut required, mut bonuses, mut waiting) = (Vec::new(), Vec::new(), vec![self]);
        while let Some(query) = waiting.pop() {
            match query {
                Self::Every(parts) => waiting.extend(parts),
                Self::Boosted(wanted, more) => {
                    waiting.push(wanted);
                    bonuses.extend(more.iter().cloned());
                }
                other => required.push(other.clone()),
            }
        }
        (Self::Every(required), bonuses)
    }

    /// No match scores more.
    pub(super) fn highest_score(&self) -> Score {
        let sum = |parts: &[Self]| parts.iter().map(Self::highest_score).fold(0, Score::saturating_add);
        match self {
            Self::Everything | Self::Years(..) => 0,
            Self::Term(_, score) | Self::Prefix(_, score) | Self::Phrase(_, score) => *score,
            Self::Any(parts) => parts.iter().map(Self::highest_score).max().unwrap_or(0),
            Self::Every(parts) | Self::AtLeast(_, parts) => sum(parts),
            Self::Without(wanted, _) => wanted.highest_score(),
            Self::Boosted(wanted, bonuses) => wanted.highest_score().saturating_add(sum(bonuses)),
        }
    }

    pub fn without(self, excluded: Self) -> Self {
        Self::Without(Box::new(self), Box::new(excluded))
    }

    pub fn boosted(self, bonuses: Vec<Self>) -> Self {
        if bonuses.is_empty() { self } else { Self::Boosted(Box::new(self), bonuses) }
    }
}
