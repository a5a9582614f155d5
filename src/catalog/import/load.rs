//! Stores one prepared record: as new, as a replacement, as a deletion, or not at all.

use foldhash::HashMap;
use roaring::RoaringBitmap;

use super::ImportReport;
use super::prepare::{Prepared, prepare};
use crate::catalog::link::{Update, harvest_key, plainly_different};
use crate::error::{Error, Result};
use crate::formats::{self, Original, Syntax};
use crate::model::Entity;
use crate::store::{EntityNo, EntityRow, Packer, Session};
use crate::text::HeadingKey;

/// The digest of an entity that has no original.
const ABSENT: u64 = 0;

/// What one import has done so far.
#[derive(Default)]
pub struct Loader {
    /// The sources that records have gone into.
    sources: Vec<String>,
    pub report: ImportReport,
    /// The entities that the input has named.
    pub seen: RoaringBitmap,
    added: RoaringBitmap,
    /// The digest, and commit of last change, that replaced entities had before the import.
    replaced: HashMap<EntityNo, (u64, Option<i64>)>,
    changed_in_batch: RoaringBitmap,
}

fn mapped(original: &Original) -> Option<Entity> {
    formats::decode(original).ok().map(|decoded| decoded.entity)
}

impl Loader {
    pub fn start_batch(&mut self) {
        self.changed_in_batch.clear();
    }

    /// Stores a record, and adds to its warnings.
    pub fn load(&mut self, update: &mut Update<'_>, record: &mut Prepared) -> Result<()> {
        if record.original.syntax == Syntax::Deletion {
            update.store_keys()?;
        }
        let row = self.row_for(update.session, record)?;
        self.load_into(update, row, record)
    }

    /// Like [`Self::load`], for a record whose row is known.
    pub fn load_into(&mut self, update: &mut Update<'_>, mut row: EntityRow, record: &mut Prepared) -> Result<()> {
        self.report.read += 1;
        if !self.sources.contains(&record.source) {
            self.sources.push(record.source.clone());
        }
        let digest = if record.content.is_some() { record.digest } else { ABSENT };
        let is_repeat = row.is_saved() && self.seen.contains(row.no);
        if is_repeat {
            record
                .warnings
                .push(format!("the key {} comes more than once; the last record with it is kept", record.key));
        }
        if digest == row.digest {
            self.report.unchanged += 1;
            self.seen.extend(row.is_saved().then_some(row.no));
            return Ok(());
        }
        let now = (row.digest, row.seq);
        let before = match (is_repeat, self.added.contains(row.no)) {
            (true, true) => (ABSENT, None),
            (true, false) => self.replaced.get(&row.no).copied().unwrap_or(now),
            (false, _) => now,
        };
        if is_repeat {
            // The earlier record no longer counts as what it did.
            *self.report.count_for(before.0, row.digest) -= 1;
            self.report.unchanged += 1;
        }
        *self.report.count_for(before.0, digest) += 1;
        // A change undone before anyone could see it leaves the datestamp as it was.
        let is_undone = before.0 == digest && self.changed_in_batch.contains(row.no);
        row.seq = if is_undone { before.1 } else { Some(update.seq) };
        (row.digest, row.source) = (digest, record.source.clone());
        if row.key.is_empty() {
            row.key.clone_from(&record.key);
        }
        self.save(update, &mut row, record)?;

        self.seen.insert(row.no);
        if before.0 == ABSENT {
            self.added.insert(row.no);
        } else if self.replaced.insert(row.no, before).is_none() {
            self.changed_in_batch.insert(row.no);
        }
        Ok(())
    }

    /// Deletes what the source no longer holds.
    pub fn drop_unlisted(&mut self, update: &mut Update<'_>, mut row: EntityRow) -> Result<()> {
        if self.sources.contains(&row.source) && row.digest != ABSENT && !self.seen.contains(row.no) {
            (row.digest, row.seq) = (ABSENT, Some(update.seq));
            update.session.remove_original(row.no)?;
            update.describe_from_store(&mut row)?;
            self.report.read += 1;
            self.report.deleted += 1;
        }
        Ok(())
    }

    fn save(&self, update: &mut Update<'_>, row: &mut EntityRow, record: &mut Prepared) -> Result<()> {
        let derived = record.content.take();
        let packed = match (&derived, record.packed.take()) {
            (Some(_), None) => Some(Packer::default().pack(&record.original, None)?),
            (_, packed) => packed,
        };
        if row.edited {
            record
                .warnings
                .push(format!("a cataloguer has edited or deleted {}; the record is kept behind that version", row.id));
            update.session.save_entity(row)?;
        } else {
            update.describe(row, derived)?;
        }
        match packed {
            Some(packed) => update.session.save_original(row.no, &packed),
            None => update.session.remove_original(row.no),
        }
    }

    /// The row that a record belongs in. Records that are plainly different keep apart under one key.
    fn row_for(&self, session: &Session, record: &mut Prepared) -> Result<EntityRow> {
        if let Some(identifier) = record.harvested_as.as_deref().filter(|_| record.original.syntax == Syntax::Deletion)
            && let Some(&(no, _)) = session.entities_with_key(harvest_key(&record.source, identifier))?.first()
            && let Some(row) = session.entity(no)?
        {
            return Ok(row);
        }
        let row = session.entity_for(&record.identity)?;
        if row.digest == record.digest || !row.is_saved() {
            return Ok(row);
        }
        let stored = session.original(row.no)?;
        if let Some(whole) = stored.as_ref().and_then(|stored| formats::supplemented(stored, &record.original)) {
            *record = prepare(whole, Some(&record.source))?.map_err(|fault| Error::Input(fault.to_string()))?;
            return Ok(row);
        }
        let Some(arriving) = mapped(&record.original) else { return Ok(row) };
        let heading = HeadingKey::as_written(arriving.heading().map_or("", |name| name.proper()), None);
        let twin = session.entity_for(&record.identity.with(&format!("{:x}", heading.folded())))?;
        if twin.digest != ABSENT {
            return Ok(twin);
        }
        let other = stored.as_ref().and_then(mapped).filter(|stored| plainly_different(stored, &arriving));
        let Some(other) = other.filter(|_| record.content.is_some()) else { return Ok(row) };
        let (key, label) = (&record.key, other.label(None));
        if self.seen.contains(row.no) {
            record
                .warnings
                .push(format!("the key {key} also belongs to a different record, \"{label}\"; both are kept"));
            return Ok(twin);
        }
        record.warnings.push(format!(
            "it replaces a very different record with the key {key}, \"{label}\"; if they come from two catalogues, \
             import each under its own --source"
        ));
        Ok(row)
    }
}

impl ImportReport {
    /// The count that a change from one digest to another belongs to.
    fn count_for(&mut self, before: u64, after: u64) -> &mut u64 {
        match (before, after) {
            _ if before == after => &mut self.unchanged,
            (ABSENT, _) => &mut self.added,
            (_, ABSENT) => &mut self.deleted,
            _ => &mut self.updated,
        }
    }
}
