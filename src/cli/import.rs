//! `isnad import`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use clap::builder::BoolishValueParser;
use indicatif::{ProgressBar, ProgressStyle};

use super::options::Data;
use super::{SOME_REJECTED, output};
use crate::catalog::Catalog;
use crate::catalog::import::{ImportObserver, ImportOptions, ImportReport, check_source};
use crate::error::{Error, Result};
use crate::formats::{self, Input, Location, ReadOptions};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    /// Whose records these are: the same key in two sources is two records [default: local]
    #[arg(long, value_name = "NAME", env = "ISNAD_SOURCE")]
    source: Option<String>,
    /// The format, where detection is wrong
    #[arg(long, env = "ISNAD_FORMAT")]
    format: Option<String>,
    /// The character encoding, where detection is wrong
    #[arg(long, env = "ISNAD_ENCODING")]
    encoding: Option<String>,
    /// The input is a full export: delete the source's other records
    #[arg(long, env = "ISNAD_REPLACE_SOURCE", value_parser = BoolishValueParser::new())]
    replace_source: bool,
    /// Print the summary as JSON
    #[arg(long, env = "ISNAD_JSON", value_parser = BoolishValueParser::new())]
    json: bool,
    /// Files, folders, gzip, tar and zip archives, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let input = |path: PathBuf| match path.to_str() {
        Some("-") => Ok(Input::Stdin),
        _ => std::fs::metadata(&path)
            .map(|_| Input::Path(path.clone()))
            .map_err(|error| Error::at_path("read", &path, error)),
    };
    let inputs = arguments.paths.into_iter().map(input).collect::<Result<Vec<_>>>()?;
    let read = ReadOptions { format: arguments.format, encoding: arguments.encoding };
    arguments.source.as_deref().map(check_source).transpose()?;
    // With no input, reading only checks its options.
    formats::read(&[], &read, &mut |_| std::ops::ControlFlow::Continue(()))
        .map_err(|fault| Error::invalid("option", fault.to_string()))?;
    let options = ImportOptions { source: arguments.source, read, replace_source: arguments.replace_source };

    let catalog = Catalog::open_or_create(&arguments.data.folder)?;
    let report = catalog.import(&inputs, &options, &Terminal::new(formats::total_bytes(&inputs)))?;
    conclude(&report, arguments.json)
}

/// Prints an import's summary, and gives its exit status.
pub fn conclude(report: &ImportReport, as_json: bool) -> Result<ExitCode> {
    output::print(report, as_json, |report| {
        let ImportReport { read, added, updated, unchanged, deleted, rejected, warnings, .. } = *report;
        let (read, warnings) = (output::counted(read, "record"), output::counted(warnings, "warning"));
        vec![format!(
            "Read {read}: {added} added, {updated} updated, {unchanged} unchanged, {deleted} deleted, {rejected} rejected; {warnings}."
        )]
    })?;
    if let Some(why) = &report.not_replaced {
        return Err(Error::Input(why.clone()));
    }
    Ok(match report.rejected {
        0 => ExitCode::SUCCESS,
        _ if report.has_failed() => ExitCode::FAILURE,
        _ => ExitCode::from(SOME_REJECTED),
    })
}

/// Reports on standard error, with a progress bar if that is a terminal.
pub struct Terminal(ProgressBar);

impl Terminal {
    pub fn new(total_bytes: Option<u64>) -> Self {
        let template =
            if total_bytes.is_some() { "{prefix} {wide_bar} {percent}% {msg}" } else { "{prefix} {spinner} {msg}" };
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(total_bytes.unwrap_or_default()).with_finish(indicatif::ProgressFinish::AndClear);
        Self(bar.with_style(style).with_prefix("Reading"))
    }
}

impl ImportObserver for Terminal {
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
