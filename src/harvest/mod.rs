//! OAI-PMH, as a client: takes from a repository what has changed since the last time.

mod batch;
mod client;
mod reply;

use std::time::Duration;

use foldhash::HashSet;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use url::Url;
use xxhash_rust::xxh3::xxh3_128;

pub use client::base_url;

use self::batch::Batch;
use self::client::Client;
use self::reply::Reply;
use crate::catalog::Catalog;
use crate::catalog::import::{ImportObserver, ImportReport};
use crate::error::{Error, Result};
use crate::formats::mirror;

/// What the namespaces of the formats that can be read contain, the fullest format first.
const PREFERRED: [&str; 9] = [
    mirror::NAMESPACE,
    "loc.gov/MARC21",
    "marcxchange",
    "loc.gov/mods",
    "loc.gov/mads",
    "urn:isbn:1-931666-33-4",
    "urn:isbn:1-931666-22-9",
    "archivists.org",
    "/oai_dc",
];
/// More pages in a row than this with a token and no records are taken for a list that never ends.
const MOST_EMPTY_PAGES: u32 = 1000;

/// What to harvest, and how.
pub struct Harvest {
    pub url: Url,
    /// With none, the fullest format that the repository has.
    pub metadata_prefix: Option<String>,
    pub set: Option<String>,
    /// With none, another Isnad's entities keep their sources, and other records take the repository's host.
    pub source: Option<String>,
    pub since: Since,
    pub timeout: Duration,
    pub retries: u32,
}

/// Which changes are wanted.
#[derive(Clone, Copy, Debug)]
pub enum Since {
    LastHarvest,
    Beginning,
    Time(Timestamp),
}

/// How far the harvests of one list have got. It is stored.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct Progress {
    /// The changes before this time, in seconds since 1970, are not needed.
    from: Option<i64>,
    /// Where an unfinished harvest goes on.
    token: Option<String>,
    /// What `from` becomes when that one is finished.
    next_from: Option<i64>,
}

impl Harvest {
    /// Opens the catalogue only once the repository has answered. `tell` hears of pauses and fresh starts.
    pub fn run(
        &self,
        open: impl FnOnce() -> Result<std::sync::Arc<Catalog>>,
        observer: &dyn ImportObserver,
        tell: &dyn Fn(&str),
    ) -> Result<ImportReport> {
        let client = Client::new(&self.url, self.timeout, self.retries, tell)?;
        let identity = answered(client.ask("Identify", &[])?)?;
        let (prefix, namespace) = self.format(&answered(client.ask("ListMetadataFormats", &[])?)?)?;
        let catalog = open()?;
        let list = (client::name_of(&self.url), &prefix, &self.set, &self.source);
        let name = serde_json::to_string(&list).map_err(std::io::Error::from)?;
        let saved = catalog.harvest_note(&name)?.and_then(|note| serde_json::from_str(&note).ok());
        let mut run = Run {
            client,
            batch: Batch::new(&catalog, self, observer, namespace == mirror::NAMESPACE),
            progress: self.starting_point(saved.unwrap_or_default(), &identity),
            save: &|progress| {
                catalog.save_harvest_note(&name, &serde_json::to_string(progress).map_err(std::io::Error::from)?)
            },
        };
        let has_seconds = identity.value("granularity").is_some_and(|granularity| granularity.contains('T'));
        let from = run.progress.from.and_then(|second| Timestamp::from_second(second).ok());
        let from = from.map(|time| if has_seconds { time.to_string() } else { time.strftime("%F").to_string() });
        let arguments = [("metadataPrefix", Some(&prefix)), ("set", self.set.as_ref()), ("from", from.as_ref())];
        let arguments: Vec<_> = arguments.iter().filter_map(|(key, value)| Some((*key, (*value)?.as_str()))).collect();
        let outcome = run.follow(&arguments, tell);
        // What came before a failure is kept.
        run.checkpoint(outcome.is_ok())?;
        outcome?;
        // Decisions name entities by their ids, which only a copy shares.
        if namespace == mirror::NAMESPACE && self.source.is_none() {
            catalog.adopt_rulings(&client::name_of(&self.url), run.client.rulings()?)?;
        }
        Ok(run.batch.report)
    }

    /// The prefix and namespace of the format to ask for.
    fn format(&self, reply: &Reply) -> Result<(String, String)> {
        let offered = reply.elements("metadataFormat").flatten().filter_map(|format| {
            Some((format.child_text("metadataPrefix")?, format.child_text("metadataNamespace").unwrap_or_default()))
        });
        let offered: Vec<(String, String)> = offered.collect();
        let chosen = match &self.metadata_prefix {
            Some(wanted) => offered.iter().find(|(prefix, _)| prefix == wanted),
            None => PREFERRED.iter().find_map(|known| offered.iter().find(|(_, namespace)| namespace.contains(known))),
        };
        chosen.cloned().ok_or_else(|| {
            let prefixes: Vec<&str> = offered.iter().map(|(prefix, _)| prefix.as_str()).collect();
            Error::invalid("--metadata-prefix", format!("give one that the repository offers: {}", prefixes.join(", ")))
        })
    }

    fn starting_point(&self, saved: Progress, identity: &Reply) -> Progress {
        let from = match self.since {
            Since::LastHarvest => saved.from,
            Since::Beginning => None,
            Since::Time(time) => Some(time.as_second()),
        };
        if saved.token.is_some() && saved.from == from {
            return saved;
        }
        // Only the repository's clock dates its changes; without it, the next harvest starts where this one did.
        let now = identity.value("responseDate").and_then(|date| date.parse::<Timestamp>().ok());
        Progress { from, token: None, next_from: now.map(Timestamp::as_second).or(from) }
    }
}

fn answered(reply: Reply) -> Result<Reply> {
    match reply.error() {
        Some((code, message)) => Err(Error::Input(format!("the repository refused the request: {code}: {message}"))),
        None => Ok(reply),
    }
}

/// One pass through a list.
struct Run<'a> {
    client: Client<'a>,
    batch: Batch<'a>,
    progress: Progress,
    save: &'a dyn Fn(&Progress) -> Result<()>,
}

impl Run<'_> {
    fn follow(&mut self, arguments: &[(&str, &str)], tell: &dyn Fn(&str)) -> Result<()> {
        let (mut seen, mut empty_pages, mut may_restart) = (HashSet::default(), 0, true);
        loop {
            let page = match &self.progress.token {
                Some(token) => self.client.ask("ListRecords", &[("resumptionToken", token)])?,
                None => self.client.ask("ListRecords", arguments)?,
            };
            match page.error().as_ref().map(|(code, _)| code.as_str()) {
                Some("noRecordsMatch") => return Ok(()),
                Some("badResumptionToken") if may_restart => {
                    tell("the resumption token has expired; starting the list again");
                    (seen, may_restart, self.progress.token) = (HashSet::default(), false, None);
                    continue;
                }
                _ => {}
            }
            let page = answered(page)?;
            if !page.has("ListRecords") {
                return Err(broken("a reply has neither records nor an error"));
            }
            let token = page.resumption_token().ok_or_else(|| broken("its resumption token is not well formed"))?;
            // A token may rightly be the same for every page, so it is the pages that must differ.
            let records = page.records_text();
            empty_pages = if records.is_empty() { empty_pages + 1 } else { 0 };
            let is_new = seen.insert(xxh3_128(if records.is_empty() { &token } else { records }.as_bytes()));
            if !token.is_empty() && (!is_new || empty_pages > MOST_EMPTY_PAGES) {
                self.progress.token = None;
                return Err(broken("its resumption tokens go round in a loop"));
            }
            self.batch.add(page);
            if token.is_empty() {
                return Ok(());
            }
            self.progress.token = Some(token);
            if self.batch.is_full() {
                self.checkpoint(false)?;
            }
        }
    }

    /// Loads the pages fetched, and only then notes that they are done.
    fn checkpoint(&mut self, is_finished: bool) -> Result<()> {
        if !self.batch.load()? {
            // What could not be read is asked for again the next time.
            self.progress.next_from = self.progress.from;
        }
        if is_finished {
            self.progress = Progress { from: self.progress.next_from, ..Progress::default() };
        }
        (self.save)(&self.progress)
    }
}

fn broken(cause: &str) -> Error {
    Error::Input(format!("the repository's list cannot be followed: {cause}; what came before is loaded"))
}
