//! What goes on inside one cell: formulas, and lists.

use std::borrow::Cow;

use crate::formats::heading;

fn could_be_formula(text: &str) -> bool {
    let text = text.trim_start_matches(['\'', ' ']);
    text.starts_with(['=', '+', '-', '@', '\t', '\r', '\n', '＝', '＋', '－', '＠'])
}

/// `text` as a cell that no spreadsheet takes for a formula. Reading takes the added apostrophe off again.
pub fn guard(text: &str) -> Cow<'_, str> {
    if could_be_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// The value of a cell: trimmed, without a guard, and without the `="007"` that keeps a number's zeros.
pub fn value(cell: &str) -> String {
    let text = heading::trim(cell);
    let literal = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).filter(|inner| !inner.contains('"'));
    let text = literal.or(text.strip_prefix('\'').filter(|rest| could_be_formula(rest))).unwrap_or(text);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() }
}

/// Values in one cell, which [`split`] takes apart again.
pub fn join<T: AsRef<str>>(values: impl IntoIterator<Item = T>) -> String {
    let values: Vec<String> = values.into_iter().map(|value| value.as_ref().replace('|', "\\|")).collect();
    values.join("|")
}

/// The values between bars; in a cell that has no bar, those between any of `others`.
pub fn split(cell: &str, others: &[char]) -> Vec<String> {
    let hidden = cell.replace('\0', " ").replace("\\|", "\0");
    let pieces = hidden.split(if cell.contains('|') { &['|'] } else { others });
    pieces.map(|piece| heading::trim(&piece.replace('\0', "|")).to_owned()).filter(|piece| !piece.is_empty()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guarded_cell_is_no_formula_and_reads_back() {
        for text in ["=1+1", "-505", "@home", "'=quoted", "=\"a\"", "'Abd Allāh", "plain"] {
            assert!(!guard(text).starts_with(['=', '-', '@']));
            assert_eq!(value(&guard(text)), text);
        }
        assert_eq!(value("=\"007\""), "007");
    }

    #[test]
    fn lists_keep_their_bars() {
        assert_eq!(split(&join(["a|b|", "c; d"]), &[';']), ["a|b|", "c; d"]);
        assert_eq!(split("a; b;", &[';']), ["a", "b"]);
    }
}
