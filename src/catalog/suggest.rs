//! Suggest: completions of what has been typed so far, from any word of any name.

use serde::Serialize;
use utoipa::ToSchema;

use super::card::{Card, CardName};
use super::find::LARGEST_PAGE;
use super::query::{Builder, Expression, Guesses, How, Sought, check_length};
use super::texts::analysis_of;
use super::{Reader, Summary};
use crate::error::{Error, Result};
use crate::index::{Order, Query};
use crate::model::{EntityType, Scope};
use crate::text::Sieve;

/// What has been typed, and what may complete it.
#[derive(Clone, Debug)]
pub struct SuggestRequest {
    pub text: String,
    /// None for authorities, then titles.
    pub scope: Option<Scope>,
    pub entity_type: Option<EntityType>,
    pub limit: usize,
    /// No guessing at other scripts or spellings.
    pub literal: bool,
}

/// A completion. When `text` is not `label`, show "text → label".
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Suggestion {
    /// The name that has the words typed.
    pub text: String,
    pub how: How,
    /// The entity, with its preferred heading as `label`.
    #[serde(flatten)]
    pub summary: Summary,
}

impl Reader {
    /// The most cited first.
    pub fn suggest(&self, request: &SuggestRequest) -> Result<Vec<Suggestion>> {
        if request.limit > LARGEST_PAGE {
            return Err(Error::invalid("limit", format!("it may be at most {LARGEST_PAGE}")));
        }
        check_length("q", &request.text)?;
        let mut suggestions = Vec::new();
        let scopes = [(Scope::Authorities, "name"), (Scope::Records, "title")];
        let scopes = || scopes.into_iter().filter(|(scope, _)| request.scope.is_none_or(|wanted| wanted == *scope));
        let no_guesses = Guesses::default();
        for (scope, field) in scopes() {
            if suggestions.len() < request.limit {
                let mut builder = Builder::new(self, Some(scope), &no_guesses);
                let query =
                    builder.build(&Expression::Prefix { field: Some(field.into()), text: request.text.clone() })?;
                self.complete(request, scope, query, &builder.sought, &mut suggestions)?;
            }
        }
        // Guesses need whole words, so they wait until nothing starts as typed.
        for (scope, field) in scopes().filter(|_| !request.literal) {
            if suggestions.is_empty() {
                let expression = Expression::Words { field: Some(field.into()), text: request.text.clone() };
                let guessed = self.interpret(&expression, Some(scope), true)?;
                self.complete(request, scope, guessed.query, &guessed.sought, &mut suggestions)?;
            }
        }
        Ok(suggestions)
    }

    fn complete(
        &self,
        request: &SuggestRequest,
        scope: Scope,
        query: Query,
        sought: &[Sought],
        suggestions: &mut Vec<Suggestion>,
    ) -> Result<()> {
        let is_guessed = sought.iter().any(|word| !word.guesses.is_empty());
        let of_type = request.entity_type.map(|wanted| self.filter("type", wanted.code())).transpose()?;
        let query = Query::Every([query].into_iter().chain(of_type).collect());
        let first = |most: usize| match is_guessed || scope == Scope::Records {
            true => self.search(&query, Some(scope))?.top(Order::Relevance, None, most),
            false => self.snapshot.most_used(&query, most, self.audience(Some(scope)), self.deadline),
        };
        // Some will have their words in two different names, and editions share a title.
        let (usual, most) = (request.limit + 2, 4 * request.limit);
        let (mut ranked, sieve) = (first(usual)?, Sought::sieve(sought));
        self.snapshot.prefetch_summaries(ranked.iter().take(request.limit).map(|found| found.entity));
        for rank in 0..most {
            if suggestions.len() >= request.limit {
                break;
            }
            if rank == usual {
                ranked = first(most)?;
            }
            let Some(found) = ranked.get(rank) else { break };
            let Some(card) = self.card(found.entity)? else { continue };
            let Some((name, how)) = self.completing_name(&card, sought, &sieve) else { continue };
            let text = name.title.as_ref().filter(|_| scope == Scope::Records).unwrap_or(&name.text).clone();
            if scope == Scope::Authorities || suggestions.iter().all(|known| known.text != text) {
                suggestions.push(Suggestion { text, how, summary: self.summarise(card)? });
            }
        }
        Ok(())
    }

    /// The one name that has all the words: the reader's label if it does, else another preferred name.
    fn completing_name<'a>(&self, card: &'a Card, sought: &[Sought], sieve: &Sieve) -> Option<(&'a CardName, How)> {
        let field = if card.scope() == Scope::Records { "title" } else { "heading" };
        let completing = |name: &'a CardName| {
            let words = sieve.tokens(&name.text);
            let found = |sought: &Sought| {
                words.iter().filter_map(|word| sought.matches(word, field, analysis_of(card.entity_type))).min()
            };
            let least = if name.preferred { How::Preferred } else { How::Variant };
            sought.iter().try_fold(least, |how, sought| Some(how.max(found(sought)?))).map(|how| (name, how))
        };
        let label = card.name_for(self.language);
        let by_label = label.and_then(completing);
        if by_label.is_some_and(|(_, how)| how == How::Preferred) {
            return by_label;
        }
        let is_label = |name| label.is_some_and(|label| std::ptr::eq(label, name));
        let all = card.names.iter().filter_map(|name| if is_label(name) { by_label } else { completing(name) });
        all.min_by_key(|(name, how)| (*how, name.text != card.label(self.language)))
    }
}
