//! What one backup consists of. It is written last, so a backup exists whole or not at all.

use serde::{Deserialize, Serialize};

use super::Storage;
use super::chunks::{CHUNK_BYTES, is_checksum};
use crate::error::{Error, Result};
use crate::index::INDEX_FOLDER;
use crate::store::{self, STORE_FILE};

const FOLDER: &str = "backups";
/// Of manifests and chunks.
const FORMAT: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    format: u32,
    /// A serial number, so that no clock decides which is newest, then the time: `000012-20261220T031500Z`.
    pub name: String,
    store_format: u32,
    pub files: Vec<Entry>,
}

/// One file of the data folder.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    pub path: String,
    pub bytes: u64,
    pub chunks: Vec<String>,
}

impl Entry {
    /// A manifest comes from elsewhere, and must not be able to name a file outside the catalogue.
    fn is_sound(&self) -> bool {
        let in_index = self.path.strip_prefix(INDEX_FOLDER).and_then(|rest| rest.strip_prefix('/'));
        (self.path == STORE_FILE || in_index.is_some_and(is_plain_name))
            && self.bytes.div_ceil(CHUNK_BYTES) == self.chunks.len() as u64
            && self.chunks.iter().all(|chunk| is_checksum(chunk))
    }
}

pub fn is_plain_name(name: &str) -> bool {
    !name.trim_matches('.').is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c))
}

/// The serial number in a backup's name.
pub fn serial(name: &str) -> Option<u64> {
    name.split_once('-').filter(|_| is_plain_name(name))?.0.parse().ok()
}

/// The present moment, as it goes in a file's name.
pub fn time_stamp() -> String {
    jiff::Timestamp::now().strftime("%Y%m%dT%H%M%SZ").to_string()
}

impl Manifest {
    /// The backup that follows the one called `last`.
    pub fn after(last: Option<&str>, files: Vec<Entry>) -> Self {
        let number = last.and_then(serial).unwrap_or_default().saturating_add(1);
        Self { format: FORMAT, name: format!("{number:06}-{}", time_stamp()), store_format: store::FORMAT, files }
    }

    /// Reads the manifest of the backup called `name`.
    pub fn parse(name: &str, json: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Format {
            format: u32,
        }
        let newer = || Error::Input(format!("the backup {name} was made by a newer Isnad; use that version"));
        if serde_json::from_slice::<Format>(json).is_ok_and(|found| found.format > FORMAT) {
            return Err(newer());
        }
        let is_sound = |manifest: &Self| {
            manifest.name == name
                && manifest.files.iter().any(|entry| entry.path == STORE_FILE)
                && manifest.files.iter().all(Entry::is_sound)
        };
        match serde_json::from_slice(json).ok().filter(is_sound) {
            Some(manifest) if manifest.store_format > store::FORMAT => Err(newer()),
            Some(manifest) => Ok(manifest),
            None => Err(damaged(name, "its manifest cannot be read")),
        }
    }

    pub fn to_json(&self) -> Result<Vec<u8>> {
        Ok(serde_json::to_vec(self).map_err(std::io::Error::from)?)
    }

    /// The size of the catalogue that it holds.
    pub fn bytes(&self) -> u64 {
        self.files.iter().map(|entry| entry.bytes).sum()
    }
}

pub fn damaged(name: &str, how: &str) -> Error {
    Error::Input(format!(
        "the backup {name} is damaged: {how}. Make another with `isnad backup --verify`, \
         or choose an earlier one from `isnad restore --list`"
    ))
}

fn object_name(name: &str) -> String {
    format!("{FOLDER}/{name}.json")
}

impl Storage {
    /// The names of its backups, oldest first.
    pub fn backups(&self) -> Result<Vec<String>> {
        let objects = self.list(FOLDER)?;
        let names = objects.iter().filter_map(|object| object.strip_suffix(".json"));
        let mut numbered: Vec<_> = names.filter_map(|name| Some((serial(name)?, name))).collect();
        numbered.sort_unstable();
        Ok(numbered.into_iter().map(|(_, name)| name.to_owned()).collect())
    }

    pub fn newest(&self) -> Result<String> {
        let none = || Error::Input(format!("there is no backup at {}; make one with `isnad backup`", self.location));
        self.backups()?.pop().ok_or_else(none)
    }

    pub(super) fn manifest(&self, name: &str) -> Result<Manifest> {
        let missing = || {
            Error::Input(format!("there is no backup {name} at {}; `isnad restore --list` names them", self.location))
        };
        Manifest::parse(name, &self.get(&object_name(name))?.ok_or_else(missing)?)
    }

    pub(super) fn put_manifest(&self, manifest: &Manifest) -> Result<()> {
        self.put(&object_name(&manifest.name), manifest.to_json()?)
    }

    pub(super) fn delete_manifests(&self, names: &[String]) -> Result<()> {
        self.delete(names.iter().map(|name| object_name(name)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_only_the_files_of_a_catalogue() {
        let accepts = |path: &str| {
            let entry = |path: &str| Entry { path: path.to_owned(), bytes: 0, chunks: Vec::new() };
            let manifest = Manifest::after(None, vec![entry(STORE_FILE), entry(path)]);
            Manifest::parse(&manifest.name, &manifest.to_json().unwrap()).is_ok()
        };
        assert!(["index/meta.json", "index/.managed.json", "index/0af3.12.del"].into_iter().all(accepts));
        for path in ["../x", "/x", "index/..", "index/../../x", "index/", "index/a\\b", "indexes/x", "write.lock"] {
            assert!(!accepts(path), "{path}");
        }
    }
}
