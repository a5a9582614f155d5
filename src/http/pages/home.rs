//! `/`: what the catalogue holds, and searches to try that are taken from it.

use askama::Template;

use super::histogram::{self, Histogram};
use super::href::Href;
use super::page::Page;
use super::{Reply, render};
use crate::catalog::Reader;
use crate::catalog::find::{FacetValue, FindRequest, Found, Selection};
use crate::http::Problem;
use crate::model::{EntityType, Name, NameKind, Scope};
use crate::text::Script;

const VALUES_SHOWN: usize = 7;
const MOST_BARS: i32 = 60;
const LONGEST_EXAMPLE: usize = 28;

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    page: &'a Page<'a>,
    holdings: Vec<Held>,
    lists: Vec<Leaders>,
    histogram: Option<Histogram>,
    /// A query, and what it shows.
    examples: Vec<(String, &'static str)>,
}

struct Held {
    kind: EntityType,
    count: u64,
    href: Href,
}

/// The entities that most records cite in one way.
struct Leaders {
    title: String,
    values: Vec<FacetValue>,
    more: Href,
}

pub fn show(page: &Page<'_>) -> Reply {
    let reader = page.reader()?;
    let records = reader.find(&FindRequest {
        selection: Selection { scope: Some(Scope::Records), ..Selection::default() },
        facets: ["creator", "subject", "place"].into_iter().chain(histogram::FACETS).map(str::to_owned).collect(),
        facet_limit: VALUES_SHOWN,
        limit: 0,
        ..FindRequest::default()
    })?;
    let lists = records.facets.iter().filter(|(facet, values)| facet.counts_entities() && !values.is_empty());
    let lists = lists.map(|(facet, values)| Leaders {
        title: page.term("home", facet.name),
        values: values.clone(),
        more: page.to(format_args!("/facets/{}", facet.name)).with("scope", "records"),
    });
    render(&Home {
        page,
        holdings: holdings(page, &reader)?,
        lists: lists.collect(),
        histogram: Histogram::of(page, &page.to("/search").with("scope", "records"), &records.facets, MOST_BARS),
        examples: examples(page, &reader, &records)?,
    })
}

/// How many there are of the kinds of thing that readers know, each with those beneath it.
fn holdings(page: &Page<'_>, reader: &Reader) -> Result<Vec<Held>, Problem> {
    use EntityType::{Concept, CorporateBody, Manifestation, Person, Place, RecordResource};
    let mut holdings = Vec::new();
    for kind in [Manifestation, RecordResource, Person, CorporateBody, Concept, Place] {
        let selection = Selection { filters: vec![("type".into(), kind.code().into())], ..Selection::default() };
        let count = reader.find(&FindRequest { selection, limit: 0, ..FindRequest::default() })?.total;
        let href = page.to("/search").with("filter", format_args!("type:{}", kind.code()));
        holdings.extend((count > 0).then_some(Held { kind, count, href }));
    }
    Ok(holdings)
}

/// A name of each kind that search understands, each of another much-cited entity.
fn examples(page: &Page<'_>, reader: &Reader, records: &Found) -> Result<Vec<(String, &'static str)>, Problem> {
    let leaders = |name: &'static str| {
        records.facets.iter().filter(move |(facet, _)| facet.name == name).flat_map(|(_, values)| values)
    };
    let mut names = Vec::new();
    for value in leaders("creator") {
        let person = reader.entity(&value.value).ok().filter(|found| found.entity.entity_type == EntityType::Person);
        names.extend(person.map(|description| description.entity.names));
    }
    let is_in = |name: &Name, script| Script::of(&name.text) == script && name.kind != Some(NameKind::Hidden);
    let kinds = [
        (page.t("try.arabic"), Script::Arabic, false),
        (page.t("try.variant"), Script::Latin, true),
        (page.t("try.latin"), Script::Latin, false),
    ];
    let is_short = |text: &str| text.chars().count() <= LONGEST_EXAMPLE;
    let mut examples = Vec::new();
    for (hint, script, only_variants) in kinds {
        let fits = |name: &Name| is_in(name, script) && !(only_variants && name.preferred);
        let example = names.iter().enumerate().find_map(|(position, own)| {
            let fitting = own.iter().filter(|name| fits(name)).map(Name::proper).filter(|text| is_short(text));
            Some((position, fitting.min_by_key(|text| (text.contains([',', '،']), !text.is_ascii()))?.to_owned()))
        });
        if let Some((position, text)) = example {
            names.remove(position);
            examples.push((text, hint));
        }
    }
    let subject = leaders("subject").find(|value| is_short(&value.label));
    examples.extend(subject.map(|value| (value.label.clone(), page.t("try.subject"))));
    if examples.is_empty() {
        let first = reader.find(&FindRequest::default())?.hits.into_iter().map(|hit| hit.summary.label);
        examples.extend(first.filter(|label| is_short(label)).take(3).map(|label| (label, page.t("try.heading"))));
    }
    Ok(examples)
}
