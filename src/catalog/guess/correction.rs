//! Did you mean: the query with its slips put right.

use super::Interpretation;
use crate::catalog::Reader;
use crate::catalog::query::{Expression, How};
use crate::catalog::texts::texts;
use crate::error::Result;
use crate::index::{Analysis, Order};
use crate::model::Scope;
use crate::text::{Token, tokens};

impl Reader {
    /// Spells each mistyped word as the best hit does, so that the corrections fit one another.
    pub(super) fn correction(
        &self,
        expression: &Expression,
        read: &Interpretation,
        scope: Option<Scope>,
    ) -> Result<Option<String>> {
        let best = self.search(&read.query, scope)?.top(Order::Relevance, None, 1)?;
        let Some(description) = best.first().map(|best| self.describe(best.entity)).transpose()?.flatten() else {
            return Ok(None);
        };
        let (_, highlights) = self.explain(&description, &read.sought)?;
        let (own, linked) =
            (texts(&description.entity), highlights.iter().map(|highlight| (highlight.field, highlight.text.as_str())));
        let held: Vec<(&str, Token)> = linked
            .chain(own.iter().map(|text| (text.field, text.text)))
            .flat_map(|(field, text)| tokens(text).into_iter().map(move |word| (field, word)))
            .collect();
        let meant = |typed: &Token| {
            let sought = read.sought.iter().find(|sought| sought.keys.first() == Some(&typed.key))?;
            let answers =
                held.iter().filter_map(|(field, word)| Some((sought.matches(word, field, Analysis::Stemmed)?, word)));
            answers.min_by_key(|(how, _)| *how).filter(|(how, _)| *how == How::Typo).map(|(_, word)| word.bare.as_str())
        };
        let corrected = written(expression, &|text| with_words(text, &meant));
        Ok(corrected.filter(|corrected| Some(corrected) != written(expression, &str::to_owned).as_ref()))
    }
}

/// `text` with the words that `meant` knows replaced, each keeping its article and capital.
fn with_words<'a>(text: &str, meant: &dyn Fn(&Token) -> Option<&'a str>) -> String {
    let words = tokens(text);
    let mut corrected = text.to_owned();
    for compound in words.chunk_by(|a, b| a.span == b.span).rev() {
        let Some(first) = compound.first().filter(|_| compound.iter().any(|word| meant(word).is_some())) else {
            continue;
        };
        let respelt = |word: &Token| match meant(word) {
            Some(meant) => format!("{}{meant}", word.exact.strip_suffix(word.bare.as_str()).unwrap_or_default()),
            None => word.exact.to_string(),
        };
        let mut words = compound.iter().map(respelt).collect::<Vec<_>>().join(" ");
        let capital = text.get(first.span.clone()).is_some_and(|typed| typed.starts_with(char::is_uppercase));
        if let Some((at, letter)) = words.char_indices().find(|(_, letter)| letter.is_lowercase()).filter(|_| capital) {
            words.replace_range(at..at + letter.len_utf8(), &letter.to_uppercase().to_string());
        }
        corrected.replace_range(first.span.clone(), &words);
    }
    corrected
}

/// An expression in the syntax of the search box, its loose words passed through `loose`; none if that has no such syntax.
fn written(expression: &Expression, loose: &dyn Fn(&str) -> String) -> Option<String> {
    let prefixed =
        |field: &Option<String>, text: String| field.as_ref().map_or(text.clone(), |field| format!("{field}:{text}"));
    let grouped = |text: String| if text.contains(' ') { format!("({text})") } else { text };
    let operand = |part: &Expression, loose| match part {
        Expression::Words { field: None, .. } | Expression::And(_) | Expression::Or(_) => {
            written(part, loose).map(grouped)
        }
        _ => written(part, loose),
    };
    Some(match expression {
        Expression::Words { field: None, text } => loose(text),
        Expression::Words { field, text } => prefixed(field, grouped(loose(text))),
        Expression::Phrase { field, text } => prefixed(field, format!("\"{text}\"")),
        Expression::Prefix { field, text } => prefixed(field, format!("{text}*")),
        Expression::Identifier(text) => format!("id:\"{text}\""),
        Expression::And(parts) => parts.iter().map(|part| written(part, loose)).collect::<Option<Vec<_>>>()?.join(" "),
        Expression::Or(parts) => {
            parts.iter().map(|part| operand(part, loose)).collect::<Option<Vec<_>>>()?.join(" OR ")
        }
        Expression::Not(part) => format!("-{}", operand(part, &str::to_owned)?),
        _ => return None,
    })
}
