//! The authorities that a query itself names, to be offered beside the hits.

use super::Selection;
use crate::catalog::guess::Latitude;
use crate::catalog::query::{Expression, LITERAL, Sought};
use crate::catalog::texts::analysis_of;
use crate::catalog::{Reader, Summary};
use crate::error::Result;
use crate::index::{Order, Query, Score, Tag, Term, Whole};
use crate::model::Scope;
use crate::text::{Token, tokens};

const MOST_NAMED: usize = 3;
/// A longer query is a title or a sentence, not a name among other words.
const LONGEST_QUERY: usize = 8;

impl Reader {
    pub(super) fn named_entities(&self, selection: &Selection, latitude: Latitude) -> Result<Vec<Summary>> {
        let text = match &selection.expression {
            Expression::Phrase { text, .. } => text.clone(),
            other => other.loose_texts().into_iter().map(|(_, text)| text).collect::<Vec<_>>().join(" "),
        };
        let words = tokens(&text);
        if words.is_empty() {
            return Ok(Vec::new());
        }
        let named = self.with_all_in_one_name(&text, (!selection.literal).then_some(latitude))?;
        if !named.is_empty() || words.len() > LONGEST_QUERY {
            return Ok(named);
        }
        self.named_by_part(&words)
    }

    /// Other spellings are offered even beside literal names: one Darwiche must not hide Darwīsh.
    fn with_all_in_one_name(&self, text: &str, latitude: Option<Latitude>) -> Result<Vec<Summary>> {
        let (expression, scope) =
            (Expression::Words { field: Some("name".into()), text: text.to_owned() }, Some(Scope::Authorities));
        let literal = self.interpret(&expression, scope, false)?;
        let mut named = self.first_named(&literal.query, &literal.sought, MOST_NAMED)?;
        if let Some(latitude) = latitude {
            let guessed = self.read_freely(&expression, scope, latitude.max(Latitude::OwnScript))?;
            if guessed.sought.iter().any(|word| !word.guesses.is_empty()) {
                let room = (MOST_NAMED - named.len()).max(1);
                named.extend(self.first_named(&guessed.query.without(literal.query), &guessed.sought, room)?);
            }
        }
        Ok(named)
    }

    fn first_named(&self, query: &Query, sought: &[Sought], most: usize) -> Result<Vec<Summary>> {
        let (mut named, sieve) = (Vec::new(), Sought::sieve(sought));
        for found in self.search(query, Some(Scope::Authorities))?.top(Order::Relevance, None, 2 * MOST_NAMED)? {
            let Some(card) = self.card(found.entity)? else { continue };
            let analysis = analysis_of(card.entity_type);
            let has_all = |words: Vec<Token>| {
                sought.iter().all(|sought| words.iter().any(|word| sought.matches(word, "heading", analysis).is_some()))
            };
            if card.names.iter().map(|name| sieve.tokens(&name.text)).any(has_all) {
                named.push(self.summarise(card)?);
            }
            if named.len() == most {
                break;
            }
        }
        Ok(named)
    }

    /// Those with a whole name among the query's words, as in "Avicenna canon"; the longest name first.
    fn named_by_part(&self, words: &[Token]) -> Result<Vec<Summary>> {
        let runs = (1..words.len()).flat_map(|length| words.windows(length));
        let query = Query::Any(
            runs.map(|run| Query::Term(Term::tag(Tag::Whole(Whole::in_any_order(run))), run.len() as Score * LITERAL))
                .collect(),
        );
        let ranked = self.search(&query, Some(Scope::Authorities))?.top(Order::Relevance, None, MOST_NAMED)?;
        ranked.into_iter().filter_map(|found| self.summary_of(found.entity).transpose()).collect()
    }
}
