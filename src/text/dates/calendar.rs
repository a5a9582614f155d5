//! Days in the calendars that records use.
//!
//! The common calendar is Julian before the reform of 1582, as in documents. The Hijri one is the civil tabular
//! calendar, which may be a day or two from the month as it was sighted.

use icu_calendar::cal::hijri::{TabularAlgorithm, TabularAlgorithmEpoch, TabularAlgorithmLeapYears};
use icu_calendar::cal::{Hijri, Iso, Julian};
use icu_calendar::types::RataDie;
use icu_calendar::{AsCalendar, Date};

const HIJRI: Hijri<TabularAlgorithm> =
    Hijri::new_tabular(TabularAlgorithmLeapYears::TypeII, TabularAlgorithmEpoch::Friday);
const REFORM: (i32, u8, u8) = (1582, 10, 15);

/// What years are counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Era {
    Common,
    BeforeCommon,
    Hijri,
    SolarHijri,
}

impl Era {
    pub fn day(self, year: i32, month: u8, day: u8) -> Option<RataDie> {
        Some(match self {
            Self::Common if (year, month, day) >= REFORM => Date::try_new_iso(year, month, day).ok()?.to_rata_die(),
            Self::Common => Date::try_new_julian(year, month, day).ok()?.to_rata_die(),
            Self::BeforeCommon => Date::try_new_julian(1_i32.checked_sub(year)?, month, day).ok()?.to_rata_die(),
            Self::Hijri => Date::try_new_hijri_with_calendar(year, month, day, HIJRI).ok()?.to_rata_die(),
            Self::SolarHijri => Date::try_new_persian(year, month, day).ok()?.to_rata_die(),
        })
    }

    /// The last day of a month.
    pub fn month_end(self, year: i32, month: u8) -> Option<RataDie> {
        (28..=31).rev().find_map(|day| self.day(year, month, day))
    }
}

/// The common year, month and day. 1 BCE is -1.
pub fn common(day: RataDie) -> (i32, u8, u8) {
    match parts(&Date::from_rata_die(day, Iso)) {
        gregorian if gregorian >= REFORM => gregorian,
        _ => {
            let (year, month, day) = parts(&Date::from_rata_die(day, Julian));
            (if year > 0 { year } else { year - 1 }, month, day)
        }
    }
}

/// The Hijri year, month and day; none before the Hijra.
pub fn hijri(day: RataDie) -> Option<(i32, u8, u8)> {
    Some(parts(&Date::from_rata_die(day, HIJRI))).filter(|(year, ..)| *year > 0)
}

fn parts(date: &Date<impl AsCalendar>) -> (i32, u8, u8) {
    (date.year().extended_year(), date.month().ordinal, date.day_of_month().0)
}

/// The Hijri year that covers most of a common year; none before the Hijra.
pub fn hijri_year(common_year: i32) -> Option<i32> {
    let (year, ..) = hijri(Era::Common.day(common_year, 7, if common_year == 622 { 16 } else { 2 })?)?;
    Some(year)
}

/// The century of a year in its own calendar: 1101 to 1200 is 12, and 100 to 1 BCE is -1.
pub fn century(year: i32) -> i32 {
    if year < 0 { (year + 1) / 100 - 1 } else { (year - 1) / 100 + 1 }
}
