//! Tells whether any process has committed to the index, which it does by replacing one file.

use std::fs::{File, Metadata};
use std::io::Read;
use std::path::Path;

/// That file as it was last seen.
#[derive(Default)]
pub struct MetaFile {
    content: Option<Vec<u8>>,
    /// Held open, so that no later file can have its number.
    known: Option<(File, Stamp)>,
}

type Stamp = (u64, u64, u64, std::time::SystemTime);

#[cfg(unix)]
fn stamp(file: Metadata) -> Option<Stamp> {
    use std::os::unix::fs::MetadataExt;
    Some((file.dev(), file.ino(), file.len(), file.modified().ok()?))
}

#[cfg(not(unix))]
fn stamp(_: Metadata) -> Option<Stamp> {
    None
}

impl MetaFile {
    /// Whether it differs from the last time. No clock or watcher can miss a change this way.
    pub fn has_changed(&mut self, path: &Path) -> bool {
        if self.known.as_ref().is_some_and(|(_, known)| path.metadata().ok().and_then(stamp) == Some(*known)) {
            return false;
        }
        let (mut file, mut content) = (File::open(path).ok(), Vec::new());
        let seen = file.as_ref().and_then(|file| stamp(file.metadata().ok()?));
        let content = file.as_mut().and_then(|file| file.read_to_end(&mut content).ok()).map(|_| content);
        self.known = file.zip(seen).filter(|_| content.is_some());
        std::mem::replace(&mut self.content, content) != self.content
    }
}
