//! Where backups are kept: a folder, or a bucket of S3-compatible storage.

use std::fmt::{self, Display};
use std::path::PathBuf;
use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use object_store::aws::AmazonS3Builder;
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::prefix::PrefixStore;
use object_store::{ClientOptions, ObjectStore, ObjectStoreExt, RetryConfig};
use tokio::runtime::Runtime;
use url::Url;

use crate::error::{Error, Result};
use crate::tls;

const RETRIES: usize = 5;
const RETRY_TIME: Duration = Duration::from_secs(60);
const REQUEST_TIME: Duration = Duration::from_secs(120);

/// The address of a set of backups.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Location {
    Folder(PathBuf),
    Bucket { name: String, prefix: Path },
}

impl Location {
    /// Reads a path, `file:///PATH` or `s3://BUCKET/PREFIX`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let is_bucket =
            |name: &str| !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c));
        let location = match text.split_once("://") {
            None => (!text.is_empty()).then(|| Self::Folder(text.into())),
            Some(("file", _)) => Url::parse(text).ok().and_then(|url| url.to_file_path().ok()).map(Self::Folder),
            Some(("s3", rest)) => {
                let (name, prefix) = rest.split_once('/').unwrap_or((rest, ""));
                let prefix = Path::parse(prefix).ok().filter(|_| is_bucket(name));
                prefix.map(|prefix| Self::Bucket { name: name.to_owned(), prefix })
            }
            Some(_) => None,
        };
        location.ok_or("give a folder or s3://BUCKET/PREFIX")
    }
}

impl Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Folder(folder) => folder.display().fmt(out),
            Self::Bucket { name, prefix } => write!(out, "s3://{name}/{prefix}"),
        }
    }
}

/// How to reach a bucket. Nothing is looked up anywhere else, so no host but the endpoint is ever contacted.
pub struct BucketAccess {
    pub endpoint: String,
    pub region: String,
    pub key_id: String,
    pub secret: String,
    pub session_token: Option<String>,
}

/// Objects by name, for any number of threads that may block.
pub struct Storage {
    pub location: Location,
    objects: Box<dyn ObjectStore>,
    runtime: Runtime,
}

impl Storage {
    /// Touches nothing, so it succeeds while the storage is down. `access` is asked for a bucket only.
    pub fn open(location: Location, access: impl FnOnce() -> Result<BucketAccess>) -> Result<Self> {
        let objects: Box<dyn ObjectStore> = match &location {
            Location::Folder(folder) => {
                let files = LocalFileSystem::new().with_fsync(true);
                Box::new(PrefixStore::new(files, absolute(folder)?))
            }
            Location::Bucket { name, prefix } => {
                let bucket = bucket(name, access()?).build().map_err(|error| failure(&location, "use", &error))?;
                Box::new(PrefixStore::new(bucket, prefix.clone()))
            }
        };
        let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        Ok(Self { location, objects, runtime })
    }

    fn wait<T>(&self, action: &str, request: impl Future<Output = object_store::Result<T>>) -> Result<T> {
        self.runtime.block_on(request).map_err(|error| failure(&self.location, action, &error))
    }

    /// The object appears whole or not at all, and is on disk when this returns.
    pub fn put(&self, name: &str, content: Vec<u8>) -> Result<()> {
        self.wait("write to", self.objects.put(&name.into(), content.into())).map(drop)
    }

    pub fn get(&self, name: &str) -> Result<Option<Bytes>> {
        self.wait("read", async {
            match self.objects.get(&name.into()).await {
                Err(object_store::Error::NotFound { .. }) => Ok(None),
                found => found?.bytes().await.map(Some),
            }
        })
    }

    /// The last parts of the names of all the objects beneath `folder`.
    pub fn list(&self, folder: &str) -> Result<Vec<String>> {
        let name = |object: object_store::ObjectMeta| object.location.filename().unwrap_or_default().to_owned();
        self.wait("read", async { self.objects.list(Some(&folder.into())).map_ok(name).try_collect().await })
    }

    pub fn delete(&self, names: Vec<String>) -> Result<()> {
        let paths = stream::iter(names).map(|name| Ok(name.into())).boxed();
        self.wait("delete from", async { self.objects.delete_stream(paths).try_for_each(async |_| Ok(())).await })
    }
}

/// A folder, which need not exist yet, as a path of objects.
fn absolute(folder: &std::path::Path) -> Result<Path> {
    let whole = std::path::absolute(folder)?;
    let resolve = |known: &std::path::Path| Some(known.canonicalize().ok()?.join(whole.strip_prefix(known).ok()?));
    let path = whole.ancestors().find_map(resolve).and_then(|path| Path::from_absolute_path(path).ok());
    path.ok_or_else(|| Error::Input(format!("{} cannot hold backups; name the folder more plainly", folder.display())))
}

fn bucket(name: &str, access: BucketAccess) -> AmazonS3Builder {
    tls::install_provider();
    let is_plain = access.endpoint.starts_with("http://");
    let client =
        ClientOptions::new().with_allow_http(is_plain).with_no_system_certificates(is_plain).with_timeout(REQUEST_TIME);
    let builder = AmazonS3Builder::new()
        .with_client_options(client)
        .with_retry(RetryConfig { max_retries: RETRIES, retry_timeout: RETRY_TIME, ..RetryConfig::default() })
        // Not every compatible server has it.
        .with_disable_bulk_delete(true)
        .with_bucket_name(name)
        .with_endpoint(access.endpoint)
        .with_region(access.region)
        .with_access_key_id(access.key_id)
        .with_secret_access_key(access.secret);
    access.session_token.into_iter().fold(builder, AmazonS3Builder::with_token)
}

fn failure(location: &Location, action: &str, error: &object_store::Error) -> Error {
    std::io::Error::other(format!("cannot {action} the backups at {location}: {error}")).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_locations() {
        for (text, expected) in [
            ("backups/نسخ", Some("backups/نسخ")),
            ("file:///srv/my%20backups", Some("/srv/my backups")),
            ("s3://library", Some("s3://library/")),
            ("s3://library/isnad/main/", Some("s3://library/isnad/main")),
            ("s3://", None),
            ("s3://key:secret@library/isnad", None),
            ("s3://library/../other", None),
            ("https://example.org/backups", None),
            ("", None),
        ] {
            assert_eq!(Location::parse(text).ok().map(|location| location.to_string()).as_deref(), expected, "{text}");
        }
    }
}
