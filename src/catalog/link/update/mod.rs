//! One transaction of changes, which relinks what they touch before it commits.

mod headings;

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use roaring::RoaringBitmap;

use super::cluster::Neighbourhood;
use super::keys::{entity_keys, harvest_key};
use super::{Heading, citations};
use crate::catalog::description::own_description;
use crate::error::Result;
use crate::model::{Entity, EntityType};
use crate::store::{Changes, DecisionKind, EntityKey, EntityNo, EntityRow, HeadingNo, KeyRank, Session, State};

/// What linking needs of a description. It can be worked out on any thread.
#[derive(Clone, Debug, Default)]
pub struct Derived {
    entity_type: EntityType,
    private: bool,
    headings: Vec<String>,
    keys: Vec<EntityKey>,
}

impl Derived {
    pub fn of(entity: &Entity, source: &str, controlled: bool, harvested_as: Option<&str>) -> Self {
        let headings =
            citations(entity).into_iter().map(|citation| citation.heading(entity, source, controlled).to_text());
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
    heading_numbers: HashMap<String, HeadingNo>,
    changes_of_use: BTreeMap<HeadingNo, i64>,
    changed_keys: BTreeSet<u64>,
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
        session.begin_write()?;
        Ok(Self {
            seq: session.position()?.seq + 1,
            has_decisions: session.has_decisions()?,
            session,
            changes: Changes::default(),
            heading_numbers: HashMap::default(),
            changes_of_use: BTreeMap::new(),
            changed_keys: BTreeSet::new(),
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
        let cites = derived.headings.into_iter().map(|text| self.heading_number(text)).collect::<Result<Vec<_>>>()?;
        for (headings, step) in [(&row.cites, -1), (&cites, 1)] {
            headings.iter().for_each(|&heading| *self.changes_of_use.entry(heading).or_default() += step);
        }
        let old_keys = std::mem::replace(&mut row.keys, derived.keys);
        (row.cites, row.entity_type, row.private) = (cites, derived.entity_type, derived.private);
        self.session.save_entity(row)?;
        self.changes.entities.extend([row.no, row.shown_as()]);

        if old_keys != row.keys || was != (row.state, row.entity_type, row.private) {
            old_keys.iter().try_for_each(|&key| self.session.remove_entity_key(row.no, key))?;
            row.keys.iter().try_for_each(|&key| self.session.add_entity_key(row.no, key))?;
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
    pub fn commit(mut self) -> Result<()> {
        self.cluster()?;
        self.count_uses()?;
        for key in std::mem::take(&mut self.changed_keys) {
            self.to_resolve.extend(self.session.headings_with_key(key)?);
        }
        self.resolve()?;
        self.retire()?;
        self.cluster()?;
        let _stamping = self.session.hold_clock()?;
        if !self.changes.is_empty() {
            self.session.log(self.seq, &self.changes)?;
        }
        self.session.commit()
    }

    fn heading_number(&mut self, text: String) -> Result<HeadingNo> {
        if let Some(&no) = self.heading_numbers.get(&text) {
            return Ok(no);
        }
        let no = self.session.intern_heading(&text)?;
        self.heading_numbers.insert(text, no);
        Ok(no)
    }

    fn apply_settlements(&self, record: EntityNo, headings: &mut [String]) -> Result<()> {
        let decisions = self.session.decisions_about(record)?;
        for decision in
            decisions.iter().filter(|d| d.in_force && d.kind == DecisionKind::Settle && d.object == Some(record))
        {
            for text in headings.iter_mut() {
                let mut heading = Heading::from_text(text);
                if decision.heading == Some(heading.wording()) {
                    heading.settled_as = self.session.entity(decision.subject)?.map(|row| row.id);
                    *text = heading.to_text();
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
