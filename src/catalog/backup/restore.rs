//! Makes a backup the catalogue of a data folder.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::fetch::{AtHand, fetch};
use super::manifest::time_stamp;
use super::{Scratch, Storage, create_folder, sync_folder};
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::index::INDEX_FOLDER;
use crate::store::{STORE_FILE, claim_unused};

#[derive(Clone, Debug, Default)]
pub struct RestoreOptions {
    /// With none, the newest.
    pub backup: Option<String>,
    /// Set aside the catalogue that the folder holds.
    pub replace: bool,
}

#[derive(Debug, Serialize)]
pub struct RestoreReport {
    pub backup: String,
    pub bytes: u64,
    /// Where the catalogue that was replaced is now.
    pub replaced: Option<PathBuf>,
}

/// Changes nothing in `folder` until the whole backup has arrived, passed its checksums and been opened.
pub fn restore(storage: &Storage, folder: &Path, options: RestoreOptions) -> Result<RestoreReport> {
    let manifest = storage.manifest(&options.backup.map_or_else(|| storage.newest(), Ok)?)?;
    let _alone = claim(folder)?;
    if folder.join(STORE_FILE).exists() && !options.replace {
        return Err(Error::Input(format!(
            "{} already holds a catalogue; name another folder with --data, or add --replace to set that one aside",
            folder.display()
        )));
    }
    let scratch = Scratch::new(folder.join("restore.tmp"))?;
    fetch(storage, &manifest, &scratch.0, &AtHand::default())?;
    Catalog::open(&scratch.0)?.make_searchable(&|_, _| {})?;
    let replaced = set_aside(folder)?;
    move_all(&parts_in(&scratch.0), &scratch.0, folder)?;
    Ok(RestoreReport { bytes: manifest.bytes(), backup: manifest.name, replaced })
}

fn claim(folder: &Path) -> Result<File> {
    create_folder(folder)?;
    claim_unused(folder)?.ok_or_else(|| {
        Error::Input(format!("the catalogue in {} is in use; stop its server and imports first", folder.display()))
    })
}

/// The parts of a catalogue that a folder holds. The store is last, since it is what makes the folder a catalogue.
fn parts_in(folder: &Path) -> Vec<String> {
    let parts = [INDEX_FOLDER.to_owned(), format!("{STORE_FILE}-shm"), format!("{STORE_FILE}-wal"), STORE_FILE.into()];
    parts.into_iter().filter(|part| folder.join(part).exists()).collect()
}

fn set_aside(folder: &Path) -> Result<Option<PathBuf>> {
    let mut parts = parts_in(folder);
    if parts.is_empty() {
        return Ok(None);
    }
    let aside = tempfile::Builder::new().prefix(&format!("replaced-{}-", time_stamp())).tempdir_in(folder)?.keep();
    parts.reverse();
    move_all(&parts, folder, &aside)?;
    Ok(Some(aside))
}

fn move_all(parts: &[String], from: &Path, to: &Path) -> Result<()> {
    for part in parts {
        fs::rename(from.join(part), to.join(part)).map_err(|error| Error::at_path("move", &from.join(part), error))?;
    }
    sync_folder(to);
    Ok(())
}
