//! `/`: what the catalogue holds, and searches to try that are taken from it.

use askama::Template;

use super::facets::Toggle;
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
const LONGEST_EXAMPLE: usize = 28;

#[derive(Template)]
#[template(path = "home.html")]
struct Home<'a> {
    page: &'a Page<'a>,
    holdings: Vec<(EntityType, Toggle)>,
    lists: Vec<Leaders>,
    histogram: Option<Histogram>,
    /// A query, and what it shows.
    examples: Vec<(String, &'static str)>,
}

/// The entities that most records cite in one way.
struct Leaders {
    title: String,
    values: Vec<FacetValue>,
    more: Href,
}

pub fn show(page: &Page<'_>) -> Reply {
    let reader = page.reader()?;
    let count = |scope, facets: &[&str], facet_limit| {
        let facets = facets.iter().map(|&name| name.to_owned()).collect();
        let selection = Selection { scope, ..Selection::default() };
        reader.find(&FindRequest { selection, facets, facet_limit, limit: 0, ..FindRequest::default() })
    };
    let types = count(None, &["type"], EntityType::all().count())?;
    let cited = [["creator", "subject", "place"], histogram::FACETS].concat();
    let records = count(Some(Scope::Records), &cited, VALUES_SHOWN)?;
    let lists = records.facets.iter().filter(|(facet, values)| facet.counts_entities() && !values.is_empty());
    let lists = lists.map(|(facet, values)| Leaders {
        title: page.term("home", facet.name),
        values: values.clone(),
        more: page.to(format_args!("/facets/{}", facet.name)).with("scope", "records"),
    });
    render(&Home {
        page,
        holdings: holdings(page, &types),
        lists: lists.collect(),
        histogram: Histogram::of(page, &page.to("/search").with("scope", "records"), &records.facets),
        examples: examples(page, &reader, &records)?,
    })
}

/// The largest of the kinds of thing that readers know, each with those beneath it.
fn holdings(page: &Page<'_>, found: &Found) -> Vec<(EntityType, Toggle)> {
    use EntityType::{Concept, CorporateBody, Family, Manifestation, Person, Place, Record, RecordSet, Work};
    let Some((facet, values)) = found.facets.first() else { return Vec::new() };
    let held = |kind: EntityType| {
        let value = values.iter().find(|value| value.value == kind.code())?;
        let label = page.term("home", kind.code());
        Some((kind, Toggle { label, ..Toggle::new(page, &page.to("/search"), facet, value) }))
    };
    let kinds = [Manifestation, RecordSet, Record, Person, CorporateBody, Concept, Place, Work, Family];
    kinds.into_iter().filter_map(held).take(7).collect()
}

/// A name of each kind that search understands, each of another much-cited entity.
fn examples(page: &Page<'_>, reader: &Reader, records: &Found) -> Result<Vec<(String, &'static str)>, Problem> {
    let leaders = |name: &'static str| {
        records.facets.iter().filter(move |(facet, _)| facet.name == name).flat_map(|(_, values)| values)
    };
    let mut names = Vec::new();
    for value in leaders("creator") {
        names.extend(reader.entity(&value.value).ok().map(|description| description.entity.names));
    }
    let is_in = |name: &Name, script| Script::of(&name.text) == script && name.kind != Some(NameKind::Hidden);
    let kinds: [(&str, &dyn Fn(&Name) -> bool); 3] = [
        (page.t("try.arabic"), &|name| is_in(name, Script::Arabic)),
        (page.t("try.variant"), &|name| is_in(name, Script::Latin) && !name.preferred),
        (page.t("try.latin"), &|name| is_in(name, Script::Latin)),
    ];
    let is_short = |text: &str| text.chars().count() <= LONGEST_EXAMPLE;
    let mut examples = Vec::new();
    for (hint, fits) in kinds {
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
