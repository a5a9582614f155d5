//! JSON Lines, and its schema.

use serde_json::{Map, Value, json};
use utoipa::{PartialSchema, ToSchema};

use super::*;
use crate::formats::jsonl::FIELDS;

#[test]
fn export_and_import_lose_nothing() {
    let outcome = Outcome::of(&[MODS, MADS, DC, CSV, "title\nNo key\n"].map(file), &ReadOptions::default());
    let again = load(outcome.written("jsonl").0);
    assert_eq!(again.warnings, [""; 0]);
    assert_eq!(again.entities(), outcome.entities());
}

#[test]
fn lines_from_elsewhere_are_completed_or_refused() {
    let outcome = load(concat!(
        r#"{"id":7,"names":[{"text":"A"}],"dates":[{"text":"1911"}],"colour":"red"}"#,
        "\n\n",
        r#"{"key":"8","deleted":true}"#,
        "\r\n",
        r#"{"type":"wizard"}"#,
    ));
    let first = &outcome.decoded[0].entity;
    assert_eq!((&*first.key, first.years().map(|years| years.from)), ("7", Some(1911)));
    assert!(outcome.warnings[0].contains("`colour`") && outcome.decoded[1].deleted);
    outcome.assert_one_error(&["record 3, line 4", "wizard"]);
}

fn schema_from_code() -> Value {
    let mut definitions = Vec::new();
    Entity::schemas(&mut definitions);
    definitions.sort_by(|one, other| one.0.cmp(&other.0));
    let definitions: Map<String, Value> = definitions.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
    let mut properties = json!({
        "id": {"type": ["string", "integer"], "description": "The exporting catalogue's id. In a line with no `source` and no `key`, the key."},
        "source": {"type": "string", "description": "The source that the exporting catalogue had it from."},
        "deleted": {"type": "boolean", "description": "Deletes the entity with this `key`, `agency` and scope of `type`."},
    });
    properties.as_object_mut().unwrap().extend(json!(Entity::schema())["properties"].as_object().unwrap().clone());
    let schema = json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "One line of Isnad's JSON Lines",
        "type": "object",
        "properties": properties,
        "additionalProperties": false,
        "$defs": definitions,
    });
    let mut schema = serde_json::from_str(&schema.to_string().replace("#/components/schemas/", "#/$defs/")).unwrap();
    drop_defaults(&mut schema);
    schema
}

/// A field that is left out is empty, which needs no saying for each.
fn drop_defaults(schema: &mut Value) {
    match schema {
        Value::Object(fields) => {
            fields.shift_remove("default");
            fields.values_mut().for_each(drop_defaults);
        }
        Value::Array(items) => items.iter_mut().for_each(drop_defaults),
        _ => {}
    }
}

#[test]
fn the_schema_is_that_of_the_code() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/schema/entity.schema.json");
    let expected = schema_from_code();
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        std::fs::write(path, format!("{expected:#}\n")).unwrap();
    }
    let published: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(published == expected, "the model has changed; run this test with UPDATE_SCHEMA=1");
    let fields = expected["properties"].as_object().unwrap();
    assert!(fields.len() == FIELDS.len() && FIELDS.iter().all(|field| fields.contains_key(*field)));
}
