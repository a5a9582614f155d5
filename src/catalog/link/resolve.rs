//! Finds the authority that a heading means: by identifier, else by exact heading, else by a folded or variant one.

use super::Heading;
use super::keys::{agency_hash, identifier_key, identifiers_of, number_key};
use crate::catalog::description::own_description;
use crate::error::Result;
use crate::model::{Entity, EntityType, LinkMethod};
use crate::store::{EntityKey, EntityNo, EntityRow, KeyRank, Outcome, Session};
use crate::text::HeadingKey;

/// The entities that fit a heading best, one for each that is shown. More than one means that it is ambiguous.
pub fn candidates(session: &Session, heading: &Heading) -> Result<Vec<(EntityRow, LinkMethod)>> {
    let identified = distinct(by_identifier(session, heading)?);
    if identified.len() == 1 {
        return Ok(identified);
    }
    let mut rivals = identified;
    let named = |key: HeadingKey| Ok((by_name(session, heading, &key)?, key));
    let found: Vec<_> = heading.name_keys().into_iter().map(named).collect::<Result<_>>()?;
    for exact_only in [true, false] {
        for (matches, key) in found.iter().filter(|(matches, _)| !matches.is_empty()) {
            let exact = key.exact();
            let method = |found: &EntityKey| match (found.rank, found.exact == exact) {
                (KeyRank::Preferred, true) => LinkMethod::ExactHeading,
                (KeyRank::Preferred, false) => LinkMethod::FoldedHeading,
                _ => LinkMethod::Variant,
            };
            let mut fitting: Vec<_> =
                matches.iter().filter(|(_, found)| !exact_only || method(found) == LinkMethod::ExactHeading).collect();
            if key.has_marks() {
                prefer(&mut fitting, |(_, found)| found.exact == exact);
            }
            let mut fitting = distinct(fitting.into_iter().map(|(row, found)| (row.clone(), method(found))).collect());
            narrow(session, heading, &mut fitting)?;
            if fitting.len() == 1 {
                return Ok(fitting);
            }
            if rivals.is_empty() {
                rivals = fitting;
            }
        }
    }
    if rivals.is_empty() && heading.controlled {
        return dated_namesakes(session, heading, found.iter().map(|(_, key)| key));
    }
    Ok(rivals)
}

/// A heading in authorised form never links to an authority that has dates which it lacks. But if it could be any of
/// several such, it is ambiguous, and no new person.
fn dated_namesakes<'a>(
    session: &Session,
    heading: &Heading,
    keys: impl Iterator<Item = &'a HeadingKey>,
) -> Result<Vec<(EntityRow, LinkMethod)>> {
    for key in keys.filter(|key| key.years().is_empty()) {
        let holding = holders(session, key.folded())?.into_iter();
        let namesakes = holding.filter(|(row, key)| key.rank == KeyRank::Undated && may_be(row.entity_type, heading));
        let namesakes = distinct(namesakes.map(|(row, _)| (row, LinkMethod::Variant)).collect());
        if namesakes.len() > 1 {
            return Ok(namesakes);
        }
    }
    Ok(Vec::new())
}

/// What [`candidates`] amounts to.
pub(super) fn outcome(session: &Session, heading: &Heading) -> Result<Outcome> {
    Ok(match candidates(session, heading)?.as_slice() {
        [] => Outcome::Unlinked,
        [(row, method)] => Outcome::Linked(row.no, *method),
        _ => Outcome::Ambiguous,
    })
}

fn holders(session: &Session, key: u64) -> Result<Vec<(EntityRow, EntityKey)>> {
    let with_row = |(no, key): (EntityNo, EntityKey)| Ok(session.entity(no)?.map(|row| (row, key)));
    session.entities_with_key(key)?.into_iter().map(with_row).filter_map(Result::transpose).collect()
}

fn by_identifier(session: &Session, heading: &Heading) -> Result<Vec<(EntityRow, LinkMethod)>> {
    let wanted = heading.reference.entity_type;
    let mut found = Vec::new();
    for identifier in identifiers_of(&heading.reference) {
        let mut holding = holders(session, identifier_key(&identifier))?;
        prefer(&mut holding, |(_, key)| key.rank == KeyRank::Strong);
        found.extend(holding);
        if identifier.scheme != "local" {
            let numbered = holders(session, number_key(&identifier.value))?;
            found.extend(numbered.into_iter().filter(|(_, key)| key.exact == agency_hash(&identifier.scheme)));
        }
    }
    let is_in_scope = |row: &EntityRow| wanted == EntityType::Thing || row.entity_type.scope() == wanted.scope();
    found.retain(|(row, _)| is_in_scope(row));
    if let Some(key) = heading.reference.key.as_deref().filter(|_| found.is_empty()) {
        found = holders(session, number_key(key))?;
        found.retain(|(row, _)| row.source == heading.source && is_in_scope(row));
        prefer(&mut found, |(row, _)| may_be(row.entity_type, heading));
    }
    Ok(found.into_iter().map(|(row, _)| (row, LinkMethod::Identifier)).collect())
}

fn by_name(session: &Session, heading: &Heading, key: &HeadingKey) -> Result<Vec<(EntityRow, EntityKey)>> {
    let mut found = holders(session, key.folded())?;
    found
        .retain(|(row, key)| may_be(row.entity_type, heading) && !(heading.controlled && key.rank == KeyRank::Undated));
    Ok(found)
}

/// Whether a heading can mean an entity of this type.
fn may_be(entity_type: EntityType, heading: &Heading) -> bool {
    let wanted = heading.reference.entity_type;
    // A government is entered under its territory, and a free-text subject may be anything.
    entity_type.is_compatible(wanted)
        || wanted == EntityType::CorporateBody && entity_type == EntityType::Place
        || wanted == EntityType::Concept && !heading.controlled
}

/// Drops authorities that the heading's own identifiers rule out, and parts the rest by type and thesaurus.
fn narrow(session: &Session, heading: &Heading, fitting: &mut Vec<(EntityRow, LinkMethod)>) -> Result<()> {
    let reference = &heading.reference;
    let described = |fitting: &[(EntityRow, LinkMethod)], test: &dyn Fn(&Entity) -> bool| -> Result<Vec<EntityNo>> {
        let passes =
            |row: &EntityRow| Ok(own_description(session, row)?.filter(|own| test(&own.entity)).map(|_| row.no));
        fitting.iter().map(|(row, _)| passes(row)).filter_map(Result::transpose).collect()
    };
    if reference.identifiers.iter().any(|identifier| identifier.is_strong()) {
        let contradicts = |entity: &Entity| {
            let mut strong =
                entity.identifiers.iter().filter(|own| own.is_strong() && !matches!(&*own.scheme, "uri" | "ark"));
            strong.any(|own| reference.identifiers.iter().any(|cited| cited.scheme == own.scheme))
                && !entity
                    .identifiers
                    .iter()
                    .any(|own| reference.identifiers.iter().any(|cited| cited.comparable() == own.comparable()))
        };
        let others = described(fitting, &contradicts)?;
        fitting.retain(|(row, _)| !others.contains(&row.no));
    }
    if !reference.entity_type.is_a(EntityType::Agent) || reference.entity_type == EntityType::CorporateBody {
        prefer(fitting, |(row, _)| row.entity_type == reference.entity_type);
    }
    if let Some(vocabulary) =
        reference.vocabulary.as_ref().filter(|_| fitting.len() > 1 && !reference.entity_type.is_a(EntityType::Agent))
    {
        let in_thesaurus = described(fitting, &|entity| entity.provenance.rules.contains(vocabulary))?;
        prefer(fitting, |(row, _)| in_thesaurus.contains(&row.no));
    }
    Ok(())
}

/// Keeps only those that pass, unless none does.
fn prefer<T>(items: &mut Vec<T>, test: impl Fn(&T) -> bool) {
    if items.iter().any(&test) {
        items.retain(test);
    }
}

/// One for each entity shown, by the surest method that found it.
fn distinct(mut found: Vec<(EntityRow, LinkMethod)>) -> Vec<(EntityRow, LinkMethod)> {
    found.sort_by_key(|(row, method)| (row.shown_as(), *method, row.no));
    found.dedup_by_key(|(row, _)| row.shown_as());
    found
}
