//! `isnad export`

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use clap::builder::{BoolishValueParser, PossibleValuesParser};

use super::options::{Data, Filters, base_url};
use super::output;
use crate::catalog::Access;
use crate::catalog::export::{ExportRequest, output_format};
use crate::error::Result;
use crate::formats::{OUTPUT_FORMATS, WriteOptions};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    /// The format to write
    #[arg(long, env = "ISNAD_EXPORT_FORMAT", default_value = "jsonl")]
    #[arg(value_parser = PossibleValuesParser::new(OUTPUT_FORMATS.iter().map(|format| format.name)))]
    format: String,
    /// Write to this file instead of standard output; it is replaced only once the export is whole
    #[arg(long, short, value_name = "FILE", env = "ISNAD_OUTPUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    filters: Filters,
    /// Write provisional authorities too; in MARC they become authority records
    #[arg(long, env = "ISNAD_PROVISIONAL", value_parser = BoolishValueParser::new())]
    provisional: bool,
    /// In MARC, add each linked authority's URI in $0
    #[arg(long, env = "ISNAD_LINK_URIS", value_parser = BoolishValueParser::new())]
    link_uris: bool,
    /// Leave private data out of MARC, JSON Lines and originals too; other formats never have it
    #[arg(long, env = "ISNAD_PUBLIC", value_parser = BoolishValueParser::new())]
    public: bool,
    /// The address that entities' URIs start with
    #[arg(long, value_name = "URL", env = "ISNAD_BASE_URL", default_value = "http://127.0.0.1:7878", value_parser = base_url)]
    base_url: String,
    /// Write only what this query finds
    query: Vec<String>,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let format = output_format(&arguments.format)?;
    let request = ExportRequest {
        selection: arguments.filters.selection(&arguments.query.join(" "))?,
        provisional: arguments.provisional,
    };
    let reader = arguments.data.reader(if arguments.public { Access::Public } else { Access::Staff }, None)?;
    let export = reader.plan_export(&request, format)?;
    let options = WriteOptions { base_url: arguments.base_url, link_uris: arguments.link_uris };
    let write = |out: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        let report = reader.export(export, &options, &mut out)?;
        out.flush()?;
        Ok(report)
    };
    let report = match &arguments.output {
        Some(path) => output::replace_file(path, write)?,
        None => write(&mut std::io::stdout().lock())?,
    };
    if report.skipped > 0 {
        output::note(&format!(
            "Wrote {}; left out {} that {} cannot hold.",
            report.written, report.skipped, format.name
        ));
    }
    Ok(ExitCode::SUCCESS)
}
