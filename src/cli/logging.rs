//! The server's log. A thread of its own writes it, so that a slow terminal or a full pipe never holds up a request.

use std::io::{self, IsTerminal, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use clap::{Args, ValueEnum};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

/// Bytes that may wait to be written. Lines beyond them are dropped, and counted.
const BACKLOG: usize = 4 << 20;
/// Lets lines gather, so that a busy server makes few writes.
const PAUSE: Duration = Duration::from_millis(20);
const LAST_WAIT: Duration = Duration::from_secs(1);

#[derive(Args)]
pub struct Logging {
    /// What to log: off, error, warn, or info for every request
    #[arg(long, value_name = "LEVEL", env = "ISNAD_LOG", default_value = "info")]
    log: LevelFilter,
    /// How to write the log on standard error
    #[arg(long, value_name = "FORMAT", env = "ISNAD_LOG_FORMAT", default_value = "text")]
    log_format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
}

impl Logging {
    pub fn start(&self) {
        // Other crates log their routine work at the same level.
        let targets = Targets::new().with_target("isnad", self.log).with_default(self.log.min(LevelFilter::WARN));
        let lines = tracing_subscriber::fmt::layer().with_writer(|| Queue).with_target(false);
        let lines = match self.log_format {
            Format::Text => lines.with_ansi(io::stderr().is_terminal()).boxed(),
            Format::Json => lines.json().flatten_event(true).boxed(),
        };
        if tracing_subscriber::registry().with(targets).with(lines).try_init().is_ok() {
            std::thread::spawn(write_out);
        }
    }
}

struct Pending {
    lines: Vec<u8>,
    dropped: u64,
    is_writing: bool,
}

static PENDING: Mutex<Pending> = Mutex::new(Pending { lines: Vec::new(), dropped: 0, is_writing: false });
static CHANGED: Condvar = Condvar::new();

fn pending() -> MutexGuard<'static, Pending> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes one whole line at each write.
struct Queue;

impl Write for Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut pending = pending();
        if pending.lines.is_empty() {
            CHANGED.notify_all();
        }
        if pending.lines.len() < BACKLOG {
            pending.lines.extend_from_slice(line);
        } else {
            pending.dropped += 1;
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_out() {
    while let Ok(mut taken) = CHANGED.wait_while(pending(), |pending| pending.lines.is_empty()) {
        let (lines, dropped) = (std::mem::take(&mut taken.lines), std::mem::take(&mut taken.dropped));
        taken.is_writing = true;
        drop(taken);
        let _ = io::stderr().write_all(&lines);
        if dropped > 0 {
            tracing::warn!(dropped, "the log was not read fast enough, and lines were dropped");
        }
        pending().is_writing = false;
        CHANGED.notify_all();
        std::thread::sleep(PAUSE);
    }
}

/// Gives the last lines a moment to be written.
pub fn finish() {
    drop(CHANGED.wait_timeout_while(pending(), LAST_WAIT, |pending| pending.is_writing || !pending.lines.is_empty()));
}
