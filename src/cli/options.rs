//! Options that several commands share.

use std::path::PathBuf;

use clap::Args;
use clap::builder::BoolishValueParser;

use super::output::Printer;
use crate::catalog::find::{SCOPES, Selection, split_filter};
use crate::catalog::{Access, Catalog, Reader, query};
use crate::error::Result;
use crate::model::Language;

#[derive(Args)]
pub struct Data {
    /// The catalogue's folder
    #[arg(long = "data", value_name = "DIR", env = "ISNAD_DATA", default_value = "./isnad-data")]
    pub folder: PathBuf,
}

impl Data {
    /// A view of the catalogue, after bringing its index up to date if no one has.
    pub fn reader(&self, access: Access, language: Option<Language>) -> Result<Reader> {
        let catalog = Catalog::open(&self.folder)?;
        catalog.catch_up()?;
        match catalog.reader(access, language)? {
            reader if reader.has_index() => Ok(reader),
            _ => catalog.make_searchable(&|_, _| {}).and_then(|()| catalog.reader(access, language)),
        }
    }
}

#[derive(Args)]
pub struct Presentation {
    /// The language of labels and collation
    #[arg(long, env = "ISNAD_LANG", value_name = "en|ar", value_parser = language)]
    pub lang: Option<Language>,
    #[command(flatten)]
    pub printer: Printer,
}

pub fn language(tag: &str) -> Result<Language, &'static str> {
    Language::from_tag(tag).ok_or("give en or ar")
}

/// Checks an address that others will be given, and drops its closing slash.
pub fn base_url(text: &str) -> Result<String, &'static str> {
    let is_plain =
        |url: &url::Url| matches!(url.scheme(), "http" | "https") && url.query().is_none() && url.fragment().is_none();
    let url =
        url::Url::parse(text).ok().filter(is_plain).ok_or("give an address such as https://catalogue.example.org")?;
    Ok(url.as_str().trim_end_matches('/').to_owned())
}

/// What narrows a search.
#[derive(Args)]
pub struct Filters {
    /// What to search
    #[arg(long, env = "ISNAD_SCOPE", default_value = "all", value_parser = SCOPES.map(|(name, _)| name))]
    scope: String,
    /// Only this type and those beneath it
    #[arg(long = "type", value_name = "TYPE", env = "ISNAD_TYPE")]
    types: Vec<String>,
    /// Only what has this value; repeat it for any of one facet's values, and for all of several facets
    #[arg(long, value_name = "FACET:VALUE", env = "ISNAD_FILTER")]
    filter: Vec<String>,
    /// Only what touches this year or a later one
    #[arg(long, value_name = "YEAR", env = "ISNAD_FROM", allow_negative_numbers = true)]
    from: Option<i32>,
    /// Only what touches this year or an earlier one
    #[arg(long, value_name = "YEAR", env = "ISNAD_TO", allow_negative_numbers = true)]
    to: Option<i32>,
    /// Only what is beneath a subject, place, body or fonds, or by or about any of that
    #[arg(long, value_name = "ID", env = "ISNAD_WITHIN")]
    within: Option<String>,
    /// Do not guess at other scripts, spellings or typos
    #[arg(long, env = "ISNAD_NO_GUESS", value_parser = BoolishValueParser::new())]
    no_guess: bool,
}

impl Filters {
    pub fn selection(self, text: &str) -> Result<Selection> {
        let types = self.types.into_iter().map(|code| Ok(("type".to_owned(), code)));
        Ok(Selection {
            expression: query::parse(text)?,
            scope: SCOPES.iter().find(|(name, _)| *name == self.scope).and_then(|(_, scope)| *scope),
            filters: self.filter.iter().map(|filter| split_filter(filter)).chain(types).collect::<Result<_>>()?,
            from: self.from,
            to: self.to,
            within: self.within,
            literal: self.no_guess,
            ..Selection::default()
        })
    }
}
