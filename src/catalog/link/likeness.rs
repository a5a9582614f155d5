//! Whether two descriptions under one number can be of the same thing.

use foldhash::HashSet;

use crate::model::vocabulary::relation_is_a;
use crate::model::{Entity, Name, Scope};
use crate::text::tokens;

type Words = HashSet<String>;

fn words(name: &Name) -> Words {
    tokens(name.proper()).iter().map(|word| word.key.to_string()).collect()
}

/// The largest share of the shorter name's words that any two names have in common; none if either has no name.
fn best_overlap(left: &[Words], right: &[Words]) -> Option<f32> {
    let pairs =
        left.iter().flat_map(|a| right.iter().map(move |b| (a, b))).filter(|(a, b)| !a.is_empty() && !b.is_empty());
    pairs.map(|(a, b)| a.intersection(b).count() as f32 / a.len().min(b.len()) as f32).reduce(f32::max)
}

/// Whether no correction or change of heading could have turned one into the other.
pub fn plainly_different(left: &Entity, right: &Entity) -> bool {
    let names = |entity: &Entity| entity.names.iter().take(50).map(words).collect::<Vec<_>>();
    let creators = |entity: &Entity| {
        let creators = entity.relations.iter().filter(|relation| relation_is_a(&relation.kind, "contributor"));
        creators.flat_map(|relation| &relation.target.names).take(50).map(words).collect::<Vec<_>>()
    };
    let Some(overlap) = best_overlap(&names(left), &names(right)) else { return false };
    if left.scope() == Scope::Authorities {
        return overlap <= 0.5;
    }
    let other_creators = best_overlap(&creators(left), &creators(right)).is_some_and(|overlap| overlap <= 0.5);
    overlap < 0.5 || overlap < 1.0 && other_creators
}
