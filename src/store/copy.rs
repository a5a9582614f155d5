//! Copies a store that is in use, and keeps one that is in use from being replaced.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::sync::Arc;

use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};

use super::Store;
use crate::error::{Error, Result};

/// Every open store holds this file's lock, shared.
const OPEN_LOCK: &str = "open.lock";

impl Store {
    /// Writes the store as it is now to a new file, page for page, so that what has not changed keeps its place.
    pub fn copy_to(self: &Arc<Self>, path: &Path) -> Result<()> {
        let (session, mut copy) = (self.read()?, Connection::open(path)?);
        copy.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")?;
        if Backup::new(session.connection()?, &mut copy)?.step(-1)? != StepResult::Done {
            return Err(Error::Busy);
        }
        drop(session);
        // A damaged store must not take the place of the good backups that could mend it.
        match copy.query_row("PRAGMA quick_check(1)", [], |row| row.get::<_, String>(0))? {
            verdict if verdict == "ok" => Ok(()),
            verdict => Err(Error::Damaged(verdict.replace('\n', " "))),
        }
    }
}

/// Opens a file that exists only to be locked.
pub fn lock_file(path: &Path) -> Result<File> {
    // Another user may have made it, and reading is enough to lock it.
    File::open(path).or_else(|_| File::create(path)).map_err(|error| Error::at_path("write", path, error))
}

/// Takes a lock unless someone holds it. It lasts until the file is dropped.
pub fn lock_if_free(path: &Path) -> Result<Option<File>> {
    let file = lock_file(path)?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) => Err(Error::at_path("lock", path, error)),
    }
}

pub(super) fn mark_in_use(folder: &Path) -> Result<File> {
    let file = lock_file(&folder.join(OPEN_LOCK))?;
    file.lock_shared()?;
    Ok(file)
}

/// Keeps everyone from opening the store in `folder`; None if someone has it open.
pub fn claim_unused(folder: &Path) -> Result<Option<File>> {
    lock_if_free(&folder.join(OPEN_LOCK))
}
