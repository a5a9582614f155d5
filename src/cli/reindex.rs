//! `isnad reindex`

use std::process::ExitCode;

use clap::Args;

use super::options::Data;
use super::output;
use super::progress::Progress;
use crate::catalog::Catalog;
use crate::catalog::import::ImportObserver;
use crate::error::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let catalog = Catalog::open(&arguments.data.folder)?;
    catalog.relink()?;
    let progress = Progress::new(Some(0));
    catalog.rebuild_index(&|done, total| progress.indexed(done, total))?;
    drop(progress);
    output::say("The links and the index are rebuilt.")
}
