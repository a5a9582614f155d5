//! What spreadsheet programs and databases do to values: undone where it can be, noticed where it cannot.

/// A warning for Arabic that a spreadsheet program spoiled before the file got here.
pub fn garbled(text: &str) -> Option<String> {
    let cause = if text.contains("???") {
        "lost its letters when the sheet was saved; save it again as CSV UTF-8 or .xlsx"
    } else if text.matches(['Ø', 'Ù']).count() * 3 > text.chars().count().max(5) {
        "been opened in the wrong encoding and saved again; go back to the earlier file"
    } else {
        return None;
    };
    Some(format!("`{text}` seems to have {cause}"))
}

/// A long number that was saved as `9.78031E+12`.
pub fn is_rounded(cell: &str) -> bool {
    cell.split_once("E+")
        .is_some_and(|(digits, power)| digits.replace(',', ".").parse::<f64>().is_ok() && power.parse::<u8>().is_ok())
}

/// What stands in a cell that has no value: a formula's error, or a word for nothing.
pub fn is_placeholder(cell: &str) -> bool {
    const WORDS: &str = "#N/A #DIV/0! #REF! #VALUE! #NAME? #NUM! #NULL! N/A n/a NULL NaN \\N - —";
    WORDS.split(' ').any(|word| word == cell)
}

/// A whole number without the `.0` that it gains by passing through a column of fractions.
pub fn whole_number(cell: &str) -> &str {
    cell.strip_suffix(".0").filter(|digits| is_digits(digits)).unwrap_or(cell)
}

/// A whole number without separators between its thousands; any other text as it is.
pub fn ungrouped(cell: &str) -> String {
    let cell = whole_number(cell);
    let groups: Vec<&str> = cell.split([',', '.', ' ', '\u{A0}', '\u{202F}']).collect();
    let is_grouped = groups
        .iter()
        .enumerate()
        .all(|(at, group)| is_digits(group) && (group.len() == 3 || (at == 0 && group.len() < 3)));
    if is_grouped { groups.concat() } else { cell.to_owned() }
}

/// A count of days, which is what a date becomes in a cell formatted as a number.
pub fn is_day_count(cell: &str) -> bool {
    cell.parse().is_ok_and(|days: u32| (2200..100_000).contains(&days))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
