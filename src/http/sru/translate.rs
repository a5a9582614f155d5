//! What a CQL query means to the catalogue.

use super::cql::{Boolean, Clause, Node, SortKey};
use super::diagnostic::{self, Outcome};
use super::indexes::{Index, Target};
use crate::catalog::find::Sort;
use crate::catalog::query::{Expression, MASKS};
use crate::model::Scope;
use crate::text::{ascii_digit, dates, tokens_with_particles};

pub const RELATIONS: [&str; 13] =
    ["=", "==", "<>", "<", "<=", ">", ">=", "adj", "all", "any", "exact", "scr", "within"];
/// All but the first two say what a search does anyway.
pub const MODIFIERS: [&str; 9] =
    ["unmasked", "string", "masked", "word", "relevant", "stem", "fuzzy", "ignorecase", "ignoreaccents"];

pub fn expression(node: &Node, scope: Scope) -> Outcome<Expression> {
    Ok(match node {
        Node::Clause(clause) => self::clause(clause, scope)?,
        Node::Joined(left, boolean, right) => {
            let (left, right) = (expression(left, scope)?, expression(right, scope)?);
            match boolean {
                Boolean::And => Expression::And(vec![left, right]),
                Boolean::Or => Expression::Or(vec![left, right]),
                Boolean::Not => Expression::And(vec![left, Expression::Not(right.into())]),
            }
        }
    })
}

pub fn sort(keys: &[SortKey], scope: Scope) -> Outcome<Sort> {
    match keys {
        [] => Ok(Sort::Relevance),
        [key] => (Index::named(&key.index, None, scope).ok())
            .and_then(|index| index.sort(scope, key.descending))
            .ok_or_else(|| diagnostic::SORT_PATH.about(&key.index)),
        _ => Err(diagnostic::SORT_KEYS.about(1)),
    }
}

/// A term without its backslashes.
pub struct Term {
    /// With every character as itself.
    pub text: String,
    /// Where there are masks: with a space for any `*` or `?` that is not one.
    masked: Option<String>,
    /// It has `^` at both ends.
    is_anchored: bool,
}

impl Term {
    pub fn read(clause: &Clause) -> Outcome<Self> {
        let is_masking = !clause.modifiers.iter().any(|modifier| modifier == "unmasked");
        let written = clause.term.trim();
        let inner = written.strip_prefix('^').and_then(|rest| rest.strip_suffix('^')).filter(|_| is_masking);
        let mut characters = inner.unwrap_or(written).chars();
        let (mut text, mut masked) = (String::new(), String::new());
        while let Some(next) = characters.next() {
            let (character, is_special) = match next {
                '\\' => (characters.next().unwrap_or(next), false),
                // At the end of several words it closes a question: clients do not escape what cataloguers paste.
                '?' if characters.as_str().is_empty() && text.contains(' ') => (next, false),
                _ => (next, is_masking),
            };
            if is_special && character == '^' {
                return Err(diagnostic::ANCHORING.about("^ may stand only at both ends of a term"));
            }
            text.push(character);
            masked.push(if MASKS.contains(&character) && !is_special { ' ' } else { character });
        }
        Ok(Self { text, masked: masked.contains(MASKS).then_some(masked), is_anchored: inner.is_some() })
    }
}

pub fn clause(clause: &Clause, scope: Scope) -> Outcome<Expression> {
    let index = Index::named(&clause.index, clause.context_set.as_deref(), scope)?;
    if !RELATIONS.contains(&clause.relation.as_str()) {
        return Err(diagnostic::RELATION.about(&clause.relation));
    }
    if let Some(modifier) = clause.modifiers.iter().find(|modifier| !MODIFIERS.contains(&modifier.as_str())) {
        return Err(diagnostic::RELATION_MODIFIER.about(modifier));
    }
    let (term, target) = (Term::read(clause)?, index.target(scope));
    let is_whole = term.is_anchored || clause.modifiers.iter().any(|modifier| modifier == "string");
    let relation = match clause.relation.as_str() {
        "=" | "scr" | "adj" if is_whole => "==",
        "exact" | "<>" => "==",
        "scr" => "=",
        other => other,
    };
    let mut found = match target {
        Target::Everything => return Ok(Expression::Everything),
        _ if term.text.is_empty() => return Err(diagnostic::EMPTY_TERM.about(index.name)),
        Target::Years => years(relation, &term.text)?,
        _ if relation.starts_with(['<', '>']) || relation == "within" => {
            return Err(diagnostic::RELATION_AND_INDEX.about(format!("{} {relation}", index.name)));
        }
        Target::Text(field) => words(field, relation, term),
        // An address may well have a question mark in it.
        _ if term.masked.is_some_and(|masked| masked.contains('*')) => {
            return Err(diagnostic::MASKING.about(index.name));
        }
        Target::Facet(facet) => each(relation, &term.text, |value| Expression::Facet(facet.into(), value.into())),
        Target::Identifier(scheme) => each(relation, &term.text, |value| {
            Expression::Identifier(scheme.map_or_else(|| value.to_owned(), |scheme| format!("{scheme}:{value}")))
        }),
    };
    if clause.relation == "<>" {
        found = Expression::Not(found.into());
    }
    Ok(match index.entity_type().filter(|_| scope == Scope::Authorities) {
        Some(wanted) => Expression::And(vec![found, Expression::Facet("type".into(), wanted.code().into())]),
        None => found,
    })
}

/// `any` and `all` take a list of values, and other relations one.
fn each(relation: &str, text: &str, one: impl Fn(&str) -> Expression) -> Expression {
    match relation {
        "any" => Expression::Or(text.split_whitespace().map(one).collect()),
        "all" => Expression::And(text.split_whitespace().map(one).collect()),
        _ => one(text),
    }
}

fn words(field: Option<&str>, relation: &str, term: Term) -> Expression {
    let field = field.map(str::to_owned);
    let is_masked = term.masked.is_some();
    let text = term.masked.unwrap_or(term.text);
    let loose = |text: &str| match text.strip_suffix('*') {
        _ if !is_masked || !text.contains(MASKS) => Expression::Words { field: field.clone(), text: text.into() },
        Some("") => Expression::Everything,
        Some(start) if !start.contains(MASKS) => Expression::Prefix { field: field.clone(), text: start.into() },
        _ => Expression::Masked { field: field.clone(), text: text.into(), adjacent: false },
    };
    match relation {
        "any" => Expression::Or(text.split_whitespace().map(loose).collect()),
        "=" | "all" if is_masked => {
            // Apart, the plain words keep their stems and guesses.
            let (masked, plain): (Vec<&str>, Vec<&str>) =
                text.split_whitespace().partition(|word| word.contains(MASKS));
            let plain = Some(plain.join(" "));
            let plain = plain.filter(|text| tokens_with_particles(text).iter().any(|word| !word.is_particle));
            Expression::And(plain.as_deref().into_iter().chain(masked).map(loose).collect())
        }
        "=" | "all" => loose(&text),
        _ if is_masked => Expression::Masked { field, text, adjacent: true },
        "==" => Expression::Exact { field, text },
        _ => Expression::Phrase { field, text },
    }
}

fn years(relation: &str, text: &str) -> Outcome<Expression> {
    let span = |text: &str| {
        let plain = text.chars().map(ascii_digit).collect::<String>().parse().ok().map(|year: i32| (year, year));
        let read = || dates::parse(text).map(|years| (years.from, years.to));
        plain.or_else(read).ok_or_else(|| diagnostic::TERM_FORMAT.about(format!("{text} is not a year or a date")))
    };
    let range = |(from, to)| Expression::Years(from, to);
    Ok(match (relation, text.split_whitespace().collect::<Vec<_>>().as_slice()) {
        ("any", years) => Expression::Or(years.iter().map(|year| span(year).map(range)).collect::<Outcome<_>>()?),
        ("within", [from, to]) => match (span(from), span(to)) {
            (Ok(from), Ok(to)) => range((from.0.min(to.0), from.1.max(to.1))),
            _ => range(span(text)?),
        },
        ("<", _) => range((i32::MIN, span(text)?.0.saturating_sub(1))),
        ("<=", _) => range((i32::MIN, span(text)?.1)),
        (">", _) => range((span(text)?.1.saturating_add(1), i32::MAX)),
        (">=", _) => range((span(text)?.0, i32::MAX)),
        _ => range(span(text)?),
    })
}
