//! Pages on their way into the catalogue. Each import ends by indexing, so several go in at once.

use std::time::{Duration, Instant};

use super::reply::Reply;
use super::{Harvest, client};
use crate::catalog::Catalog;
use crate::catalog::import::{ImportObserver, ImportOptions, ImportReport};
use crate::error::Result;
use crate::formats::mirror::{self, Mirrored};
use crate::formats::xml::Element;
use crate::formats::{Fault, Input, Location, ReadOptions};
use crate::model::Id;

const BATCH_BYTES: usize = 32 << 20;
/// About the most fetching that is lost when a harvest is killed.
const BATCH_TIME: Duration = Duration::from_secs(30);

pub struct Batch<'a> {
    catalog: &'a Catalog,
    harvest: &'a Harvest,
    observer: &'a dyn ImportObserver,
    /// The records are in the format that one Isnad gives another.
    is_mirror: bool,
    pages: Vec<(String, Reply)>,
    pages_seen: u64,
    started: Instant,
    /// Of all the pages loaded so far.
    pub report: ImportReport,
}

impl<'a> Batch<'a> {
    pub fn new(catalog: &'a Catalog, harvest: &'a Harvest, observer: &'a dyn ImportObserver, is_mirror: bool) -> Self {
        let (pages, report) = Default::default();
        Self { catalog, harvest, observer, is_mirror, pages, pages_seen: 0, started: Instant::now(), report }
    }

    pub fn add(&mut self, page: Reply) {
        self.pages_seen += 1;
        self.pages.push((format!("{}, page {}", client::name_of(&self.harvest.url), self.pages_seen), page));
    }

    pub fn is_full(&self) -> bool {
        let bytes: usize = self.pages.iter().map(|(_, page)| page.bytes.len()).sum();
        bytes >= BATCH_BYTES || self.started.elapsed() >= BATCH_TIME
    }

    /// Imports the pages held, and says whether all could be read to their end.
    ///
    /// If the import fails they are still held, so that no later call can succeed without them.
    pub fn load(&mut self) -> Result<bool> {
        let done = match self.is_mirror {
            _ if self.pages.is_empty() => return Ok(true),
            true => self.load_mirrored()?,
            false => self.load_records()?,
        };
        self.pages.clear();
        let all = &mut self.report;
        all.read += done.read;
        all.added += done.added;
        all.updated += done.updated;
        all.unchanged += done.unchanged;
        all.deleted += done.deleted;
        all.rejected += done.rejected;
        all.warnings += done.warnings;
        all.unreadable += done.unreadable;
        self.started = Instant::now();
        Ok(done.unreadable == 0)
    }

    fn load_records(&self) -> Result<ImportReport> {
        let inputs: Vec<Input> =
            self.pages.iter().map(|(name, page)| Input::Bytes(name.clone(), page.bytes.clone())).collect();
        let host = || self.harvest.url.host_str().unwrap_or_default().to_owned();
        let source = self.harvest.source.clone().unwrap_or_else(host);
        let read = ReadOptions { format: Some("xml".into()), encoding: None };
        self.catalog.import(
            &inputs,
            &ImportOptions { source: Some(source), read, replace_source: false },
            self.observer,
        )
    }

    fn load_mirrored(&self) -> Result<ImportReport> {
        let (mut entities, mut rejected) = (Vec::new(), 0);
        for (name, page) in &self.pages {
            for (number, record) in (1..).zip(page.elements("record")) {
                let location = Location { file: name.as_str().into(), record: Some(number), ..Location::default() };
                match record.ok_or_else(|| Fault::new("the XML is not well formed")).and_then(|it| mirrored(&it)) {
                    Ok(entity) => entities.push((entity, location)),
                    Err(fault) => {
                        self.observer.rejected(&location, &fault.to_string());
                        rejected += 1;
                    }
                }
            }
        }
        let (repository, source) = (client::name_of(&self.harvest.url), self.harvest.source.as_deref());
        let report = self.catalog.import_mirrored(entities, &repository, source, self.observer)?;
        Ok(ImportReport { read: report.read + rejected, rejected: report.rejected + rejected, ..report })
    }
}

fn mirrored(record: &Element<'_>) -> Result<Mirrored, Fault> {
    if let Some(header) = record.child("header").filter(|header| header.value("status") == Some("deleted")) {
        let id = header.child_text("identifier").and_then(|identifier| Id::parse(identifier.rsplit(':').next()?));
        return id.map(Mirrored::deletion).ok_or_else(|| Fault::new("the deleted identifier does not end in an id"));
    }
    let entity = record.child("metadata").and_then(|metadata| metadata.child("entity"));
    mirror::read(entity.ok_or_else(|| Fault::new("the record holds no <entity>"))?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::harvest::{Since, base_url};

    struct Silent;

    impl ImportObserver for Silent {
        fn rejected(&self, _: &Location, _: &str) {}
        fn warned(&self, _: &Location, _: &str) {}
    }

    #[test]
    fn pages_whose_import_failed_are_never_taken_for_loaded() {
        let folder = tempfile::tempdir().unwrap();
        let catalog = Catalog::open_or_create(folder.path()).unwrap();
        let harvest = Harvest {
            url: base_url("https://catalogue.example.org/oai").unwrap(),
            metadata_prefix: None,
            set: None,
            // An import refuses this name.
            source: Some(String::new()),
            since: Since::Beginning,
            timeout: Duration::ZERO,
            retries: 0,
        };
        let mut batch = Batch::new(&catalog, &harvest, &Silent, false);
        batch.add(Reply::read(b"<OAI-PMH><ListRecords/></OAI-PMH>".to_vec()).unwrap());
        assert!(batch.load().is_err());
        assert!(batch.load().is_err());
    }
}
