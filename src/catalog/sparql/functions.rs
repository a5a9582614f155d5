//! The functions that stand in for, or around, those that could use any amount of time or memory in one call.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term};
use regex::{Regex, RegexBuilder};
use spareval::QueryEvaluator;
use spargebra::algebra::{Expression, Function};

use super::{budget, refusal};

// These are not IRIs, so no query can name them.
pub const REGEX: &str = "bounded regex";
pub const REPLACE: &str = "bounded replace";
/// Its argument, if that is not too long.
pub const MEASURED: &str = "measured text";
/// Its first argument, with all of them charged until the query ends.
pub const KEPT: &str = "kept value";

const LARGEST_PATTERN: usize = 1 << 20;
const LONGEST_PATTERN: usize = 4096;
/// Folding the case of a wide class takes milliseconds, and each group slows every step of a search.
const MOST_CLASSES: usize = 64;
const MOST_GROUPS: usize = 32;
/// One search cannot be interrupted, and at worst takes the size of the compiled pattern times the length of the text.
const LARGEST_SEARCH: usize = 1 << 32;
const REMEMBERED_PATTERNS: usize = 32;

/// A pattern, its flags and the size that it may have.
type Source = (String, String, usize);

thread_local! {
    static COMPILED: RefCell<HashMap<Source, Option<Rc<Regex>>>> = RefCell::default();
}

pub fn call(name: &str, arguments: Vec<Expression>) -> Expression {
    Expression::FunctionCall(Function::Custom(NamedNode::new_unchecked(name)), arguments)
}

pub fn evaluator() -> QueryEvaluator {
    QueryEvaluator::new()
        .with_custom_function(NamedNode::new_unchecked(REGEX), matches)
        .with_custom_function(NamedNode::new_unchecked(REPLACE), replace)
        .with_custom_function(NamedNode::new_unchecked(MEASURED), |arguments| {
            arguments.first().inspect(|text| budget::check_length(budget::size(text.as_ref()))).cloned()
        })
        .with_custom_function(NamedNode::new_unchecked(KEPT), |arguments| {
            arguments.iter().for_each(|value| budget::charge(budget::size(value.as_ref())));
            arguments.first().cloned()
        })
}

/// A string, with or without a language.
fn text(term: &Term) -> Option<&Literal> {
    let Term::Literal(literal) = term else { return None };
    (literal.language().is_some() || literal.datatype() == xsd::STRING).then_some(literal)
}

fn plain(term: &Term) -> Option<&str> {
    text(term).filter(|literal| literal.language().is_none()).map(Literal::value)
}

/// None for a wrong pattern or flag, which in SPARQL is an error of the one row.
fn compiled(pattern: &Term, flags: Option<&Term>, searched: &str) -> Option<Rc<Regex>> {
    budget::check_time();
    let size = (LARGEST_SEARCH / searched.len().next_power_of_two()).min(LARGEST_PATTERN);
    let source = (plain(pattern)?.to_owned(), flags.map_or(Some(""), plain)?.to_owned(), size);
    COMPILED.with_borrow_mut(|known| {
        if known.len() >= REMEMBERED_PATTERNS {
            known.clear();
        }
        known.entry(source).or_insert_with_key(compile).clone()
    })
}

fn compile((pattern, flags, size): &Source) -> Option<Rc<Regex>> {
    let count = |marks: &[&str]| marks.iter().map(|mark| pattern.matches(mark).count()).sum::<usize>();
    if pattern.len() > LONGEST_PATTERN || count(&["[", "\\p", "\\P"]) > MOST_CLASSES || count(&["("]) > MOST_GROUPS {
        budget::stop(refusal(format!(
            "a regular expression may have {LONGEST_PATTERN} bytes, {MOST_CLASSES} classes and {MOST_GROUPS} groups"
        )));
    }
    flags.chars().all(|flag| "smixq".contains(flag)).then_some(())?;
    let built = RegexBuilder::new(&if flags.contains('q') { regex::escape(pattern) } else { pattern.clone() })
        .size_limit(*size)
        .dot_matches_new_line(flags.contains('s'))
        .multi_line(flags.contains('m'))
        .case_insensitive(flags.contains('i'))
        .ignore_whitespace(flags.contains('x'))
        .build();
    if matches!(built, Err(regex::Error::CompiledTooBig(_))) {
        budget::stop(refusal("a regular expression is too large for the text that it searches"));
    }
    built.ok().map(Rc::new)
}

fn matches(arguments: &[Term]) -> Option<Term> {
    let [searched, pattern, flags @ ..] = arguments else { return None };
    let searched = text(searched)?.value();
    Some(Literal::from(compiled(pattern, flags.first(), searched)?.is_match(searched)).into())
}

fn replace(arguments: &[Term]) -> Option<Term> {
    let [literal, pattern, replacement, flags @ ..] = arguments else { return None };
    let (literal, replacement) = (text(literal)?, in_regex_syntax(plain(replacement)?));
    let (searched, groups) = (literal.value(), replacement.matches('$').count());
    let (mut replaced, mut copied) = (String::new(), 0);
    for captures in compiled(pattern, flags.first(), searched)?.captures_iter(searched) {
        let found = captures.get(0)?;
        replaced.push_str(searched.get(copied..found.start())?);
        budget::check_length(groups.saturating_mul(found.len()).saturating_add(replaced.len() + replacement.len()));
        captures.expand(&replacement, &mut replaced);
        copied = found.end();
    }
    replaced.push_str(searched.get(copied..)?);
    Some(match literal.language() {
        Some(language) => Literal::new_language_tagged_literal_unchecked(replaced, language).into(),
        None => Literal::from(replaced).into(),
    })
}

/// In XPath, `$1st` is a group and two letters, and a backslash escapes a dollar sign or itself.
fn in_regex_syntax(replacement: &str) -> String {
    let (mut converted, mut letters) = (String::new(), replacement.chars().peekable());
    while let Some(letter) = letters.next() {
        match letter {
            '$' if letters.peek().is_some_and(char::is_ascii_digit) => {
                let group: String = std::iter::from_fn(|| letters.next_if(char::is_ascii_digit)).collect();
                converted.push_str(&format!("${{{group}}}"));
            }
            '\\' if letters.next_if_eq(&'$').is_some() => converted.push_str("$$"),
            '\\' if letters.next_if_eq(&'\\').is_some() => converted.push('\\'),
            '$' => converted.push_str("$$"),
            _ => converted.push(letter),
        }
    }
    converted
}
