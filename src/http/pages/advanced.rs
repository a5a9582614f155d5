//! `/advanced`: a form that writes the query, and so teaches its syntax.

use askama::Template;
use axum::response::{IntoResponse, Redirect};

use super::page::Page;
use super::{Reply, render};
use crate::catalog::find::{FacetValue, FindRequest, LARGEST_PAGE};
use crate::http::parameters::Parameters;

const WORD_FIELDS: [&str; 4] = ["all", "phrase", "any", "none"];
/// Each is also a prefix of the query syntax.
const NAMED_FIELDS: [&str; 5] = ["title", "creator", "subject", "publisher", "identifier"];
const LISTS: [&str; 4] = ["type", "language", "library", "online"];

#[derive(Template)]
#[template(path = "advanced.html")]
struct Form<'a> {
    page: &'a Page<'a>,
    groups: [(&'static str, &'static [&'static str]); 2],
    /// A facet's name and label, and its values.
    lists: Vec<(&'static str, &'static str, Vec<FacetValue>)>,
}

pub fn show(page: &Page<'_>) -> Reply {
    let parameters = &page.call.parameters;
    if parameters.get("run").is_some() {
        let search = page.search().with("q", query(parameters));
        return Ok(Redirect::to(&search.to_string()).into_response());
    }
    let facets = LISTS.map(str::to_owned).into();
    let request = FindRequest { facets, facet_limit: LARGEST_PAGE, limit: 0, ..FindRequest::default() };
    let mut lists = Vec::new();
    for (facet, mut values) in page.reader()?.find(&request)?.facets {
        for value in &mut values {
            value.label = super::facets::label(page, facet, &value.value, std::mem::take(&mut value.label));
        }
        lists.extend((!values.is_empty()).then_some((facet.name, facet.labels.get(page.language), values)));
    }
    let groups = [(page.t("advanced.words"), &WORD_FIELDS[..]), (page.t("advanced.fields"), &NAMED_FIELDS[..])];
    render(&Form { page, groups, lists })
}

fn query(parameters: &Parameters) -> String {
    let clause = |field: &str| {
        // What was typed is words, and may not close the brackets or quotes that it is put in.
        let typed = parameters.get(field)?;
        let is_break =
            |c: char| c.is_whitespace() || "\"“”„«»".contains(c) || field != "identifier" && "()".contains(c);
        let words: Vec<&str> = typed.split(is_break).filter(|word| !word.is_empty()).collect();
        Some(match (field, words.as_slice()) {
            (_, []) => return None,
            ("all", _) => words.join(" "),
            ("phrase", _) => format!("\"{}\"", words.join(" ")),
            ("any", _) => words.join(" OR "),
            ("none", _) => format!("NOT {}", words.join(" NOT ")),
            ("identifier", _) => format!("{field}:\"{}\"", words.join(" ")),
            (_, [word]) => format!("{field}:{word}"),
            _ => format!("{field}:({})", words.join(" ")),
        })
    };
    WORD_FIELDS.into_iter().chain(NAMED_FIELDS).filter_map(clause).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_form_becomes_a_query() {
        for (form, expected) in [
            ("all=a+b&phrase=c+%22d&any=e+f&none=g+1950", "a b \"c d\" e OR f NOT g NOT 1950"),
            ("title=Days+(novel)&creator=Taha&subject=+", "title:(Days novel) creator:Taha"),
            ("identifier=(OCoLC)12", "identifier:\"(OCoLC)12\""),
        ] {
            assert_eq!(query(&Parameters::parse(form.as_bytes())), expected);
        }
    }
}
