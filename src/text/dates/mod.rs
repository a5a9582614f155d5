//! Dates as cataloguers write them, read into ranges of years.

mod calendar;
mod days;
mod life;
mod signs;
mod statement;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use calendar::{century, hijri_year};
pub use life::{Agreement, Life};
use statement::{Moment, Statement};

use crate::recent::Recent;

/// A greater number is no year: the 9999 of an open date, or digits stored backwards.
const LATEST_YEAR: i32 = 2100;
const REMEMBERED_DATES: usize = 1700;
const LONGEST_REMEMBERED: usize = 64;

/// The common years that a date touches, both ends included. 1 BCE is -1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Years {
    pub from: i32,
    pub to: i32,
    /// The source gives the date as approximate or doubtful.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub approximate: bool,
}

impl Years {
    /// The span that covers both.
    pub fn through(self, other: Self) -> Self {
        Self {
            from: self.from.min(other.from),
            to: self.to.max(other.to),
            approximate: self.approximate || other.approximate,
        }
    }
}

/// The years of a date as written.
pub fn parse(text: &str) -> Option<Years> {
    thread_local! {
        /// A catalogue has the same few ways of giving each year, such as `1374 [1955]`.
        static MEMORY: RefCell<Recent<CompactString, Option<Years>>> = RefCell::new(Recent::new(REMEMBERED_DATES));
    }
    let known = plain(text).map(Some).or_else(|| MEMORY.with_borrow_mut(|memory| memory.read(text, |_, years| *years)));
    known.unwrap_or_else(|| {
        let years = Statement::read(text).whole().map(Moment::years);
        if text.len() <= LONGEST_REMEMBERED {
            MEMORY.with_borrow_mut(|memory| memory.insert(text.into(), years));
        }
        years
    })
}

/// Whether a text is a date of three figures or more, or a century, and nothing else.
pub fn is_only_a_date(text: &str) -> bool {
    signs::only_signs(text) && parse(text).is_some_and(|years| years.to.abs() >= 100)
}

/// `1958` and `1898-1987`, which most dates are.
fn plain(text: &str) -> Option<Years> {
    let text = text.trim_matches(['[', ']', '.', ',', ' ']);
    let year =
        |digits: &str| digits.parse().ok().filter(|year| digits.len() == 4 && (1000..=LATEST_YEAR).contains(year));
    let (from, to) = text.split_once('-').unwrap_or((text, text));
    let (from, to): (i32, i32) = (year(from)?, year(to)?);
    Some(Years { from: from.min(to), to: from.max(to), approximate: false })
}

/// One date in two calendars, each a day (`1506-05-16`), a year or a span of years (`1111–1112`).
#[derive(Clone, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct BothCalendars {
    /// Julian before 15 October 1582, Gregorian since.
    pub common: String,
    pub hijri: String,
}

/// A date as written, in the common and the Hijri calendar; none if it begins before the Hijra.
pub fn in_both_calendars(text: &str) -> Option<BothCalendars> {
    let Moment { first, last, .. } = Statement::read(text).whole()?;
    let show = |(from, month, day): (i32, u8, u8), (to, ..): (i32, u8, u8)| match (first == last, from == to) {
        (true, _) => format!("{from}-{month:02}-{day:02}"),
        (_, true) => from.to_string(),
        _ => format!("{from}–{to}"),
    };
    Some(BothCalendars {
        common: show(calendar::common(first), calendar::common(last)),
        hijri: show(calendar::hijri(first)?, calendar::hijri(last)?),
    })
}
