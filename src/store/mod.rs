//! SQLite holds the truth: source records, cataloguers' decisions, links and the change log.

mod copy;
mod decisions;
mod entities;
mod feed;
mod headings;
mod log;
mod originals;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags, OptionalExtension, Params, Row};

pub use copy::{claim_unused, lock_file, lock_if_free};
pub use decisions::{Decision, DecisionKind};
pub use entities::{EntityKey, EntityNo, EntityRow, Identity, KeyRank, State};
pub use feed::Window;
pub use headings::{HeadingNo, HeadingRow, Outcome};
pub use log::{Changes, Position, now};
pub use originals::{Packed, Packer, RecordKind};

use crate::error::{Error, Result};

/// The store's file within a data folder.
pub const STORE_FILE: &str = "catalogue.sqlite";
const APPLICATION_ID: u32 = u32::from_be_bytes(*b"Isnd");
/// The step from each format to the next; the first makes format 1 out of nothing.
const MIGRATIONS: [&str; 1] = [include_str!("schema.sql")];
pub const FORMAT: u32 = MIGRATIONS.len() as u32;
const IDLE_CONNECTIONS: usize = 8;
const WRITE_PATIENCE: Duration = Duration::from_secs(120);

/// The store of one data folder. Any number of processes may have it open.
pub struct Store {
    path: PathBuf,
    idle: Mutex<Vec<Connection>>,
    dictionaries: originals::Dictionaries,
    /// Last, so that it is let go after the connections.
    _in_use: File,
}

impl Store {
    /// Opens the store in `folder`, bringing an older format up to date.
    pub fn open(folder: &Path, create: bool) -> Result<Arc<Self>> {
        let path = folder.join(STORE_FILE);
        if !path.exists() {
            if !create {
                return Err(Error::NoCatalogue(folder.to_owned()));
            }
            std::fs::create_dir_all(folder).map_err(|error| Error::at_path("create", folder, error))?;
        }
        let in_use = copy::mark_in_use(folder)?;
        // SQLite takes an empty file for a new database, but a new one has not yet been indexed.
        if folder.join("index.lock").exists() && path.metadata().is_ok_and(|file| file.len() == 0) {
            return Err(Error::Damaged(format!("{} is empty", path.display())));
        }
        let store = Arc::new(Self { path, idle: Mutex::default(), dictionaries: Default::default(), _in_use: in_use });
        if store.read()?.format()? < FORMAT {
            store.migrate()?;
        }
        Ok(store)
    }

    fn migrate(self: &Arc<Self>) -> Result<()> {
        let mut session = self.session()?;
        {
            // Changing the journal mode does not wait for locks, so two new processes take turns.
            let _turn = self.turnstile()?;
            // Larger pages than the usual waste less room between records, and make shallower trees.
            session.execute_batch("PRAGMA page_size = 16384; PRAGMA journal_mode = WAL")?;
        }
        session.begin_write()?;
        for step in MIGRATIONS.iter().skip(session.format()? as usize) {
            session.execute_batch(step)?;
        }
        session.execute_batch(&format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}"))?;
        session.commit()
    }

    /// A view of the store as it is now, which later commits do not change.
    pub fn read(self: &Arc<Self>) -> Result<Session> {
        let session = self.begin_read()?;
        session.optional("SELECT 1 FROM sqlite_schema LIMIT 1", [], |_| Ok(()))?;
        Ok(session)
    }

    /// Like [`Self::read`], with the last commit that the view has.
    pub fn read_with_position(self: &Arc<Self>) -> Result<(Session, Position)> {
        let session = self.begin_read()?;
        let position = session.position()?;
        Ok((session, position))
    }

    /// The view is fixed by the first thing that is read from it.
    fn begin_read(self: &Arc<Self>) -> Result<Session> {
        let session = self.session()?;
        session.execute("BEGIN", [])?;
        Ok(session)
    }

    /// A connection outside any transaction.
    pub fn session(self: &Arc<Self>) -> Result<Session> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let connection = idle.map_or_else(|| self.connect(), Ok)?;
        Ok(Session { connection: Some(connection), store: Arc::clone(self), has_written: false })
    }

    fn connect(&self) -> Result<Connection> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(&self.path, flags)?;
        connection.busy_timeout(WRITE_PATIENCE)?;
        connection.set_prepared_statement_cache_capacity(64);
        connection.execute_batch(
            "PRAGMA synchronous = FULL; PRAGMA mmap_size = 1099511627776; PRAGMA journal_size_limit = 16777216",
        )?;
        Ok(connection)
    }

    /// Held while waiting for SQLite's lock, so that a long import cannot take that lock back between its batches.
    fn turnstile(&self) -> Result<File> {
        let file = lock_file(&self.path.with_file_name("write.lock"))?;
        file.lock()?;
        Ok(file)
    }
}

/// A connection to the store. Dropping it undoes what was not committed.
pub struct Session {
    connection: Option<Connection>,
    store: Arc<Store>,
    has_written: bool,
}

impl Session {
    /// Waits for its turn to write.
    pub fn begin_write(&mut self) -> Result<()> {
        let _turn = self.store.turnstile()?;
        self.has_written = true;
        self.execute_batch("PRAGMA cache_size = -262144; BEGIN IMMEDIATE")
    }

    /// Returns once the changes are on disk.
    pub fn commit(&self) -> Result<()> {
        self.execute_batch("COMMIT")
    }

    /// Gives back the space of the write-ahead log, unless someone is reading.
    pub fn compact_log(&self) -> Result<()> {
        self.connection()?.busy_timeout(Duration::from_millis(200))?;
        let outcome = self.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        self.connection()?.busy_timeout(WRITE_PATIENCE)?;
        outcome
    }

    fn format(&self) -> Result<u32> {
        let number = |sql: &str| self.optional(sql, [], |row| row.get::<_, u32>(0)).map(Option::unwrap_or_default);
        let (application, found) = (number("PRAGMA application_id")?, number("PRAGMA user_version")?);
        if application != APPLICATION_ID && number("SELECT count(*) FROM sqlite_schema")? > 0 {
            return Err(Error::Damaged(format!("{} is another program's database", self.store.path.display())));
        }
        if found > FORMAT {
            return Err(Error::NewerFormat { found, known: FORMAT });
        }
        Ok(found)
    }

    pub fn setting(&self, name: &str) -> Result<Option<String>> {
        self.optional("SELECT value FROM settings WHERE name = ?", [name], |row| row.get(0))
    }

    pub fn set_setting(&self, name: &str, value: &str) -> Result<()> {
        self.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", [name, value])
    }

    /// What SQLite finds wrong with its own file.
    pub fn integrity_faults(&self) -> Result<Vec<String>> {
        let lines: Vec<String> = self.all("PRAGMA integrity_check", [], |row| row.get(0))?;
        Ok(lines.into_iter().filter(|line| line != "ok").collect())
    }

    /// Forgets all that is derived, to make it again.
    pub fn clear_derived(&self) -> Result<()> {
        self.execute_batch(
            "DELETE FROM entity_keys; DELETE FROM headings; DELETE FROM heading_keys;
             UPDATE entities SET cites = x'', keys = x''",
        )
    }

    fn connection(&self) -> Result<&Connection> {
        self.connection.as_ref().ok_or(Error::Store(rusqlite::Error::InvalidQuery))
    }

    fn execute_batch(&self, sql: &str) -> Result<()> {
        Ok(self.connection()?.execute_batch(sql)?)
    }

    fn execute(&self, sql: &str, params: impl Params) -> Result<()> {
        self.connection()?.prepare_cached(sql)?.execute(params)?;
        Ok(())
    }

    /// Runs an insert and gives the new row's number.
    fn insert(&self, sql: &str, params: impl Params) -> Result<u32> {
        self.execute(sql, params)?;
        let number = self.connection()?.last_insert_rowid();
        u32::try_from(number).map_err(|_| Error::Input("the catalogue is full: it holds 4 billion entries".into()))
    }

    fn optional<T>(
        &self,
        sql: &str,
        params: impl Params,
        map: fn(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.connection()?.prepare_cached(sql)?.query_row(params, map).optional()?)
    }

    fn all<T>(&self, sql: &str, params: impl Params, map: fn(&Row<'_>) -> rusqlite::Result<T>) -> Result<Vec<T>> {
        Ok(self.connection()?.prepare_cached(sql)?.query_map(params, map)?.collect::<rusqlite::Result<_>>()?)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // Even a writer's is kept: closing the last removes the log's files, and a full disk would then stop reads too.
        let Some(connection) = self.connection.take() else { return };
        let run = |sql| connection.execute_batch(sql).is_ok();
        let is_clean = (connection.is_autocommit()
            || connection.prepare_cached("ROLLBACK").and_then(|mut it| it.execute([])).is_ok())
            && (!self.has_written || run("PRAGMA cache_size = -2000; PRAGMA shrink_memory"));
        let mut idle = self.store.idle.lock().unwrap_or_else(PoisonError::into_inner);
        if is_clean && idle.len() < IDLE_CONNECTIONS {
            idle.push(connection);
        }
    }
}

/// SQLite's integers are signed; hashes keep their bits.
fn hash_column(row: &Row<'_>, column: usize) -> rusqlite::Result<u64> {
    row.get::<_, i64>(column).map(i64::cast_unsigned)
}
