//! Facets beside the results, and `/facets/{name}` for all the values of one.

use askama::Template;

use super::href::Href;
use super::page::Page;
use super::{Reply, render};
use crate::catalog::find::{FacetRequest, FacetValue};
use crate::http::api::search::selection;
use crate::index::Facet;
use crate::model::EntityType;

/// In the order of the page.
pub const SHOWN: [&str; 15] = [
    "creator",
    "subject",
    "type",
    "language",
    "place",
    "genre",
    "online",
    "library",
    "publisher",
    "period",
    "century_hijri",
    "occupation",
    "gender",
    "status",
    "source",
];
pub const VALUES_SHOWN: usize = 6;
const BOXES_OPEN: usize = 4;
const PAGE_LENGTH: usize = 60;

pub type Counted = (&'static Facet, Vec<FacetValue>);

/// The first values of a facet.
pub struct FacetBox {
    pub label: &'static str,
    pub values: Vec<Toggle>,
    pub more: Option<Href>,
    pub is_open: bool,
}

/// A value, and the search with it or, if it is selected, without it.
pub struct Toggle {
    pub label: String,
    pub count: u64,
    pub href: Href,
    pub is_selected: bool,
}

impl Toggle {
    pub fn new(page: &Page<'_>, search: &Href, facet: &Facet, value: &FacetValue) -> Self {
        let filter = format!("{}:{}", facet.name, value.value);
        Self {
            label: label(page, facet, &value.value, value.label.clone()),
            count: value.count,
            is_selected: search.has("filter", &filter),
            href: search.clone().toggled("filter", &filter),
        }
    }
}

/// The catalogue's label, but for a type the one that pages use.
pub fn label(page: &Page<'_>, facet: &Facet, value: &str, usual: String) -> String {
    EntityType::from_code(value).filter(|_| facet.name == "type").map_or(usual, |own| page.type_label(&own).to_owned())
}

/// The facets that could change the results.
pub fn boxes(page: &Page<'_>, counted: Vec<Counted>, total: u64) -> Vec<FacetBox> {
    let (search, mut boxes) = (page.search(), Vec::new());
    for (facet, values) in counted.iter().filter(|(facet, _)| SHOWN.contains(&facet.name)) {
        let toggles = values.iter().map(|value| Toggle::new(page, &search, facet, value));
        let is_shown = |(position, toggle): &(usize, Toggle)| {
            *position < VALUES_SHOWN || toggle.is_selected || facet.is_ordered && values.len() <= 3 * VALUES_SHOWN
        };
        let shown: Vec<Toggle> = toggles.enumerate().filter(is_shown).map(|(_, toggle)| toggle).collect();
        let has_selection = shown.iter().any(|toggle| toggle.is_selected);
        if has_selection || shown.iter().any(|toggle| toggle.count < total) {
            boxes.push(FacetBox {
                label: facet.labels.get(page.language),
                more: (values.len() > shown.len()).then(|| page.keeping_search(format_args!("/facets/{}", facet.name))),
                is_open: has_selection || boxes.len() < BOXES_OPEN,
                values: shown,
            });
        }
    }
    boxes
}

#[derive(Template)]
#[template(path = "facet.html")]
struct AllValues<'a> {
    page: &'a Page<'a>,
    label: &'static str,
    total: u64,
    values: Vec<Toggle>,
    /// This page, without its own prefix and offset.
    start: Href,
    previous: Option<Href>,
    next: Option<Href>,
}

pub fn show(page: &Page<'_>) -> Reply {
    let (parameters, name) = (&page.call.parameters, page.call.capture("name"));
    let Some(facet) = Facet::named(name) else { return Ok(super::not_found(page.call)) };
    let offset: usize = parameters.number("offset")?.unwrap_or_default();
    let found = page.reader()?.facet(&FacetRequest {
        selection: selection(parameters)?,
        name: name.to_owned(),
        prefix: parameters.text("prefix"),
        under: None,
        limit: PAGE_LENGTH,
        offset,
    })?;
    let search = page.search();
    render(&AllValues {
        page,
        label: found.label,
        total: found.total as u64,
        values: found.values.iter().map(|value| Toggle::new(page, &search, facet, value)).collect(),
        start: page.keeping_search(format_args!("/facets/{name}")),
        previous: (offset > 0).then(|| page.here().with("offset", offset.saturating_sub(PAGE_LENGTH))),
        next: found.next_offset.map(|next| page.here().with("offset", next)),
    })
}
