//! `isnad reindex`

use std::process::ExitCode;

use clap::Args;

use super::import::Terminal;
use super::options::Data;
use super::output;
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
    let terminal = Terminal::new(Some(0));
    catalog.rebuild_index(&|done, total| terminal.indexed(done, total))?;
    drop(terminal);
    output::print(&(), false, |()| vec!["The links and the index are rebuilt.".into()])
}
