//! `isnad backup`

use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::Args;
use clap::builder::BoolishValueParser;
use indicatif::HumanBytes;

use super::options::{Data, base_url};
use super::output;
use crate::catalog::Catalog;
use crate::catalog::backup::{BackupOptions, BucketAccess, Location, Storage};
use crate::error::{Error, Result};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    data: Data,
    /// Afterwards, delete all but this many of the newest backups
    #[arg(long, value_name = "COUNT", env = "ISNAD_KEEP")]
    keep: Option<NonZeroUsize>,
    /// Read back what earlier backups left for this one, and replace any of it that is damaged
    #[arg(long, env = "ISNAD_VERIFY", value_parser = BoolishValueParser::new())]
    verify: bool,
    /// Print the summary as JSON
    #[arg(long, env = "ISNAD_JSON", value_parser = BoolishValueParser::new())]
    json: bool,
    /// A folder or s3://BUCKET/PREFIX, for this catalogue alone
    #[arg(env = "ISNAD_BACKUPS", value_parser = Location::parse)]
    location: Location,
    #[command(flatten)]
    bucket: Bucket,
}

/// How to reach an `s3://` location.
#[derive(Args)]
pub struct Bucket {
    /// For s3://, the storage's address, such as https://s3.eu-west-1.amazonaws.com
    #[arg(long, value_name = "URL", env = "ISNAD_S3_ENDPOINT", value_parser = base_url)]
    s3_endpoint: Option<String>,
    /// For s3://, the bucket's region
    #[arg(long, value_name = "REGION", env = "ISNAD_S3_REGION", default_value = "us-east-1", value_parser = word)]
    s3_region: String,
    /// For s3://, the access key
    #[arg(long, value_name = "ID", env = "ISNAD_S3_ACCESS_KEY_ID", hide_env_values = true)]
    s3_access_key_id: Option<String>,
    /// For s3://, the key's secret; prefer the variable, which other users cannot see
    #[arg(long, value_name = "SECRET", env = "ISNAD_S3_SECRET_ACCESS_KEY", hide_env_values = true)]
    s3_secret_access_key: Option<String>,
    /// For s3://, the token that goes with a temporary key
    #[arg(long, value_name = "TOKEN", env = "ISNAD_S3_SESSION_TOKEN", hide_env_values = true)]
    s3_session_token: Option<String>,
}

/// A setting that goes into a header. One read from a file often ends in a line break.
fn word(text: &str) -> Result<String, &'static str> {
    let text = text.trim();
    let is_word = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
    is_word.then(|| text.to_owned()).ok_or("give it in ASCII, without spaces")
}

impl Bucket {
    pub fn open(self, location: Location) -> Result<Storage> {
        let setting = |name: &str, value: Option<String>| {
            let value = value.ok_or_else(|| Error::invalid(name, "an s3:// location needs this setting"))?;
            word(&value).map_err(|advice| Error::invalid(name, advice))
        };
        Storage::open(location, || {
            let session_token = self.s3_session_token.filter(|token| !token.is_empty());
            Ok(BucketAccess {
                endpoint: setting("ISNAD_S3_ENDPOINT", self.s3_endpoint)?,
                region: self.s3_region,
                key_id: setting("ISNAD_S3_ACCESS_KEY_ID", self.s3_access_key_id)?,
                secret: setting("ISNAD_S3_SECRET_ACCESS_KEY", self.s3_secret_access_key)?,
                session_token: session_token.map(|token| setting("ISNAD_S3_SESSION_TOKEN", Some(token))).transpose()?,
            })
        })
    }
}

pub fn run(arguments: Arguments) -> Result<ExitCode> {
    let storage = arguments.bucket.open(arguments.location)?;
    let options = BackupOptions { keep: arguments.keep, verify: arguments.verify };
    let report = Catalog::open(&arguments.data.folder)?.back_up(&storage, options)?;
    output::print(&report, arguments.json, |report| {
        let (size, sent) = (HumanBytes(report.bytes), HumanBytes(report.sent_bytes));
        let made = format!("Made backup {} at {}: {size}, for which {sent} was sent.", report.backup, storage.location);
        let pruned = (report.pruned > 0).then(|| format!("Deleted {}.", output::counted(report.pruned, "old backup")));
        [made].into_iter().chain(pruned).collect()
    })
}
