//! `isnad verify`

use std::process::ExitCode;

use clap::Args;

use super::options::Data;
use super::output::{Printer, counted};
use crate::catalog::Catalog;
use crate::error::Result;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    printer: Printer,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let found = Catalog::open(&arguments.data.folder)?.verify()?;
    arguments.printer.print(&found, |found| {
        let verdict = match (found.store.count, found.index.count) {
            (0, 0) => format!("The store and the index agree. Entities checked: {}.", found.entities),
            (0, faults) => {
                format!("{} in the index or links; the store is whole. Run `isnad reindex`.", counted(faults, "fault"))
            }
            (faults, _) => format!(
                "{} in the store. Keep a copy of the data folder, then run `isnad restore` with --replace.",
                counted(faults, "fault")
            ),
        };
        found.store.listed.iter().chain(&found.index.listed).cloned().chain([verdict]).collect()
    })?;
    Ok(if found.store.count + found.index.count == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
