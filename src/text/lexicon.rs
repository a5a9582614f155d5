//! The words of `indexes/words.tsv`, which have rules of their own.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::table;

/// A rule of the table, which explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Spelling,
    Particle,
    Article,
    Sun,
    Clitic,
    Elision,
    Whole,
    Opening,
}

const RULE_NAMES: [&str; 8] = ["spelling", "particle", "article", "sun", "clitic", "elision", "whole", "opening"];

static WORDS: LazyLock<[HashMap<&str, &str>; 8]> = LazyLock::new(|| {
    RULE_NAMES.map(|name| {
        let rows = table::rows(include_str!("../../indexes/words.tsv")).filter(|row| row.get("rule") == name);
        rows.flat_map(|row| row.list("words", ' ').map(move |word| (word, row.get("as")))).collect()
    })
});

impl Rule {
    /// What the rule reads a folded word as, if it applies to it.
    pub fn reading(self, folded: &str) -> Option<&'static str> {
        WORDS[self as usize].get(folded).copied()
    }

    /// Each word that the rule applies to, and what it reads it as.
    pub fn readings(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        WORDS[self as usize].iter().map(|(written, reading)| (*written, *reading))
    }

    pub fn covers(self, folded: &str) -> bool {
        self.reading(folded).is_some()
    }
}
