//! The tables that say what a field or a relationship term becomes.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::dialect::Dialect;
use super::record::Field;
use super::text;
use crate::model::vocabulary::RelationKind;
use crate::model::{EntityType, Role};
use crate::table::{self, Row};

const FIELDS: &str = include_str!("../../../schema/marc-fields.tsv");
const RELATIONSHIPS: &str = include_str!("../../../schema/marc-relationships.tsv");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Take {
    Each,
    Term,
    Prose,
}

/// A row of `schema/marc-fields.tsv`, for one of its tags.
#[derive(Clone, Debug)]
pub struct Rule {
    pub tag: u16,
    /// None where any indicator will do.
    pub indicators: [Option<char>; 2],
    pub subfields: &'static str,
    pub take: Take,
    pub kind: &'static str,
    /// The type of a relation's target; none for an attribute.
    pub target: Option<EntityType>,
    pub scheme: Option<&'static str>,
    /// The indicators to write, if this is where its kind is written.
    pub written: Option<[char; 2]>,
}

impl Rule {
    fn new(row: &Row, tag: u16) -> Self {
        let unblank = |indicator| if indicator == '#' { ' ' } else { indicator };
        let indicator = |at| row.get("indicators").chars().nth(at).filter(|c| *c != '?');
        Self {
            tag,
            indicators: [0, 1].map(|at| indicator(at).map(unblank)),
            subfields: Some(row.get("subfields")).filter(|codes| *codes != "*").unwrap_or("abcdefghijklmnopqrstuvwyz"),
            take: match row.get("take") {
                "each" => Take::Each,
                "term" => Take::Term,
                _ => Take::Prose,
            },
            kind: row.get("kind"),
            target: row.optional("target").and_then(EntityType::from_code),
            scheme: row.optional("scheme"),
            written: row.optional("write").map(|both| [0, 1].map(|at| both.chars().nth(at).map_or(' ', unblank))),
        }
    }

    pub fn applies_to(&self, field: &Field<'_>) -> bool {
        self.indicators.iter().zip(field.indicators).all(|(wanted, found)| wanted.is_none_or(|wanted| wanted == found))
    }
}

/// Every rule of a dialect in the order of the table, each with whether its tag came from a range.
fn listed(dialect: &str) -> Vec<(Rule, bool)> {
    let mut rules = Vec::new();
    for row in table::rows(FIELDS).filter(|row| row.list("record", ' ').any(|code| code == dialect)) {
        for tags in row.list("tags", ' ') {
            let (from, to) = tags.split_once('-').unwrap_or((tags, tags));
            let range = from.parse().unwrap_or(1)..=to.parse().unwrap_or(0);
            rules.extend(range.map(|tag| (Rule::new(&row, tag), from != to)));
        }
    }
    rules
}

/// How a field is read.
pub fn for_tag(dialect: Dialect, tag: u16) -> &'static [Rule] {
    static BY_TAG: LazyLock<[HashMap<u16, Vec<Rule>>; 4]> = LazyLock::new(|| {
        Dialect::CODES.map(|dialect| {
            let (ranged, own): (Vec<_>, Vec<_>) = listed(dialect).into_iter().partition(|(_, ranged)| *ranged);
            let mut by_tag: HashMap<u16, Vec<Rule>> = HashMap::default();
            own.into_iter().for_each(|(rule, _)| by_tag.entry(rule.tag).or_default().push(rule));
            for (rule, _) in ranged {
                by_tag.entry(rule.tag).or_insert_with(|| vec![rule]);
            }
            by_tag
        })
    });
    BY_TAG[dialect as usize].get(&tag).map_or(&[], Vec::as_slice)
}

/// Where an attribute or a plain relation is written: the row of its kind and scheme, else of its kind.
pub fn for_kind(dialect: Dialect, kind: &str, scheme: Option<&str>) -> Option<&'static Rule> {
    static LISTED: LazyLock<[Vec<(Rule, bool)>; 4]> = LazyLock::new(|| Dialect::CODES.map(listed));
    let of_kind = || {
        LISTED[dialect as usize].iter().map(|(rule, _)| rule).filter(|rule| rule.kind == kind && rule.written.is_some())
    };
    of_kind().find(|rule| rule.scheme == scheme).or_else(|| of_kind().next())
}

/// The relation that a term such as `Real identity:` or `Based on (work):`, or a code in `$4`, names.
pub fn relationship(written: &str) -> Option<&'static str> {
    static BY_TERM: LazyLock<HashMap<String, &str>> = LazyLock::new(|| {
        let kinds = RelationKind::all().iter().rev();
        let own = kinds.flat_map(|kind| [kind.labels.ar, kind.labels.en, kind.code].map(|term| (term, kind.code)));
        let listed = table::rows(RELATIONSHIPS)
            .flat_map(|row| row.list("terms", ';').map(move |term| (term, row.get("relation"))));
        // The later of two meanings stays.
        own.chain(listed).map(|(term, code)| (term.to_lowercase().replace('_', " "), code)).collect()
    });
    let term = text::term(written.split('(').next().unwrap_or_default()).to_lowercase().replace('_', " ");
    BY_TERM.get(&term).copied().or_else(|| Role::find(&term).map(|role| role.code))
}

/// The relation that a letter of UNIMARC's `$5` names, by the table's column for agents or for works.
pub fn unimarc_relationship(column: &str, letter: char) -> Option<&'static str> {
    table::rows(RELATIONSHIPS).find(|row| row.get(column).contains(letter)).map(|row| row.get("relation"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::vocabulary::AttributeKind;

    #[test]
    fn the_tables_name_only_what_the_model_has() {
        for (rule, _) in Dialect::CODES.into_iter().flat_map(listed) {
            let known =
                rule.target.map_or(AttributeKind::get(rule.kind).is_some(), |_| RelationKind::get(rule.kind).is_some());
            assert!(known, "{}", rule.kind);
        }
        for row in table::rows(RELATIONSHIPS) {
            assert!(RelationKind::get(row.get("relation")).is_some(), "{}", row.get("relation"));
        }
    }

    #[test]
    fn relationship_terms_are_understood() {
        for (term, expected) in [
            ("Real identity:", "real_identity"),
            ("Based on (work):", "derived_from"),
            ("Film director:", "director"),
            ("Author of:", "author_of"),
            ("ortg", "birth_place"),
            ("اسم مستعار", "pseudonym"),
        ] {
            assert_eq!(relationship(term), Some(expected), "{term}");
        }
    }
}
