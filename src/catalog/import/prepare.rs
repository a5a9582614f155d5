//! The part of an import that needs no transaction, and so runs on all cores: mapping, hashing and compressing.

use foldhash::HashMap;
use rayon::prelude::*;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::{DEFAULT_SOURCE, check_source};
use crate::catalog::link::Derived;
use crate::error::Result;
use crate::formats::{self, Event, Fault, Location, Original};
use crate::model::Entity;
use crate::store::{Identity, Packed, Packer, RecordKind, Session};

/// Fewer records than this teach a dictionary too little.
const FEWEST_SAMPLES: usize = 400;
const PER_TASK: usize = 64;

/// A record that is ready to be stored.
pub struct Prepared {
    pub identity: Identity,
    pub source: String,
    pub key: String,
    pub digest: u64,
    /// None for a deletion.
    pub content: Option<Derived>,
    pub packed: Option<Packed>,
    /// What it shares a dictionary with.
    kind: RecordKind,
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

pub fn prepare(original: Original, source: Option<&str>) -> Result<Result<Prepared, Fault>> {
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
    let exported_from = decoded.source.as_deref().filter(|source| check_source(source).is_ok());
    let source = source.or(exported_from).unwrap_or(DEFAULT_SOURCE);
    let harvested_as = decoded.harvested_as.as_deref();
    Ok(Ok(Prepared {
        identity: identity_of(entity, source, &key),
        content: (!decoded.deleted).then(|| Derived::of(entity, source, original.syntax.is_marc(), harvested_as)),
        packed: None,
        kind: RecordKind::new(original.syntax, entity.scope()),
        source: source.to_owned(),
        key,
        digest,
        original,
        harvested_as: decoded.harvested_as,
        warnings: decoded.warnings,
    }))
}

/// Prepares a chunk of events, keeping their order.
pub fn prepare_all(session: &mut Session, events: Vec<Event>, source: Option<&str>) -> Result<Vec<Item>> {
    let prepare_one = |event| match event {
        Event::Record(original, location) => Ok(match prepare(original, source)? {
            Ok(prepared) => Item::Record(Box::new(prepared), location),
            Err(fault) => Item::Other(Event::Rejected(location, fault)),
        }),
        other => Ok(Item::Other(other)),
    };
    let mut items: Vec<Item> = events.into_par_iter().with_min_len(PER_TASK).map(prepare_one).collect::<Result<_>>()?;
    let mut by_kind: HashMap<RecordKind, Vec<&mut Prepared>> = HashMap::default();
    for item in &mut items {
        if let Item::Record(record, _) = item
            && record.content.is_some()
        {
            by_kind.entry(record.kind).or_default().push(record);
        }
    }
    by_kind.into_iter().try_for_each(|(kind, records)| pack(session, kind, records))?;
    Ok(items)
}

/// Compresses records of one kind, first making its dictionary if it has none and they are enough to learn from.
fn pack(session: &mut Session, kind: RecordKind, records: Vec<&mut Prepared>) -> Result<()> {
    if records.len() >= FEWEST_SAMPLES && session.dictionary(kind)?.is_none() {
        session.train_dictionary(kind, records.iter().map(|record| &record.original))?;
    }
    let dictionary = session.dictionary(kind)?;
    records.into_par_iter().with_min_len(PER_TASK).try_for_each_init(Packer::default, |packer, record| {
        record.packed = Some(packer.pack(&record.original, dictionary.as_deref())?);
        Ok(())
    })
}
