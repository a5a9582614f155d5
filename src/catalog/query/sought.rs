//! The words that a query looks for, to recognise them again in what it found.

use serde::Serialize;
use utoipa::ToSchema;

use super::Guess;
use crate::index::{Analysis, TextField};
use crate::text::Word;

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
    pub keys: Vec<String>,
    pub stems: Vec<String>,
    /// `keys` are only the starts of words.
    pub is_prefix: bool,
    pub guesses: Vec<Guess>,
}

impl Sought {
    /// How a word of a text in `field` answers to this one, if it does.
    pub fn matches(&self, word: &Word, field: &str, analysis: Analysis) -> Option<How> {
        self.fields.iter().find(|searched| searched.name == field)?;
        let readings = word.readings();
        let unprefixed = readings.sure.iter().chain(&readings.doubtful).filter(|_| analysis != Analysis::Name);
        let forms = [&word.key].into_iter().chain(&word.joined).chain(unprefixed);
        let is_key = |form: &String| {
            self.keys.iter().any(|key| if self.is_prefix { form.starts_with(key) } else { form == key })
        };
        let is_stem = || analysis == Analysis::Stemmed && readings.stems.iter().any(|stem| self.stems.contains(stem));
        if forms.clone().any(is_key) || is_stem() {
            return Some(How::Preferred);
        }
        self.guesses
            .iter()
            .filter(|guess| forms.clone().any(|form| guess.keys.contains(form)))
            .map(|guess| guess.how)
            .min()
    }
}
