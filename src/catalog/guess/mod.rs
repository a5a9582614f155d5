//! Decides how a query is to be read: as typed, in the other script, in another spelling, or as mistyped.
//!
//! The other script is always tried. Each further step is taken only if the last found nothing in the whole scope.

mod correction;
mod words;

pub use words::Latitude;

use super::Reader;
use super::query::{Builder, Expression, Guesses, Sought, wholes};
use crate::error::Result;
use crate::index::{Query, Score, Tag, Term, TextField};
use crate::model::Scope;
use crate::text::{Token, tokens};

// For each word, on the scale of what literal words earn by their order.
const IN_ORDER: Score = 20;
const WHOLE: Score = 4000;
/// How many readings of the query are tried as a whole title or name.
const MOST_WHOLES: usize = 16;

/// A query as it will be searched.
pub struct Interpretation {
    pub query: Query,
    pub sought: Vec<Sought>,
    /// The query as corrected, if it was.
    pub did_you_mean: Option<String>,
    /// How far it had to go to find anything.
    pub latitude: Latitude,
}

impl Reader {
    /// Reads a query, before any filter narrows it.
    pub(super) fn interpret(
        &self,
        expression: &Expression,
        scope: Option<Scope>,
        may_guess: bool,
    ) -> Result<Interpretation> {
        let literal = self.read_with(expression, scope, &Guesses::default(), Latitude::OtherScript)?;
        if !may_guess || expression.loose_texts().is_empty() {
            return Ok(literal);
        }
        if self.finds_any(&literal.query, scope)? {
            let guesses = self.guesses(expression, Latitude::OtherScript)?;
            return if guesses.is_empty() {
                Ok(literal)
            } else {
                self.read_with(expression, scope, &guesses, Latitude::OtherScript)
            };
        }
        for latitude in [Latitude::Respelt, Latitude::Mistyped, Latitude::Loose] {
            let mut guessed = self.read_freely(expression, scope, latitude)?;
            if self.finds_any(&guessed.query, scope)? {
                if latitude != Latitude::Respelt {
                    guessed.did_you_mean = self.correction(expression, &guessed, scope)?;
                }
                return Ok(guessed);
            }
        }
        Ok(literal)
    }

    /// Reads a query with all the guesses of a latitude, even if it finds something without them.
    pub(super) fn read_freely(
        &self,
        expression: &Expression,
        scope: Option<Scope>,
        latitude: Latitude,
    ) -> Result<Interpretation> {
        self.read_with(expression, scope, &self.guesses(expression, latitude)?, latitude)
    }

    fn read_with(
        &self,
        expression: &Expression,
        scope: Option<Scope>,
        guesses: &Guesses,
        latitude: Latitude,
    ) -> Result<Interpretation> {
        // Hits with all the words as typed have had their bonuses; those with only some of them have not.
        let mixed = latitude >= Latitude::Respelt;
        let mut builder = Builder::new(self, scope, guesses);
        let query = builder.build(expression)?;
        let mut bonuses = Vec::new();
        for (field, text) in expression.loose_texts().into_iter().filter(|_| !guesses.is_empty()) {
            bonuses.extend(order_bonuses(&builder.fields(field), &tokens(text), guesses, mixed));
        }
        Ok(Interpretation { query: query.boosted(bonuses), sought: builder.sought, did_you_mean: None, latitude })
    }
}

/// What guessed words earn by being in the query's order, or a whole title or name.
fn order_bonuses(fields: &[&'static TextField], words: &[Token], guesses: &Guesses, mixed: bool) -> Vec<Query> {
    let readings_of = |word: &Token| -> Vec<String> {
        let guessed = guesses.get(&word.exact).into_iter().flatten().map(|guess| guess.keys.join(" "));
        (mixed || word.is_number()).then(|| word.key.to_string()).into_iter().chain(guessed).collect()
    };
    let readings: Vec<Vec<String>> = words.iter().map(readings_of).collect();
    if readings.iter().any(Vec::is_empty) {
        return Vec::new();
    }
    let count = words.len() as Score;
    let in_order = |field: &&'static TextField| {
        let positions = readings.iter().map(|keys| keys.iter().map(|key| Term::key(field, key)).collect());
        Query::Phrase(positions.collect(), count * IN_ORDER * field.weight)
    };
    let near = fields.iter().filter(|field| field.rewards_nearness && count > 1);
    let wholes =
        likeliest_wholes(&readings, usize::from(mixed)).into_iter().flat_map(|text| wholes(fields, &tokens(&text)));
    let whole = |whole| Query::Term(Term::tag(Tag::Whole(whole)), count * WHOLE);
    vec![Query::Any(near.map(in_order).collect()), Query::Any(wholes.map(whole).collect())]
}

/// Texts made of one reading of each word, the likeliest first. `best` is where the best guess is.
fn likeliest_wholes(readings: &[Vec<String>], best: usize) -> Vec<String> {
    let mut texts = vec![(0, String::new())];
    for keys in readings {
        let longer = |(rank, text): &(usize, String)| -> Vec<_> {
            keys.iter()
                .enumerate()
                .take(4)
                .map(|(at, key)| (rank + at.abs_diff(best), [text, " ", key].concat()))
                .collect()
        };
        texts = texts.iter().flat_map(longer).collect();
        texts.sort_by_key(|(rank, _)| *rank);
        texts.truncate(MOST_WHOLES);
    }
    texts.into_iter().map(|(_, text)| text).collect()
}
