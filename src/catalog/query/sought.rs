//! The words that a query looks for, to recognise them again in what it found.

use compact_str::CompactString;
use serde::Serialize;
use utoipa::ToSchema;

use super::Guess;
use crate::index::{Analysis, TextField};
use crate::text::{Sieve, Word};

/// How a hit matched, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum How {
    /// By its own title or heading, or by a heading or note that it has.
    Preferred,
    /// By another recorded name: its own, or one of an authority that it is linked to.
    Variant,
    /// By a guess at another script or spelling.
    Transliteration,
    /// By a correction of the query.
    Typo,
}

/// One word of a query, in all the forms that match it.
#[derive(Clone, Debug, Default)]
pub struct Sought {
    pub fields: Vec<&'static TextField>,
    pub keys: Vec<CompactString>,
    pub stems: Vec<CompactString>,
    /// `keys` are only the starts of words.
    pub is_prefix: bool,
    pub guesses: Vec<Guess>,
}

impl Sought {
    /// Lets through every word of a text that may answer to any of these.
    pub fn sieve(all: &[Self]) -> Sieve {
        let guessed = all.iter().flat_map(|sought| &sought.guesses).flat_map(|guess| &guess.keys);
        let typed = all.iter().flat_map(|sought| sought.keys.iter().chain(&sought.stems));
        Sieve::new(typed.chain(guessed).map(CompactString::as_str))
    }

    /// How a word of a text in `field` answers to this one, if it does.
    pub fn matches(&self, word: &Word, field: &str, analysis: Analysis) -> Option<How> {
        let readings = word.readings();
        let unprefixed = readings.sure.iter().chain(&readings.doubtful).filter(|_| analysis != Analysis::Name);
        let forms = [&word.key].into_iter().chain(&word.joined).chain(unprefixed);
        let is_key = |form: &CompactString| {
            self.keys.iter().any(|key| if self.is_prefix { form.starts_with(key.as_str()) } else { form == key })
        };
        let is_stem = || analysis == Analysis::Stemmed && readings.stems.iter().any(|stem| self.stems.contains(stem));
        let is_guessed = |guess: &&Guess| forms.clone().any(|form| guess.keys.contains(form));
        let how = match forms.clone().any(is_key) || is_stem() {
            true => Some(How::Preferred),
            false => self.guesses.iter().filter(is_guessed).map(|guess| guess.how).min(),
        };
        how.filter(|_| self.fields.iter().any(|searched| searched.name == field))
    }
}
