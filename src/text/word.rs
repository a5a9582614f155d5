//! One word and the forms that it is indexed and searched under.

use std::sync::OnceLock;

use compact_str::CompactString;

use super::fold::{fold, is_mark};
use super::lexicon::Rule;
use super::{Script, sound, stem};

/// A word, from its spelling to its stems.
#[derive(Clone, Debug)]
pub struct Word {
    /// Lower case and composed, with its marks, article and clitics.
    pub exact: CompactString,
    /// `exact` without its article or hyphenated clitic.
    pub bare: CompactString,
    /// Folded and without its article: what a search compares.
    pub key: CompactString,
    /// The `wa`, `bi` or `li` that stood before a hyphen.
    pub clitic: Option<&'static str>,
    /// The key of the whole, for a piece of a word that a zero-width non-joiner parts.
    pub joined: Option<CompactString>,
    pub script: Script,
    /// An article or conjunction that stands alone.
    pub is_particle: bool,
    readings: OnceLock<Readings>,
}

/// What else a word may be, if it is not part of a name.
#[derive(Clone, Debug, Default)]
pub struct Readings {
    /// The key without a clitic that its article betrays.
    pub sure: Option<CompactString>,
    /// The key without a first letter that may or may not be a clitic.
    pub doubtful: Option<CompactString>,
    /// The stems that it is indexed under.
    pub stems: Vec<CompactString>,
    /// How many of `stems` a query looks for: it never reads its own first letter as a preposition.
    pub sought_stems: usize,
}

impl Word {
    /// A word in its exact spelling, after `prefix` (hyphenated articles and clitics, in exact spelling too).
    pub fn new(prefix: &str, spelling: &str) -> Self {
        let script = Script::of(spelling);
        let folded = fold(spelling);
        let key = if script == Script::Arabic { stem::without_article(&folded) } else { &folded };
        let bare = if key.len() < folded.len() { without_written_article(spelling) } else { spelling };
        Self {
            exact: CompactString::from(prefix) + spelling,
            bare: bare.into(),
            key: Rule::Spelling.reading(key).unwrap_or(key).into(),
            clitic: None,
            joined: None,
            script,
            is_particle: Rule::Particle.covers(key) || matches!(key, "al" | "el" | "ال"),
            readings: OnceLock::new(),
        }
    }

    /// Its key without clitics, if it is ʻAbd, which makes one name with the word after it.
    pub fn compound_opening(&self) -> Option<&'static str> {
        match self.key.as_str() {
            "عبد" | "وعبد" | "لعبد" | "بعبد" => Some("عبد"),
            "abd" => Some("abd"),
            _ => None,
        }
    }

    pub fn has_article(&self) -> bool {
        let prefix = self.exact.strip_suffix(self.bare.as_str()).unwrap_or_default();
        !self.clitic.and_then(|clitic| prefix.strip_prefix(clitic)).unwrap_or(prefix).trim_matches('-').is_empty()
    }

    pub fn is_number(&self) -> bool {
        self.key.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn readings(&self) -> &Readings {
        self.readings.get_or_init(|| {
            let sure = stem::after_clitic_and_article(&self.key);
            let conjoined = stem::after_conjunction(&self.key).filter(|_| sure.is_none());
            let governed = stem::after_preposition(&self.key).filter(|_| sure.is_none());
            let sought = [Some(self.key.as_str()), sure.as_deref(), conjoined];
            let mut stems: Vec<CompactString> = sought.into_iter().flatten().map(stem::stem).collect();
            let sought_stems = stems.len();
            stems.extend(governed.map(stem::stem));
            Readings { doubtful: conjoined.or(governed).map(CompactString::from), sure, stems, sought_stems }
        })
    }

    /// Its entry in the index's vocabulary, where words that sound alike lie together.
    pub fn vocabulary_term(&self) -> String {
        sound::key(&self.bare) + "\0" + &self.bare
    }
}

/// Only a plain alef or alef wasla writes the article: ألفية and آلة keep their letters.
fn without_written_article(spelling: &str) -> &str {
    let after_alef = spelling.strip_prefix(['ا', 'ٱ']).map(|rest| rest.trim_start_matches(is_mark));
    let after_lam = after_alef.and_then(|rest| rest.strip_prefix('ل'));
    after_lam.map_or(spelling, |rest| rest.trim_start_matches(is_mark))
}
