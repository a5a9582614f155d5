//! Decides how a query is to be read.

use super::Reader;
use super::query::{Builder, Expression, Guesses, Sought};
use crate::error::Result;
use crate::index::Query;
use crate::model::Scope;

/// A query as it will be searched.
pub struct Interpretation {
    pub query: Query,
    pub sought: Vec<Sought>,
    /// The query as corrected, if it was.
    pub did_you_mean: Option<String>,
}

impl Reader {
    /// Reads a query, before any filter narrows it.
    pub(super) fn interpret(
        &self,
        expression: &Expression,
        scope: Option<Scope>,
        _may_guess: bool,
    ) -> Result<Interpretation> {
        let guesses = Guesses::default();
        let mut builder = Builder::new(self, scope, &guesses);
        Ok(Interpretation { query: builder.build(expression)?, sought: builder.sought, did_you_mean: None })
    }
}
