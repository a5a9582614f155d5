//! Dates as cataloguers write them, read into ranges of years.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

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
    let text: String = text.chars().map(super::ascii_digit).collect();
    let numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|digits| (3..=4).contains(&digits.len()));
    let years = numbers.filter_map(|digits| digits.parse().ok());
    years.map(|year| Years { from: year, to: year, approximate: false }).reduce(Years::through)
}
