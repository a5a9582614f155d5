//! `isnad demo`

use std::process::ExitCode;

use clap::Args;

use super::progress::Progress;
use super::server::Server;
use crate::catalog::Catalog;
use crate::catalog::import::ImportOptions;
use crate::error::Result;
use crate::formats::{Input, ReadOptions};

/// Each source of the sample catalogue, with its files.
const SAMPLES: [(&str, &[(&str, &str)]); 2] = [
    (
        "library",
        &[
            ("authorities.mrk", include_str!("../../samples/authorities.mrk")),
            ("records.mrk", include_str!("../../samples/records.mrk")),
        ],
    ),
    ("archive", &[("archive.ttl", include_str!("../../samples/archive.ttl"))]),
];

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    server: Server,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    arguments.server.start_logging();
    let folder = tempfile::Builder::new().prefix("isnad-demo-").tempdir()?;
    let catalog = Catalog::open_or_create(folder.path())?;
    for (source, files) in SAMPLES {
        let inputs: Vec<Input> = files.iter().map(|&(name, text)| Input::Bytes(name.to_owned(), text.into())).collect();
        let options =
            ImportOptions { source: Some(source.to_owned()), read: ReadOptions::default(), replace_source: false };
        catalog.import(&inputs, &options, &Progress::new(None))?;
    }
    arguments.server.serve(catalog)
}
