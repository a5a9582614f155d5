//! Live changes over HTTP.

use reqwest::Method;
use serde_json::json;

use crate::support::{Catalogue, Reply, Server, TOKEN, authority, column, record};

fn catalogue() -> Catalogue {
    Catalogue::of(
        &[&(authority("a", &["100 0_$aIbn Sīnā"]) + &record("1", &["100 0_$aIbn Sīnā", "245 10$aThe canon"]))],
    )
}

#[test]
fn writing_needs_the_token() {
    let catalogue = catalogue();
    let (open, closed) = (catalogue.serve(), Server::start(&mut catalogue.command(&["serve"])));
    let entity = format!("entities/{}", open.id("records", "1"));
    let posts = ["entities", "import", "merge", "unmerge", "different", "promote", "settle", "revert"]
        .map(|route| (Method::POST, route));
    for (method, route) in posts.into_iter().chain([(Method::PUT, &*entity), (Method::DELETE, &*entity)]) {
        let request = |server: &Server| server.request(method.clone(), &format!("/api/v1/{route}")).body("{}");
        assert_eq!(Reply::to(request(&open)).status, 401, "{route}");
        assert_eq!(Reply::to(request(&open).bearer_auth("wrong")).status, 401, "{route}");
        assert_eq!(Reply::to(request(&closed).bearer_auth(TOKEN)).status, 403, "{route}");
    }
}

#[test]
fn an_entity_is_created_and_deleted() {
    let server = catalogue().into_server();
    let person = json!({"key": "r", "type": "person", "names": [{"text": "Ibn Rushd"}], "dates": [{"kind": "death", "text": "1198"}]});
    let created = server.send(Method::POST, "entities", &person);
    assert_eq!(
        (created.status, server.get(created.header("location")).json()["dates"][0]["years"]["to"].as_i64()),
        (201, Some(1198))
    );
    assert_eq!(server.keys("authorities", "rushd"), ["r"]);
    assert_eq!(server.send(Method::POST, "entities", &person).status, 409);
    let misspelt = server.send(Method::POST, "entities", &json!({"names": [{"text": "X"}], "datse": []}));
    assert!(misspelt.status == 400 && misspelt.text.contains("datse"));

    let route = format!("entities/{}", created.json()["id"].as_str().unwrap());
    assert_eq!(server.send(Method::DELETE, &route, &json!(null)).status, 204);
    assert_eq!(server.get(created.header("location")).status, 410);
    assert!(server.keys("authorities", "rushd").is_empty());
}

#[test]
fn an_edit_reaches_linked_records_guards_against_lost_updates_and_outlasts_imports() {
    let catalogue = catalogue();
    let server = catalogue.serve();
    let id = server.id("authorities", "a");
    let path = format!("/api/v1/entities/{id}");
    let read = server.get(&path);
    let mut edited = read.json();
    edited["names"].as_array_mut().unwrap().push(json!({"text": "Avicenna"}));
    let put = || {
        Reply::to(
            server
                .request(Method::PUT, &path)
                .bearer_auth(TOKEN)
                .header("if-match", read.header("etag"))
                .body(edited.to_string()),
        )
    };
    assert_eq!(put().status, 200);
    assert_eq!(server.keys("records", "avicenna"), ["1"]);
    assert_eq!(put().status, 412);

    let reimported = catalogue.try_import(authority("a", &["100 0_$aIbn Sīnā", "400 0_$aPūr Sīnā"]), &[]);
    assert!(reimported.stderr.contains("a cataloguer has edited"), "{reimported:?}");
    assert_eq!(catalogue.run(&["reindex"]).status, 0);
    assert_eq!((server.keys("records", "avicenna").len(), server.keys("records", "\"Pūr Sīnā\"").len()), (1, 0));

    assert_eq!(server.send(Method::POST, "revert", &json!({"id": id})).status, 200);
    assert_eq!((server.keys("records", "avicenna").len(), server.keys("records", "\"Pūr Sīnā\"").len()), (0, 1));
    assert_eq!(column(&server.api(&format!("entities/{id}/justify"), &[])["history"], "action"), ["edit", "revert"]);
    assert_eq!(catalogue.run(&["verify"]).status, 0);
}

#[test]
fn a_file_is_imported_over_http() {
    let server = catalogue().into_server();
    let post = |query: &str, body: &str| {
        Reply::to(
            server.request(Method::POST, &format!("/api/v1/import?{query}")).bearer_auth(TOKEN).body(body.to_owned()),
        )
    };
    let reply =
        post("source=other", "{\"key\":\"1\",\"type\":\"item\",\"names\":[{\"text\":\"Healing\"}]}\n{\"key\":\n");
    assert_eq!((reply.status, &reply.json()["added"], &reply.json()["rejected"]), (200, &json!(1), &json!(1)));
    assert!(reply.json()["messages"][0].as_str().unwrap().starts_with("rejected: the file, record 2"), "{reply:?}");
    assert_eq!(server.keys("records", "healing"), ["1"]);
    assert_eq!(post("replace_source=true", "<collection><record>").status, 422);
    assert_eq!(post("", "\u{1}\u{2}\u{3}").status, 400);
    assert_eq!(server.keys("records", "canon"), ["1"]);
}
