//! A local copy of the newest backup. Each backup becomes a generation: a data folder of its own.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::fetch::{AtHand, fetch};
use super::manifest::{Manifest, serial};
use super::{Storage, create_folder, names_in, sync_folder};
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::store::{claim_unused, lock_if_free};

const FOLDER: &str = "replica";
/// The manifest of the generation that is served.
const CURRENT: &str = "current.json";
/// Where a generation is put together. Nothing opens it there, so a failed attempt can be taken up again.
const ARRIVING: &str = "arriving-";

pub struct Replica {
    storage: Storage,
    folder: PathBuf,
    current: Option<Manifest>,
    /// The newest backup known to hold just what `current` does.
    same_as: Option<String>,
    _alone: File,
}

impl Replica {
    /// Gives the generation that was last served, without asking the storage; if there is none, the newest backup.
    pub fn open(storage: Storage, data_folder: &Path) -> Result<(Self, Arc<Catalog>)> {
        let folder = data_folder.join(FOLDER);
        create_folder(&folder)?;
        let taken =
            || Error::Input(format!("another replica uses {}; give each its own --data", data_folder.display()));
        let alone = lock_if_free(&folder.join("replica.lock"))?.ok_or_else(taken)?;
        let mut replica = Self { storage, folder, current: None, same_as: None, _alone: alone };
        let catalog = match replica.reopen() {
            Some(catalog) => catalog,
            None => replica.take(replica.storage.manifest(&replica.storage.newest()?)?)?,
        };
        Ok((replica, catalog))
    }

    fn reopen(&mut self) -> Option<Arc<Catalog>> {
        let json = fs::read(self.folder.join(CURRENT)).ok()?;
        let name = serde_json::from_slice::<Manifest>(&json).ok()?.name;
        let opened =
            Manifest::parse(&name, &json).and_then(|manifest| Ok((manifest, Catalog::open(&self.folder.join(&name))?)));
        let (manifest, catalog) =
            opened.inspect_err(|error| tracing::warn!("fetching the replica anew: {error}")).ok()?;
        (self.current, self.same_as) = (Some(manifest), Some(name));
        Some(catalog)
    }

    /// The newest backup, ready to be searched, if it differs from the last that was given.
    pub fn update(&mut self) -> Result<Option<Arc<Catalog>>> {
        self.remove_all_but(|name| name.starts_with(ARRIVING))?;
        let newest = self.storage.newest()?;
        if self.same_as.as_ref() == Some(&newest) {
            return Ok(None);
        }
        let manifest = self.storage.manifest(&newest)?;
        if self.current.as_ref().is_some_and(|current| current.files == manifest.files) {
            self.same_as = Some(newest);
            return Ok(None);
        }
        self.take(manifest).map(Some)
    }

    fn take(&mut self, manifest: Manifest) -> Result<Arc<Catalog>> {
        let arriving = format!("{ARRIVING}{}", manifest.name);
        self.remove_all_but(|name| name == arriving)?;
        let at_hand = self.current.as_ref().map(|current| AtHand::in_folder(&self.folder.join(&current.name), current));
        let (arriving, generation) = (self.folder.join(arriving), self.folder.join(&manifest.name));
        let received_bytes = fetch(&self.storage, &manifest, &arriving, &at_hand.unwrap_or_default())?;
        fs::rename(&arriving, &generation).map_err(|error| Error::at_path("create", &generation, error))?;
        let catalog = Catalog::open(&generation)?;
        catalog.make_searchable(&|_, _| {})?;
        self.record(&manifest)?;
        tracing::info!(backup = manifest.name, bytes = manifest.bytes(), received_bytes, "the replica took a backup");
        (self.same_as, self.current) = (Some(manifest.name.clone()), Some(manifest));
        Ok(catalog)
    }

    fn record(&self, manifest: &Manifest) -> Result<()> {
        let draft = self.folder.join("current.tmp");
        let mut file = File::create(&draft)?;
        file.write_all(&manifest.to_json()?)?;
        file.sync_all()?;
        fs::rename(draft, self.folder.join(CURRENT))?;
        sync_folder(&self.folder);
        Ok(())
    }

    /// Removes generations, except the current one, those that a request still reads, and those to be kept.
    fn remove_all_but(&self, keep: impl Fn(&str) -> bool) -> Result<()> {
        for name in names_in(&self.folder)? {
            let (folder, is_generation) =
                (self.folder.join(&name), serial(name.trim_start_matches(ARRIVING)).is_some());
            let is_current = self.current.as_ref().is_some_and(|current| current.name == name);
            if is_generation && !is_current && !keep(&name) && claim_unused(&folder)?.is_some() {
                fs::remove_dir_all(&folder).map_err(|error| Error::at_path("remove", &folder, error))?;
            }
        }
        Ok(())
    }
}
