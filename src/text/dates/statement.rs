//! What the signs of a date say: its periods, their calendars, and which of them to believe.

use icu_calendar::types::RataDie;

use super::calendar::{self, Era};
use super::signs::{Number, Sign, signs};
use super::{LATEST_YEAR, Years, days};

/// A greater year that is marked as Hijri is a common year marked wrongly.
const LATEST_HIJRI_YEAR: i32 = 1500;

/// The days within which something happened.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub first: RataDie,
    pub last: RataDie,
    pub approximate: bool,
}

impl Moment {
    pub fn through(self, other: Self) -> Self {
        Self {
            first: self.first.min(other.first),
            last: self.last.max(other.last),
            approximate: self.approximate || other.approximate,
        }
    }

    pub fn years(self) -> Years {
        Years { from: calendar::common(self.first).0, to: calendar::common(self.last).0, approximate: self.approximate }
    }
}

/// A date read: when something began and ended, or else when it was going on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statement {
    pub start: Option<Moment>,
    pub end: Option<Moment>,
    pub during: Option<Moment>,
}

impl Statement {
    pub fn read(text: &str) -> Self {
        let signs = without_doubles(&centuries(days::gather(&signs(text))));
        let active = signs.iter().any(|sign| matches!(sign, Sign::Active | Sign::Between));
        let mut statement = Self::default();
        for period in believed(periods(&signs)) {
            let (mut start, mut end) = (period.start.moment(), period.end.moment());
            if start.zip(end).is_some_and(|(start, end)| start.first > end.last) {
                (start, end) = (end, start);
            }
            let vague = period.start.numbers.iter().any(|number| number.spread == 99);
            match period.role {
                Some(Sign::Died) if end.is_none() => widen(&mut statement.end, start),
                None if active || vague || !period.ranged => {
                    widen(&mut statement.during, start);
                    widen(&mut statement.during, end);
                }
                _ => {
                    widen(&mut statement.start, start);
                    widen(&mut statement.end, end);
                }
            }
        }
        statement
    }

    pub fn whole(self) -> Option<Moment> {
        [self.start, self.end, self.during].into_iter().flatten().reduce(Moment::through)
    }
}

fn widen(moment: &mut Option<Moment>, other: Option<Moment>) {
    *moment = moment.iter().copied().chain(other).reduce(Moment::through);
}

/// One end of a period: a number and its alternatives.
#[derive(Debug, Default)]
struct Bound {
    numbers: Vec<Number>,
    approximate: bool,
}

impl Bound {
    fn moment(&self) -> Option<Moment> {
        let moments = self.numbers.iter().filter_map(|number| {
            let era = era_of(number).unwrap_or(Era::Common);
            let (mut from, mut to) = (number.value, number.value + number.spread);
            if era == Era::BeforeCommon {
                (from, to) = (to, from);
            } else if from > LATEST_YEAR {
                return None;
            }
            let day = number.month.zip(number.day).and_then(|(month, day)| era.day(from, month, day));
            let first = day.or_else(|| era.day(from, number.month.unwrap_or(1), 1))?;
            let last = day.or_else(|| era.month_end(to, number.month.unwrap_or(12)))?;
            (number.value > 0).then_some(Moment { first, last, approximate: self.approximate })
        });
        moments.reduce(Moment::through)
    }
}

fn era_of(number: &Number) -> Option<Era> {
    number.era.filter(|era| number.value <= LATEST_HIJRI_YEAR || !matches!(era, Era::Hijri | Era::SolarHijri))
}

#[derive(Debug, Default)]
struct Period {
    start: Bound,
    end: Bound,
    ranged: bool,
    /// `Born` or `Died`.
    role: Option<Sign>,
}

impl Period {
    fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.start.numbers.iter().chain(&self.end.numbers)
    }

    fn year(&self) -> i32 {
        self.numbers().map(|number| number.value).max().unwrap_or_default()
    }

    fn is_hijri(&self) -> bool {
        self.numbers().any(|number| matches!(era_of(number), Some(Era::Hijri | Era::SolarHijri)))
    }

    fn latest(&mut self) -> &mut Bound {
        if self.end.numbers.is_empty() { &mut self.start } else { &mut self.end }
    }

    /// Gives the era to the numbers that have none, and says whether there were any.
    fn count_from(&mut self, era: Era) -> bool {
        let numbers = self.start.numbers.iter_mut().chain(&mut self.end.numbers);
        numbers.filter(|number| number.era.is_none()).map(|number| number.era = Some(era)).count() > 0
    }
}

/// Turns the ordinals and small numbers of a text about centuries into their years.
fn centuries(mut signs: Vec<Sign>) -> Vec<Sign> {
    let has_number = signs.iter().any(|sign| matches!(sign, Sign::Number(_)));
    let spoken_of = signs.contains(&Sign::Century);
    for sign in &mut signs {
        let century = match *sign {
            Sign::Ordinal(century) if spoken_of || (century > 10 && !has_number) => i32::from(century),
            Sign::Number(Number { value: century @ 1..=21, .. }) if spoken_of => century,
            _ => continue,
        };
        *sign = Sign::Number(Number { value: century * 100 - 99, digits: 4, spread: 99, ..Number::default() });
    }
    signs
}

/// Whether two numbers are within `slack` years of being one year in a Hijri calendar and in the common one.
fn same_year(hijri: i32, common: i32, slack: i32) -> bool {
    let lunar = calendar::hijri_year(common).is_some_and(|year| (year - hijri).abs() <= slack);
    lunar || (hijri > 1250 && (common - 621 - hijri).abs() <= slack)
}

/// Of `505/1111` keeps the common year, so that it is not taken for an interval.
fn without_doubles(signs: &[Sign]) -> Vec<Sign> {
    let mut kept = Vec::with_capacity(signs.len());
    for &sign in signs {
        if let (Sign::Number(common), [.., Sign::Number(hijri), Sign::Slash]) = (sign, kept.as_slice())
            && same_year(hijri.value, common.value, 2)
        {
            kept.truncate(kept.len() - 2);
        }
        kept.push(sign);
    }
    kept
}

/// Writes out the shortened year of `1963-67` or `969 or 70`.
fn completed(short: Number, full: Number) -> Number {
    let scale = match short.digits {
        1 if full.digits > 1 => 10,
        2 if full.digits > 2 => 100,
        _ => return short,
    };
    let value = full.value - full.value % scale + short.value;
    Number { value: if value < full.value { value + scale } else { value }, digits: full.digits, ..short }
}

fn periods(signs: &[Sign]) -> Vec<Period> {
    let shortens = !signs.contains(&Sign::Era(Era::BeforeCommon));
    let mut periods = Vec::new();
    let mut period = Period::default();
    // What has been seen since the last number, and waits for the next.
    let (mut link, mut role, mut era, mut approximate, mut parted) = (None, None, None, false, false);
    for (at, &sign) in signs.iter().enumerate() {
        let number_follows = matches!(signs.get(at + 1), Some(Sign::Number(_)));
        let last = period.numbers().last().copied();
        match sign {
            Sign::Number(mut number) => {
                let other_calendar = last.is_some_and(|last| parted && same_year(last.value, number.value, 30));
                if let Some(last) = last.filter(|_| shortens && link.is_some()) {
                    number = completed(number, last);
                }
                match link {
                    Some(Sign::Or) if last.is_some() => {
                        let bound = period.latest();
                        bound.numbers.iter_mut().for_each(|earlier| *earlier = completed(*earlier, number));
                    }
                    Some(_) if period.end.numbers.is_empty() && !other_calendar => period.ranged = true,
                    _ => periods.push(std::mem::take(&mut period)),
                }
                let ends = period.ranged && (link != Some(Sign::Or) || !period.end.numbers.is_empty());
                period.role = period.role.or(role.take().filter(|_| !ends));
                let bound = if ends { &mut period.end } else { &mut period.start };
                bound.numbers.push(Number { era: number.era.or(era), ..number });
                bound.approximate |= approximate;
                (link, approximate, parted) = (None, false, false);
            }
            Sign::Era(named) => {
                let precedes = parted && number_follows;
                era = (precedes || !period.count_from(named)).then_some(named).filter(|_| number_follows);
                parted = true;
            }
            Sign::Approximate if number_follows || last.is_none() => approximate = true,
            Sign::Approximate => period.latest().approximate = true,
            Sign::Dash | Sign::Slash => {
                period.ranged |= sign == Sign::Dash && last.is_some();
                link = Some(sign);
            }
            Sign::And if last.is_none() => role = Some(Sign::Born),
            Sign::Or | Sign::And => link = Some(Sign::Or),
            Sign::Born | Sign::Died => role = Some(sign),
            Sign::Correction => {
                era = last.and_then(|last| last.era);
                (period, link) = (Period::default(), None);
                periods.clear();
            }
            Sign::Break => parted = true,
            _ => {}
        }
    }
    // A sign stored after its number, as right-to-left text leaves `1851 .d`.
    period.role = period.role.or(role.filter(|_| !period.ranged));
    periods.push(period);
    periods
}

/// Drops stray numbers, and Hijri years that are also given as common ones.
fn believed(mut periods: Vec<Period>) -> Vec<Period> {
    let latest = periods.iter().map(Period::year).filter(|&year| year <= LATEST_YEAR).max().unwrap_or_default();
    periods.retain(|period| {
        let year = period.year();
        let marked = period.numbers().any(|number| number.era.is_some() || number.digits > 2);
        let stray = !marked && (latest >= 100 || !(period.ranged || period.role.is_some()));
        let doubled = if period.is_hijri() { latest - year > 500 } else { same_year(year, latest, 30) };
        year > 0 && !stray && !doubled
    });
    periods
}
