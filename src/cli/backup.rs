//! `isnad backup`

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::Args;
use clap::builder::BoolishValueParser;
use indicatif::HumanBytes;

use super::bucket::Bucket;
use super::options::Data;
use super::output::{Printer, counted};
use crate::catalog::Catalog;
use crate::catalog::backup::{BackupOptions, Location};
use crate::error::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    /// Afterwards, delete all but this many of the newest backups
    #[arg(long, value_name = "COUNT", env = "ISNAD_KEEP")]
    keep: Option<NonZeroUsize>,
    /// Read back what earlier backups left for this one, and replace any of it that is damaged
    #[arg(long, env = "ISNAD_VERIFY", value_parser = BoolishValueParser::new())]
    verify: bool,
    #[command(flatten)]
    printer: Printer,
    /// A folder or s3://BUCKET/PREFIX, for this catalogue alone
    #[arg(env = "ISNAD_BACKUPS", value_parser = Location::parse)]
    location: Location,
    #[command(flatten)]
    bucket: Bucket,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let storage = arguments.bucket.open(arguments.location)?;
    let options = BackupOptions { keep: arguments.keep, verify: arguments.verify };
    let report = Catalog::open(&arguments.data.folder)?.back_up(&storage, options)?;
    arguments.printer.print(&report, |report| {
        let (size, sent) = (HumanBytes(report.bytes), HumanBytes(report.sent_bytes));
        let made = format!("Made backup {} at {}: {size}, for which {sent} was sent.", report.backup, storage.location);
        let pruned = (report.pruned > 0).then(|| format!("Deleted {}.", counted(report.pruned, "old backup")));
        [made].into_iter().chain(pruned).collect()
    })
}
