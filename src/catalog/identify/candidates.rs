//! Fetches the entities worth comparing with a name, at a cost that does not grow with the catalogue.

use std::sync::Arc;

use super::Circumstances;
use crate::catalog::Reader;
use crate::error::Result;
use crate::index::{Order, Query, Score, Tag, Term, TextField, Whole, WordQuery};
use crate::model::Scope;
use crate::store::EntityNo;
use crate::text::names::{Lead, Sought};
use crate::text::sound::{Neighbour, Probe};
use crate::text::tokens;

/// How many entities are compared.
const MOST_CANDIDATES: usize = 80;
/// Words bring in candidates, the rarest first, until so many entities have one; commoner words only add to scores.
const MOST_POSTINGS: u64 = 20_000;
/// Index score for a nat. It sets how much the index's own liking for short and much cited names counts.
const NAT: f32 = 32.0;
/// An entity this many nats behind the best cannot catch up.
const OUT_OF_REACH: f32 = 16.0;

fn name_fields(scope: Scope) -> impl Iterator<Item = &'static TextField> {
    let names = match scope {
        Scope::Authorities => ["heading", "variant"],
        Scope::Records => ["title", "other_title"],
    };
    names.into_iter().filter_map(TextField::named)
}

impl Reader {
    /// Weighs the words of a name by how many entities of the scope are called so; that records cite them is no matter.
    pub(super) fn sought_name(&self, name: &str, scope: Scope) -> Result<Sought> {
        let fields: Vec<_> = name_fields(scope).map(|field| (field, 0)).collect();
        let look_up = |probe: Probe| -> Result<Arc<[Neighbour]>> {
            let mut named = Vec::new();
            for near in self.neighbours(probe, Some(scope))?.iter() {
                let entities = self.snapshot.word_frequency(&WordQuery::key(&near.key, fields.iter().copied()));
                named.extend((entities > 0).then(|| Neighbour { entities: entities as u32, ..near.clone() }));
            }
            Ok(named.into())
        };
        Sought::new(name, &look_up, self.snapshot.frequency(&Term::tag(Tag::Scope { scope, private: false }))?)
    }

    pub(super) fn candidates(&self, name: &str, sought: &Sought, known: &Circumstances) -> Result<Vec<EntityNo>> {
        let private = TextField::named("private").filter(|_| self.is_staff());
        let fields: Vec<_> = name_fields(known.scope).chain(private).collect();
        let word = |lead: &Lead, score: f32| {
            Query::Word(WordQuery::key(&lead.key, fields.iter().map(|&field| (field, score as Score))))
        };
        let words = tokens(name);
        let whole = if known.scope == Scope::Records { Whole::in_order(&words) } else { Whole::in_any_order(&words) };
        let mut sources = vec![Query::Term(Term::tag(Tag::Whole(whole)), (4.0 * NAT) as Score)];
        let mut bonuses: Vec<Query> = Vec::new();
        let mut by_rarity: Vec<&Vec<Lead>> = sought.leads.iter().filter(|leads| !leads.is_empty()).collect();
        let postings = |leads: &[Lead]| leads.iter().map(|lead| u64::from(lead.entities)).sum::<u64>();
        by_rarity.sort_by_key(|leads| postings(leads));
        // The rarest word may be a stray one, so the next is always asked as well.
        let mut read = 0;
        for (rank, leads) in by_rarity.into_iter().enumerate() {
            read += postings(leads);
            if rank < 2 || read <= MOST_POSTINGS {
                sources.extend(leads.iter().map(|lead| word(lead, 0.0)));
            }
            bonuses.push(Query::Any(leads.iter().map(|lead| word(lead, lead.worth * NAT)).collect()));
        }
        let scored = |query: Query, nats: f32| {
            Query::Every(vec![
                query,
                Query::Term(Term::tag(Tag::Scope { scope: known.scope, private: false }), (nats * NAT) as Score),
            ])
        };
        bonuses.extend(known.years().map(|years| scored(Query::Years(years.from, years.to), 3.0)));
        let by_work = known.work.iter().flat_map(|work| &work.creators);
        bonuses.push(Query::Any(by_work.map(|&no| Query::Term(Term::entity(no), (4.0 * NAT) as Score)).collect()));

        let query =
            Query::Every([Query::Any(sources)].into_iter().chain(known.of_type.clone()).collect()).boosted(bonuses);
        let ranked =
            self.search(&query, Some(known.scope))?.top(Order::Relevance, None, MOST_CANDIDATES.max(known.limit))?;
        let lowest = ranked.first().map_or(0, |best| best.score.saturating_sub((OUT_OF_REACH * NAT) as Score));
        let in_reach =
            ranked.into_iter().enumerate().filter(|(rank, found)| *rank < known.limit.max(10) || found.score >= lowest);
        Ok(in_reach.map(|(_, found)| found.entity).collect())
    }
}
