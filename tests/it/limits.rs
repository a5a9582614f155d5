//! The server under pressure, and what it tells caches, proxies and operators.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::Duration;

use reqwest::Method;
use serde_json::Value;

use crate::support::{Catalogue, Outcome, Reply, Server, TOKEN, eventually, isnad, record};

fn catalogue() -> Catalogue {
    Catalogue::of(&[&record("a", &["245 10$aKalila wa Dimna"])])
}

fn serve(catalogue: &Catalogue, options: &[&str]) -> Server {
    Server::start(catalogue.command(&["serve"]).args(options).env("ISNAD_WRITE_TOKEN", TOKEN))
}

/// A connection on which these bytes have been sent.
fn sent(server: &Server, bytes: impl AsRef<[u8]>) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
    stream.write_all(bytes.as_ref()).unwrap();
    stream
}

/// All that the server says before it closes the connection.
fn heard(mut stream: TcpStream) -> String {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

fn get(path: &str) -> String {
    format!("GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n")
}

fn post(headers: &str, body: &str) -> String {
    format!("POST /api/v1/identify HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n{headers}\r\n\r\n{body}")
}

fn terminate(server: &Server) {
    assert!(Command::new("sh").args(["-c", &format!("kill {}", server.process.id())]).status().unwrap().success());
}

#[test]
fn oversized_requests_are_refused_and_the_refusal_arrives() {
    let catalogue = catalogue();
    let server = serve(&catalogue, &[]);
    let large = "x".repeat(3 << 20);
    for (request, status) in [
        (post("Content-Length: 99999999999", ""), 413),
        (post(&format!("Content-Length: {}", large.len()), &large), 413),
        (post("Transfer-Encoding: chunked", &format!("{:x}\r\n{large}\r\n0\r\n\r\n", large.len())), 413),
        (get(&format!("/api/v1/find?q={}", &large[..40_000])), 414),
        (post(&format!("X-Filler: {}", &large[..70_000]), ""), 431),
        (get(&format!("/api/v1/find?{}", "a=1&".repeat(1000))), 400),
    ] {
        let reply = heard(sent(&server, &request));
        assert!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{status}: {reply}");
    }
    assert_eq!(server.keys("records", "kalila"), ["a"]);
}

#[test]
fn silent_clients_are_dropped() {
    let catalogue = catalogue();
    let server = serve(&catalogue, &["--client-timeout", "2"]);
    let requests =
        ["", "GET / HTTP/1.1\r\nHo", "GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n", &post("Content-Length: 9", "{")];
    let [nothing, half_head, idle, half_body] = requests.map(|request| sent(&server, request)).map(heard);
    assert_eq!([nothing, half_head], ["", ""]);
    assert!(idle.ends_with("ok\n") && half_body.starts_with("HTTP/1.1 408"), "{idle} {half_body}");
}

#[test]
fn readers_that_stall_exports_are_dropped_and_hold_up_no_search() {
    // More than the system's buffers hold. Comments are kept in originals, and cost no time to index.
    let book = |key| {
        format!(
            "<record><leader>00000nam a2200000 a 4500</leader><controlfield tag='001'>{key}</controlfield><!--{}-->\
             <datafield tag='245' ind1='0' ind2='0'><subfield code='a'>Kalila</subfield></datafield></record>",
            " ".repeat(150_000)
        )
    };
    let books: String = (0..120).map(book).collect();
    let catalogue =
        Catalogue::of(&[&format!("<collection xmlns='http://www.loc.gov/MARC21/slim'>{books}</collection>")]);
    let server = serve(&catalogue, &["--client-timeout", "3"]);
    let _stalled = sent(&server, get("/api/v1/export?format=original"));
    let metric = |line: &str| server.get("/metrics").text.contains(line);
    eventually("the export has begun", || metric("route=\"/api/v1/export\",status=\"200\""));
    assert_eq!(server.api("find", &[("limit", "0"), ("scope", "records")])["total"], 120);
    eventually("the reader is dropped", || metric("isnad_slow_clients_total 1\n") && metric("{lane=\"stream\"} 0\n"));
}

#[test]
fn too_many_connections_get_a_503_while_probes_are_answered() {
    let catalogue = catalogue();
    let server = serve(&catalogue, &["--max-connections", "3", "--client-timeout", "600"]);
    let crowd = [(); 4].map(|()| sent(&server, "GET"));
    let refusal = heard(sent(&server, get("/api/v1/find")));
    assert!(refusal.starts_with("HTTP/1.1 503") && refusal.contains("retry-after: "), "{refusal}");
    for probe in ["/healthz", "/readyz", "/metrics"] {
        assert!(heard(sent(&server, get(probe))).starts_with("HTTP/1.1 200"), "{probe}");
    }
    drop(crowd);
    eventually("there is room again", || heard(sent(&server, get("/api/v1/find"))).starts_with("HTTP/1.1 200"));
}

#[test]
fn an_etag_holds_until_anything_that_shapes_the_reply_changes() {
    let catalogue = catalogue();
    let server = serve(&catalogue, &[]);
    let ask =
        |path: &str, tag: &str| server.request(Method::GET, path).header("if-none-match", format!("\"x\", {tag}"));
    let path = "/api/v1/find?q=kalila";
    let first = server.get(path);
    let tag = first.header("etag");
    let again = Reply::to(ask(path, tag));
    assert_eq!((again.status, again.header("etag"), again.text.as_str()), (304, tag, ""));
    assert_eq!(first.header("cache-control"), "no-cache");

    assert_eq!(Reply::to(ask("/api/v1/find?q=dimna", tag)).status, 200);
    assert_eq!(Reply::to(ask(path, tag).header("accept-language", "ar")).status, 200);
    assert_eq!(Reply::to(ask(path, tag).header("accept", "text/html")).status, 200);
    let private = Reply::to(ask(path, tag).bearer_auth(TOKEN));
    assert_eq!((private.status, private.header("cache-control")), (200, "private, no-store"));
    for untagged in ["/api/v1/entities/none", "/oai?verb=Identify"] {
        assert_eq!(server.get(untagged).header("etag"), "", "{untagged}");
    }
    catalogue.import(record("b", &["245 10$aKalila"]));
    assert_eq!(Reply::to(ask(path, tag)).json()["total"], 2);
}

#[test]
fn a_path_prefix_works_whether_or_not_the_proxy_strips_it() {
    let catalogue = catalogue();
    let server = serve(&catalogue, &["--base-url", "https://example.org/library/fihris/"]);
    let id = server.id("records", "a");
    for prefix in ["", "/library/fihris"] {
        let entity = server.get(&format!("{prefix}/api/v1/entities/{id}?lang=ar")).json();
        assert_eq!(entity["uri"], format!("https://example.org/library/fihris/id/{id}"));
    }
    assert_eq!(server.get("/library/fihris").status, server.get("/").status);
    assert_eq!(server.get("/library/fihrishealthz").status, 404);
}

#[test]
fn metrics_count_by_route_and_no_client_can_add_a_label() {
    let catalogue = catalogue();
    let server = serve(&catalogue, &[]);
    for path in ["/api/v1/entities/stray1", "/api/v1/entities/stray2", "/stray3"] {
        server.get(path);
    }
    let metrics = server.get("/metrics").text;
    for line in [
        "isnad_requests_total{route=\"/api/v1/entities/{id}\",status=\"404\"} 2\n",
        "isnad_request_duration_seconds_bucket{route=\"/api/v1/entities/{id}\",le=\"+Inf\"} 2\n",
        "isnad_index_lag_commits 0\n",
    ] {
        assert!(metrics.contains(line), "{line} in {metrics}");
    }
    assert!(!metrics.contains("stray"));
}

#[cfg(unix)]
#[test]
fn a_stopping_server_finishes_its_replies_and_its_log() {
    let catalogue = catalogue();
    let mut command = catalogue.command(&["serve", "--log", "info", "--log-format", "json"]);
    let mut server = Server::start(command.env("ISNAD_WRITE_TOKEN", TOKEN).stderr(Stdio::piped()));
    let head = format!("GET /api/v1/find?q=kalila HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {TOKEN}\r\n");
    let mut unfinished = sent(&server, head + "Expect: 100-continue\r\nContent-Length: 1\r\n\r\n");
    unfinished.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    terminate(&server);
    eventually("it takes no more connections", || TcpStream::connect(&server.url["http://".len()..]).is_err());
    unfinished.write_all(b" ").unwrap();
    assert!(heard(unfinished).starts_with("HTTP/1.1 200"));
    assert!(server.process.wait().unwrap().success());

    let log = std::io::read_to_string(server.process.stderr.take().unwrap()).unwrap();
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(lines.iter().any(|line| line["path"] == "/api/v1/find" && line["status"] == 200), "{log}");
    assert!(!log.contains(TOKEN) && !log.contains("kalila"));
}

#[test]
fn a_log_that_no_one_reads_holds_up_no_request() {
    let catalogue = catalogue();
    let server = Server::start(catalogue.command(&["serve", "--log", "info"]).stderr(Stdio::piped()));
    for _ in 0..20 {
        assert_eq!(server.get(&format!("/{}", "x".repeat(20_000))).status, 404);
    }
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Outcome::of(isnad().args(["completions", shell])).stdout;
        assert!(script.contains("restore") && script.contains("replica-of"), "{shell}");
    }
}
