//! The values of subfields as text for the model.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;

pub use crate::formats::cleaning::{clean, prose, term, trim};

/// The characters around words that filing skips, in MARC 21 and in UNIMARC.
const NON_SORTING_START: [char; 2] = ['\u{98}', '\u{88}'];
const NON_SORTING_END: [char; 2] = ['\u{9C}', '\u{89}'];

/// [`term`], unless that leaves nothing.
pub fn some_term(raw: Option<&str>) -> Option<String> {
    raw.map(term).filter(|text| !text.is_empty())
}

/// Several subfields as one text, with the punctuation that they have.
pub fn joined<'a>(mut values: impl Iterator<Item = &'a str>) -> Cow<'a, str> {
    let first = Cow::Borrowed(values.next().unwrap_or_default());
    values.fold(first, |mut text, value| {
        text.to_mut().extend([" ", value]);
        text
    })
}

/// How many characters filing skips at the start of `text`, which was cleaned from `raw`.
///
/// `indicator` is the source's own count. It is often one too many (it counts marks, or was copied from the romanised
/// field), so it is brought back to the end of an article.
pub fn non_filing(raw: &str, indicator: char, text: &str) -> u8 {
    let marked = raw.strip_prefix(NON_SORTING_START).and_then(|rest| rest.split_once(NON_SORTING_END));
    let count = marked.map_or(indicator.to_digit(10).unwrap_or(0) as usize, |(skipped, _)| skipped.chars().count() + 1);
    let ends = text.char_indices().skip(1).take(count.min(usize::from(u8::MAX))).zip(1..=u8::MAX);
    let closes_article = |skipped: &str| {
        skipped.ends_with(|c: char| !c.is_alphanumeric() && !is_combining_mark(c))
            || matches!(skipped.trim_start_matches(|c: char| !c.is_alphanumeric()), "ال" | "ה")
    };
    ends.filter(|((end, _), _)| closes_article(text.split_at(*end).0)).last().map_or(0, |(_, count)| count)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_non_filing_count_ends_with_the_article() {
        for (raw, indicator, expected) in [
            ("al-Ayyām", '3', 3),
            ("The days", '4', 4),
            ("الأيام", '2', 2),
            ("الأيام", '3', 2),
            ("كتاب", '3', 0),
            ("al-ʻIqd", '4', 3),
            ("He\u{304} polis", '4', 3),
            ("\u{88}Le \u{89}monde", ' ', 3),
            ("A", '9', 0),
        ] {
            assert_eq!(non_filing(raw, indicator, &term(raw)), expected, "{raw}");
        }
    }
}
