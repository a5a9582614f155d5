//! Checks that the store is whole and that the index says what the store does.

use foldhash::HashMap;
use roaring::RoaringBitmap;
use serde::Serialize;

use super::Catalog;
use super::description::own_description;
use super::document::Documents;
use super::import::digest_of;
use super::indexing::{stale_entities, usable_checkpoint};
use super::link::citations;
use crate::error::{Error, Result};
use crate::index::{Audience, Query};
use crate::store::{EntityRow, HeadingNo, Session, State};

const MOST_LISTED: usize = 50;
const STEP: u32 = 1000;

/// What a check found.
#[derive(Debug, Default, Serialize)]
pub struct Verification {
    /// How many entities were checked.
    pub entities: u64,
    /// Faults of the store, which a backup mends.
    pub store: Faults,
    /// Faults of what is derived, which `reindex` mends.
    pub index: Faults,
}

#[derive(Debug, Default, Serialize)]
pub struct Faults {
    pub count: u64,
    /// The first fifty.
    pub listed: Vec<String>,
}

impl Faults {
    fn add(&mut self, fault: String) {
        self.count += 1;
        self.listed.extend((self.listed.len() < MOST_LISTED).then_some(fault));
    }
}

impl Catalog {
    /// Reads everything. An index that is merely behind, as after a crash, is first brought up to date.
    pub fn verify(&self) -> Result<Verification> {
        let mut found = Verification::default();
        self.store.read()?.integrity_faults()?.into_iter().for_each(|fault| found.store.add(fault));
        self.index
            .damaged_files()?
            .into_iter()
            .for_each(|file| found.index.add(format!("the index file {file} is damaged")));
        if found.store.count == 0 {
            check_store(&self.store.read()?, &mut found)?;
        }
        if found.store.count + found.index.count == 0 {
            self.make_searchable(&|_, _| {})?;
            self.check_index(&mut found.index)?;
        }
        Ok(found)
    }

    fn check_index(&self, faults: &mut Faults) -> Result<()> {
        let (snapshot, session) = (self.index.snapshot(), self.store.read()?);
        let Some(checkpoint) = usable_checkpoint(&session, &snapshot)? else { return Ok(()) };
        // Another process may have written since the index was brought up to date.
        let newer = stale_entities(&snapshot, session.changes_after(checkpoint.seq)?)?;
        let mut indexed = RoaringBitmap::new();
        for no in snapshot.search(&Query::Everything, Audience { scope: None, private: true }, None)?.entities() {
            if !indexed.insert(no) {
                faults.add(format!("entry {no} is in the index twice"));
            }
        }
        let mut documents = Documents::new(&session);
        for no in (1..=session.highest_entity()?.max(indexed.max().unwrap_or(0))).filter(|&no| !newer.contains(no)) {
            let fault = match (documents.make(no)?, indexed.contains(no)) {
                (Some(_), false) => "is missing from the index",
                (None, true) => "is in the index, and should not be",
                (Some(document), true) if !snapshot.agrees_with(&document)? => {
                    "is indexed under other names or links than it has"
                }
                _ => continue,
            };
            faults.add(format!(
                "{} {fault}",
                session.entity(no)?.map_or(format!("entry {no}"), |row| row.id.to_string())
            ));
        }
        Ok(())
    }
}

fn check_store(session: &Session, found: &mut Verification) -> Result<()> {
    let mut uses: HashMap<HeadingNo, u32> = HashMap::default();
    session.for_each_entity(|row| {
        found.entities += u64::from(row.state.exists());
        row.cites.iter().for_each(|&heading| *uses.entry(heading).or_default() += 1);
        match check_entity(session, &row) {
            Ok(None) => {}
            Ok(Some(fault)) => found.index.add(format!("{} {fault}", row.id)),
            Err(Error::Damaged(what)) => found.store.add(format!("{}: {what}", row.id)),
            Err(error) => return Err(error),
        }
        Ok(())
    })?;
    let mut last = 0;
    while let rows = session.headings_after(last, STEP)?
        && let Some(end) = rows.last()
    {
        last = end.no;
        for row in rows {
            let target = row.outcome.target().map(|no| session.entity(no)).transpose()?;
            if uses.remove(&row.no) != Some(row.uses)
                || target.is_some_and(|target| target.is_none_or(|target| !target.state.exists()))
            {
                found.index.add(format!("heading {} is miscounted, or links to something that is gone", row.no));
            }
        }
    }
    uses.into_keys().for_each(|heading| found.index.add(format!("heading {heading} is cited and not listed")));
    Ok(())
}

/// Damage is an error; a fault in what is derived is described.
fn check_entity(session: &Session, row: &EntityRow) -> Result<Option<&'static str>> {
    if session.original(row.no)?.as_ref().map_or(0, digest_of) != row.digest {
        return Err(Error::Damaged("its original is not the one that was imported".into()));
    }
    Ok(match (row.state, own_description(session, row)?) {
        (State::Described, None) => return Err(Error::Damaged("it has lost its description".into())),
        (State::Described, Some(own)) if citations(&own.entity).len() != row.cites.len() => {
            Some("has other headings than are linked")
        }
        (State::Provisional, _) if session.uses_of(row.no)? == 0 => Some("is provisional, and nothing cites it"),
        _ => None,
    })
}
