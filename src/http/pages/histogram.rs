//! Results over time: by century, decade or year, whichever is the finest that fits.

use super::facets::{Counted, Toggle};
use super::href::Href;
use super::page::Page;

/// The finest first.
pub const FACETS: [&str; 3] = ["date", "decade", "century"];
/// The height of the tallest bar, in the units of its picture.
const TALLEST: f64 = 100.0;

pub struct Histogram {
    /// None for a time without results.
    pub bars: Vec<Option<Bar>>,
    pub first: String,
    pub last: String,
}

pub struct Bar {
    pub toggle: Toggle,
    pub height: u32,
}

impl Histogram {
    /// None unless there are at least two bars.
    pub fn of(page: &Page<'_>, search: &Href, counted: &[Counted], most_bars: i32) -> Option<Self> {
        FACETS.into_iter().find_map(|name| {
            let (facet, values) = counted.iter().find(|(facet, _)| facet.name == name)?;
            let mut slots: Vec<_> =
                values.iter().filter_map(|value| Some((slot(name, &value.value)?, value))).collect();
            slots.sort_by_key(|(slot, _)| *slot);
            let end = slots.last()?.0;
            let is_far = |slot: i32| end.saturating_sub(slot) >= most_bars;
            if name == "century" {
                slots.retain(|(slot, _)| !is_far(*slot));
            }
            let (&(start, first), &(_, last)) = (slots.first()?, slots.last()?);
            let most = slots.iter().map(|(_, value)| value.count).max()?.max(1) as f64;
            let bar = |at: i32| {
                let (_, value) = slots.iter().find(|(slot, _)| *slot == at)?;
                // By square root, or one century's thousands would flatten all the others.
                let height = (TALLEST * (value.count as f64 / most).sqrt()).max(3.0) as u32;
                Some(Bar { toggle: Toggle::new(page, search, facet, value), height })
            };
            (start < end && !is_far(start)).then(|| Self {
                bars: (start..=end).map(bar).collect(),
                first: first.label.clone(),
                last: last.label.clone(),
            })
        })
    }
}

/// A value's place in an unbroken row of its kind. There is no year or century 0.
fn slot(facet: &str, value: &str) -> Option<i32> {
    let number: i32 = value.parse().ok()?;
    Some(if facet == "decade" { number / 10 } else { number + i32::from(number < 0) })
}
