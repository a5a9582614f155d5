//! What can go wrong in a catalogue.

use std::path::PathBuf;

/// A failure, worded for the person who has to act on it.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// A request that cannot be answered as it stands.
    #[error("{parameter}: {message}")]
    Invalid { parameter: String, message: String },
    #[error("there is no entity with the id {0}")]
    NotFound(String),
    #[error("the entity {0} was deleted")]
    Gone(String),
    /// The entity is now shown under the id given.
    #[error("the entity is now {0}")]
    Moved(String),
    /// A change that the state of the catalogue rules out.
    #[error("{0}")]
    Conflict(String),
    #[error("the entity has changed since that version was read; get it again, and repeat the change on the new one")]
    Changed,
    /// Input that could not be read at all.
    #[error("{0}")]
    Input(String),
    #[error("{} holds no catalogue; make one with `isnad import`, or name its folder with --data", .0.display())]
    NoCatalogue(PathBuf),
    #[error(
        "the catalogue has format {found}, and this version reads formats up to {known}; \
         use the newer Isnad that wrote it, or restore a backup made by this version"
    )]
    NewerFormat { found: u32, known: u32 },
    #[error("the store is damaged ({0}); restore a backup with `isnad restore --replace`, which keeps the old files")]
    Damaged(String),
    #[error("the disk is full or refuses writes; what was committed before is intact. Free some space and try again")]
    DiskFull,
    #[error("another process is writing to the catalogue; try again when it has finished")]
    Busy,
    #[error("the search took longer than the time limit; use fewer or more specific words")]
    TimedOut,
    #[error("the store failed: {0}")]
    Store(rusqlite::Error),
    #[error("the index failed: {0}. If this persists, run `isnad reindex`")]
    Index(String),
    #[error("{0}")]
    Io(std::io::Error),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub fn invalid(parameter: impl Into<String>, message: impl Into<String>) -> Self {
        Self::Invalid { parameter: parameter.into(), message: message.into() }
    }

    /// An I/O error that says what it was doing, and to which file.
    pub fn at_path(action: &str, path: &std::path::Path, error: std::io::Error) -> Self {
        std::io::Error::new(error.kind(), format!("cannot {action} {}: {error}", path.display())).into()
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => Self::DiskFull,
            _ => Self::Io(error),
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::{DatabaseBusy, DatabaseCorrupt, DiskFull, NotADatabase};
        use rusqlite::ffi::{SQLITE_IOERR_SHMOPEN, SQLITE_IOERR_SHMSIZE, SQLITE_IOERR_WRITE};
        // How SQLite reports a quota, a limit on file size, or no room for the files beside the store.
        let was_refused = matches!(
            error.sqlite_error().map(|error| error.extended_code.get()),
            Some(SQLITE_IOERR_WRITE | SQLITE_IOERR_SHMOPEN | SQLITE_IOERR_SHMSIZE)
        );
        match error.sqlite_error_code() {
            code if code == Some(DiskFull) || was_refused => Self::DiskFull,
            Some(DatabaseBusy) => Self::Busy,
            Some(DatabaseCorrupt | NotADatabase) => Self::Damaged(error.to_string()),
            _ => Self::Store(error),
        }
    }
}
