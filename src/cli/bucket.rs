//! The options that say how to reach S3-compatible storage.

use clap::Args;

use super::options::base_url;
use crate::catalog::backup::{BucketAccess, Location, Storage};
use crate::error::{Error, Result};

#[derive(Args)]
#[command(next_help_heading = "For an s3:// location")]
pub struct Bucket {
    /// The storage's address, such as https://s3.eu-west-1.amazonaws.com
    #[arg(long, value_name = "URL", env = "ISNAD_S3_ENDPOINT", value_parser = base_url)]
    s3_endpoint: Option<String>,
    /// The bucket's region
    #[arg(long, value_name = "REGION", env = "ISNAD_S3_REGION", default_value = "us-east-1", value_parser = word)]
    s3_region: String,
    /// The access key
    #[arg(long, value_name = "ID", env = "ISNAD_S3_ACCESS_KEY_ID", hide_env_values = true)]
    s3_access_key_id: Option<String>,
    /// The key's secret; prefer the variable, which other users cannot see
    #[arg(long, value_name = "SECRET", env = "ISNAD_S3_SECRET_ACCESS_KEY", hide_env_values = true)]
    s3_secret_access_key: Option<String>,
    /// The token that goes with a temporary key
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
