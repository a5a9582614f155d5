//! Find, and the look into one facet.

use super::openapi::{Kind, Parameter, shape};
use super::{LANGUAGE, Operation, Reply};
use crate::catalog::find::{
    DEEPEST_OFFSET, FacetPage, FacetRequest, FindRequest, Found, LARGEST_PAGE, SCOPES, Selection, Sort, split_filter,
};
use crate::catalog::query;
use crate::http::call::json;
use crate::http::parameters::Parameters;
use crate::http::{Call, Problem};

pub const PAGE: Kind = Kind::Number(0, LARGEST_PAGE as i64);
pub const SCOPE: Parameter =
    Parameter::new("scope", Kind::Choice(&["all", "records", "authorities"]), "What to search; all by default.");
pub const GUESS: Parameter =
    Parameter::new("guess", Kind::Flag, "False turns off guesses at other scripts, spellings and typos.");
const YEAR: Kind = Kind::Number(i32::MIN as i64, i32::MAX as i64);
const OFFSET: Parameter = Parameter::new("offset", Kind::Number(0, DEEPEST_OFFSET as i64), "How many to skip.");

pub const SELECTION: &[Parameter] = &[
    Parameter::new("q", Kind::Text, "Words, \"phrases\", -exclusions, OR, prefix* and fields such as title:."),
    SCOPE,
    Parameter::new("type", Kind::Type, "Only this type and those beneath it.").repeated(),
    Parameter::new(
        "filter",
        Kind::Text,
        "FACET:VALUE. Any of one facet's values, and all the facets. After an id, * adds all beneath it.",
    )
    .repeated(),
    Parameter::new("from", YEAR, "Only what touches this year or a later one."),
    Parameter::new("to", YEAR, "Only what touches this year or an earlier one."),
    Parameter::new(
        "within",
        Kind::Text,
        "The id of a subject, place, body or fonds: what is beneath it, or by or about any of that.",
    ),
    Parameter::new("related", Kind::Text, "Only what has a relation to the entity with this id."),
    Parameter::new("relation", Kind::Text, "The kind of that relation; narrower kinds count too."),
    GUESS,
];

const FIND: &[Parameter] = &[
    Parameter::new("facet", Kind::Facet, "A facet to count.").repeated(),
    Parameter::new("facet_limit", PAGE, "How many values of each facet; 10 by default."),
    Parameter::new(
        "sort",
        Kind::Choice(&["relevance", "date", "-date", "title", "-title", "name", "-name"]),
        "The order of hits.",
    ),
    Parameter::new("limit", PAGE, "How many hits; 10 by default."),
    OFFSET,
    Parameter::new("cursor", Kind::Text, "The `next` of the page before."),
];

const FACET: &[Parameter] = &[
    Parameter::new("name", Kind::Facet, "The facet."),
    Parameter::new("prefix", Kind::Text, "Only values with a word that starts so."),
    Parameter::new("under", Kind::Text, "Only the entities directly beneath the one with this id."),
    Parameter::new("limit", PAGE, "How many values; 20 by default."),
    OFFSET,
];

pub const OPERATIONS: &[Operation] = &[
    Operation {
        parameters: &[SELECTION, FIND, LANGUAGE],
        reply: Some(shape::<Found>),
        ..Operation::get("/find", "find", "Find records and authorities, with exact totals and facets", find)
    },
    Operation {
        parameters: &[FACET, SELECTION, LANGUAGE],
        reply: Some(shape::<FacetPage>),
        ..Operation::get("/facets/{name}", "facet", "Search, page and drill down within one facet", facet)
    },
];

/// Reads the parameters of [`SELECTION`].
pub fn selection(parameters: &Parameters) -> Result<Selection, Problem> {
    let types = parameters.all("type").map(|code| Ok(("type".to_owned(), code.to_owned())));
    Ok(Selection {
        expression: query::parse(parameters.get("q").unwrap_or_default())?,
        scope: parameters.choice("scope", &SCOPES)?.flatten(),
        filters: parameters.all("filter").map(split_filter).chain(types).collect::<Result<_, _>>()?,
        from: parameters.number("from")?,
        to: parameters.number("to")?,
        within: parameters.text("within"),
        related: parameters.text("related"),
        relation: parameters.text("relation"),
        literal: parameters.flag("guess")? == Some(false),
    })
}

/// Reads the parameters of `/find`.
pub fn find_request(parameters: &Parameters) -> Result<FindRequest, Problem> {
    let usual = FindRequest::default();
    Ok(FindRequest {
        selection: selection(parameters)?,
        facets: parameters.all("facet").flat_map(|names| names.split(',')).map(str::to_owned).collect(),
        facet_limit: parameters.number("facet_limit")?.unwrap_or(usual.facet_limit),
        sort: parameters.choice("sort", &Sort::NAMED)?.unwrap_or_default(),
        limit: parameters.number("limit")?.unwrap_or(usual.limit),
        offset: parameters.number("offset")?.unwrap_or_default(),
        cursor: parameters.text("cursor"),
    })
}

fn find(call: &Call) -> Reply {
    Ok(json(&call.reader()?.find(&find_request(&call.parameters)?)?))
}

fn facet(call: &Call) -> Reply {
    let parameters = &call.parameters;
    let request = FacetRequest {
        selection: selection(parameters)?,
        name: call.capture("name").to_owned(),
        prefix: parameters.text("prefix"),
        under: parameters.text("under"),
        limit: parameters.number("limit")?.unwrap_or(20),
        offset: parameters.number("offset")?.unwrap_or_default(),
    };
    Ok(json(&call.reader()?.facet(&request)?))
}
