//! Identify: which authority a name or identifier means.
//!
//! Each candidate's evidence adds up to its odds against "none of these", and its score is its share of all the odds.
//! So two equal candidates have half each at most, however well they fit.

mod candidates;
mod evidence;

pub use evidence::Evidence;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::card::Card;
use super::find::{LARGEST_PAGE, entity_type};
use super::query::{Expression, check_length};
use super::{Reader, Summary};
use crate::error::{Error, Result};
use crate::index::{Facet, Order, Query};
use crate::model::{Identifier, Scope};
use crate::store::EntityNo;
use crate::text::dates::{Life, Years};
use crate::text::names::without_dates;
use crate::text::{Token, tokens};

/// The least score that is safe to link unseen.
const SAFE: f64 = 0.85;
/// The greatest score of a candidate that may be kin or a namesake, whatever else speaks for it.
const DOUBTFUL: f64 = 0.5;
/// The log odds of an entity that has the identifier asked for.
const IDENTIFIER: f32 = 20.0;
/// The most that a work adds to the log odds, which it does when only one agent has a work of that title.
const WORK: f32 = 5.0;
const MOST_CREATORS: usize = 200;

/// What is known of the entity sought. Give `name` or `identifier`.
#[derive(Clone, Debug, Default, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct IdentifyRequest {
    pub name: Option<String>,
    pub identifier: Option<String>,
    /// The code of a type; those beneath it count too.
    #[serde(rename = "type")]
    pub entity_type: Option<String>,
    /// A date of birth, death or activity, or life dates, in either calendar.
    pub date: Option<String>,
    /// The title of something by the entity.
    pub work: Option<String>,
    /// How many candidates; 10 by default.
    #[schema(maximum = 100)]
    pub limit: Option<usize>,
}

/// The candidates for one request, the likeliest first.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Identified {
    pub candidates: Vec<Candidate>,
}

/// An entity that may be the one sought.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Candidate {
    #[serde(flatten)]
    pub summary: Summary,
    /// From 0 to 1: how likely it is to be the one meant.
    pub score: f64,
    /// It is safe to link unseen.
    #[serde(rename = "match")]
    pub is_match: bool,
    pub evidence: Vec<Evidence>,
}

/// What a request says besides the name.
struct Circumstances {
    scope: Scope,
    of_type: Option<Query>,
    limit: usize,
    life: Option<Life>,
    /// The same dates, had they been marked as Hijri, which people often leave out.
    life_if_hijri: Option<Life>,
    work: Option<Work>,
}

struct Work {
    title: String,
    words: Vec<Token>,
    /// Those whom the catalogue has such a title under.
    creators: Vec<EntityNo>,
    weight: f32,
}

impl Circumstances {
    fn years(&self) -> Option<Years> {
        let life = self.life?;
        [life.birth, life.death, life.active].into_iter().flatten().reduce(Years::through)
    }
}

type Weighed = (Card, Vec<Evidence>);

/// A field's text, unless it is absent or blank.
fn given<'a>(parameter: &str, value: Option<&'a String>) -> Result<Option<&'a str>> {
    let text = value.map(|text| text.trim()).filter(|text| !text.is_empty());
    check_length(parameter, text.unwrap_or_default())?;
    Ok(text)
}

impl Reader {
    pub fn identify(&self, request: &IdentifyRequest) -> Result<Identified> {
        let (name, identifier) =
            (given("name", request.name.as_ref())?, given("identifier", request.identifier.as_ref())?);
        if request.name.is_none() && identifier.is_none() {
            return Err(Error::invalid("name", "give a `name` or an `identifier`"));
        }
        let (undated, dates) = without_dates(name.unwrap_or_default());
        let known = self.circumstances(request, dates)?;
        // An identifier settles the matter, also one that was given as the name.
        let identifier = identifier.or(name.filter(|name| Identifier::parse(name).is_some()));
        let mut weighed = identifier.map(|text| self.by_identifier(text, &known)).transpose()?.unwrap_or_default();
        if weighed.is_empty() && name.is_some() {
            weighed = self.by_name(&undated, &known)?;
        }
        for (card, found) in &mut weighed {
            found.extend(known.of_type.as_ref().map(|_| Evidence::new("type", card.entity_type.code(), "same", 0.0)));
            if (known.life.is_some() || known.work.is_some())
                && let Some(description) = self.describe(card.no)?
            {
                found.extend(evidence::of_dates(&known, &description.entity));
                found.extend(evidence::of_work(&known, &description));
            }
        }
        self.ranked(weighed, known.limit)
    }

    fn circumstances(&self, request: &IdentifyRequest, dates_in_name: Option<&str>) -> Result<Circumstances> {
        let limit = request.limit.unwrap_or(10);
        if limit > LARGEST_PAGE {
            return Err(Error::invalid("limit", format!("it may be at most {LARGEST_PAGE}")));
        }
        let wanted = given("type", request.entity_type.as_ref())?.map(entity_type).transpose()?;
        let date = given("date", request.date.as_ref())?.or(dates_in_name);
        let read = |text: &str| Some(Life::parse(text)).filter(|life| *life != Life::default());
        if let Some(text) = date.filter(|text| read(text).is_none()) {
            return Err(Error::invalid(
                "date",
                format!("\"{text}\" has no year; write one like 1111, 1058-1111 or d. 505 AH"),
            ));
        }
        Ok(Circumstances {
            scope: wanted.map_or(Scope::Authorities, |wanted| wanted.scope()),
            of_type: wanted.map(|wanted| self.filter("type", wanted.code())).transpose()?,
            limit,
            life: date.and_then(read),
            life_if_hijri: date.and_then(|text| read(&format!("{text} AH"))),
            work: given("work", request.work.as_ref())?.map(|title| self.work(title)).transpose()?,
        })
    }

    fn work(&self, title: &str) -> Result<Work> {
        let mut words = tokens(title);
        words.truncate(12);
        let text = title.get(..words.last().map_or(0, |last| last.span.end)).unwrap_or_default().to_owned();
        let query = self.interpret(&Expression::Words { field: Some("title".into()), text }, None, true)?.query;
        let matches = self.search(&query, None)?;
        let counts = Facet::named("creator").map(|facet| matches.facet_counts(facet, usize::MAX)).unwrap_or_default();
        // Many have written a Dīwān.
        let weight = (WORK - 0.7 * (counts.len().max(1) as f32).ln()).max(1.0);
        let creators = counts.into_iter().take(MOST_CREATORS).map(|(creator, _)| creator).collect();
        Ok(Work { title: title.to_owned(), words, creators, weight })
    }

    fn by_identifier(&self, text: &str, known: &Circumstances) -> Result<Vec<Weighed>> {
        let query = self.interpret(&Expression::Identifier(text.to_owned()), Some(known.scope), false)?.query;
        let matches =
            self.search(&Query::Every([query].into_iter().chain(known.of_type.clone()).collect()), Some(known.scope))?;
        let found = matches.top(Order::Relevance, None, LARGEST_PAGE)?.into_iter().map(|found| self.card(found.entity));
        let weighed = |card| (card, vec![Evidence::new("identifier", text, "same", IDENTIFIER)]);
        found.filter_map(Result::transpose).map(|card| card.map(weighed)).collect()
    }

    fn by_name(&self, name: &str, known: &Circumstances) -> Result<Vec<Weighed>> {
        let sought = self.sought_name(name, known.scope)?;
        let (mut weighed, candidates) = (Vec::new(), self.candidates(name, &sought, known)?);
        self.snapshot.prefetch_cards(candidates.iter().copied());
        for no in candidates {
            let Some(card) = self.card(no)? else { continue };
            let found = evidence::of_name(&sought, &card);
            if !found.is_empty() {
                weighed.push((card, found));
            }
        }
        Ok(weighed)
    }

    fn ranked(&self, mut weighed: Vec<Weighed>, limit: usize) -> Result<Identified> {
        let odds = |evidence: &[Evidence]| evidence.iter().map(|item| f64::from(item.weight)).sum::<f64>().exp();
        weighed.sort_by(|a, b| odds(&b.1).total_cmp(&odds(&a.1)).then(a.0.no.cmp(&b.0.no)));
        let all = 1.0 + weighed.iter().map(|(_, evidence)| odds(evidence)).sum::<f64>();
        let candidate = |(card, evidence): Weighed| {
            let most = if evidence.iter().any(|item| item.bars_match) { DOUBTFUL } else { 1.0 };
            let score = ((odds(&evidence) / all).min(most) * 1e4).round() / 1e4;
            Ok(Candidate { summary: self.summarise(card)?, score, is_match: score >= SAFE, evidence })
        };
        Ok(Identified { candidates: weighed.into_iter().take(limit).map(candidate).collect::<Result<_>>()? })
    }
}
