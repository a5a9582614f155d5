//! The coded values of leaders and fixed fields: dates and types of resource.

use crate::model::{Date, DateKind};
use crate::text::dates::Years;

/// Types of resource as MODS names them, each with its codes in leader/06 of MARC 21 and of UNIMARC.
pub const RESOURCE_TYPES: [(&str, &str, &str); 10] = [
    ("text", "at", "ab"),
    ("notated music", "cd", "cd"),
    ("cartographic", "ef", "ef"),
    ("moving image", "g", "g"),
    ("sound recording-nonmusical", "i", "i"),
    ("sound recording-musical", "j", "j"),
    ("still image", "k", "k"),
    ("software, multimedia", "m", "l"),
    ("mixed material", "po", "m"),
    ("three dimensional object", "r", "r"),
];

/// A later year in a fixed field is a filler, such as 9999.
const LATEST_YEAR: i32 = 2200;

/// `20240131` or `20240131120000.0` in ISO 8601, as far as it is sound.
pub fn timestamp(written: &str) -> Option<String> {
    let written = written.trim();
    let piece = |at: usize, range: std::ops::RangeInclusive<u8>| {
        let digits = written.get(at..at + 2).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))?;
        range.contains(&digits.parse().ok()?).then_some(digits)
    };
    let day = [piece(0, 0..=21)?, piece(2, 0..=99)?, "-", piece(4, 1..=12)?, "-", piece(6, 1..=31)?];
    let time = || Some(["T", piece(8, 0..=23)?, ":", piece(10, 0..=59)?, ":", piece(12, 0..=59)?]);
    let mut stamp = String::with_capacity(19);
    stamp.extend(day.into_iter().chain(time().into_iter().flatten()));
    Some(stamp)
}

/// The years that `1987` or `19uu` stands for.
fn years(written: &str) -> Option<Years> {
    let known = written.trim_end_matches(['u', 'U', '?', '-', ' ', '#', 'x', 'X', '.']);
    if written.len() != 4 || known.len() < 2 || !known.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let span = 10_i32.pow(4 - known.len() as u32);
    let from = known.parse::<i32>().ok()? * span;
    (1..LATEST_YEAR).contains(&from).then_some(Years { from, to: from + span - 1, approximate: span > 1 })
}

/// Puts the date of a fixed field before the transcribed ones, unless it repeats one or is a Hijri year copied from one.
pub fn put_first(dates: &mut Vec<Date>, kind: DateKind, first: &str, last: Option<&str>, doubtful: bool) {
    let Some(mut span) = years(first) else { return };
    if let Some(last) = last.and_then(years).filter(|last| last.from >= span.from) {
        span = span.through(last);
    }
    span.approximate |= doubtful;
    let transcribed = dates.iter().find_map(|date| Some((date.years?, &date.text)));
    if let Some((years, text)) = transcribed {
        let repeats = (years.from, years.to) == (span.from, span.to);
        let copied = || text.chars().map(crate::text::ascii_digit).collect::<String>().contains(first);
        if repeats || (years.from > span.to + 500 && copied()) {
            return;
        }
    }
    let text = if span.from == span.to { span.from.to_string() } else { format!("{}-{}", span.from, span.to) };
    dates.insert(0, Date { kind, text, years: Some(span), source: None });
}

/// A coded date in the form that EDTF gives it: `19160226` as `1916-02-26`, the century `19` as `19XX`.
fn extended(written: &str) -> String {
    let is_number = written.bytes().all(|byte| byte.is_ascii_digit());
    match written.len() {
        2 if is_number => format!("{written}XX"),
        6 | 8 if is_number => timestamp(written).unwrap_or_else(|| written.chars().take(4).collect()),
        _ => written.to_owned(),
    }
}

/// The date from one coded value to another; either may be missing.
pub fn period(kind: DateKind, start: Option<&str>, end: Option<&str>) -> Option<Date> {
    let read =
        |written: Option<&str>| Some(Date::new(kind, extended(written?.trim()))).filter(|date| !date.text.is_empty());
    match (read(start), read(end)) {
        (Some(start), Some(end)) => {
            let years = start.years.into_iter().chain(end.years).reduce(Years::through);
            Some(Date { text: format!("{}/{}", start.text, end.text), years, ..start })
        }
        (start, end) => start.or(end),
    }
}
