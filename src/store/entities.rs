//! The table of entities, and the keys that references find them by.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rusqlite::{Row, params};
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::{HeadingNo, Session, hash_column};
use crate::error::Result;
use crate::model::{EntityType, Id, Scope};

/// An entity's number within one store. Never published.
pub type EntityNo = u32;

/// Where an entity is in its life. The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Imported, or written by a cataloguer.
    Described = 0,
    Deleted = 1,
    /// An authority made from headings.
    Provisional = 2,
    /// A provisional authority that no heading needs any more.
    Retired = 3,
}

impl State {
    pub fn exists(self) -> bool {
        matches!(self, Self::Described | Self::Provisional)
    }
}

/// What the store knows of an entity, short of its description.
#[derive(Clone, Debug, PartialEq)]
pub struct EntityRow {
    /// 0 until it is saved.
    pub no: EntityNo,
    pub id: Id,
    identity: u64,
    pub state: State,
    pub source: String,
    pub key: String,
    pub entity_type: EntityType,
    pub private: bool,
    /// A cataloguer's version stands in front of the original.
    pub edited: bool,
    /// The entity that this one is shown as, or that took its place.
    pub head: Option<EntityNo>,
    pub digest: u64,
    pub seq: Option<i64>,
    pub cites: Vec<HeadingNo>,
    pub keys: Vec<EntityKey>,
}

impl EntityRow {
    fn unsaved(id: Id, identity: u64) -> Self {
        Self {
            no: 0,
            id,
            identity,
            state: State::Deleted,
            source: String::new(),
            key: String::new(),
            entity_type: EntityType::Thing,
            private: false,
            edited: false,
            head: None,
            digest: 0,
            seq: None,
            cites: Vec::new(),
            keys: Vec::new(),
        }
    }

    /// The number of the entity that readers see: its own, unless it is shown as another.
    pub fn shown_as(&self) -> EntityNo {
        self.head.unwrap_or(self.no)
    }

    /// Whether it has ever been saved.
    pub fn is_saved(&self) -> bool {
        self.no != 0
    }
}

/// What makes an entity the same one in every import. Its id is a hash of this, so the parts never change.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity(String);

impl Identity {
    pub fn new(parts: &[&str]) -> Self {
        Self(parts.join("\0"))
    }

    pub fn with(&self, part: &str) -> Self {
        Self::new(&[&self.0, part])
    }
}

/// One way to find an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct EntityKey {
    pub key: u64,
    pub rank: KeyRank,
    /// For a name, the hash of its exact spelling.
    pub exact: u64,
}

/// What a key is the key of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeyRank {
    /// An identifier that makes all who share it one entity.
    Strong,
    Identifier,
    Preferred,
    Variant,
    /// A name without the dates that the authority gives it.
    Undated,
}

impl KeyRank {
    fn from_number(number: u8) -> Self {
        let ranks = [Self::Strong, Self::Identifier, Self::Preferred, Self::Variant];
        ranks.get(usize::from(number)).copied().unwrap_or(Self::Undated)
    }
}

impl EntityKey {
    const SIZE: usize = 17;

    fn to_bytes(self) -> impl Iterator<Item = u8> {
        self.key.to_le_bytes().into_iter().chain(self.exact.to_le_bytes()).chain([self.rank as u8])
    }

    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (key, rest) = bytes.split_first_chunk()?;
        let (exact, rank) = rest.split_first_chunk()?;
        let rank = KeyRank::from_number(*rank.first()?);
        Some(Self { key: u64::from_le_bytes(*key), exact: u64::from_le_bytes(*exact), rank })
    }
}

fn entity_row(row: &Row<'_>) -> rusqlite::Result<EntityRow> {
    let states = [State::Described, State::Deleted, State::Provisional];
    Ok(EntityRow {
        no: row.get(0)?,
        id: Id::from_bits(hash_column(row, 1)?),
        identity: hash_column(row, 2)?,
        state: states.get(usize::from(row.get::<_, u8>(3)?)).copied().unwrap_or(State::Retired),
        source: row.get(4)?,
        key: row.get(5)?,
        entity_type: EntityType::from_code(row.get_ref(6)?.as_str()?).unwrap_or_default(),
        private: row.get(7)?,
        edited: row.get(8)?,
        head: row.get(9)?,
        digest: hash_column(row, 10)?,
        seq: row.get(11)?,
        cites: row.get_ref(12)?.as_blob()?.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect(),
        keys: row.get_ref(13)?.as_blob()?.chunks(EntityKey::SIZE).filter_map(EntityKey::from_bytes).collect(),
    })
}

impl Session {
    pub fn entity(&self, no: EntityNo) -> Result<Option<EntityRow>> {
        self.optional("SELECT * FROM entities WHERE no = ?", [no], entity_row)
    }

    pub fn entity_by_id(&self, id: Id) -> Result<Option<EntityRow>> {
        self.optional("SELECT * FROM entities WHERE id = ?", [id.bits().cast_signed()], entity_row)
    }

    /// The row of an identity; if it has none yet, an unsaved one with a free id.
    pub fn entity_for(&self, identity: &Identity) -> Result<EntityRow> {
        let mut attempt = 0;
        loop {
            let hash = xxh3_128_with_seed(identity.0.as_bytes(), attempt);
            let (id, identity) = (Id::from_bits(hash as u64), (hash >> 64) as u64);
            match self.entity_by_id(id)? {
                Some(row) if row.identity == identity => return Ok(row),
                Some(_) => attempt += 1,
                None => return Ok(EntityRow::unsaved(id, identity)),
            }
        }
    }

    /// Like [`Self::entity_for`], for an entity that another catalogue has already given its id.
    pub fn entity_at(&self, id: Id, identity: &Identity) -> Result<EntityRow> {
        let unsaved = || EntityRow::unsaved(id, (xxh3_128_with_seed(identity.0.as_bytes(), 0) >> 64) as u64);
        Ok(self.entity_by_id(id)?.unwrap_or_else(unsaved))
    }

    /// Writes a row, giving it a number if it is new.
    pub fn save_entity(&self, row: &mut EntityRow) -> Result<()> {
        let cites: Vec<u8> = row.cites.iter().flat_map(|heading| heading.to_le_bytes()).collect();
        let keys: Vec<u8> = row.keys.iter().flat_map(|key| key.to_bytes()).collect();
        let is_new = !row.is_saved();
        let values = params![
            if is_new { row.id.bits().cast_signed() } else { i64::from(row.no) },
            row.identity.cast_signed(),
            row.state as u8,
            row.source,
            row.key,
            row.entity_type.code(),
            row.private,
            row.edited,
            row.head,
            row.digest.cast_signed(),
            row.seq,
            cites,
            keys,
        ];
        if is_new {
            row.no =
                self.insert("INSERT INTO entities VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values)?;
            return Ok(());
        }
        self.execute(
            "UPDATE entities SET (identity, state, source, key, type, private, edited, head, digest, seq, cites, keys)
             = (?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13) WHERE no = ?1",
            values,
        )
    }

    /// The next rows in order of number.
    pub fn entities_after(&self, no: EntityNo, limit: u32) -> Result<Vec<EntityRow>> {
        self.all("SELECT * FROM entities WHERE no > ? ORDER BY no LIMIT ?", [no, limit], entity_row)
    }

    /// Visits every row in order of number. `visit` may change the row that it is given.
    pub fn for_each_entity(&self, mut visit: impl FnMut(EntityRow) -> Result<()>) -> Result<()> {
        let mut last = 0;
        while let rows = self.entities_after(last, 1000)?
            && let Some(end) = rows.last()
        {
            last = end.no;
            rows.into_iter().try_for_each(&mut visit)?;
        }
        Ok(())
    }

    pub fn highest_entity(&self) -> Result<EntityNo> {
        Ok(self.optional("SELECT max(no) FROM entities", [], |row| row.get(0))?.flatten().unwrap_or_default())
    }

    /// The authorities among these numbers, each with how many times it is cited.
    pub fn authorities_with_uses(&self, numbers: RangeInclusive<EntityNo>) -> Result<Vec<(EntityNo, u32)>> {
        static SQL: LazyLock<String> = LazyLock::new(|| {
            let types = EntityType::all().filter(|entity_type| entity_type.scope() == Scope::Records);
            let records: Vec<&str> = types.map(EntityType::code).collect();
            format!(
                "SELECT no, (SELECT ifnull(sum(uses), 0) FROM headings WHERE target = entities.no) FROM entities
                 WHERE no BETWEEN ? AND ? AND type NOT IN ('{}')",
                records.join("', '")
            )
        });
        self.all(&SQL, [numbers.start(), numbers.end()], |row| row.try_into())
    }

    /// The entities that are shown as `head`, or that it replaced.
    pub fn entities_under(&self, head: EntityNo) -> Result<Vec<EntityRow>> {
        self.all("SELECT * FROM entities WHERE head = ? ORDER BY no", [head], entity_row)
    }

    pub fn add_entity_key(&self, entity: EntityNo, key: EntityKey) -> Result<()> {
        let values = params![key.key.cast_signed(), entity, key.rank as u8, key.exact.cast_signed()];
        self.execute("INSERT OR IGNORE INTO entity_keys VALUES (?, ?, ?, ?)", values)
    }

    pub fn remove_entity_key(&self, entity: EntityNo, key: EntityKey) -> Result<()> {
        let values = params![key.key.cast_signed(), entity, key.rank as u8, key.exact.cast_signed()];
        self.execute("DELETE FROM entity_keys WHERE (key, entity, rank, exact) = (?, ?, ?, ?)", values)
    }

    /// The entities that have a key, up to a number that only a placeholder such as "Unknown" reaches.
    pub fn entities_with_key(&self, key: u64) -> Result<Vec<(EntityNo, EntityKey)>> {
        self.all("SELECT * FROM entity_keys WHERE key = ? LIMIT 500", [key.cast_signed()], |row| {
            let rank = KeyRank::from_number(row.get(2)?);
            Ok((row.get(1)?, EntityKey { key: hash_column(row, 0)?, rank, exact: hash_column(row, 3)? }))
        })
    }
}
