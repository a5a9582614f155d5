//! `/browse`: headings in filing order, in both scripts.

use askama::Template;

use super::href::Href;
use super::markup::shortened;
use super::page::{Choice, Page};
use super::{Reply, render};
use crate::catalog::browse::{BrowseEntry, BrowsePage, BrowseRequest};
use crate::http::api::headings::browse_request;
use crate::model::{EntityType, Language};

const PAGE_LENGTH: usize = 30;
const ARABIC: (&str, &str) = ("rtl", "ابتثجحخدذرزسشصضطظعغفقكلمنهوي");
const LATIN: (&str, &str) = ("ltr", "ABCDEFGHIJKLMNOPQRSTUVWXYZ");

#[derive(Template)]
#[template(path = "browse.html")]
struct Browse<'a> {
    page: &'a Page<'a>,
    lists: Vec<Choice>,
    /// The direction and letters of each, the reader's first.
    alphabets: [(&'static str, &'static str); 2],
    /// This list, from its start.
    start: Href,
    found: BrowsePage,
    previous: Option<Href>,
    next: Option<Href>,
}

impl Browse<'_> {
    fn from(&self, heading: impl std::fmt::Display) -> Href {
        self.start.clone().with("from", heading)
    }

    /// A work files among the titles of its own editions.
    fn is_work(&self, entry: &BrowseEntry) -> bool {
        entry.entity_type == EntityType::Work
    }

    /// The entity, or the search for the records that share a title.
    fn target(&self, entry: &BrowseEntry) -> Href {
        let title = || format!("title:\"{}\"", entry.heading.replace(['"', '“', '”', '«', '»'], " "));
        let search = || self.page.to("/search").with("q", title()).with("scope", "records");
        entry.id.as_ref().map_or_else(search, |id| self.page.entity(id))
    }
}

pub fn show(page: &Page<'_>) -> Reply {
    let request = BrowseRequest { limit: PAGE_LENGTH, ..browse_request(&page.call.parameters)? };
    let reader = page.reader()?;
    let is_arabic = page.language == Language::Arabic;
    let from_alef = (is_arabic && request.at.is_empty()).then(|| BrowseRequest { at: "ا".into(), ..request.clone() });
    let mut found = match from_alef.map(|request| reader.browse(&request)).transpose()? {
        Some(found) if !found.headings.is_empty() => found,
        _ => reader.browse(&request)?,
    };
    // No one expects a letter to be a heading.
    found.missing.take_if(|sought| sought.chars().count() == 1);
    let index = page.call.parameters.get("index").unwrap_or("name");
    let lists = ["name", "subject", "title"].map(|name| Choice {
        label: page.term("browse", name),
        href: page.to("/browse").with("index", name).with("from", page.given("from")),
        is_current: name == index,
    });
    let start =
        page.to("/browse").with("index", index).with("type", page.given("type")).with("scope", page.given("scope"));
    render(&Browse {
        page,
        lists: lists.into(),
        alphabets: if is_arabic { [ARABIC, LATIN] } else { [LATIN, ARABIC] },
        previous: found.previous.as_ref().map(|heading| start.clone().with("before", heading)),
        next: found.next.as_ref().map(|heading| start.clone().with("from", heading)),
        start,
        found,
    })
}
