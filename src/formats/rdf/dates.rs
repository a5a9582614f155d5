//! The dates of a node, whether they are literals or nodes of their own.

use super::graph::{Graph, Id};
use super::names;
use super::vocabulary::{Meaning, Property};
use crate::formats::period::{self, Period};
use crate::model::{Date, DateKind};

const NORMALISED: &[&str] = &["rico:normalizedDateValue", "rico:normalizedValue"];

/// A node's dates, the most telling first. A beginning, an end and a date of no stated kind are of `general` kind.
pub fn of(graph: &Graph, node: Id, general: DateKind) -> Vec<Date> {
    let stated = |property, kind| {
        graph.values(node, Meaning::Property(property)).filter_map(move |value| date(graph, value, kind))
    };
    let mut dates: Vec<Date> = [
        (Property::Birth, DateKind::Birth),
        (Property::Death, DateKind::Death),
        (Property::Creation, DateKind::Creation),
        (Property::Publication, DateKind::Publication),
    ]
    .into_iter()
    .flat_map(|(property, kind)| stated(property, kind))
    .collect();

    let mut general_dates: Vec<Date> = stated(Property::Date, general).collect();
    // One date beside a beginning and an end is the same period in words.
    let period = bounds(graph, node);
    let in_words = general_dates.first().filter(|_| general_dates.len() == 1 && period != Period::default());
    match period.date(general, in_words.map(|date| date.text.clone())) {
        Some(date) if general_dates.len() == 1 => general_dates = vec![date],
        date => dates.extend(date),
    }
    dates.extend(general_dates.into_iter().chain(stated(Property::Activity, DateKind::Activity)));
    dates.dedup();
    dates
}

fn bounds(graph: &Graph, node: Id) -> Period {
    let ends = |property| graph.values(node, Meaning::Property(property)).filter_map(|value| moment(graph, value));
    Period { from: ends(Property::Beginning).min(), to: ends(Property::End).max() }
}

/// A single date, in its standard form if it has one.
pub fn moment(graph: &Graph, value: Id) -> Option<String> {
    let text = graph.text_of(value, NORMALISED).or_else(|| Some(names::phrase(graph, value)?.0))?;
    period::standard(&text).or(Some(text))
}

fn date(graph: &Graph, value: Id, kind: DateKind) -> Option<Date> {
    let written = names::phrase(graph, value).map(|(text, _)| period::standard(&text).unwrap_or(text));
    let normalised = graph.text_of(value, NORMALISED);
    let period = normalised.as_deref().or(written.as_deref()).map(Period::from_standard).unwrap_or_default();
    let period = if period == Period::default() { bounds(graph, value) } else { period };
    period.date(kind, written).or_else(|| Some(Date::new(kind, normalised?)))
}
