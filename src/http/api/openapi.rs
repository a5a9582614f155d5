//! The OpenAPI description, made from the operations and the types that they answer with.

use serde_json::{Map, Value, json};
use utoipa::ToSchema;

use super::{Handler, Operation, ROOT, Reply, operations};
use crate::formats::OUTPUT_FORMATS;
use crate::http::call::json;
use crate::http::workers::Lane;
use crate::http::{Call, Problem, problem};
use crate::index::Facet;
use crate::model::EntityType;

/// Adds a type's schema to the components, and gives the reference to it.
pub type Shape = fn(&mut Map<String, Value>) -> Value;

pub fn shape<T: ToSchema>(components: &mut Map<String, Value>) -> Value {
    let mut schemas = vec![(T::name().into_owned(), T::schema())];
    T::schemas(&mut schemas);
    components.extend(schemas.into_iter().map(|(name, schema)| (name, json!(schema))));
    json!({"$ref": format!("#/components/schemas/{}", T::name())})
}

/// What a parameter's values are.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Text,
    Flag,
    /// From the first to the second.
    Number(i64, i64),
    Choice(&'static [&'static str]),
    Type,
    Facet,
    Format,
}

/// A parameter of the query string, or of the path if the path names it.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    name: &'static str,
    kind: Kind,
    description: &'static str,
    repeats: bool,
}

impl Parameter {
    pub const fn new(name: &'static str, kind: Kind, description: &'static str) -> Self {
        Self { name, kind, description, repeats: false }
    }

    pub const fn repeated(self) -> Self {
        Self { repeats: true, ..self }
    }

    fn describe(&self, path: &str) -> Value {
        let choice = |choices: Vec<&str>| json!({"type": "string", "enum": choices});
        let schema = match self.kind {
            Kind::Text => json!({"type": "string"}),
            Kind::Flag => json!({"type": "boolean"}),
            Kind::Number(least, most) => json!({"type": "integer", "minimum": least, "maximum": most}),
            Kind::Choice(choices) => choice(choices.to_vec()),
            Kind::Type => choice(EntityType::all().map(EntityType::code).collect()),
            Kind::Facet => choice(Facet::all().iter().map(|facet| facet.name).collect()),
            Kind::Format => choice(OUTPUT_FORMATS.iter().map(|format| format.name).collect()),
        };
        let in_path = path.contains(&format!("{{{}}}", self.name));
        json!({
            "name": self.name,
            "in": if in_path { "path" } else { "query" },
            "required": in_path,
            "description": self.description,
            "schema": if self.repeats { json!({"type": "array", "items": schema}) } else { schema },
        })
    }
}

fn describe(operation: &Operation, components: &mut Map<String, Value>) -> Value {
    let parameters: Vec<Value> =
        operation.parameters.iter().copied().flatten().map(|parameter| parameter.describe(operation.path)).collect();
    let mut content = Map::new();
    content.extend(operation.reply.map(|reply| ("application/json".to_owned(), json!({"schema": reply(components)}))));
    if operation.method == "get"
        && (operation.reply.is_none() || parameters.iter().any(|parameter| parameter["name"] == "format"))
    {
        content.insert("*/*".into(), json!({}));
    }
    let mut described = json!({
        "operationId": operation.name,
        "summary": operation.summary,
        "parameters": parameters,
        "responses": {
            operation.status.to_string(): {"description": "The answer", "content": content},
            "default": {"description": "A problem", "content": {problem::MEDIA_TYPE: {"schema": shape::<Problem>(components)}}},
        },
    });
    if operation.path.contains("{id}") {
        described["responses"]["308"] = json!({"description": "The entity is now shown under another id"});
    }
    if matches!(operation.lane, Lane::Write) {
        described["security"] = json!([{"token": []}]);
    }
    if let Handler::Upload(_) = operation.handler {
        let file = json!({"schema": {"type": "string", "format": "binary"}});
        described["requestBody"] = json!({"required": true, "content": {"application/octet-stream": file}});
    }
    if let Some(body) = operation.body {
        described["requestBody"] =
            json!({"required": true, "content": {"application/json": {"schema": body(components)}}});
    }
    described
}

/// The description of a server at `base_url`.
pub fn document(base_url: &str) -> Value {
    let (mut paths, mut components) = (json!({}), Map::new());
    for operation in operations() {
        paths[format!("{ROOT}{}", operation.path)][operation.method] = describe(operation, &mut components);
    }
    components.sort_keys();
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Isnad",
            "version": env!("CARGO_PKG_VERSION"),
            "description": env!("CARGO_PKG_DESCRIPTION"),
            "license": {"name": env!("CARGO_PKG_LICENSE"), "identifier": env!("CARGO_PKG_LICENSE")},
        },
        "servers": [{"url": base_url}],
        "paths": paths,
        "components": {"schemas": components, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    })
}

pub fn serve(call: &Call) -> Reply {
    Ok(json(&document(&call.base_url())))
}
