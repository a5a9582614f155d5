//! Asks a repository, with patience and within limits.

use std::io::Read;
use std::time::Duration;

use jiff::Timestamp;
use reqwest::blocking::Response;
use reqwest::{StatusCode, header};
use url::Url;

use super::reply::Reply;
use crate::catalog::work::Ruling;
use crate::error::{Error, Result};
use crate::formats::limits;
use crate::tls;

/// The most bytes in one reply, once unpacked.
const LARGEST_REPLY: usize = 64 << 20;
/// A repository that asks for a longer pause is left for the next run.
const LONGEST_PAUSE: Duration = Duration::from_secs(3600);
const LONGEST_BACKOFF: Duration = Duration::from_secs(60);
/// What an address copied from a browser may carry.
const ARGUMENTS: [&str; 7] = ["verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken"];

/// A repository's base URL, without the arguments of a request.
pub fn base_url(text: &str) -> Result<Url, &'static str> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let mut url = url.ok_or("give an address such as https://catalogue.example.org/oai")?;
    let own: Vec<_> = url.query_pairs().into_owned().filter(|(key, _)| !ARGUMENTS.contains(&key.as_str())).collect();
    url.set_query(None);
    url.set_fragment(None);
    if !own.is_empty() {
        url.query_pairs_mut().extend_pairs(own);
    }
    Ok(url)
}

/// An address without its scheme and password, as messages and the store have it.
pub fn name_of(url: &Url) -> String {
    url[url::Position::BeforeHost..].trim_end_matches('/').to_owned()
}

/// Why one attempt failed.
enum Setback {
    /// It may pass; the repository may have said when.
    Passing(String, Option<Duration>),
    Lasting(String),
}

pub struct Client<'a> {
    http: reqwest::blocking::Client,
    url: &'a Url,
    timeout: Duration,
    retries: u32,
    tell: &'a dyn Fn(&str),
}

impl<'a> Client<'a> {
    pub fn new(url: &'a Url, timeout: Duration, retries: u32, tell: &'a dyn Fn(&str)) -> Result<Self> {
        tls::install_provider();
        let builder = || reqwest::blocking::Client::builder().user_agent(concat!("isnad/", env!("CARGO_PKG_VERSION")));
        // A machine with no certificates can still harvest over plain HTTP.
        let http = builder().build().or_else(|_| builder().tls_certs_only([]).build());
        Ok(Self { http: http.map_err(|error| Error::Input(causes(&error)))?, url, timeout, retries, tell })
    }

    pub fn ask(&self, verb: &str, arguments: &[(&str, &str)]) -> Result<Reply> {
        let mut url = self.url.clone();
        url.query_pairs_mut().append_pair("verb", verb).extend_pairs(arguments);
        self.fetch(verb, &url, |status, bytes| match Reply::read(bytes) {
            // Some repositories send the protocol's errors with a status of their own.
            Some(reply) if reply.is_whole() => Ok(reply),
            Some(_) => Err(Setback::Passing("the reply is cut short".into(), None)),
            None => {
                let cause = if status.is_success() { "the reply is not OAI-PMH".into() } else { refusal(status) };
                Err(Setback::Lasting(format!("{cause}; check the base URL, which for an Isnad ends in /oai")))
            }
        })
    }

    /// The decisions in force in another Isnad.
    pub fn rulings(&self) -> Result<Vec<Ruling>> {
        let mut url = self.url.clone();
        url.set_path(&format!("{}/decisions", self.url.path().trim_end_matches('/')));
        self.fetch("decisions", &url, |status, bytes| {
            let cause =
                |error: serde_json::Error| if status.is_success() { error.to_string() } else { refusal(status) };
            serde_json::from_slice(&bytes).map_err(|error| Setback::Lasting(cause(error)))
        })
    }

    fn fetch<T>(&self, what: &str, url: &Url, read: impl Fn(StatusCode, Vec<u8>) -> Result<T, Setback>) -> Result<T> {
        let failed = |cause: String| Error::Input(format!("{what} at {}: {cause}", name_of(self.url)));
        let mut failures = 0;
        loop {
            let (cause, pause) = match self.attempt(url).and_then(|(status, bytes)| read(status, bytes)) {
                Ok(reply) => return Ok(reply),
                Err(Setback::Lasting(cause)) => return Err(failed(cause)),
                Err(Setback::Passing(cause, pause)) => (cause, pause),
            };
            let pause = pause.unwrap_or(Duration::from_secs(2_u64.saturating_pow(failures)).min(LONGEST_BACKOFF));
            if failures >= self.retries || pause > LONGEST_PAUSE {
                return Err(failed(format!("{cause}; run the same command later to go on from here")));
            }
            (self.tell)(&format!("{cause}; trying again in {} s", pause.as_secs()));
            std::thread::sleep(pause);
            failures += 1;
        }
    }

    fn attempt(&self, url: &Url) -> Result<(StatusCode, Vec<u8>), Setback> {
        let sent = self.http.get(url.clone()).timeout(self.timeout).send();
        let response = sent.map_err(|error| match error.is_redirect() {
            true => Setback::Lasting(causes(&error.without_url())),
            false => Setback::Passing(causes(&error.without_url()), None),
        })?;
        let status = response.status();
        if status.is_server_error() || matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::REQUEST_TIMEOUT) {
            return Err(Setback::Passing(refusal(status), retry_after(&response)));
        }
        let mut bytes = Vec::new();
        let read = response.take(LARGEST_REPLY as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Setback::Passing(format!("the reply broke off: {}", causes(&error)), None))?;
        if bytes.len() > LARGEST_REPLY {
            let limit = limits::in_words(LARGEST_REPLY);
            return Err(Setback::Lasting(format!("the reply is larger than {limit}, which is the limit")));
        }
        Ok((status, bytes))
    }
}

fn refusal(status: StatusCode) -> String {
    format!("the server answered {status}")
}

/// `Retry-After`, in seconds or as a date.
fn retry_after(response: &Response) -> Option<Duration> {
    let text = response.headers().get(header::RETRY_AFTER)?.to_str().ok()?.trim();
    let until = || jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok();
    let seconds = text.parse().ok().or_else(|| Some(until()?.as_second() - Timestamp::now().as_second()))?;
    Some(Duration::from_secs(u64::try_from(seconds).unwrap_or(0)))
}

fn causes(error: &dyn std::error::Error) -> String {
    let mut causes: Vec<String> =
        std::iter::successors(Some(error), |error| error.source()).map(|it| it.to_string()).collect();
    causes.dedup();
    causes.join(": ")
}
