//! What a reader asks for: its syntax, and the index query that it becomes.

mod build;
mod mask;
mod parse;
mod sought;

pub(super) use build::{Builder, Guess, Guesses, LITERAL, wholes};
pub use mask::MASKS;
pub use parse::parse;
pub use sought::How;
pub(super) use sought::Sought;

use crate::error::{Error, Result};

/// The most characters in a query.
pub const LONGEST_QUERY: usize = 1000;
/// The most words in a query.
pub const MOST_WORDS: usize = 64;

/// Refuses a name or other text to look up that is longer than a query may be.
pub(super) fn check_length(parameter: &str, text: &str) -> Result<()> {
    match text.chars().nth(LONGEST_QUERY) {
        Some(_) => Err(Error::invalid(parameter, format!("it may have at most {LONGEST_QUERY} characters"))),
        None => Ok(()),
    }
}

/// A query, however it was written. A `field` is a prefix of `indexes/fields.tsv`; with none, all fields are searched.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Expression {
    #[default]
    Everything,
    /// All the words, in any order.
    Words {
        field: Option<String>,
        text: String,
    },
    Phrase {
        field: Option<String>,
        text: String,
    },
    /// All the words, of which the last is only the start of one.
    Prefix {
        field: Option<String>,
        text: String,
    },
    /// Words in which `*` stands for any letters and `?` for one.
    Masked {
        field: Option<String>,
        text: String,
        /// Side by side and in order.
        adjacent: bool,
    },
    /// A whole title or heading, and no more.
    Exact {
        field: Option<String>,
        text: String,
    },
    /// An identifier in any of its writings, a source's key, or an id.
    Identifier(String),
    /// A facet and one of its values.
    Facet(String, String),
    /// A range of years, both ends included.
    Years(i32, i32),
    And(Vec<Expression>),
    Or(Vec<Expression>),
    Not(Box<Expression>),
}

impl Expression {
    pub fn words(text: impl Into<String>) -> Self {
        Self::Words { field: None, text: text.into() }
    }

    /// The texts that are asked for as loose words, with their fields: what may be guessed at.
    pub fn loose_texts(&self) -> Vec<(Option<&str>, &str)> {
        match self {
            Self::Words { field, text } => vec![(field.as_deref(), text)],
            Self::And(parts) | Self::Or(parts) => parts.iter().flat_map(Self::loose_texts).collect(),
            _ => Vec::new(),
        }
    }
}
