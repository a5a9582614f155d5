//! The syntax of the search box. Nothing in it is an error: what is not an operator is text.

use super::{Expression, LONGEST_QUERY};
use crate::error::{Error, Result};
use crate::index::TextField;
use crate::model::Identifier;
use crate::text::fold::is_invisible;
use crate::text::tokens_with_particles;

/// Brackets nested deeper than this are text.
const DEEPEST: usize = 8;
const IDENTIFIER_PREFIXES: [&str; 4] = ["identifier", "id", "key", "معرف"];
const QUOTES: [char; 6] = ['"', '“', '”', '„', '«', '»'];

/// Reads a query as a reader types it.
pub fn parse(text: &str) -> Result<Expression> {
    if text.chars().nth(LONGEST_QUERY).is_some() {
        return Err(Error::invalid("q", format!("a query may have at most {LONGEST_QUERY} characters")));
    }
    let text = text.trim_matches(is_space);
    let expression = sequence(text, None, 0).unwrap_or_else(|| match text.trim_matches('*') {
        "" => Expression::Everything,
        _ => Expression::words(text),
    });
    Ok(match Identifier::parse(text) {
        Some(identifier) if identifier.labels().is_some() || !identifier.value.contains(' ') => {
            Expression::Or(vec![Expression::Identifier(text.to_owned()), expression])
        }
        _ => expression,
    })
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || is_invisible(character) && !matches!(character, '\u{640}' | '\u{200C}')
}

/// Clauses side by side. OR binds more tightly than the AND that is implied between them.
fn sequence(mut rest: &str, field: Option<&str>, depth: usize) -> Option<Expression> {
    let mut groups: Vec<Vec<Expression>> = Vec::new();
    let (mut is_alternative, mut is_excluded) = (false, false);
    loop {
        rest = rest.trim_start_matches(is_space);
        let (word, after) = first_word(rest);
        let has_operand = !after.trim().is_empty();
        match word {
            "" => break,
            "OR" | "AND" if has_operand && !groups.is_empty() => (is_alternative, rest) = (word == "OR", after),
            "NOT" if has_operand => (is_excluded, rest) = (true, after),
            _ => {
                // In "Ghazzālī, -1111" and "a - b" the dash is no operator.
                let negated = rest
                    .strip_prefix('-')
                    .filter(|rest| rest.starts_with(|c: char| c.is_alphabetic() || c == '(' || QUOTES.contains(&c)));
                let (found, after) = clause(negated.unwrap_or(rest), field, depth);
                rest = after;
                let Some(mut found) = found else { continue };
                if std::mem::take(&mut is_excluded) || negated.is_some() {
                    found = Expression::Not(Box::new(found));
                }
                match groups.last_mut().filter(|_| std::mem::take(&mut is_alternative)) {
                    Some(alternatives) => alternatives.push(found),
                    None => groups.push(vec![found]),
                }
            }
        }
    }
    let mut clauses: Vec<Expression> = Vec::new();
    for group in groups.into_iter().filter_map(|group| one_or(group, Expression::Or)) {
        // Words side by side are read together, for compounds, particles and whole titles.
        match (clauses.last_mut(), group) {
            (Some(Expression::Words { field, text }), Expression::Words { field: same, text: more })
                if *field == same =>
            {
                *text = format!("{text} {more}");
            }
            (Some(Expression::Words { field, text }), Expression::Prefix { field: same, text: more })
                if *field == same =>
            {
                let text = format!("{text} {more}");
                clauses.pop();
                clauses.push(Expression::Prefix { field: same, text });
            }
            (_, group) => clauses.push(group),
        }
    }
    one_or(clauses, Expression::And)
}

fn one_or(mut parts: Vec<Expression>, join: fn(Vec<Expression>) -> Expression) -> Option<Expression> {
    if parts.len() > 1 { Some(join(parts)) } else { parts.pop() }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()))
}

/// One word, phrase or group with its field, and what follows it.
fn clause<'a>(mut rest: &'a str, field: Option<&str>, depth: usize) -> (Option<Expression>, &'a str) {
    let mut field = field.map(str::to_owned);
    if let Some((name, after)) =
        rest.split_once(':').filter(|(name, after)| !name.contains(' ') && !after.trim().is_empty())
    {
        let (name, after) = (name.to_lowercase(), after.trim_start());
        let (value, following) = quoted(after).unwrap_or_else(|| first_word(after));
        if IDENTIFIER_PREFIXES.contains(&name.as_str()) {
            return (Some(Expression::Identifier(value.to_owned())), following);
        }
        if Identifier::new(&name, "1").labels().is_some() && value.contains(|c: char| c.is_numeric()) {
            return (Some(Expression::Identifier(format!("{name}:{value}"))), following);
        }
        if TextField::all().iter().any(|field| field.prefixes.contains(&name.as_str())) {
            (field, rest) = (Some(name), after);
        }
    }
    let has_words = |text: &str| !tokens_with_particles(text).is_empty();
    if let Some((text, after)) = quoted(rest) {
        return (has_words(text).then(|| Expression::Phrase { field, text: text.to_owned() }), after);
    }
    if let Some((inner, after)) = bracketed(rest).filter(|_| depth < DEEPEST) {
        return (sequence(inner, field.as_deref(), depth + 1), after);
    }
    let (word, after) = first_word(rest);
    let expression = match word.strip_suffix('*') {
        Some(start) => Expression::Prefix { field, text: start.to_owned() },
        None => Expression::Words { field, text: word.to_owned() },
    };
    (has_words(word).then_some(expression), after)
}

fn quoted(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix(QUOTES)?.split_once(QUOTES)
}

fn bracketed(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('(')?;
    let mut depth = 1;
    let closes = |character: char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0
    };
    inner.split_once(closes)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn show(expression: &Expression) -> String {
        let in_field = |field: &Option<String>| field.as_ref().map(|field| format!("{field}:")).unwrap_or_default();
        let list =
            |parts: &[Expression], joint| format!("({})", parts.iter().map(show).collect::<Vec<_>>().join(joint));
        match expression {
            Expression::Words { field, text } => format!("{}[{text}]", in_field(field)),
            Expression::Phrase { field, text } => format!("{}<{text}>", in_field(field)),
            Expression::Prefix { field, text } => format!("{}[{text}]*", in_field(field)),
            Expression::Identifier(text) => format!("#{text}"),
            Expression::And(parts) => list(parts, " & "),
            Expression::Or(parts) => list(parts, " | "),
            Expression::Not(part) => format!("!{}", show(part)),
            other => format!("{other:?}"),
        }
    }

    #[test]
    fn queries_are_read_as_readers_mean_them() {
        for (query, expected) in [
            ("", "Everything"),
            ("*", "Everything"),
            ("عبد الله  العروي", "[عبد الله العروي]"),
            ("cairo OR alexandria history", "(([cairo] | [alexandria]) & [history])"),
            ("history -egypt NOT \"new york\"", "([history] & ![egypt] & !<new york>)"),
            ("Title:«الأيام» creator:(taha husayn)", "(title:<الأيام> & creator:[taha husayn])"),
            ("ibn khal*", "[ibn khal]*"),
            ("identifier:b123 x", "(#b123 & [x])"),
            ("Ghazzālī, -1111", "[Ghazzālī, -1111]"),
            ("Egypt: a history", "[Egypt: a history]"),
            ("\"unclosed (bracket", "[\"unclosed (bracket]"),
            ("Nūr (Poet)", "[Nūr Poet]"),
            ("OR", "[OR]"),
            ("title:", "[title:]"),
        ] {
            assert_eq!(show(&parse(query).unwrap()), expected, "{query}");
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(512))]
        #[test]
        fn nothing_is_a_syntax_error(query in "(\\PC|[ \"()*:-]|OR|NOT|title:|isbn:){0,24}") {
            prop_assert!(parse(&query).is_ok());
        }
    }
}
