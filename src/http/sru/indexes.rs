//! The indexes of `indexes/cql.tsv`.

use std::sync::LazyLock;

use super::diagnostic::{self, Outcome};
use crate::catalog::browse::BrowseList;
use crate::catalog::find::Sort;
use crate::model::{EntityType, Scope};
use crate::table::{self, Row};

/// Each prefix, and the identifier of its context set.
pub const CONTEXT_SETS: [(&str, &str); 5] = [
    ("cql", "info:srw/cql-context-set/1/cql-v1.2"),
    ("dc", "info:srw/cql-context-set/1/dc-v1.1"),
    ("bath", "http://zing.z3950.org/cql/bath/2.0/"),
    ("rec", "info:srw/cql-context-set/2/rec-1.1"),
    ("isnad", "urn:isnad:cql:1"),
];

static INDEXES: LazyLock<Vec<Index>> = LazyLock::new(|| {
    table::rows(include_str!("../../../indexes/cql.tsv")).map(|row| Index { name: row.get("name"), row }).collect()
});

/// What an index searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The fields with a prefix, or all.
    Text(Option<&'static str>),
    Everything,
    Years,
    /// Identifiers of a scheme, or of any.
    Identifier(Option<&'static str>),
    Facet(&'static str),
}

#[derive(Debug)]
pub struct Index {
    /// With its prefix.
    pub name: &'static str,
    row: Row,
}

impl Index {
    /// The indexes of one database.
    pub fn all(scope: Scope) -> impl Iterator<Item = &'static Self> {
        INDEXES.iter().filter(move |index| !index.row.get(scope.code()).is_empty())
    }

    /// The index that a query names, given the context set that it assigns to the prefix.
    pub fn named(written: &str, context_set: Option<&str>, scope: Scope) -> Outcome<&'static Self> {
        let (prefix, name) = written.split_once('.').unwrap_or(("", written));
        let prefix = match context_set {
            Some(set) => Some(prefix_of(set).ok_or_else(|| diagnostic::CONTEXT_SET.about(set))?),
            None if prefix.is_empty() => None,
            // What CQL 1.0 called its own set.
            None if prefix.eq_ignore_ascii_case("srw") => Some("cql"),
            None => {
                let known = CONTEXT_SETS.iter().find(|(known, _)| known.eq_ignore_ascii_case(prefix));
                Some(known.ok_or_else(|| diagnostic::CONTEXT_SET.about(prefix))?.0)
            }
        };
        let is_meant = |index: &&Self| {
            let (own_prefix, own_name) = index.parts();
            own_name.eq_ignore_ascii_case(name) && prefix.is_none_or(|prefix| prefix == own_prefix)
        };
        Self::all(scope).find(is_meant).ok_or_else(|| diagnostic::INDEX.about(written))
    }

    /// The index of a Bib-1 use attribute.
    pub fn with_use(number: &str) -> Option<&'static Self> {
        INDEXES.iter().find(|index| index.row.list("use", ' ').any(|own| own == number))
    }

    /// Its prefix and the rest.
    pub fn parts(&self) -> (&'static str, &'static str) {
        self.name.split_once('.').unwrap_or(("", self.name))
    }

    pub fn title(&self) -> &'static str {
        self.row.get("title")
    }

    pub fn target(&self, scope: Scope) -> Target {
        let cell = self.row.get(scope.code());
        match cell.split_once(':').map_or((cell, None), |(kind, detail)| (kind, Some(detail))) {
            ("any", _) => Target::Text(None),
            ("all", _) => Target::Everything,
            ("years", _) => Target::Years,
            ("id", scheme) => Target::Identifier(scheme),
            ("facet", Some(facet)) => Target::Facet(facet),
            _ => Target::Text(Some(cell)),
        }
    }

    /// The type of the authorities that it holds the headings of.
    pub fn entity_type(&self) -> Option<EntityType> {
        EntityType::from_code(self.row.get("type"))
    }

    pub fn scan_list(&self) -> Option<BrowseList> {
        match self.row.get("scan") {
            "name" => Some(BrowseList::Name),
            "subject" => Some(BrowseList::Subject),
            "title" => Some(BrowseList::Title),
            _ => None,
        }
    }

    pub fn sort(&self, scope: Scope, descending: bool) -> Option<Sort> {
        match (self.row.get("sort"), scope) {
            ("date", _) => Some(if descending { Sort::DateDescending } else { Sort::Date }),
            ("name", _) | ("heading", Scope::Authorities) => {
                Some(if descending { Sort::NameDescending } else { Sort::Name })
            }
            _ => None,
        }
    }
}

/// The prefix of a context set, in any of its versions.
fn prefix_of(identifier: &str) -> Option<&'static str> {
    let unversioned = |set: &str| set.trim_end_matches(|c: char| c.is_ascii_digit() || "./".contains(c)).to_owned();
    CONTEXT_SETS.iter().find(|(_, known)| unversioned(known) == unversioned(identifier)).map(|(prefix, _)| *prefix)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::{Facet, TextField};

    #[test]
    fn every_index_searches_something_that_exists() {
        for scope in [Scope::Records, Scope::Authorities] {
            for index in Index::all(scope) {
                assert_eq!(Index::named(index.name, None, scope).unwrap().name, index.name);
                assert_eq!(index.entity_type().is_some(), index.row.optional("type").is_some(), "{index:?}");
                let exists = match index.target(scope) {
                    Target::Text(Some(prefix)) => TextField::all()
                        .iter()
                        .any(|field| field.scope == Some(scope) && field.prefixes.contains(&prefix)),
                    Target::Facet(name) => Facet::all().iter().any(|facet| facet.name == name),
                    _ => true,
                };
                assert!(exists, "{index:?}");
            }
        }
    }
}
