//! Drives the binary as a user would.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use reqwest::blocking::{Client, RequestBuilder};
use reqwest::{Method, redirect};
use serde_json::Value;
use tempfile::TempDir;

pub const TOKEN: &str = "token-for-tests";

/// The binary, untouched by the caller's settings.
pub fn isnad() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_isnad"));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("ISNAD_")) {
        command.env_remove(name);
    }
    command
}

/// How a command ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }
}

/// A data folder of its own.
pub struct Catalogue {
    scratch: TempDir,
}

impl Catalogue {
    pub fn new() -> Self {
        Self { scratch: TempDir::new().unwrap() }
    }

    /// A catalogue of these files' contents, each imported in turn.
    pub fn of(contents: &[&str]) -> Self {
        let catalogue = Self::new();
        contents.iter().for_each(|content| drop(catalogue.import(content)));
        catalogue
    }

    pub fn folder(&self) -> PathBuf {
        self.path("data")
    }

    /// A path in the scratch folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Writes a file in the scratch folder, and gives its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name).display().to_string()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = isnad();
        command.args(arguments).env("ISNAD_DATA", self.folder());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    pub fn try_import(&self, content: impl AsRef<[u8]>, options: &[&str]) -> Outcome {
        self.run(&[&["import", "--json", &self.file("input", content)], options].concat())
    }

    /// Imports content that must load whole, and gives the report.
    pub fn import(&self, content: impl AsRef<[u8]>) -> Value {
        let outcome = self.try_import(content, &[]);
        assert_eq!(outcome.status, 0, "{outcome:?}");
        outcome.json()
    }

    /// Serves it, with [`TOKEN`].
    pub fn serve(&self) -> Server {
        Server::start(self.command(&["serve"]).env("ISNAD_WRITE_TOKEN", TOKEN))
    }

    /// Serves it, and keeps its folder for as long as the server.
    pub fn into_server(self) -> Server {
        let mut server = self.serve();
        server.folders.push(self.scratch);
        server
    }
}

/// A running server, killed when dropped.
pub struct Server {
    pub process: Child,
    pub url: String,
    client: Client,
    folders: Vec<TempDir>,
}

impl Server {
    pub fn demo() -> Self {
        Self::start(isnad().arg("demo"))
    }

    /// Starts `serve` or `demo` on a free port, and waits until it is ready.
    pub fn start(command: &mut Command) -> Self {
        let temporary = TempDir::new().unwrap();
        command.env("ISNAD_LISTEN", "127.0.0.1:0").env("ISNAD_LOG", "error").env("TMPDIR", temporary.path());
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        let url = line.trim().strip_prefix("Listening on ").expect("the server did not start").to_owned();
        #[expect(deprecated, reason = "the provider that the binary uses")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let client =
            Client::builder().no_proxy().tls_certs_only([]).redirect(redirect::Policy::none()).build().unwrap();
        let server = Self { process, url, client, folders: vec![temporary] };
        eventually("the server is ready", || server.get("/readyz").status == 200);
        server
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.request(method, format!("{}{path}", self.url))
    }

    pub fn get(&self, path: &str) -> Reply {
        Reply::to(self.request(Method::GET, path))
    }

    /// Sends JSON to a route of the API, with the token.
    pub fn send(&self, method: Method, route: &str, body: &Value) -> Reply {
        Reply::to(self.request(method, &format!("/api/v1/{route}")).bearer_auth(TOKEN).body(body.to_string()))
    }

    /// Asks a route of the API, which must answer.
    pub fn api(&self, route: &str, parameters: &[(&str, &str)]) -> Value {
        let reply = self.get(&api_path(route, parameters));
        assert_eq!(reply.status, 200, "{route} {parameters:?}: {}", reply.text);
        reply.json()
    }

    /// The keys of the hits of a query in a scope, in order.
    pub fn keys(&self, scope: &str, query: &str) -> Vec<String> {
        column(&self.api("find", &[("q", query), ("scope", scope), ("limit", "100")])["hits"], "key")
    }

    /// The id of the one entity with a key in a scope.
    pub fn id(&self, scope: &str, key: &str) -> String {
        let ids = column(&self.api("find", &[("q", &format!("key:\"{key}\"")), ("scope", scope)])["hits"], "id");
        assert_eq!(ids.len(), 1, "{key} in {scope}");
        ids[0].clone()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub fn api_path(route: &str, parameters: &[(&str, &str)]) -> String {
    format!("/api/v1/{route}?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish())
}

/// A reply, read whole.
#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: reqwest::header::HeaderMap,
    pub text: String,
}

impl Reply {
    pub fn to(request: RequestBuilder) -> Self {
        let response = request.send().unwrap();
        Self { status: response.status().as_u16(), headers: response.headers().clone(), text: response.text().unwrap() }
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {self:?}"))
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

/// One field of each item of a JSON list, as text.
pub fn column(items: &Value, field: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    items.as_array().unwrap_or_else(|| panic!("not a list: {items}")).iter().map(|item| text(&item[field])).collect()
}

/// Waits for something that happens in the background. The limit only keeps a failure from hanging.
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(120), "it never came true that {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// The same numbers from the same seed.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 += 1;
        (xxhash_rust::xxh3::xxh3_64(&self.0.wrapping_mul(1_000_003).to_le_bytes()) % limit as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }
}

/// A MARC 21 bibliographic record in MarcEdit's syntax. A field is written `245 10$aTitle`, with `_` for a blank.
pub fn record(key: &str, fields: &[&str]) -> String {
    marc("00000nam a2200000 a 4500", key, fields)
}

/// Like [`record`], for an authority.
pub fn authority(key: &str, fields: &[&str]) -> String {
    marc("00000nz  a2200000n  4500", key, fields)
}

pub fn marc(leader: &str, key: &str, fields: &[&str]) -> String {
    let line = |field: &&str| format!("={}  {}{}\n", &field[..3], field[4..6].replace('_', "\\"), &field[6..]);
    format!("=LDR  {leader}\n=001  {key}\n{}\n", fields.iter().map(line).collect::<String>())
}

pub fn path_text(path: &Path) -> &str {
    path.to_str().unwrap()
}
