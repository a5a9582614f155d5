//! Find: the entities that fit words and filters, with exact totals and facets.

mod cursor;
mod facets;
mod filters;
mod highlight;
mod named;

use std::borrow::Cow;

use serde::Serialize;
use utoipa::ToSchema;

pub use facets::{FacetPage, FacetRequest, FacetValue};
pub use filters::{check_relation, entity_type, split_filter};
pub use highlight::{Highlight, Matched, Span};

use super::guess::Latitude;
use super::query::{Expression, LITERAL};
use super::{Description, Reader, Summary};
use crate::error::{Error, Result};
use crate::index::{Facet, Order, Query, Ranked};
use crate::model::{Language, Scope};

/// The most hits in a page.
pub const LARGEST_PAGE: usize = 100;
/// Further in than this, a page is reached by its cursor.
pub const DEEPEST_OFFSET: usize = 100_000;

/// What `scope` may be.
pub const SCOPES: [(&str, Option<Scope>); 3] =
    [("all", None), ("records", Some(Scope::Records)), ("authorities", Some(Scope::Authorities))];

/// Which entities a search is about.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub expression: Expression,
    /// None for both.
    pub scope: Option<Scope>,
    /// Facets and their values: any of one facet's, and all the facets.
    pub filters: Vec<(String, String)>,
    pub from: Option<i32>,
    pub to: Option<i32>,
    /// The id of a subject, place, body or fonds: what is beneath it, and what is by or about any of that.
    pub within: Option<String>,
    /// The id of an entity that hits have a relation to.
    pub related: Option<String>,
    /// The kind of that relation, narrower kinds included.
    pub relation: Option<String>,
    /// No guessing at other scripts, spellings or typos.
    pub literal: bool,
}

/// An order of hits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sort {
    #[default]
    Relevance,
    Date,
    DateDescending,
    Name,
    NameDescending,
}

impl Sort {
    /// What `sort` may be. Of two names for one order, the first is the usual one.
    pub const NAMED: [(&str, Self); 7] = [
        ("relevance", Self::Relevance),
        ("date", Self::Date),
        ("-date", Self::DateDescending),
        ("title", Self::Name),
        ("-title", Self::NameDescending),
        ("name", Self::Name),
        ("-name", Self::NameDescending),
    ];

    fn order(self, language: Option<Language>) -> Order {
        match self {
            Self::Relevance => Order::Relevance,
            Self::Date | Self::DateDescending => Order::Date { descending: self == Self::DateDescending },
            Self::Name | Self::NameDescending => Order::Name { language, descending: self == Self::NameDescending },
        }
    }
}

/// A search, and the page of it that is wanted.
#[derive(Clone, Debug)]
pub struct FindRequest {
    pub selection: Selection,
    pub facets: Vec<String>,
    /// How many values of each facet. A histogram always has all of its own.
    pub facet_limit: usize,
    pub sort: Sort,
    pub limit: usize,
    pub offset: usize,
    pub cursor: Option<String>,
}

impl Default for FindRequest {
    fn default() -> Self {
        Self {
            selection: Selection::default(),
            facets: Vec::new(),
            facet_limit: 10,
            sort: Sort::Relevance,
            limit: 10,
            offset: 0,
            cursor: None,
        }
    }
}

/// A page of results.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Found {
    /// Exact.
    pub total: u64,
    pub hits: Vec<Hit>,
    /// The values of each facet asked for.
    #[serde(serialize_with = "as_map")]
    #[schema(value_type = std::collections::BTreeMap<String, Vec<FacetValue>>)]
    pub facets: Vec<(&'static Facet, Vec<FacetValue>)>,
    /// The authorities that the query itself names.
    pub entities: Vec<Summary>,
    /// The corrected query, if the hits are those of a correction.
    pub did_you_mean: Option<String>,
    /// The cursor of the next page.
    pub next: Option<String>,
}

fn as_map<S: serde::Serializer>(
    facets: &[(&'static Facet, Vec<FacetValue>)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(facets.iter().map(|(facet, values)| (facet.name, values)))
}

/// An entity found, and why.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Hit {
    #[serde(flatten)]
    pub summary: Summary,
    /// Orders the hits of one search, and means nothing across searches.
    pub score: f64,
    /// Null when the query has no words.
    pub matched: Option<Matched>,
    pub highlights: Vec<Highlight>,
}

impl Reader {
    pub fn find(&self, request: &FindRequest) -> Result<Found> {
        let selection = &request.selection;
        if request.facet_limit > LARGEST_PAGE {
            return Err(Error::invalid("facet_limit", format!("it may be at most {LARGEST_PAGE}; page with /facets")));
        }
        let mut facets: Vec<&'static Facet> = Vec::new();
        for name in &request.facets {
            facets.extend(Some(facets::named(name, "facet")?).filter(|facet| !facets.contains(facet)));
        }
        let interpretation = self.interpret(&selection.expression, selection.scope, !selection.literal)?;
        let narrowed = self.narrow(interpretation.query, selection)?;
        // Each facet is counted without its own filter, so those filters come last.
        let unfiltered = self.search(&narrowed.query(&facets), selection.scope)?;
        let matches = unfiltered.narrowed(&narrowed.filters(facets.iter().copied()))?;
        let (page, next) = self.page(&matches, request)?;

        let described = page.iter().map(|ranked| self.describe(ranked.entity)).collect::<Result<Vec<_>>>()?;
        let mut hits = Vec::with_capacity(page.len());
        for (ranked, description) in page.iter().zip(described) {
            let Some(description) = description else { continue };
            let (matched, highlights) = self.explain(&description, &interpretation.sought)?;
            let score = f64::from(ranked.score) / f64::from(LITERAL);
            hits.push(Hit { summary: self.summary(&description)?, score, matched, highlights });
        }
        let mut counted = Vec::new();
        for &facet in &facets {
            let selected: Vec<_> = narrowed.selected(facet).collect();
            let others = narrowed.filters(facets.iter().copied().filter(|&other| other != facet));
            let within = if selected.is_empty() { Cow::Borrowed(&*matches) } else { unfiltered.narrowed(&others)? };
            counted.push((facet, self.facet_values(facet, &within, &selected, request.facet_limit)?));
        }
        let is_first_page = request.offset == 0 && request.cursor.is_none();
        let entities =
            if is_first_page { self.named_entities(selection, interpretation.latitude)? } else { Vec::new() };
        Ok(Found {
            total: matches.count(),
            hits,
            facets: counted,
            entities,
            did_you_mean: interpretation.did_you_mean,
            next,
        })
    }

    /// The total, and a page of whole entities with their relations linked. Nothing here could say that the
    /// query was corrected, so what only a correction finds is not found.
    pub fn find_entities(&self, request: &FindRequest) -> Result<(u64, Vec<Description>)> {
        let selection = &request.selection;
        let reading = self.interpret(&selection.expression, selection.scope, !selection.literal)?;
        let query = if reading.latitude >= Latitude::Mistyped { Query::NOTHING } else { reading.query };
        let matches = self.search(&self.narrow(query, selection)?.query(&[]), selection.scope)?;
        let described = self.page(&matches, request)?.0.into_iter().map(|ranked| self.linked(ranked.entity));
        Ok((matches.count(), described.filter_map(Result::transpose).collect::<Result<_>>()?))
    }

    pub(super) fn select(&self, selection: &Selection) -> Result<crate::index::Matches<'_>> {
        let interpretation = self.interpret(&selection.expression, selection.scope, !selection.literal)?;
        self.search(&self.narrow(interpretation.query, selection)?.query(&[]), selection.scope)
    }

    fn page(
        &self,
        matches: &crate::index::Matches<'_>,
        request: &FindRequest,
    ) -> Result<(Vec<Ranked>, Option<String>)> {
        if request.limit > LARGEST_PAGE {
            return Err(Error::invalid("limit", format!("a page may have at most {LARGEST_PAGE} hits")));
        }
        if request.offset > DEEPEST_OFFSET {
            return Err(Error::invalid(
                "offset",
                format!("it may be at most {DEEPEST_OFFSET}; go further with `cursor`"),
            ));
        }
        if request.offset > 0 && request.cursor.is_some() {
            return Err(Error::invalid("cursor", "give `offset` or `cursor`, not both"));
        }
        let after = request.cursor.as_deref().map(|cursor| cursor::read(cursor, request.sort)).transpose()?;
        let wanted = if request.limit == 0 { 0 } else { request.offset + request.limit + 1 };
        let ranked = matches.top(request.sort.order(self.language), after.as_ref(), wanted)?;
        let has_more = ranked.len() == wanted;
        let page: Vec<Ranked> = ranked.into_iter().skip(request.offset).take(request.limit).collect();
        let next = page.last().filter(|_| has_more).map(|last| cursor::write(last, request.sort));
        Ok((page, next))
    }
}
