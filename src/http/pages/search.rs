//! `/search`: results, and the ways to narrow, order and page them.

use askama::Template;

use super::entry::Entry;
use super::facets::{self, FacetBox};
use super::histogram::{self, Histogram};
use super::href::Href;
use super::markup::shortened;
use super::page::{Choice, Page};
use super::{Reply, render};
use crate::catalog::context::ContextRequest;
use crate::catalog::find::{DEEPEST_OFFSET, FindRequest, SCOPES, Selection, Sort};
use crate::catalog::{Reader, Summary};
use crate::http::Problem;
use crate::http::api::search::find_request;
use crate::index::Facet;
use crate::model::EntityType;
use crate::model::vocabulary::relation_label;
use crate::text::Script;

const PAGE_LENGTH: usize = 20;
const MOST_BARS: i32 = 24;
const LONGEST_BIOGRAPHY: usize = 260;

#[derive(Template)]
#[template(path = "search.html")]
struct Results<'a> {
    page: &'a Page<'a>,
    total: u64,
    entries: Vec<Entry>,
    /// The authorities that the query names.
    named: Vec<Entry>,
    /// Of the first of them.
    biography: Option<String>,
    did_you_mean: Option<String>,
    chips: Vec<Chip>,
    facets: Vec<FacetBox>,
    histogram: Option<Histogram>,
    scopes: Vec<Choice>,
    sorts: Vec<Choice>,
    pager: Pager,
    /// The search with only its words.
    unfiltered: Href,
}

/// Something that narrows the search, and the search without it.
struct Chip {
    name: String,
    value: String,
    removed: Href,
}

struct Pager {
    previous: Option<Href>,
    /// None stands for the pages left out.
    pages: Vec<Option<Choice>>,
    next: Option<Href>,
}

pub fn show(page: &Page<'_>) -> Reply {
    let request = FindRequest {
        facets: facets::SHOWN.iter().chain(&histogram::FACETS).map(|&name| name.to_owned()).collect(),
        facet_limit: facets::VALUES_SHOWN + 1,
        limit: page.call.parameters.number("limit")?.unwrap_or(PAGE_LENGTH).max(1),
        cursor: None,
        ..find_request(&page.call.parameters)?
    };
    let reader = page.reader()?;
    let found = reader.find(&request)?;
    let scopes = SCOPES.map(|(name, scope)| Choice {
        label: page.term("scope", name),
        href: page.search().with("scope", scope.map_or("", |_| name)),
        is_current: scope == request.selection.scope,
    });
    let sorts = Sort::NAMED.iter().take(4).map(|&(name, sort)| Choice {
        label: page.term("sort", name),
        href: page.search().with("sort", if sort == Sort::Relevance { "" } else { name }),
        is_current: sort == request.sort,
    });
    let chips = chips(page, &reader, &request.selection)?;
    let mut entries = Vec::new();
    for hit in found.hits {
        let whole = whole_of(&reader, &hit.summary)?;
        entries.push(Entry::of_hit(page, hit, whole));
    }
    // A provisional heading that leads to no records has nothing to offer.
    let named = found
        .entities
        .into_iter()
        .map(Entry::from)
        .filter(|entry| !entry.is_provisional() || entry.record_count().is_some());
    let mut named: Vec<Entry> = named.filter(|_| chips.is_empty() && page.given("scope") != "authorities").collect();
    // The card stands for the first hit, rather than repeat it.
    if let Some(card) =
        named.first_mut().filter(|card| entries.first().is_some_and(|first| first.summary.id == card.summary.id))
    {
        *card = entries.remove(0);
    }
    let biography = named.first().map(|card| biography(page, &reader, &card.summary)).transpose()?.flatten();
    render(&Results {
        page,
        total: found.total,
        entries,
        named,
        biography,
        did_you_mean: found.did_you_mean,
        chips,
        histogram: Histogram::of(page, &page.search(), &found.facets, MOST_BARS),
        facets: facets::boxes(page, found.facets, found.total),
        scopes: scopes.into(),
        sorts: sorts.collect(),
        pager: Pager::new(&page.search(), request.offset, request.limit, found.total),
        unfiltered: page.to("/search").with("q", page.given("q")),
    })
}

/// The ends of the path down to an archival unit, whose own title seldom says enough.
fn whole_of(reader: &Reader, summary: &Summary) -> Result<Vec<Summary>, Problem> {
    if !summary.entity_type.is_a(EntityType::RecordResource) {
        return Ok(Vec::new());
    }
    let only_ancestors = ContextRequest { depth: 0, limit: 0, ..ContextRequest::default() };
    let mut ancestors = reader.context(&summary.id, &only_ancestors)?.ancestors.into_iter();
    Ok(ancestors.next().into_iter().chain(ancestors.next_back()).collect())
}

/// The start of its biography, unless its summary already is that.
fn biography(page: &Page<'_>, reader: &Reader, summary: &Summary) -> Result<Option<String>, Problem> {
    let entity = reader.entity(&summary.id)?.entity;
    let text = entity.values("biography").min_by_key(|text| Script::of(text) != page.language.script());
    let is_new =
        |text: &&str| summary.description.as_ref().is_none_or(|own| !text.starts_with(own.trim_end_matches('…')));
    Ok(text.filter(is_new).map(|text| shortened(text, LONGEST_BIOGRAPHY)))
}

fn chips(page: &Page<'_>, reader: &Reader, selection: &Selection) -> Result<Vec<Chip>, Problem> {
    let mut chips = Vec::new();
    let mut add = |name: &str, value: String, removed| chips.push(Chip { name: name.to_owned(), value, removed });
    for (facet, value) in selection.filters.iter().filter_map(|(name, value)| Some((Facet::named(name)?, value))) {
        let removed = page.search().toggled("filter", &format!("{}:{value}", facet.name));
        let label = facets::label(page, facet, value, reader.facet_label(facet, value)?);
        add(facet.labels.get(page.language), label, removed);
    }
    for (name, year) in [("from", selection.from), ("to", selection.to)] {
        year.into_iter().for_each(|year| add(&page.term("years", name), year.to_string(), page.search().without(name)));
    }
    let label_of = |id: &String| Facet::named("subject").map_or(Ok(id.clone()), |facet| reader.facet_label(facet, id));
    if let Some(id) = &selection.within {
        add(page.t("within"), label_of(id)?, page.search().without("within"));
    }
    if let Some(id) = &selection.related {
        let name = relation_label(selection.relation.as_deref().unwrap_or("related"), page.language);
        add(name, label_of(id)?, page.search().without("related").without("relation"));
    }
    if selection.literal {
        add(page.t("spelling"), page.t("spelling.exact").to_owned(), page.search().without("guess"));
    }
    Ok(chips)
}

impl Pager {
    fn new(search: &Href, offset: usize, length: usize, total: u64) -> Self {
        let last = (total.saturating_sub(1) as usize).min(DEEPEST_OFFSET) / length;
        let current = offset / length;
        let href = |number: usize| match number {
            0 => search.clone(),
            _ => search.clone().with("offset", number * length),
        };
        let mut numbers: Vec<usize> = (current.saturating_sub(2)..=current + 2).chain([0, last]).collect();
        numbers.retain(|&number| number <= last && last > 0);
        numbers.sort_unstable();
        numbers.dedup();
        let mut pages = Vec::new();
        for &number in &numbers {
            if number > 0 && !numbers.contains(&(number - 1)) {
                pages.push(None);
            }
            let label = (number + 1).to_string();
            pages.push(Some(Choice { label, href: href(number), is_current: number == current }));
        }
        let previous = current.checked_sub(1).map(|number| href(number.min(last)));
        Self { previous, pages, next: (current < last).then(|| href(current + 1)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pager_shows_the_ends_and_the_neighbours() {
        let shown = |offset, total| {
            let pager = Pager::new(&Href::new("/search".into()), offset, 20, total);
            pager.pages.iter().map(|page| page.as_ref().map_or("…", |page| &page.label)).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(shown(0, 20), "");
        assert_eq!(shown(0, 21), "1 2");
        assert_eq!(shown(100, 400), "1 … 4 5 6 7 8 … 20");
        assert_eq!(shown(900, 60), "1 … 3");
    }
}
