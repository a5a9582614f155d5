//! The command line, one file a command, beside the options and output that commands share.

mod analyze;
mod backup;
mod branding;
mod bucket;
mod completions;
mod demo;
mod export;
mod harvest;
mod identify;
mod import;
mod logging;
mod options;
mod output;
mod progress;
mod reindex;
mod report;
mod restore;
mod search;
mod serve;
mod server;
mod verify;

use std::ffi::OsString;
use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::{Error, Result};

const USAGE: u8 = 2;
/// Some records were rejected, and the rest loaded.
const SOME_REJECTED: u8 = 3;

/// Search over authority data and the library and archive records that cite it, in Arabic and Latin script.
#[derive(Parser)]
#[command(name = "isnad", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the built-in sample catalogue
    Demo(demo::Arguments),
    /// Load records from files, folders, archives or standard input
    Import(import::Arguments),
    /// Load what is new, changed or deleted in an OAI-PMH repository
    Harvest(harvest::Arguments),
    /// Serve a catalogue: pages, the JSON API and library protocols
    Serve(serve::Arguments),
    /// Find records and authorities
    Search(search::Arguments),
    /// Tell which authority a name or identifier means
    Identify(identify::Arguments),
    /// Show how a text is cut into words, folded and stemmed
    Analyze(analyze::Arguments),
    /// Write the catalogue, or a query's results, in any format
    Export(export::Arguments),
    /// Add a backup to a folder or S3-compatible storage, even while serving
    Backup(backup::Arguments),
    /// Restore a backup into a data folder, or list the backups
    Restore(restore::Arguments),
    /// List what needs a cataloguer
    Report(report::Arguments),
    /// Check that the store is whole and that the index agrees with it
    Verify(verify::Arguments),
    /// Derive the links and the index again from the store
    Reindex(reindex::Arguments),
    /// Print a script that completes commands and options in a shell
    Completions(completions::Arguments),
}

impl Command {
    fn run(self) -> Result<ExitCode> {
        match self {
            Self::Demo(arguments) => demo::run(arguments),
            Self::Import(arguments) => import::run(arguments),
            Self::Harvest(arguments) => harvest::run(arguments),
            Self::Serve(arguments) => serve::run(arguments),
            Self::Search(arguments) => search::run(arguments),
            Self::Identify(arguments) => identify::run(arguments),
            Self::Analyze(arguments) => analyze::run(arguments),
            Self::Export(arguments) => export::run(arguments),
            Self::Backup(arguments) => backup::run(arguments),
            Self::Restore(arguments) => restore::run(arguments),
            Self::Report(arguments) => report::run(arguments),
            Self::Verify(arguments) => verify::run(arguments),
            Self::Reindex(arguments) => reindex::run(arguments),
            Self::Completions(arguments) => completions::run(arguments),
        }
    }
}

/// Runs the `isnad` command with these arguments, the program's name first, and gives its exit status.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { USAGE } else { 0 });
        }
    };
    #[cfg(unix)]
    let _ = survive_file_size_limit();
    let outcome = cli.command.run();
    logging::finish();
    match outcome {
        Ok(status) => status,
        Err(Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            output::note(&format!("error: {error}"));
            if matches!(error, Error::Invalid { .. }) { ExitCode::from(USAGE) } else { ExitCode::FAILURE }
        }
    }
}

/// Makes a write beyond `ulimit -f` fail like one to a full disk, instead of killing the process.
#[cfg(unix)]
fn survive_file_size_limit() -> std::io::Result<()> {
    use tokio::signal::unix::{SignalKind, signal};
    const SIGXFSZ: i32 = 25;
    // The handler outlasts the runtime that installs it.
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    runtime.block_on(async { signal(SignalKind::from_raw(SIGXFSZ)).map(drop) })
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_option_has_a_variable() {
        let cli = Cli::command();
        cli.clone().debug_assert();
        for option in
            cli.get_subcommands().flat_map(|command| command.get_arguments()).filter(|option| !option.is_positional())
        {
            assert!(option.get_env().is_some_and(|name| name.to_string_lossy().starts_with("ISNAD_")), "{option}");
        }
    }
}
