//! `isnad serve`

use std::io::IsTerminal;
use std::net::TcpListener;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use tracing::level_filters::LevelFilter;

use super::options::{Data, base_url};
use super::output;
use crate::catalog::Catalog;
use crate::error::Result;
use crate::http::{self, Settings, Site};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    server: Server,
}

/// The options of any server.
#[derive(Args)]
pub struct Server {
    /// The address and port to listen on; port 0 takes any free one
    #[arg(long, value_name = "ADDR", env = "ISNAD_LISTEN", default_value = "127.0.0.1:7878")]
    listen: String,
    /// The address that the world knows the server by, with any path prefix
    #[arg(long, value_name = "URL", env = "ISNAD_BASE_URL", value_parser = base_url)]
    base_url: Option<String>,
    /// Allows writes and private data to requests that bear it; prefer the variable, which other users cannot see
    #[arg(long, value_name = "TOKEN", env = "ISNAD_WRITE_TOKEN", hide_env_values = true)]
    write_token: Option<String>,
    /// The longest that one search may take
    #[arg(long, value_name = "MILLISECONDS", env = "ISNAD_SEARCH_TIME", default_value_t = 5000)]
    search_time: u64,
    /// What to log: off, error, warn, or info for every request
    #[arg(long, value_name = "LEVEL", env = "ISNAD_LOG", default_value = "info")]
    log: LevelFilter,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    arguments.server.start_logging();
    let catalog = Catalog::open_or_create(&arguments.data.folder)?;
    arguments.server.serve(catalog)
}

impl Server {
    pub fn start_logging(&self) {
        use tracing_subscriber::prelude::*;
        // Other crates log their routine work at the same level.
        let targets = tracing_subscriber::filter::Targets::new()
            .with_target("isnad", self.log)
            .with_default(self.log.min(LevelFilter::WARN));
        let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_target(false);
        let _ = tracing_subscriber::registry()
            .with(targets)
            .with(lines.with_ansi(std::io::stderr().is_terminal()))
            .try_init();
    }

    pub fn serve(self, catalog: Arc<Catalog>) -> Result<ExitCode> {
        let listener = TcpListener::bind(&self.listen).map_err(|error| {
            std::io::Error::new(
                error.kind(),
                format!("cannot listen on {}: {error}; give another address with --listen", self.listen),
            )
        })?;
        let settings = Settings {
            base_url: self.base_url,
            write_token: self.write_token.map(|token| token.trim().to_owned()).filter(|token| !token.is_empty()),
            search_time: Duration::from_millis(self.search_time),
        };
        output::print(&listener.local_addr()?, false, |address| vec![format!("Listening on http://{address}")])?;
        http::serve(listener, Site::new(catalog, settings))?;
        Ok(ExitCode::SUCCESS)
    }
}
