//! One transaction of changes, which relinks what they touch before it commits.

mod headings;

use std::collections::BTreeMap;

use foldhash::HashMap;
use roaring::RoaringBitmap;
use xxhash_rust::xxh3::xxh3_128;

use super::cluster::Neighbourhood;
use super::keys::{entity_keys, harvest_key};
use super::{Heading, citations};
use crate::catalog::description::own_description;
use crate::error::Result;
use crate::model::{Entity, EntityType};
use crate::recent::Recent;
use crate::store::{
    Changes, DecisionKind, EntityKey, EntityNo, EntityRow, HeadingNo, KeyRank, Position, Session, State,
};

/// With those of the generation before, some 20 MB.
const REMEMBERED_HEADINGS: usize = 400_000;

/// A heading as the store keeps it.
#[derive(Clone, Debug)]
struct HeadingText {
    text: String,
    /// Long enough to stand for the text.
    digest: [u8; 16],
}

impl HeadingText {
    fn of(heading: &Heading) -> Self {
        let text = heading.to_text();
        Self { digest: xxh3_128(text.as_bytes()).to_ne_bytes(), text }
    }
}

/// The numbers of the headings that a writer has met, for its next transaction.
pub struct KnownHeadings {
    numbers: Recent<[u8; 16], HeadingNo>,
    /// They hold until someone else commits: relinking numbers the headings anew.
    position: Position,
}

impl Default for KnownHeadings {
    fn default() -> Self {
        Self { numbers: Recent::new(REMEMBERED_HEADINGS), position: Position::default() }
    }
}

/// What linking needs of a description. It can be worked out on any thread.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    entity_type: EntityType,
    private: bool,
    headings: Vec<HeadingText>,
    keys: Vec<EntityKey>,
}

impl Derived {
    pub fn of(entity: &Entity, source: &str, controlled: bool, harvested_as: Option<&str>) -> Self {
        let headings = citations(entity)
            .into_iter()
            .map(|citation| HeadingText::of(&citation.heading(entity, source, controlled)));
        // Nothing links to a suppressed entity, or merges with it: either would show that it exists.
        let mut keys = if entity.private { Vec::new() } else { entity_keys(entity) };
        keys.extend(harvested_as.map(|id| EntityKey {
            key: harvest_key(source, id),
            rank: KeyRank::Identifier,
            exact: 0,
        }));
        Self { entity_type: entity.entity_type, private: entity.private, headings: headings.collect(), keys }
    }
}

/// Changes to the store that are committed together. Dropping it undoes them.
pub struct Update<'a> {
    pub session: &'a Session,
    /// The number that the commit will have.
    pub seq: i64,
    changes: Changes,
    has_decisions: bool,
    known: KnownHeadings,
    changes_of_use: HashMap<HeadingNo, i32>,
    /// Keys that are yet to be stored: in order, they touch each page of their table once.
    new_keys: Vec<(EntityKey, EntityNo)>,
    changed_keys: Vec<u64>,
    to_resolve: RoaringBitmap,
    to_cluster: RoaringBitmap,
    /// Entities that gained or lost a heading, each with where the last one lost went.
    cited_differently: BTreeMap<EntityNo, Option<EntityNo>>,
    /// After [`Self::start_afresh`], the key of each provisional authority's most used heading.
    former_headings: HashMap<EntityNo, u64>,
}

impl<'a> Update<'a> {
    /// Waits for its turn to write.
    pub fn begin(session: &'a mut Session) -> Result<Self> {
        Self::resume(session, KnownHeadings::default())
    }

    /// Like [`Self::begin`], with what [`Self::commit_and_keep`] gave.
    pub fn resume(session: &'a mut Session, known: KnownHeadings) -> Result<Self> {
        session.begin_write()?;
        let position = session.position()?;
        Ok(Self {
            seq: position.seq + 1,
            has_decisions: session.has_decisions()?,
            session,
            changes: Changes::default(),
            known: if known.position == position { known } else { KnownHeadings::default() },
            changes_of_use: HashMap::default(),
            new_keys: Vec::new(),
            changed_keys: Vec::new(),
            to_resolve: RoaringBitmap::new(),
            to_cluster: RoaringBitmap::new(),
            cited_differently: BTreeMap::new(),
            former_headings: HashMap::default(),
        })
    }

    /// Saves `row` with a new description, or with none as deleted.
    pub fn describe(&mut self, row: &mut EntityRow, derived: Option<Derived>) -> Result<()> {
        let was = (row.state, row.entity_type, row.private);
        let is_new = !row.is_saved();
        row.state = if derived.is_some() { State::Described } else { State::Deleted };
        let mut derived =
            derived.unwrap_or(Derived { entity_type: row.entity_type, private: row.private, ..Derived::default() });
        if self.has_decisions && !is_new {
            self.apply_settlements(row.no, &mut derived.headings)?;
        }
        let cites = derived.headings.iter().map(|text| self.heading_number(text)).collect::<Result<Vec<_>>>()?;
        for (headings, step) in [(&row.cites, -1), (&cites, 1)] {
            headings.iter().for_each(|&heading| *self.changes_of_use.entry(heading).or_default() += step);
        }
        let old_keys = std::mem::replace(&mut row.keys, derived.keys);
        (row.cites, row.entity_type, row.private) = (cites, derived.entity_type, derived.private);
        self.session.save_entity(row)?;
        self.changes.entities.extend([row.no, row.shown_as()]);

        if old_keys != row.keys || was != (row.state, row.entity_type, row.private) {
            if !old_keys.is_empty() {
                self.store_keys()?;
                old_keys.iter().try_for_each(|&key| self.session.remove_entity_key(row.no, key))?;
            }
            self.new_keys.extend(row.keys.iter().map(|&key| (key, row.no)));
            self.changed_keys.extend(old_keys.iter().chain(&row.keys).map(|key| key.key));
            if !is_new {
                self.changes.targets.insert(row.shown_as());
                self.to_resolve.extend(self.session.headings_of(row.no)?.iter().map(|heading| heading.no));
            }
            if !is_new || row.keys.iter().any(|key| key.rank == KeyRank::Strong) {
                self.to_cluster.insert(row.no);
            }
        }
        Ok(())
    }

    /// Saves `row` as its stored original or edit now describes it.
    pub fn describe_from_store(&mut self, row: &mut EntityRow) -> Result<()> {
        let own = own_description(self.session, row)?;
        let derived =
            own.map(|own| Derived::of(&own.entity, &row.source, own.is_controlled(), own.harvested_as.as_deref()));
        self.describe(row, derived)
    }

    /// Takes account of a decision just saved about these entities.
    pub fn reconsider(&mut self, entities: impl IntoIterator<Item = EntityNo>) {
        self.has_decisions = true;
        for entity in entities {
            self.to_cluster.insert(entity);
            self.changes.entities.insert(entity);
        }
    }

    /// Takes account of a decision just saved about a heading, in all the forms that it is cited in.
    pub fn reconsider_heading(&mut self, heading: &Heading) {
        self.changed_keys.extend(heading.keys());
    }

    /// Links what has changed, and makes it all durable.
    pub fn commit(self) -> Result<()> {
        self.commit_and_keep().map(drop)
    }

    /// Like [`Self::commit`], for a writer that will [`Self::resume`].
    pub fn commit_and_keep(mut self) -> Result<KnownHeadings> {
        self.store_keys()?;
        self.cluster()?;
        self.count_uses()?;
        let mut keys = std::mem::take(&mut self.changed_keys);
        keys.sort_unstable();
        keys.dedup();
        for key in keys {
            self.to_resolve.extend(self.session.headings_with_key(key)?);
        }
        self.resolve()?;
        self.retire()?;
        self.cluster()?;
        let _stamping = self.session.hold_clock()?;
        if !self.changes.is_empty() {
            self.session.log(self.seq, &self.changes)?;
        }
        self.known.position = self.session.position()?;
        self.session.commit()?;
        Ok(self.known)
    }

    /// Makes the entities described so far findable by their keys.
    pub fn store_keys(&mut self) -> Result<()> {
        self.new_keys.sort_unstable_by_key(|(key, _)| key.key.cast_signed());
        self.new_keys.drain(..).try_for_each(|(key, no)| self.session.add_entity_key(no, key))
    }

    fn heading_number(&mut self, heading: &HeadingText) -> Result<HeadingNo> {
        if let Some(no) = self.known.numbers.read(&heading.digest, |_, no| *no) {
            return Ok(no);
        }
        let no = self.session.intern_heading(&heading.text)?;
        self.known.numbers.insert(heading.digest, no);
        Ok(no)
    }

    fn apply_settlements(&self, record: EntityNo, headings: &mut [HeadingText]) -> Result<()> {
        let decisions = self.session.decisions_about(record)?;
        for decision in
            decisions.iter().filter(|d| d.in_force && d.kind == DecisionKind::Settle && d.object == Some(record))
        {
            for text in headings.iter_mut() {
                let mut heading = Heading::from_text(&text.text);
                if decision.heading == Some(heading.wording()) {
                    heading.settled_as = self.session.entity(decision.subject)?.map(|row| row.id);
                    *text = HeadingText::of(&heading);
                }
            }
        }
        Ok(())
    }

    fn cluster(&mut self) -> Result<()> {
        while let Some(start) = self.to_cluster.min() {
            self.to_cluster.remove(start);
            let neighbourhood = Neighbourhood::around(self.session, start, self.has_decisions)?;
            let heads = neighbourhood.heads(self.session)?;
            for (no, mut row) in neighbourhood.rows {
                self.to_cluster.remove(no);
                let (before, after) = (row.shown_as(), heads.get(&no).copied().unwrap_or(no));
                if before != after {
                    row.head = (after != no).then_some(after);
                    self.session.save_entity(&mut row)?;
                    self.changes.entities.extend([no, before, after]);
                    self.changes.targets.extend([before, after]);
                    self.changed_keys.extend(row.keys.iter().map(|key| key.key));
                }
            }
        }
        Ok(())
    }
}
