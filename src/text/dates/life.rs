//! The dates of a life, and whether two statements of them can be of one person.

use super::Years;
use super::statement::{Moment, Statement};

const LONGEST_LIFE: i32 = 110;

/// What is known of when someone lived, or a body lasted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Life {
    pub birth: Option<Years>,
    pub death: Option<Years>,
    /// Years of activity, or a year that is not said to be of birth or death.
    pub active: Option<Years>,
}

/// How two lives compare, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agreement {
    Conflict,
    /// Nothing speaks against one life, but no birth or death is shared.
    Compatible,
    Same,
}

impl Life {
    /// Reads `1058-1111`, `1911-`, `-1111`, `ت. 505 هـ`, `active 12th century` and the like.
    pub fn parse(text: &str) -> Self {
        let Statement { start, end, during } = Statement::read(text);
        Self { birth: start.map(Moment::years), death: end.map(Moment::years), active: during.map(Moment::years) }
    }

    /// This, with its gaps filled from `other`.
    pub fn or(self, other: Self) -> Self {
        Self {
            birth: self.birth.or(other.birth),
            death: self.death.or(other.death),
            active: self.active.or(other.active),
        }
    }

    /// None when either says nothing.
    pub fn agreement(self, other: Self) -> Option<Agreement> {
        let (mine, theirs) = (self.bounds()?, other.bounds()?);
        let ends =
            [self.birth.zip(other.birth), self.death.zip(other.death)].map(|pair| pair.map(|(a, b)| compare(a, b)));
        if !self.fits(theirs) || !other.fits(mine) {
            return Some(Agreement::Conflict);
        }
        let bare_year = self.names_an_end_of(other) || other.names_an_end_of(self);
        Some(ends.into_iter().flatten().min().unwrap_or(if bare_year {
            Agreement::Same
        } else {
            Agreement::Compatible
        }))
    }

    fn known(self) -> impl Iterator<Item = Years> {
        [self.birth, self.death, self.active].into_iter().flatten()
    }

    /// The earliest and latest years in which the person can have been alive.
    fn bounds(self) -> Option<(i32, i32)> {
        let earliest = self.known().map(|years| years.from.saturating_sub(LONGEST_LIFE)).min()?;
        let latest = self.known().map(|years| years.to.saturating_add(LONGEST_LIFE)).max()?;
        Some((
            self.birth.map_or(earliest, |birth| birth.from.saturating_sub(slack(birth))),
            self.death.map_or(latest, |death| death.to.saturating_add(slack(death))),
        ))
    }

    fn fits(self, (earliest, latest): (i32, i32)) -> bool {
        self.known().all(|years| {
            years.to.saturating_add(slack(years)) >= earliest && years.from.saturating_sub(slack(years)) <= latest
        })
    }

    fn names_an_end_of(self, other: Self) -> bool {
        let same =
            |year| [other.birth, other.death].into_iter().flatten().any(|end| compare(year, end) == Agreement::Same);
        self.active.is_some_and(same)
    }
}

/// By how many years sources commonly differ over one event.
fn slack(years: Years) -> i32 {
    if years.approximate { 12 } else { 2 }
}

fn compare(a: Years, b: Years) -> Agreement {
    let gap = a.from.max(b.from).saturating_sub(a.to.min(b.to));
    let precise = [a, b].iter().all(|years| years.to.saturating_sub(years.from) <= 2);
    match gap {
        ..=1 if precise => Agreement::Same,
        _ if gap <= slack(a).max(slack(b)) => Agreement::Compatible,
        _ => Agreement::Conflict,
    }
}
