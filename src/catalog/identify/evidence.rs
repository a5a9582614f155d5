//! Weighs what is known of the entity sought against what is recorded of a candidate.

use std::collections::BTreeMap;

use serde::Serialize;
use utoipa::ToSchema;

use super::Circumstances;
use crate::catalog::Description;
use crate::catalog::card::{Card, CardName};
use crate::model::{DateKind, Entity, EntityType, PartKind};
use crate::text::dates::{Agreement, Life};
use crate::text::names::{self, Comparison, Sought, without_dates};
use crate::text::tokens;

/// Of an entity with hundreds of names, only those that share most with the one sought are compared.
const MOST_NAMES: usize = 8;
// In log odds.
const SAME_DATES: f32 = 4.0;
const COMPATIBLE_DATES: f32 = 0.5;
const CONFLICTING_DATES: f32 = -6.0;
const WORK_NOT_FOUND: f32 = -0.3;

/// One reason for or against a candidate.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Evidence {
    /// `name`, `identifier`, `date`, `type` or `work`.
    pub kind: &'static str,
    /// What the candidate has that was compared.
    pub value: String,
    /// What the comparison showed, as a code.
    pub finding: &'static str,
    /// False if it counts against the candidate.
    pub supports: bool,
    /// What it adds to the candidate's log odds.
    pub weight: f32,
    /// For a name, the clues that make up its weight.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub clues: BTreeMap<&'static str, f32>,
    /// With this against it, the candidate is never safe to link unseen.
    #[serde(skip)]
    pub bars_match: bool,
}

impl Evidence {
    pub(super) fn new(kind: &'static str, value: &str, finding: &'static str, weight: f32) -> Self {
        let (value, weight) = (value.to_owned(), rounded(weight));
        Self { kind, value, finding, supports: weight >= 0.0, weight, clues: BTreeMap::new(), bars_match: false }
    }

    pub(super) fn barring(self) -> Self {
        Self { supports: false, bars_match: true, ..self }
    }
}

fn rounded(weight: f32) -> f32 {
    (weight * 1000.0).round() / 1000.0
}

/// Compares each recorded name on its own, and reports the best. Empty if none shares a word with the name sought.
pub(super) fn of_name(sought: &Sought, card: &Card) -> Vec<Evidence> {
    let mut names: Vec<&CardName> = card.names.iter().collect();
    if names.len() > MOST_NAMES {
        names.sort_by_cached_key(|name| -(100.0 * sought.promise(&tokens(&name.text))) as i32);
    }
    let compared = names.into_iter().take(MOST_NAMES).filter_map(|name| {
        let is_personal = card.entity_type == EntityType::Person && name.title.is_none();
        Some((name, sought.compare(&names::Name::new(name.comparable()), is_personal)?))
    });
    let Some((name, comparison)) = compared.min_by(|a, b| b.1.odds.total_cmp(&a.1.odds)) else { return Vec::new() };
    let best = Evidence {
        supports: true,
        clues: comparison.clues.iter().map(|clue| (clue.name, rounded(clue.weight))).collect(),
        ..Evidence::new("name", &name.text, finding(sought, name, &comparison), comparison.odds)
    };
    let bars = comparison.clues.iter().filter(|clue| clue.bars_match).map(|clue| clue.name);
    let bars = bars.chain(card.undifferentiated.then_some("undifferentiated"));
    [best].into_iter().chain(bars.map(|bar| Evidence::new("name", &name.text, bar, 0.0).barring())).collect()
}

fn finding(sought: &Sought, name: &CardName, comparison: &Comparison) -> &'static str {
    let has = |name: &str| comparison.clues.iter().any(|clue| clue.name == name);
    match (has("literal"), has("whole")) {
        (true, _) if name.preferred => "same",
        (true, _) => "variant",
        (_, false) => "partial",
        _ if name.script == sought.name.script => "spelling",
        _ => "transliteration",
    }
}

/// The entity's life dates, and the first text that they come from.
fn life(entity: &Entity) -> Option<(Life, &str)> {
    let stated = entity.dates.iter().map(|date| {
        let life = match date.kind {
            DateKind::Birth => Life { birth: date.years, ..Life::default() },
            DateKind::Death => Life { death: date.years, ..Life::default() },
            DateKind::Existence | DateKind::Other => Life::parse(&date.text),
            _ => Life { active: date.years, ..Life::default() },
        };
        (life, date.text.as_str())
    });
    let in_heading =
        entity.heading().and_then(|name| name.part(PartKind::Dates).or_else(|| without_dates(&name.text).1));
    let all = in_heading.map(|text| (Life::parse(text), text)).into_iter().chain(stated);
    all.filter(|(life, _)| *life != Life::default()).reduce(|(life, text), (more, _)| (life.or(more), text))
}

pub(super) fn of_dates(known: &Circumstances, entity: &Entity) -> Option<Evidence> {
    let (asked, (recorded, text)) = (known.life?, life(entity)?);
    let as_hijri =
        known.life_if_hijri.and_then(|life| life.agreement(recorded)).filter(|&agreement| agreement == Agreement::Same);
    Some(match as_hijri.or(asked.agreement(recorded))? {
        Agreement::Same => Evidence::new("date", text, "same", SAME_DATES),
        Agreement::Compatible => Evidence::new("date", text, "compatible", COMPATIBLE_DATES),
        Agreement::Conflict => Evidence::new("date", text, "conflict", CONFLICTING_DATES).barring(),
    })
}

/// A work counts if the catalogue has it under the candidate, or the candidate's own sources cite it.
pub(super) fn of_work(known: &Circumstances, Description { row, entity, .. }: &Description) -> Option<Evidence> {
    let work = known.work.as_ref()?;
    let names_it = |text: &str| {
        let held = tokens(text);
        held.windows(work.words.len().max(1))
            .any(|run| run.iter().map(|word| &word.key).eq(work.words.iter().map(|word| &word.key)))
    };
    let citations =
        entity.provenance.sources.iter().filter(|source| !source.not_found).map(|source| source.citation.as_str());
    let mut notes = citations.chain(entity.values("biography"));
    Some(if work.creators.contains(&row.no) {
        Evidence::new("work", &work.title, "catalogued", work.weight)
    } else if let Some(note) = notes.find(|note| names_it(note)) {
        Evidence::new("work", note, "cited", work.weight)
    } else {
        Evidence::new("work", &work.title, "not_found", WORK_NOT_FOUND)
    })
}
