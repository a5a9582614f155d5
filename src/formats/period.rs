//! Dates as archival formats give them: in words, in ISO 8601, or both, with a beginning and an end.

use crate::model::{Date, DateKind};
use crate::text::dates::{self, Years};

/// The ends of a period. A single date is both.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Period {
    pub from: Option<String>,
    pub to: Option<String>,
}

impl Period {
    /// Reads an ISO 8601 date or interval, with or without hyphens.
    pub fn from_standard(text: &str) -> Self {
        let (from, to) = text.split_once('/').unwrap_or((text, text));
        Self { from: standard(from), to: standard(to) }
    }

    /// The ends that a date states outright, as in `1889-1973`, `1952-` or `1924-01-28/1924-11-24`.
    pub fn stated(date: &Date) -> Option<Self> {
        let text = date.text.trim();
        let range =
            text.split_once('/').or_else(|| standard(text).map(|_| (text, text))).or(text.split_once(['-', '–']));
        let end = |text: &str| match text.trim() {
            "" | ".." => Some(None),
            text => standard(&format!("{text:0>4}")).map(Some),
        };
        let period = range.and_then(|(from, to)| Some(Self { from: end(from)?, to: end(to)? }))?;
        // 505/1111 is one year in two calendars, and the years that were read from it show that.
        let years = date.years?;
        let agrees = |end: &Option<String>, read: i32| end.as_deref().is_none_or(|end| year(end) == Some(read));
        (agrees(&period.from, years.from) && agrees(&period.to, years.to)).then_some(period)
    }

    /// The ends that a date states, else the first and last year that it touches.
    pub fn covering(date: &Date) -> Self {
        let written = |year: i32| (1..=9999).contains(&year).then(|| format!("{year:04}"));
        let touched = || date.years.map(|years| Self { from: written(years.from), to: written(years.to) });
        Self::stated(date).or_else(touched).unwrap_or_default()
    }

    /// The date, shown as `written` if the source has words for it. The standard form decides its years.
    pub fn date(&self, kind: DateKind, written: Option<String>) -> Option<Date> {
        let mut date = Date::new(kind, written.filter(|text| !text.is_empty()).or_else(|| self.text())?);
        let ends = [&self.from, &self.to].into_iter().flatten().filter_map(|end| years(end));
        if let Some(years) = ends.reduce(Years::through) {
            let approximate = years.approximate || date.years.is_some_and(|read| read.approximate);
            date.years = Some(Years { approximate, ..years });
        }
        Some(date)
    }

    /// `1889-1973` for years and words, `1924-01-28/1924-11-24` where a hyphen would mislead.
    pub fn text(&self) -> Option<String> {
        let (from, to) = (self.from.as_deref(), self.to.as_deref());
        if from == to {
            return self.from.clone();
        }
        Some(if [from, to].into_iter().flatten().any(|end| end.contains('-')) {
            format!("{}/{}", from.unwrap_or(".."), to.unwrap_or(".."))
        } else {
            format!("{}-{}", from.unwrap_or_default(), to.unwrap_or_default())
        })
    }
}

/// `text` as `YYYY`, `YYYY-MM` or `YYYY-MM-DD`, if it is such a date. A time of day is dropped.
pub fn standard(text: &str) -> Option<String> {
    let day = text.trim().split(['T', 'Z', '+']).next()?;
    let (sign, digits) =
        day.strip_prefix('-').filter(|rest| rest.starts_with('0')).map_or(("", day), |rest| ("-", rest));
    let pieces: Vec<&str> = match digits.len() {
        8 if !digits.contains('-') => vec![digits.get(..4)?, digits.get(4..6)?, digits.get(6..)?],
        _ => digits.split('-').collect(),
    };
    let is_number = |(piece, width): (&&str, usize)| piece.len() == width && piece.bytes().all(|b| b.is_ascii_digit());
    if pieces.len() > 3 || !pieces.iter().zip([4, 2, 2]).all(is_number) {
        return None;
    }
    let part = |at: usize| pieces.get(at).map_or(Some(1), |piece| piece.parse().ok());
    let year = pieces.first()?.parse().ok().filter(|year| *year != 0)?;
    jiff::civil::Date::new(year, part(1)?, part(2)?).ok()?;
    Some(format!("{sign}{}", pieces.join("-")))
}

fn year(text: &str) -> Option<i32> {
    let date = standard(text)?;
    date.get(..4 + usize::from(date.starts_with('-')))?.parse().ok()
}

fn years(end: &str) -> Option<Years> {
    match year(end) {
        // Finding aids write 9999 for "still growing".
        Some(9999) => None,
        Some(year) => Some(Years { from: year, to: year, approximate: false }),
        None => dates::parse(end),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standard_form_decides_the_years() {
        for (normal, written, text, years) in [
            ("1995-01-01 / 1997-12-31", Some("mid nineties"), "mid nineties", (1995, 1997)),
            ("19240128/19241124", None, "1924-01-28/1924-11-24", (1924, 1924)),
            ("1917/1955", None, "1917-1955", (1917, 1955)),
            ("1966/9999", Some("from 1966"), "from 1966", (1966, 1966)),
            ("-0044", None, "-0044", (-44, -44)),
            ("unknown", Some("1850"), "1850", (1850, 1850)),
        ] {
            let date = Period::from_standard(normal).date(DateKind::Creation, written.map(String::from)).unwrap();
            assert_eq!((&*date.text, date.years.map(|years| (years.from, years.to))), (text, Some(years)));
        }
    }

    #[test]
    fn only_plain_dates_state_their_ends() {
        for (text, ends) in [
            ("1889-1973", Some((Some("1889"), Some("1973")))),
            ("973-1048", Some((Some("0973"), Some("1048")))),
            ("1952-", Some((Some("1952"), None))),
            ("1924-01-28", Some((Some("1924-01-28"), Some("1924-01-28")))),
            ("ca. 1900", None),
            ("1924-02-31", None),
            ("", None),
        ] {
            let period = Period::stated(&Date::new(DateKind::Existence, text));
            assert_eq!(period.as_ref().map(|period| (period.from.as_deref(), period.to.as_deref())), ends, "{text}");
        }
    }
}
