//! The options of any server, which `serve` and `demo` share.

use std::net::TcpListener;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;

use super::branding::BrandingOptions;
use super::logging::Logging;
use super::options::base_url;
use super::output;
use crate::catalog::Catalog;
use crate::error::Result;
use crate::http::{self, Limits, Settings, Site};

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
    /// The contact address that OAI-PMH gives harvesters
    #[arg(long, value_name = "ADDRESS", env = "ISNAD_ADMIN_EMAIL", value_parser = email)]
    admin_email: Option<String>,
    /// The longest that one search may take
    #[arg(long, value_name = "MILLISECONDS", env = "ISNAD_SEARCH_TIME", default_value_t = 5000)]
    search_time: u64,
    /// The longest that one SPARQL query may take
    #[arg(long, value_name = "MILLISECONDS", env = "ISNAD_SPARQL_TIME", default_value_t = 10_000)]
    sparql_time: u64,
    /// How long a client may stay silent, or leave a reply unread
    #[arg(long, value_name = "SECONDS", env = "ISNAD_CLIENT_TIMEOUT", default_value_t = 30, value_parser = 1..=86_400)]
    client_timeout: i64,
    /// The most connections at once; keep it 200 below `ulimit -n`
    #[arg(long, value_name = "COUNT", env = "ISNAD_MAX_CONNECTIONS", default_value_t = 800, value_parser = 1..=1_000_000)]
    max_connections: i64,
    /// The largest file that may be posted for import
    #[arg(long, value_name = "MEBIBYTES", env = "ISNAD_MAX_IMPORT", default_value_t = 256)]
    max_import: u32,
    #[command(flatten)]
    logging: Logging,
    #[command(flatten)]
    branding: BrandingOptions,
}

fn email(text: &str) -> Result<String, &'static str> {
    let parts = text.split_once('@').filter(|_| !text.contains(char::is_whitespace));
    let is_address = parts.is_some_and(|(name, domain)| !name.is_empty() && domain.trim_matches('.').contains('.'));
    is_address.then(|| text.to_owned()).ok_or("give an address such as systems@library.example.org")
}

impl Server {
    pub fn start_logging(&self) {
        self.logging.start();
    }

    pub fn serve(self, catalog: Arc<Catalog>) -> Result<ExitCode> {
        let (listener, site) = self.listen(catalog, false)?;
        http::serve(listener, site).map(|()| ExitCode::SUCCESS)
    }

    pub fn listen(self, catalog: Arc<Catalog>, read_only: bool) -> Result<(TcpListener, Arc<Site>)> {
        let listener = TcpListener::bind(&self.listen).map_err(|error| {
            std::io::Error::new(
                error.kind(),
                format!("cannot listen on {}: {error}; give another address with --listen", self.listen),
            )
        })?;
        let settings = Settings {
            base_url: self.base_url,
            write_token: self.write_token.map(|token| token.trim().to_owned()).filter(|token| !token.is_empty()),
            admin_email: self.admin_email,
            search_time: Duration::from_millis(self.search_time),
            sparql_time: Duration::from_millis(self.sparql_time),
            read_only,
            branding: self.branding.into(),
            limits: Limits {
                connections: self.max_connections as usize,
                client_time: Duration::from_secs(self.client_timeout.unsigned_abs()),
                import_bytes: u64::from(self.max_import) << 20,
            },
        };
        output::say(&format!("Listening on http://{}", listener.local_addr()?))?;
        Ok((listener, Site::new(catalog, settings)))
    }
}
