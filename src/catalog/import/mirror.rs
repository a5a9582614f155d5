//! Loads entities that another Isnad has already given their ids.

use super::load::Loader;
use super::prepare::{Item, Prepared, prepare_all};
use super::{ImportObserver, ImportReport, check_source, store_item};
use crate::catalog::Catalog;
use crate::catalog::link::Update;
use crate::error::Result;
use crate::formats::mirror::{self, Mirrored};
use crate::formats::{Event, Fault, Location};
use crate::model::Id;
use crate::store::{EntityRow, Identity, Session, State};

/// What an entity is called in the catalogue that it comes from.
struct Naming {
    id: Id,
    source: String,
    key: String,
}

impl Catalog {
    /// Loads entities from `repository`, and returns once they are searchable. They keep their ids and sources, unless
    /// `source` gives them all one source here, and ids to go with it.
    pub fn import_mirrored(
        &self,
        entities: Vec<(Mirrored, Location)>,
        repository: &str,
        source: Option<&str>,
        observer: &dyn ImportObserver,
    ) -> Result<ImportReport> {
        let (mut namings, mut events) = (Vec::new(), Vec::new());
        for (Mirrored { id, source: own_source, key, mut original }, location) in entities {
            mirror::note_repository(&mut original, repository);
            namings.push(Naming { id, source: source.map_or(own_source, str::to_owned), key });
            events.push(Event::Record(original, location));
        }
        let mut session = self.store.session()?;
        let (mut items, mut events) = (Vec::new(), events.into_iter());
        for run in namings.chunk_by(|left, right| left.source == right.source) {
            let source = run.first().map(|naming| naming.source.as_str());
            items.extend(prepare_all(&mut session, events.by_ref().take(run.len()).collect(), source)?);
        }

        let (mut update, mut loader) = (Update::begin(&mut session)?, Loader::default());
        for (item, naming) in items.into_iter().zip(namings) {
            let Item::Record(mut record, location) = item else {
                store_item(&mut update, &mut loader, item, observer)?;
                continue;
            };
            let mut row = match source {
                Some(source) => update.session.entity_for(&Identity::new(&[source, &naming.id.to_string()]))?,
                None => update.session.entity_at(naming.id, &record.identity)?,
            };
            let is_ours = source.is_none() && is_described_here(update.session, &row, &record, repository)?;
            if record.content.is_none() {
                if is_ours {
                    loader.report.read += 1;
                    loader.report.unchanged += 1;
                    continue;
                }
                record.source.clone_from(&row.source);
            } else if let Some(cause) = objection(&naming, is_ours) {
                store_item(&mut update, &mut loader, Item::Other(Event::Rejected(location, cause)), observer)?;
                continue;
            } else {
                row.key = naming.key;
            }
            // An entity may change while it is being harvested, so one that comes twice is no cause for a warning.
            loader.seen.clear();
            loader.load_into(&mut update, row, &mut record)?;
            loader.report.warnings += record.warnings.len() as u64;
            record.warnings.iter().for_each(|warning| observer.warned(&location, warning));
        }
        update.commit()?;
        drop(session);
        self.make_searchable(&|done, total| observer.indexed(done, total))?;
        Ok(loader.report)
    }
}

/// Whether the row holds a record that did not come from the repository. Two catalogues that both have a source
/// called `local` give their records of one number the same id.
fn is_described_here(session: &Session, row: &EntityRow, arriving: &Prepared, repository: &str) -> Result<bool> {
    Ok(match session.original(row.no)? {
        Some(held) => !mirror::is_copied_from(&held, repository) && held.bytes != arriving.original.bytes,
        None => row.state == State::Described,
    })
}

fn objection(naming: &Naming, is_ours: bool) -> Option<Fault> {
    let Naming { source, key, .. } = naming;
    let taken = || format!("the source {source} already has another record {key}; harvest under a --source of its own");
    check_source(source).err().map(|error| error.to_string()).or_else(|| is_ours.then(taken)).map(Fault::new)
}
