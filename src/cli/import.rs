//! `isnad import`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use clap::builder::BoolishValueParser;

use super::SOME_REJECTED;
use super::options::Data;
use super::output::{Printer, counted};
use super::progress::Progress;
use crate::catalog::Catalog;
use crate::catalog::import::{ImportOptions, ImportReport, check_source};
use crate::error::{Error, Result};
use crate::formats::{self, Input, ReadOptions};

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
    #[command(flatten)]
    printer: Printer,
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
    check_reading("--format", &ReadOptions { format: read.format.clone(), encoding: None })?;
    check_reading("--encoding", &read)?;
    let options = ImportOptions { source: arguments.source, read, replace_source: arguments.replace_source };

    let catalog = Catalog::open_or_create(&arguments.data.folder)?;
    let report = catalog.import(&inputs, &options, &Progress::new(formats::total_bytes(&inputs)))?;
    conclude(&report, arguments.printer)
}

/// With no input, reading only checks its options.
fn check_reading(option: &str, read: &ReadOptions) -> Result<()> {
    let checked = formats::read(&[], read, &mut |_| std::ops::ControlFlow::Continue(()));
    checked.map(drop).map_err(|fault| Error::invalid(option, fault.to_string()))
}

/// Prints an import's summary, and gives its exit status.
pub fn conclude(report: &ImportReport, printer: Printer) -> Result<ExitCode> {
    printer.print(report, |report| {
        let ImportReport { read, added, updated, unchanged, deleted, rejected, warnings, .. } = *report;
        let (read, warnings) = (counted(read, "record"), counted(warnings, "warning"));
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
