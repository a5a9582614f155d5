//! `isnad harvest`

use std::process::ExitCode;
use std::time::Duration;

use clap::Args;
use clap::builder::BoolishValueParser;
use jiff::Timestamp;
use url::Url;

use super::import::conclude;
use super::options::Data;
use super::output::{Printer, note};
use super::progress::Progress;
use crate::catalog::Catalog;
use crate::catalog::import::check_source;
use crate::error::Result;
use crate::harvest::{self, Harvest, Since};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    /// Whose records these are [default: the repository's host; another Isnad's entities keep their sources and ids]
    #[arg(long, value_name = "NAME", env = "ISNAD_SOURCE")]
    source: Option<String>,
    /// The format to ask for [default: the fullest that the repository offers]
    #[arg(long, value_name = "PREFIX", env = "ISNAD_METADATA_PREFIX")]
    metadata_prefix: Option<String>,
    /// Only this set
    #[arg(long, value_name = "SPEC", env = "ISNAD_SET")]
    set: Option<String>,
    /// Only changes from this day or time on [default: those since the last harvest]
    #[arg(long, value_name = "DATE", env = "ISNAD_SINCE", value_parser = time)]
    since: Option<Timestamp>,
    /// Everything, whatever has been harvested before
    #[arg(long, env = "ISNAD_FULL", value_parser = BoolishValueParser::new(), conflicts_with = "since")]
    full: bool,
    /// The longest that one request may take
    #[arg(long, value_name = "SECONDS", env = "ISNAD_TIMEOUT", default_value_t = 120)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=86_400))]
    timeout: u64,
    /// How many times to repeat a request that fails
    #[arg(long, value_name = "N", env = "ISNAD_RETRIES", default_value_t = 5)]
    retries: u32,
    #[command(flatten)]
    printer: Printer,
    /// The repository's base URL; another Isnad's ends in /oai
    #[arg(value_parser = harvest::base_url)]
    url: Url,
}

fn time(text: &str) -> Result<Timestamp, &'static str> {
    let day = || format!("{text}T00:00:00Z").parse();
    text.parse().or_else(|_| day()).map_err(|_: jiff::Error| "write it as 2024-01-31 or 2024-01-31T23:59:59Z")
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let Arguments { data, source, metadata_prefix, set, since, full, timeout, retries, printer, url } = arguments;
    source.as_deref().map(check_source).transpose()?;
    let since = since.map_or(if full { Since::Beginning } else { Since::LastHarvest }, Since::Time);
    let harvest = Harvest { url, metadata_prefix, set, source, since, timeout: Duration::from_secs(timeout), retries };
    let report = harvest.run(|| Catalog::open_or_create(&data.folder), &Progress::new(None), &note)?;
    conclude(&report, printer)
}
