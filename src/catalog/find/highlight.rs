//! Why a hit matched, and where in its text.

use std::ops::Range;

use serde::Serialize;
use utoipa::ToSchema;

use crate::catalog::query::{How, Sought};
use crate::catalog::texts::{Text, analysis_of, cited_text, fields_of_relation, texts};
use crate::catalog::{Description, Reader};
use crate::error::Result;
use crate::model::Scope;
use crate::text::Sieve;

const MOST_HIGHLIGHTS: usize = 8;
/// A longer note is cut to the part around its first match.
const LONGEST_EXCERPT: usize = 400;

/// Which name matched, and how.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Matched {
    /// The name, title, heading or note that says most about why this is a hit.
    pub name: String,
    pub how: How,
    /// The field that `name` is in.
    pub field: &'static str,
}

/// A text with words of the query in it.
#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Highlight {
    pub field: &'static str,
    /// As the entity has it; of a long note, an excerpt.
    pub text: String,
    pub spans: Vec<Span>,
}

/// A whole word of a text, in Unicode code points from its start; `end` is not included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

/// A text, and how it answers each word of the query.
struct Answer {
    highlight: Highlight,
    words: Vec<Option<How>>,
}

impl Reader {
    pub(in crate::catalog) fn explain(
        &self,
        description: &Description,
        sought: &[Sought],
    ) -> Result<(Option<Matched>, Vec<Highlight>)> {
        if sought.is_empty() {
            return Ok((None, Vec::new()));
        }
        let (entity, sieve) = (&description.entity, &Sought::sieve(sought));
        let best = |answers: &[Answer], word: usize| answers.iter().filter_map(|answer| *answer.words.get(word)?).min();
        let mut answers: Vec<Answer> = Vec::new();
        for text in texts(entity) {
            // Most of a record is notes, which add nothing once its titles and headings have every word.
            if matches!(text.field, "text" | "about")
                && (0..sought.len()).all(|word| best(&answers, word) == Some(How::Preferred))
            {
                continue;
            }
            let is_variant = text.field == "variant"
                || text.field == "other_title" && entity.names.iter().any(|name| name.text == text.text);
            answers.extend(answer(
                text,
                entity.private,
                sought,
                sieve,
                if is_variant { How::Variant } else { How::Preferred },
            ));
        }
        if entity.scope() == Scope::Records
            && (0..sought.len()).any(|word| best(&answers, word).is_none_or(|how| how > How::Variant))
        {
            let linked = self.answers_of_authorities(description, sought, sieve)?;
            let adds = |answer: &Answer| {
                answer
                    .words
                    .iter()
                    .enumerate()
                    .any(|(word, how)| how.is_some_and(|how| best(&answers, word).is_none_or(|own| how < own)))
            };
            let adding: Vec<Answer> = linked.into_iter().filter(adds).collect();
            answers.extend(adding);
        }
        // A hit is only as sure as its least sure word, and that word is the one to explain.
        let surest: Vec<Option<How>> = (0..sought.len()).map(|word| best(&answers, word)).collect();
        let how = surest.iter().flatten().max().copied();
        let telling = |answer: &&Answer| {
            let needed =
                answer.words.iter().zip(&surest).filter(|(own, surest)| **own == how && **surest == how).count();
            std::cmp::Reverse((needed.min(1), answer.words.iter().flatten().count()))
        };
        let matched = answers.iter().min_by_key(telling).zip(how).map(|(answer, how)| Matched {
            name: answer.highlight.text.clone(),
            how,
            field: answer.highlight.field,
        });
        let mut highlights: Vec<Highlight> = Vec::new();
        for Answer { highlight, .. } in answers {
            let has_room = highlights.len() < MOST_HIGHLIGHTS
                || matched.as_ref().is_some_and(|matched| matched.name == highlight.text);
            if has_room && highlights.iter().all(|known| known.text != highlight.text) {
                highlights.push(highlight);
            }
        }
        Ok((matched, highlights))
    }

    fn answers_of_authorities(
        &self,
        description: &Description,
        sought: &[Sought],
        sieve: &Sieve,
    ) -> Result<Vec<Answer>> {
        let mut answers = Vec::new();
        for resolved in description.resolved(|heading| self.session.heading_outcome(heading))? {
            let Some(relation) = description.entity.relations.get(resolved.citation.relation) else { continue };
            let Some((_, field)) = fields_of_relation(resolved.citation.kind(relation), relation.target.entity_type)
            else {
                continue;
            };
            let Some(target) = resolved.outcome.target() else { continue };
            let Some(card) = self.shown_card(target)? else { continue };
            let analysis = analysis_of(card.entity_type);
            let texts = card.names.iter().map(|name| Text {
                field,
                analysis,
                text: cited_text(&name.text, name.title.as_deref(), field),
                private: name.private,
            });
            let found = texts.filter_map(|text| answer(text, false, sought, sieve, How::Variant));
            answers.extend(found.min_by_key(|answer| {
                (std::cmp::Reverse(answer.words.iter().flatten().count()), answer.words.iter().max().copied())
            }));
        }
        Ok(answers)
    }
}

/// None if the text has no word of the query. `least` is how a word that is literally there counts.
fn answer(text: Text<'_>, is_suppressed: bool, sought: &[Sought], sieve: &Sieve, least: How) -> Option<Answer> {
    let field = if text.private || is_suppressed { "private" } else { text.field };
    let mut words: Vec<Option<How>> = Vec::new();
    let mut spans: Vec<Range<usize>> = Vec::new();
    for token in sieve.tokens(text.text) {
        for (position, word) in sought.iter().enumerate() {
            let Some(how) = word.matches(&token, field, text.analysis).map(|how| how.max(least)) else { continue };
            words.resize(sought.len(), None);
            words[position] = Some(words[position].map_or(how, |earlier| earlier.min(how)));
            if spans.last() != Some(&token.span) {
                spans.push(token.span.clone());
            }
        }
    }
    let window = excerpt(text.text, spans.first()?, matches!(text.field, "prose" | "text" | "about"));
    let shown = text.text.get(window.clone())?;
    let offset = |byte: usize| Some(shown.get(..byte.checked_sub(window.start)?)?.chars().count());
    let spans =
        spans.iter().filter_map(|span| Some(Span { start: offset(span.start)?, end: offset(span.end)? })).collect();
    Some(Answer { highlight: Highlight { field: text.field, text: shown.to_owned(), spans }, words })
}

/// The bytes of `text` to show: all, or for a long note whole words around `first`.
fn excerpt(text: &str, first: &Range<usize>, is_note: bool) -> Range<usize> {
    if !is_note || text.len() <= LONGEST_EXCERPT {
        return 0..text.len();
    }
    let spaces = || text.match_indices(' ').map(|(at, _)| at);
    let start = spaces().take_while(|&at| at + LONGEST_EXCERPT / 4 < first.start).last().map_or(0, |at| at + 1);
    start..spaces().find(|&at| at >= first.end.max(start + LONGEST_EXCERPT)).unwrap_or(text.len())
}
