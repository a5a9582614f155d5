//! The keys under which entities and headings find each other.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::Heading;
use crate::model::{DateKind, Entity, EntityType, Identifier, Name, PartKind, Reference, Scope};
use crate::store::{EntityKey, KeyRank};
use crate::text::HeadingKey;

pub fn identifier_key(identifier: &Identifier) -> u64 {
    xxh3_64_with_seed(identifier.comparable().as_bytes(), 1)
}

/// The key of a source's own number. Whose number it is gets checked when it is found.
pub fn number_key(number: &str) -> u64 {
    xxh3_64_with_seed(number.as_bytes(), 2)
}

/// The key of the identifier that a repository harvested as `source` gave a record.
pub fn harvest_key(source: &str, identifier: &str) -> u64 {
    xxh3_64_with_seed(format!("{source}\0{identifier}").as_bytes(), 3)
}

pub fn agency_hash(scheme: &str) -> u64 {
    xxh3_64(scheme.as_bytes())
}

fn key_as_iri(key: &str) -> Option<Identifier> {
    key.contains(':').then(|| Identifier::new("uri", key)).filter(|identifier| identifier.scheme != "local")
}

/// A reference's identifiers, with its key if that is an IRI.
pub fn identifiers_of(reference: &Reference) -> Vec<Identifier> {
    reference.identifiers.iter().cloned().chain(reference.key.as_deref().and_then(key_as_iri)).collect()
}

fn name_key(name: &Name, entity_type: EntityType) -> HeadingKey {
    let dates = name.part(PartKind::Dates);
    match entity_type.is_a(EntityType::Agent) {
        true => HeadingKey::of_agent(&name.text, dates),
        false => HeadingKey::as_written(&name.text, dates),
    }
}

/// Every way that a reference may find an entity, in order and each once.
pub fn entity_keys(entity: &Entity) -> Vec<EntityKey> {
    let is_authority = entity.scope() == Scope::Authorities;
    let mut keys = Vec::new();
    let mut identified = |identifier: &Identifier| {
        let rank = if is_authority && identifier.is_strong() { KeyRank::Strong } else { KeyRank::Identifier };
        keys.push(EntityKey { key: identifier_key(identifier), rank, exact: 0 });
    };
    key_as_iri(&entity.key).iter().for_each(&mut identified);
    let own = entity.identifiers.iter().filter(|identifier| !identifier.private && identifier.scheme != "local");
    own.filter(|identifier| is_authority || matches!(&*identifier.scheme, "uri" | "ark")).for_each(&mut identified);
    let same =
        entity.relations.iter().filter(|relation| is_authority && relation.kind == "exact_match" && !relation.private);
    same.flat_map(|relation| identifiers_of(&relation.target)).for_each(|identifier| identified(&identifier));

    if !entity.key.is_empty() {
        let numbered = Identifier::new(entity.agency.as_deref().unwrap_or_default(), &entity.key);
        let exact = agency_hash(&numbered.scheme);
        keys.extend([&entity.key, &numbered.value].map(|number| EntityKey {
            key: number_key(number),
            rank: KeyRank::Identifier,
            exact,
        }));
    }
    if is_authority {
        add_name_keys(entity, &mut keys);
    }
    keys.sort_unstable();
    keys.dedup();
    keys
}

fn add_name_keys(entity: &Entity, keys: &mut Vec<EntityKey>) {
    let is_agent = entity.entity_type.is_a(EntityType::Agent);
    let in_heading = entity.heading().map(|heading| name_key(heading, entity.entity_type).years().to_vec());
    let mut years = in_heading.unwrap_or_default();
    if years.is_empty() && is_agent {
        let life = entity
            .dates
            .iter()
            .filter(|date| matches!(date.kind, DateKind::Existence | DateKind::Birth | DateKind::Death));
        years = life.flat_map(|date| HeadingKey::years_in(&date.text)).filter(|&number| number > 31).collect();
        years.sort_unstable();
        years.dedup();
    }
    for name in entity.names.iter().filter(|name| !name.private) {
        let rank = if name.preferred { KeyRank::Preferred } else { KeyRank::Variant };
        let mut add = |key: &HeadingKey, rank| {
            if !key.is_empty() {
                keys.push(EntityKey { key: key.folded(), rank, exact: key.exact() });
            }
        };
        let key = name_key(name, entity.entity_type);
        add(&key, rank);
        if is_agent {
            // A subject of unknown type is not turned round.
            add(&HeadingKey::as_written(&name.text, name.part(PartKind::Dates)), rank);
            match key.years() {
                [] => add(&key.with_years(&years), rank),
                _ => add(&key.with_years(&[]), KeyRank::Undated),
            }
        }
    }
}

fn with_partners_years(keys: &[HeadingKey]) -> Vec<HeadingKey> {
    let years = keys.iter().map(HeadingKey::years).find(|years| !years.is_empty()).unwrap_or_default();
    keys.iter().map(|key| if key.years().is_empty() { key.with_years(years) } else { key.clone() }).collect()
}

impl Heading {
    /// The key of each name as it is written.
    fn written_keys(&self) -> Vec<HeadingKey> {
        let reference = &self.reference;
        let names = reference.names.iter().filter(|_| reference.entity_type.scope() == Scope::Authorities);
        names.map(|name| name_key(name, reference.entity_type)).filter(|key| !key.is_empty()).collect()
    }

    /// The key of each name, with the dates that its partner in another script gives and it leaves out.
    pub(super) fn name_keys(&self) -> Vec<HeadingKey> {
        with_partners_years(&self.written_keys())
    }

    /// The keys that its names give.
    pub(super) fn name_hashes(&self) -> Vec<u64> {
        let written = self.written_keys();
        let mut keys: Vec<u64> = written.iter().chain(&with_partners_years(&written)).map(HeadingKey::folded).collect();
        keys.sort_unstable();
        keys.dedup();
        keys
    }

    /// Every key that an entity or another heading could change this one's link through.
    pub(super) fn keys(&self) -> Vec<u64> {
        let mut keys = self.name_hashes();
        for identifier in identifiers_of(&self.reference) {
            keys.extend([identifier_key(&identifier), number_key(&identifier.value)]);
        }
        keys.extend(self.reference.key.as_deref().map(number_key));
        keys
    }
}
