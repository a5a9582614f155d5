//! What an import or a rebuild shows while it runs.

use indicatif::{ProgressBar, ProgressStyle};

use super::output;
use crate::catalog::import::ImportObserver;
use crate::formats::Location;

/// Reports on standard error, with a progress bar if that is a terminal.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(total_bytes: Option<u64>) -> Self {
        let template =
            if total_bytes.is_some() { "{prefix} {wide_bar} {percent}% {msg}" } else { "{prefix} {spinner} {msg}" };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(total_bytes.unwrap_or_default()).with_finish(indicatif::ProgressFinish::AndClear);
        Self(bar.with_style(style).with_prefix("Reading"))
    }
}

impl ImportObserver for Progress {
    fn rejected(&self, location: &Location, cause: &str) {
        self.0.suspend(|| output::note(&format!("rejected: {location}: {cause}")));
    }

    fn warned(&self, location: &Location, message: &str) {
        self.0.suspend(|| output::note(&format!("warning: {location}: {message}")));
    }

    fn read(&self, bytes: u64, records: u64) {
        self.0.set_position(bytes);
        self.0.set_message(output::counted(records, "record"));
    }

    fn indexed(&self, done: u64, total: u64) {
        self.0.set_prefix("Indexing");
        self.0.set_length(total);
        self.0.set_position(done);
    }
}
