//! Prefix queries with Bib-1 attributes, which YAZ's tools send unless they are told to send CQL.

use super::cql::{self, Boolean, Clause, DEEPEST, MOST_CLAUSES, Node, Query, SERVER_CHOICE};
use super::diagnostic::{self, Outcome};
use super::indexes::{Index, Target};
use crate::model::Scope;

pub fn parse(query: &str) -> Outcome<Query> {
    cql::check_length(query)?;
    let mut parser = Parser { rest: query, clauses: 0 };
    let root = parser.node(&Attributes::default(), 0)?;
    match parser.rest.trim() {
        "" => Ok(Query { root, sort: Vec::new() }),
        rest => Err(diagnostic::SYNTAX.about(format!("nothing joins {rest}; put several words in quotation marks"))),
    }
}

/// What the attributes in force say about a term.
#[derive(Clone, Copy)]
struct Attributes<'a> {
    index: &'a str,
    relation: &'a str,
    /// What goes before and after the term.
    masks: (&'a str, &'a str),
}

impl Default for Attributes<'_> {
    fn default() -> Self {
        Self { index: SERVER_CHOICE, relation: "=", masks: ("", "") }
    }
}

impl<'a> Attributes<'a> {
    fn set(&mut self, attribute: &'a str) -> Outcome<()> {
        match attribute.split_once('=').unwrap_or_default() {
            ("1", index) => self.index = Index::with_use(index).map_or(index, |known| known.name),
            ("2", "1") => self.relation = "<",
            ("2", "2") => self.relation = "<=",
            ("2", "4") => self.relation = ">=",
            ("2", "5") => self.relation = ">",
            ("2", "6") => self.relation = "<>",
            ("4", "1") if self.relation == "=" => self.relation = "adj",
            ("5", "1") => self.masks = ("", "*"),
            ("5", "2") => self.masks = ("*", ""),
            ("5", "3") => self.masks = ("*", "*"),
            ("6", "3") => self.relation = "==",
            ("2", "3" | "102") | ("3" | "4" | "6", _) | ("5", "100") => {}
            _ => return Err(diagnostic::QUERY_FEATURE.about(format!("@attr {attribute}"))),
        }
        Ok(())
    }
}

struct Parser<'a> {
    rest: &'a str,
    clauses: usize,
}

impl<'a> Parser<'a> {
    fn word(&mut self) -> Outcome<&'a str> {
        let rest = self.rest.trim_start();
        let (word, after) = match rest.strip_prefix('"') {
            Some(inside) => cql::until_quote(inside)?,
            None if rest.is_empty() => return Err(diagnostic::SYNTAX.about("expected a term at the end")),
            None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        self.rest = after;
        Ok(word)
    }

    fn node(&mut self, inherited: &Attributes<'a>, depth: usize) -> Outcome<Node> {
        if depth > DEEPEST || self.clauses >= MOST_CLAUSES {
            return Err(diagnostic::TOO_MANY_BOOLEANS.about(DEEPEST));
        }
        let mut attributes = *inherited;
        let boolean = loop {
            let is_operator = self.rest.trim_start().starts_with('@');
            match self.word()? {
                term if !is_operator => return Ok(Node::Clause(self.clause(attributes, term))),
                "@attrset" | "@term" => drop(self.word()?),
                "@attr" => {
                    let first = self.word()?;
                    // The name of an attribute set may come first.
                    attributes.set(if first.contains('=') { first } else { self.word()? })?;
                }
                "@and" => break Boolean::And,
                "@or" => break Boolean::Or,
                "@not" => break Boolean::Not,
                other => return Err(diagnostic::QUERY_FEATURE.about(other)),
            }
        };
        let left = self.node(&attributes, depth + 1)?;
        Ok(Node::Joined(left.into(), boolean, self.node(&attributes, depth + 1)?.into()))
    }

    fn clause(&mut self, attributes: Attributes<'_>, term: &str) -> Clause {
        self.clauses += 1;
        // Library systems truncate a whole ISBN, in case the catalogue has a qualifier after it.
        let target = Index::named(attributes.index, None, Scope::Records).map(|index| index.target(Scope::Records));
        let (before, after) = if matches!(target, Ok(Target::Identifier(_))) { ("", "") } else { attributes.masks };
        Clause::new(attributes.index, attributes.relation, [before, &cql::escape(term), after].concat())
    }
}

#[cfg(test)]
mod tests {
    use super::super::cql::tests::show;
    use super::*;

    #[test]
    fn prefix_queries_become_cql() {
        for (query, expected) in [
            ("\"ابن خلدون\"", "_ = [ابن خلدون]"),
            ("@attrset bib-1 @attr 1=4 @attr 5=1 muq", "dc.title = [muq*]"),
            ("@attr 1=7 @attr 5=1 0306406152", "bath.isbn = [0306406152]"),
            ("@attr 1=1003 @or a @attr 1=dc.title b?", r"(dc.creator = [a] Or dc.title = [b\?])"),
            ("@not @attr 4=1 \"@and b\" @attr 1=31 @attr 2=4 1950", "(_ adj [@and b] Not dc.date >= [1950])"),
        ] {
            assert_eq!(show(&parse(query).unwrap().root), expected, "{query}");
        }
        for (query, number) in [("@and a", 10), ("a b", 10), ("@set 1", 48), (&"@or ".repeat(900), 38)] {
            assert_eq!(parse(query).unwrap_err().code.0, number, "{query}");
        }
    }
}
