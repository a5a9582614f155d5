//! Facet values with their counts and labels. Each count is the total that selecting the value gives.

use std::cmp::Reverse;

use foldhash::HashSet;
use serde::Serialize;
use utoipa::ToSchema;

use super::filters::WITH_DESCENDANTS;
use super::{LARGEST_PAGE, Selection};
use crate::catalog::Reader;
use crate::catalog::query::{Builder, Expression, Guesses};
use crate::error::{Error, Result};
use crate::index::{Analysis, Facet, Matches, Query};
use crate::model::vocabulary::{KnownLanguage, value_label};
use crate::model::{EntityType, Scope};
use crate::text::tokens;

/// The most children that one step of drilling down counts.
const WIDEST_LEVEL: usize = 500;

/// One value of a facet.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct FacetValue {
    /// What `filter` takes after the facet's name.
    pub value: String,
    pub label: String,
    pub count: u64,
}

/// A look into one facet.
#[derive(Clone, Debug, Default)]
pub struct FacetRequest {
    pub selection: Selection,
    pub name: String,
    /// Only values with a word that starts so; for an entity, in any of its names.
    pub prefix: Option<String>,
    /// Only the entities directly beneath this one, each counted with all that is beneath it.
    pub under: Option<String>,
    pub limit: usize,
    pub offset: usize,
}

/// A page of one facet's values.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct FacetPage {
    pub name: &'static str,
    pub label: &'static str,
    /// How many values there are.
    pub total: usize,
    pub values: Vec<FacetValue>,
    /// The `offset` of the next page.
    pub next_offset: Option<usize>,
}

pub(super) fn named(name: &str, parameter: &str) -> Result<&'static Facet> {
    Facet::named(name).ok_or_else(|| {
        let known: Vec<&str> = Facet::all().iter().map(|facet| facet.name).collect();
        Error::invalid(parameter, format!("there is no facet \"{name}\"; the facets are {}", known.join(", ")))
    })
}

impl Reader {
    pub fn facet(&self, request: &FacetRequest) -> Result<FacetPage> {
        let (facet, selection) = (named(&request.name, "name")?, &request.selection);
        if request.limit > LARGEST_PAGE {
            return Err(Error::invalid("limit", format!("a page may have at most {LARGEST_PAGE} values")));
        }
        let interpretation = self.interpret(&selection.expression, selection.scope, !selection.literal)?;
        let query = self.narrow(interpretation.query, selection)?.query(&[facet]);
        let mut counts = match &request.under {
            Some(id) => self.counts_under(facet, id, &query, selection.scope)?,
            None => self.counts(facet, &self.search(&query, selection.scope)?, usize::MAX),
        };
        if let Some(prefix) = request.prefix.as_deref().filter(|prefix| !tokens(prefix).is_empty()) {
            self.keep_prefixed(facet, prefix, &mut counts)?;
        }
        let (total, end) = (counts.len(), request.offset.saturating_add(request.limit));
        let mut values = self.listed(facet, counts, request.offset..end)?;
        values.iter_mut().filter(|_| request.under.is_some()).for_each(|listed| listed.value.push(WITH_DESCENDANTS));
        let label = facet.labels.get(self.label_language());
        Ok(FacetPage {
            name: facet.name,
            label,
            total,
            values,
            next_offset: (request.limit > 0 && end < total).then_some(end),
        })
    }

    /// The first values of a facet, and any others that are selected.
    pub(super) fn facet_values(
        &self,
        facet: &Facet,
        matches: &Matches<'_>,
        selected: &[(&str, &Query)],
        limit: usize,
    ) -> Result<Vec<FacetValue>> {
        let limit = if facet.is_ordered { usize::MAX } else { limit };
        let mut values = self.listed(facet, self.counts(facet, matches, limit), 0..limit)?;
        for &(value, filter) in selected {
            if values.iter().all(|listed| listed.value != value) {
                let count = matches.narrowed(std::slice::from_ref(filter))?.count();
                values.push(FacetValue { value: value.to_owned(), label: self.facet_label(facet, value)?, count });
            }
        }
        Ok(values)
    }

    /// What readers see for a value of a facet.
    pub fn facet_label(&self, facet: &Facet, value: &str) -> Result<String> {
        let language = self.label_language();
        if facet.counts_entities() {
            let no = self.entity_named(value.trim_end_matches(WITH_DESCENDANTS))?;
            let card = no.map(|no| self.public_card(no)).transpose()?.flatten();
            return Ok(card.as_ref().map_or(value, |card| card.label(self.language)).to_owned());
        }
        let known = match (facet.name, value.parse::<i32>()) {
            ("type", _) => EntityType::from_code(value).map(|entity_type| entity_type.labels().get(language)),
            ("language", _) => KnownLanguage::find(value).map(|known| known.labels.get(language)),
            ("decade", Ok(year)) => return Ok(format!("{year}–{}", year.saturating_add(9))),
            ("century" | "century_hijri", Ok(century)) => {
                let era = if facet.name == "century" && century < 0 { "before" } else { "era" };
                let pattern = value_label(facet.name, era, language).unwrap_or("{}");
                return Ok(pattern.replace("{}", &ordinal(century.unsigned_abs(), language)));
            }
            (name, _) => value_label(name, value, language),
        };
        Ok(known.unwrap_or(value).to_owned())
    }

    /// The counts of at least the `most` commonest values.
    fn counts(&self, facet: &Facet, matches: &Matches<'_>, most: usize) -> Vec<(u32, u32)> {
        if facet.name != "type" {
            return matches.facet_counts(facet, most);
        }
        let counts = matches.facet_counts(facet, usize::MAX);
        // Selecting a type gives those beneath it too.
        let texts = self.snapshot.facet_texts(facet);
        let type_of =
            |value: u32| texts.get(value as usize).and_then(|code| EntityType::from_code(code)).unwrap_or_default();
        let with_narrower = |wider| {
            counts.iter().filter(|(value, _)| type_of(*value).is_a(type_of(wider))).map(|(_, count)| count).sum()
        };
        counts.iter().map(|&(value, _)| (value, with_narrower(value))).collect()
    }

    fn counts_under(&self, facet: &Facet, id: &str, query: &Query, scope: Option<Scope>) -> Result<Vec<(u32, u32)>> {
        if !facet.counts_entities() {
            return Err(Error::invalid("under", format!("the facet {} has no hierarchy", facet.name)));
        }
        let top = Vec::from_iter(self.entity_named(id.trim_end_matches(WITH_DESCENDANTS))?);
        let mut counts = Vec::new();
        for child in self.children(&top)?.into_iter().take(WIDEST_LEVEL) {
            let Some(card) = self.public_card(child)? else { continue };
            let filter = self.filter(facet.name, &format!("{}{WITH_DESCENDANTS}", card.id))?;
            let count = self.search(&Query::Every(vec![query.clone(), filter]), scope)?.count();
            counts.extend((count > 0).then_some((child, count as u32)));
        }
        Ok(counts)
    }

    fn keep_prefixed(&self, facet: &Facet, prefix: &str, counts: &mut Vec<(u32, u32)>) -> Result<()> {
        let no_guesses = Guesses::default();
        let mut builder = Builder::new(self, Some(Scope::Authorities), &no_guesses);
        let named = builder.build(&Expression::Prefix { field: Some("name".into()), text: prefix.to_owned() })?;
        if facet.counts_entities() {
            let named: HashSet<u32> = self.search(&named, Some(Scope::Authorities))?.entities().collect();
            counts.retain(|(entity, _)| named.contains(entity));
            return Ok(());
        }
        let texts = self.snapshot.facet_texts(facet);
        counts.retain(|&(value, _)| {
            let text = texts.get(value as usize).map_or("", |text| text);
            let words = tokens(&format!("{text} {}", self.facet_label(facet, text).unwrap_or_default()));
            builder
                .sought
                .iter()
                .all(|sought| words.iter().any(|word| sought.matches(word, "heading", Analysis::Plain).is_some()))
        });
        Ok(())
    }

    fn listed(
        &self,
        facet: &Facet,
        mut counts: Vec<(u32, u32)>,
        range: std::ops::Range<usize>,
    ) -> Result<Vec<FacetValue>> {
        let texts = self.snapshot.facet_texts(facet);
        if facet.is_ordered {
            counts
                .sort_by_cached_key(|&(value, _)| texts.get(value as usize).and_then(|text| text.parse::<i64>().ok()));
        } else {
            counts.sort_unstable_by_key(|&(value, count)| (Reverse(count), value));
        }
        let (mut values, wanted) = (Vec::new(), counts.iter().copied().take(range.end).skip(range.start));
        if facet.counts_entities() {
            self.snapshot.prefetch_cards(wanted.clone().map(|(entity, _)| entity));
        }
        for (value, count) in wanted {
            let (value, label) = match texts.get(value as usize) {
                Some(text) => (text.to_string(), self.facet_label(facet, text)?),
                None => match self.public_card(value)? {
                    Some(card) => (card.id.clone(), card.label(self.language).to_owned()),
                    None => continue,
                },
            };
            values.push(FacetValue { value, label, count: count.into() });
        }
        Ok(values)
    }
}

fn ordinal(number: u32, language: crate::model::Language) -> String {
    let ending = match (language, number % 100, number % 10) {
        (crate::model::Language::Arabic, _, _) => "",
        (_, 11..=13, _) => "th",
        (_, _, 1) => "st",
        (_, _, 2) => "nd",
        (_, _, 3) => "rd",
        _ => "th",
    };
    format!("{number}{ending}")
}
