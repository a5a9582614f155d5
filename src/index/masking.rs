//! Finds the words of a field that fit a pattern.

use std::collections::BTreeSet;
use std::time::Instant;

use super::term::COMPOUND_MARK;
use super::{Snapshot, Term};
use crate::error::{Error, Result};

/// Looking at the clock costs more than looking at a word.
const WORDS_BETWEEN_CHECKS: usize = 4096;

impl Snapshot {
    /// The words that start with `prefix` and that `fits` accepts; none if there are more than `limit`.
    pub fn words_fitting(
        &self,
        prefix: &Term,
        fits: impl Fn(&str) -> bool,
        limit: usize,
        deadline: Option<Instant>,
    ) -> Result<Option<Vec<Term>>> {
        let mut found = BTreeSet::new();
        let (mut seen, mut is_late) = (0, false);
        for segment in &self.segments {
            segment.scan_prefix(prefix, |term, _| {
                if str::from_utf8(term).is_ok_and(|word| !word.contains(COMPOUND_MARK) && fits(word)) {
                    found.insert(term.to_vec());
                }
                is_late |= seen % WORDS_BETWEEN_CHECKS == 0 && deadline.is_some_and(|end| Instant::now() > end);
                seen += 1;
                !is_late && found.len() <= limit
            })?;
        }
        if is_late {
            return Err(Error::TimedOut);
        }
        Ok((found.len() <= limit).then(|| found.into_iter().map(|bytes| Term { field: prefix.field, bytes }).collect()))
    }
}
