//! `isnad serve`

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;

use super::bucket::Bucket;
use super::options::Data;
use super::server::Server;
use crate::catalog::Catalog;
use crate::catalog::backup::{Location, Replica};
use crate::error::Result;
use crate::http::{self, Site};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    #[command(flatten)]
    server: Server,
    /// Serve, read-only, the newest backup in this folder or s3://BUCKET/PREFIX, keeping a copy in --data
    #[arg(long, value_name = "LOCATION", env = "ISNAD_REPLICA_OF", value_parser = Location::parse)]
    #[arg(help_heading = "Replica")]
    replica_of: Option<Location>,
    /// How often a replica looks for a newer backup
    #[arg(long, value_name = "SECONDS", env = "ISNAD_REPLICA_POLL", default_value_t = 10, value_parser = 1..=86_400)]
    #[arg(help_heading = "Replica")]
    replica_poll: i64,
    #[command(flatten)]
    bucket: Bucket,
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    arguments.server.start_logging();
    let Some(location) = arguments.replica_of else {
        return arguments.server.serve(Catalog::open_or_create(&arguments.data.folder)?);
    };
    let (replica, catalog) = Replica::open(arguments.bucket.open(location)?, &arguments.data.folder)?;
    let (listener, site) = arguments.server.listen(catalog, true)?;
    let (follower, pause) = (Arc::clone(&site), Duration::from_secs(arguments.replica_poll.unsigned_abs()));
    // Never joined: a generation that is cut short is taken up again at the next start.
    std::thread::spawn(move || follow_backups(replica, &follower, pause));
    http::serve(listener, site).map(|()| ExitCode::SUCCESS)
}

fn follow_backups(mut replica: Replica, site: &Site, pause: Duration) {
    loop {
        match replica.update() {
            Ok(Some(catalog)) => site.switch_to(catalog),
            Ok(None) => {}
            Err(error) => site.update_failed("the replica", &error),
        }
        std::thread::sleep(pause);
    }
}
