//! The part of an import that needs no transaction, and so runs on all cores: mapping, hashing and compressing.

use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::catalog::link::Derived;
use crate::error::Result;
use crate::formats::{self, Event, Fault, Location, Original, Syntax};
use crate::model::Entity;
use crate::store::{Dictionary, Identity, Packed, Packer, Session};

/// Fewer records than this teach a dictionary too little.
const FEWEST_SAMPLES: usize = 400;

/// A record that is ready to be stored.
pub struct Prepared {
    pub identity: Identity,
    pub key: String,
    pub digest: u64,
    /// None for a deletion.
    pub content: Option<(Derived, Packed)>,
    pub original: Original,
    pub harvested_as: Option<String>,
    pub warnings: Vec<String>,
}

/// An event of reading, with its record prepared.
pub enum Item {
    Record(Box<Prepared>, Location),
    Other(Event),
}

/// What a record is known by: source, scope, agency and key.
pub fn identity_of(entity: &Entity, source: &str, key: &str) -> Identity {
    Identity::new(&[source, entity.scope().code(), entity.agency.as_deref().unwrap_or_default(), key])
}

/// Tells whether a record has changed. It is stored, so the way that it is made never does.
pub fn digest_of(original: &Original) -> u64 {
    xxh3_64_with_seed(&original.bytes, xxh3_64(original.context.as_bytes()) ^ original.syntax as u64)
}

pub fn prepare(
    original: Original,
    source: &str,
    packer: &mut Packer,
    dictionary: Option<&Dictionary>,
) -> Result<Result<Prepared, Fault>> {
    let decoded = match formats::decode(&original) {
        Ok(decoded) => decoded,
        Err(fault) => return Ok(Err(fault)),
    };
    let entity = &decoded.entity;
    let digest = digest_of(&original);
    let key = match (entity.key.as_str(), &decoded.harvested_as) {
        ("", Some(identifier)) => identifier.clone(),
        // From what it says, not its bytes, so that the same record saved another way is the same record.
        ("", None) => format!("{:016x}", xxh3_64(&serde_json::to_vec(entity).map_err(std::io::Error::from)?)),
        (key, _) => key.to_owned(),
    };
    let content = match decoded.deleted {
        true => None,
        false => {
            let derived = Derived::of(entity, source, original.syntax.is_marc(), decoded.harvested_as.as_deref());
            Some((derived, packer.pack(&original, dictionary)?))
        }
    };
    let identity = identity_of(entity, source, &key);
    Ok(Ok(Prepared {
        identity,
        key,
        digest,
        content,
        original,
        harvested_as: decoded.harvested_as,
        warnings: decoded.warnings,
    }))
}

/// Trains the dictionaries that a first chunk of events is rich enough for.
pub fn train_dictionaries(session: &mut Session, events: &[Event]) -> Result<()> {
    let mut by_syntax: HashMap<Syntax, Vec<&Original>> = HashMap::default();
    for event in events {
        if let Event::Record(original, _) = event {
            by_syntax.entry(original.syntax).or_default().push(original);
        }
    }
    for (syntax, samples) in by_syntax.into_iter().filter(|(_, samples)| samples.len() >= FEWEST_SAMPLES) {
        if session.dictionary(syntax)?.is_none() {
            session.train_dictionary(syntax, &samples)?;
        }
    }
    Ok(())
}

/// Prepares a chunk of events, keeping their order.
pub fn prepare_all(session: &Session, events: Vec<Event>, source: &str) -> Result<Vec<Item>> {
    let mut dictionaries: HashMap<Syntax, Option<Arc<Dictionary>>> = HashMap::default();
    for event in &events {
        if let Event::Record(original, _) = event
            && !dictionaries.contains_key(&original.syntax)
        {
            dictionaries.insert(original.syntax, session.dictionary(original.syntax)?);
        }
    }
    let prepare_one = |packer: &mut Packer, event| match event {
        Event::Record(original, location) => {
            let dictionary = dictionaries.get(&original.syntax).and_then(Option::as_deref);
            Ok(match prepare(original, source, packer, dictionary)? {
                Ok(prepared) => Item::Record(Box::new(prepared), location),
                Err(fault) => Item::Other(Event::Rejected(location, fault)),
            })
        }
        other => Ok(Item::Other(other)),
    };
    events.into_par_iter().with_min_len(64).map_init(Packer::default, prepare_one).collect()
}
