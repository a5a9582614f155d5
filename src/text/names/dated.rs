//! Life dates written into a name.

use crate::text::dates::is_only_a_date;

/// The name without its dates, and the first of them: `Ḥusayn, Ṭāhā, 1889-1973`, `الغزالي (ت 505 هـ)`.
pub fn without_dates(text: &str) -> (String, Option<&str>) {
    if !text.contains(|c: char| !matches!(c, 'ء'..='ي' | 'Ā'..='ʼ') && c.is_numeric()) {
        return (text.to_owned(), None);
    }
    let is_break = |c: char| matches!(c, ',' | '،' | '(' | ')');
    let (mut name, mut dates) = (String::new(), None);
    for piece in text.split_inclusive(is_break) {
        let words = piece.trim_end_matches(is_break);
        let starts = words.rmatch_indices(' ').map(|(at, _)| at).chain([0]).take(12);
        let has_name = |(before, _): &(&str, &str)| name.contains(char::is_alphabetic) || !before.trim().is_empty();
        match starts
            .filter_map(|at| words.split_at_checked(at))
            .filter(has_name)
            .filter(|(_, end)| is_only_a_date(end))
            .last()
        {
            Some((before, end)) => {
                dates.get_or_insert(end.trim());
                name.extend([before, piece.get(words.len()..).unwrap_or_default()]);
            }
            None => name.push_str(piece),
        }
    }
    (name, dates)
}
