//! What every template is given: the reader's language, its words, and links that keep it.

use std::fmt::Display;

use super::branding::Branding;
use super::href::Href;
use super::markup::{self, Html};
use super::{assets, strings};
use crate::catalog::Reader;
use crate::http::{Call, Problem};
use crate::model::{EntityType, Language};

/// The parameters that say which results a search has, and how they are shown.
const SEARCH_STATE: [&str; 12] =
    ["q", "scope", "type", "filter", "from", "to", "within", "related", "relation", "guess", "sort", "limit"];

/// One request for a page.
pub struct Page<'a> {
    pub call: &'a Call,
    pub language: Language,
    pub branding: &'a Branding,
}

impl<'a> Page<'a> {
    pub fn new(call: &'a Call) -> Self {
        let branding = &call.site.settings.branding;
        let chosen = call.parameters.get("lang").and_then(Language::from_tag);
        Self { call, branding, language: chosen.or(branding.language).or_else(|| call.language()).unwrap_or_default() }
    }

    pub fn reader(&self) -> Result<Reader, Problem> {
        let mut reader = self.call.reader()?;
        reader.language = Some(self.language);
        Ok(reader)
    }

    /// A parameter's value; empty if it is absent.
    pub fn given(&self, name: &str) -> &'a str {
        self.call.parameters.get(name).unwrap_or_default()
    }

    pub fn direction(&self) -> &'static str {
        if self.language == Language::Arabic { "rtl" } else { "ltr" }
    }

    pub fn other_language(&self) -> Language {
        if self.language == Language::Arabic { Language::English } else { Language::Arabic }
    }

    pub fn site_name(&self) -> &str {
        self.branding.name(self.language)
    }

    /// The name in the other language, unless it is the same.
    pub fn other_site_name(&self) -> Option<&str> {
        Some(self.branding.name(self.other_language())).filter(|name| *name != self.site_name())
    }

    /// An interface string.
    pub fn t(&self, key: &'static str) -> &'static str {
        strings::get(key, self.language).unwrap_or(key)
    }

    /// The string for a code of some kind; for a code without one, the code.
    pub fn term(&self, kind: &str, code: impl Display) -> String {
        strings::get(&format!("{kind}.{code}"), self.language).map_or_else(|| code.to_string(), str::to_owned)
    }

    /// A string with a number in it, in the plural form that the number takes.
    pub fn count(&self, key: &'static str, number: &u64) -> String {
        strings::plural(self.t(key), *number, self.language).replace("{}", &self.number(number))
    }

    pub fn number(&self, number: &u64) -> String {
        strings::grouped(*number)
    }

    /// A value from a record or a query, set apart from the direction of what is around it.
    pub fn text(&self, value: impl AsRef<str>) -> Html {
        markup::isolated(value.as_ref(), &[])
    }

    /// A type's name, in readers' words where the model's are a specialist's.
    pub fn type_label(&self, entity_type: &EntityType) -> &'static str {
        let plain = strings::get(&format!("type.{}", entity_type.code()), self.language);
        plain.unwrap_or_else(|| entity_type.labels().get(self.language))
    }

    /// A symbol of `templates/parts/icons.html`.
    pub fn icon(&self, name: impl AsRef<str>) -> Html {
        markup::icon(name.as_ref())
    }

    pub fn type_icon(&self, entity_type: &EntityType) -> Html {
        markup::icon(markup::symbol_of(*entity_type))
    }

    /// A route, without the reader's language.
    pub fn route(&self, path: impl Display) -> Href {
        Href::new(format!("{}{path}", self.call.prefix()))
    }

    /// A page, in the language that the reader chose.
    pub fn to(&self, path: impl Display) -> Href {
        let chosen = Language::from_tag(self.given("lang"));
        self.route(path).with("lang", chosen.map_or("", Language::tag))
    }

    pub fn entity(&self, id: impl Display) -> Href {
        self.to(format_args!("/entities/{id}"))
    }

    /// This very page.
    pub fn here(&self) -> Href {
        // A path that starts with two slashes would lead to another host.
        let start = self.route(format_args!("/{}", self.call.uri.path().trim_start_matches(['/', '\\'])));
        self.call.parameters.0.iter().fold(start, |href, (name, value)| href.and(name, value))
    }

    /// A page about the present search, from its first result.
    pub fn keeping_search(&self, path: impl Display) -> Href {
        let state = self.call.parameters.0.iter().filter(|(name, _)| SEARCH_STATE.contains(&name.as_str()));
        state.fold(self.to(path), |href, (name, value)| match name.as_str() {
            "type" if !value.is_empty() => href.and("filter", format_args!("type:{value}")),
            _ => href.and(name, value),
        })
    }

    pub fn search(&self) -> Href {
        self.keeping_search("/search")
    }

    /// The path and label of each link of the masthead.
    pub fn sections(&self) -> [(&'static str, &'static str); 4] {
        [("/search", "search"), ("/browse", "browse"), ("/lookup", "lookup"), ("/api", "nav.api")]
            .map(|(path, key)| (path, self.t(key)))
    }

    pub fn is_at(&self, path: &str) -> bool {
        self.call.uri.path() == path
    }

    /// An asset, at an address that changes when its content does.
    pub fn asset(&self, name: &str) -> Href {
        let path = if name == assets::EMBED { format!("/{name}") } else { format!("/assets/{name}") };
        self.route(path).with("v", assets::find(self.branding, name).map_or("", |asset| &asset.version))
    }
}

/// One of several links, of which one may be the present page.
pub struct Choice {
    pub label: String,
    pub href: Href,
    pub is_current: bool,
}
