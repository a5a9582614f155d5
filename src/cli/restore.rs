//! `isnad restore`

use std::process::ExitCode;

use clap::Args;
use clap::builder::BoolishValueParser;

use super::bucket::Bucket;
use super::options::Data;
use super::output::Printer;
use crate::catalog::backup::{Location, RestoreOptions, restore};
use crate::error::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    /// The backup to restore, if not the newest
    #[arg(long, value_name = "NAME", env = "ISNAD_BACKUP_NAME")]
    backup: Option<String>,
    /// Only name the backups, oldest first
    #[arg(long, env = "ISNAD_LIST", value_parser = BoolishValueParser::new())]
    list: bool,
    /// If the data folder holds a catalogue, move that into a folder within it
    #[arg(long, env = "ISNAD_REPLACE", value_parser = BoolishValueParser::new())]
    replace: bool,
    #[command(flatten)]
    printer: Printer,
    /// The folder or s3://BUCKET/PREFIX that `isnad backup` was given
    #[arg(env = "ISNAD_BACKUPS", value_parser = Location::parse)]
    location: Location,
    #[command(flatten)]
    bucket: Bucket,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let (storage, folder) = (arguments.bucket.open(arguments.location)?, arguments.data.folder);
    if arguments.list {
        // An empty list would hide a mistyped location.
        storage.newest()?;
        return arguments.printer.print(&storage.backups()?, Vec::clone);
    }
    let report = restore(&storage, &folder, RestoreOptions { backup: arguments.backup, replace: arguments.replace })?;
    arguments.printer.print(&report, |report| {
        let replaced = report.replaced.iter().map(|aside| format!("What it held before is in {}.", aside.display()));
        [format!("Restored backup {} to {}.", report.backup, folder.display())].into_iter().chain(replaced).collect()
    })
}
