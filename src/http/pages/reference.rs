//! `/api`: the API's reference, read from its OpenAPI description.

use askama::Template;
use serde_json::Value;

use super::page::Page;
use super::{Reply, render, strings};
use crate::http::api::openapi_document;

/// The other ways in: the key of each one's string, and its route.
const PROTOCOLS: [(&str, &str); 6] = [
    ("sru_records", "/sru/records"),
    ("sru_authorities", "/sru/authorities"),
    ("reconcile", "/reconcile"),
    ("oai", "/oai"),
    ("sparql", "/sparql"),
    ("opensearch", "/opensearch.xml"),
];

#[derive(Template)]
#[template(path = "reference.html")]
struct Reference<'a> {
    page: &'a Page<'a>,
    base: String,
    operations: Vec<Operation<'a>>,
    shapes: Vec<Shape<'a>>,
    protocols: [(&'static str, &'static str); 6],
}

struct Operation<'a> {
    id: &'a str,
    method: String,
    path: &'a str,
    summary: &'a str,
    needs_token: bool,
    fields: Vec<Field<'a>>,
    body: Option<&'a str>,
    reply: Option<&'a str>,
}

struct Shape<'a> {
    name: &'a str,
    description: &'a str,
    /// The shapes whose fields it has too.
    includes: Vec<&'a str>,
    values: String,
    fields: Vec<Field<'a>>,
}

/// A parameter, or a member of an object.
struct Field<'a> {
    name: &'a str,
    kind: String,
    /// The shape that `kind` names.
    shape: Option<&'a str>,
    description: &'a str,
}

pub fn show(page: &Page<'_>) -> Reply {
    let base = page.call.base_url();
    let document = openapi_document(&base);
    let mut operations = Vec::new();
    for (path, methods) in members(&document["paths"]) {
        operations.extend(members(methods).map(|(method, described)| operation(page, path, method, described)));
    }
    let shapes = members(&document["components"]["schemas"]).map(|(name, schema)| shape(name, schema)).collect();
    render(&Reference { page, base, operations, shapes, protocols: PROTOCOLS })
}

fn members(object: &Value) -> impl Iterator<Item = (&str, &Value)> {
    object.as_object().into_iter().flatten().map(|(name, value)| (name.as_str(), value))
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn operation<'a>(page: &Page<'_>, path: &'a str, method: &str, described: &'a Value) -> Operation<'a> {
    let id = text(&described["operationId"]);
    let json_of = |message: &'a Value| shape_named(&message["content"]["application/json"]["schema"]);
    let parameter = |given: &'a Value| field(text(&given["name"]), &given["schema"], text(&given["description"]));
    Operation {
        id,
        method: method.to_uppercase(),
        path,
        summary: strings::get(&format!("operation.{id}"), page.language).unwrap_or(text(&described["summary"])),
        needs_token: described["security"].is_array(),
        fields: items(&described["parameters"]).map(parameter).collect(),
        body: json_of(&described["requestBody"]),
        reply: members(&described["responses"])
            .filter(|(status, _)| status.starts_with('2'))
            .find_map(|(_, reply)| json_of(reply)),
    }
}

fn shape<'a>(name: &'a str, schema: &'a Value) -> Shape<'a> {
    let parts = || [schema].into_iter().chain(items(&schema["allOf"]));
    let properties = parts().flat_map(|part| members(&part["properties"]));
    Shape {
        name,
        description: text(&schema["description"]),
        includes: parts().filter_map(shape_named).collect(),
        values: items(&schema["enum"]).map(text).collect::<Vec<_>>().join(" | "),
        fields: properties.map(|(name, own)| field(name, own, text(&own["description"]))).collect(),
    }
}

fn field<'a>(name: &'a str, schema: &'a Value, description: &'a str) -> Field<'a> {
    let is_list = schema["items"].is_object();
    let single = if is_list { &schema["items"] } else { schema };
    let shape = [single].into_iter().chain(items(&single["oneOf"])).find_map(shape_named);
    let choices = [&single["type"]].into_iter().chain(items(&single["type"]));
    let choices: Vec<&str> = match single["enum"].is_array() {
        true => items(&single["enum"]).map(text).collect(),
        false => choices.filter_map(Value::as_str).collect(),
    };
    let kind = shape.map_or_else(|| choices.join(" | "), str::to_owned);
    Field { name, kind: if is_list { format!("[{kind}]") } else { kind }, shape, description }
}

fn shape_named(schema: &Value) -> Option<&str> {
    schema["$ref"].as_str()?.rsplit('/').next()
}
