//! One entity: its description, context and justification. And exports of many.

use axum::http::header;
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use super::openapi::{Kind, Parameter, shape};
use super::search::{PAGE, SELECTION, selection};
use super::{LANGUAGE, Operation, Reply};
use crate::catalog::context::{Context, ContextRequest, DEEPEST_CONTEXT};
use crate::catalog::export::{ExportRequest, output_format};
use crate::catalog::justify::Justification;
use crate::catalog::{Description, Member};
use crate::error::{Error, Result};
use crate::formats::WriteOptions;
use crate::http::call::json;
use crate::http::linked_data::entity_uri;
use crate::http::workers::streamed;
use crate::http::{Call, Problem};
use crate::model::Entity;

pub const ID: Parameter = Parameter::new("id", Kind::Text, "The entity's id.");
const LINK_URIS: Parameter = Parameter::new("link_uris", Kind::Flag, "In MARC, add each linked authority's URI in $0.");

const ENTITY: &[Parameter] =
    &[ID, Parameter::new("format", Kind::Format, "A format other than this API's JSON."), LINK_URIS];

const CONTEXT: &[Parameter] = &[
    ID,
    Parameter::new(
        "depth",
        Kind::Number(0, DEEPEST_CONTEXT as i64),
        "How many relations away the graph reaches; 1 by default.",
    ),
    Parameter::new("relation", Kind::Text, "Only this kind of relation and its narrower kinds."),
    Parameter::new("limit", PAGE, "The length of each list; 20 by default."),
    Parameter::new("cursor", Kind::Text, "The `next` of the page before."),
];

const EXPORT: &[Parameter] = &[
    Parameter::new("format", Kind::Format, "JSON Lines by default."),
    Parameter::new("provisional", Kind::Flag, "Write provisional authorities too."),
    LINK_URIS,
];

pub const OPERATIONS: &[Operation] = &[
    Operation {
        parameters: &[ENTITY, LANGUAGE],
        reply: Some(shape::<WholeEntity>),
        ..Operation::get("/entities/{id}", "entity", "Get a whole entity, in any format", entity)
    },
    Operation {
        parameters: &[CONTEXT, LANGUAGE],
        reply: Some(shape::<Context>),
        ..Operation::get("/entities/{id}/context", "context", "Show an entity's relations, tree and records", context)
    },
    Operation {
        parameters: &[&[ID], LANGUAGE],
        reply: Some(shape::<Justification>),
        ..Operation::get(
            "/entities/{id}/justify",
            "justify",
            "Show an entity's sources and rules, and how it was linked",
            justify,
        )
    },
    Operation {
        parameters: &[SELECTION, EXPORT],
        ..Operation::get("/export", "export", "Stream all the results of a search, or the whole catalogue", export)
    },
];

/// An entity with all its statements.
#[derive(Serialize, ToSchema)]
pub struct WholeEntity {
    id: String,
    source: String,
    label: String,
    uri: String,
    #[serde(flatten)]
    entity: Entity,
    /// The descriptions that are shown as this one; empty if it has only its own.
    members: Vec<Member>,
}

/// Answers for the entity of the route, or redirects to the one that it has become.
pub fn or_moved<T>(call: &Call, found: Result<T>, answer: impl FnOnce(T) -> Reply) -> Reply {
    match found {
        Err(Error::Moved(id)) => Ok(call.moved_to(&id)),
        found => answer(found?),
    }
}

fn write_options(call: &Call) -> Result<WriteOptions, Problem> {
    Ok(WriteOptions { link_uris: call.parameters.flag("link_uris")?.unwrap_or_default(), ..call.write_options() })
}

/// The entity as JSON, with the ETag that `If-Match` takes.
pub fn whole(call: &Call, description: Description) -> Reply {
    let (id, version) = (description.row.id.to_string(), description.version());
    let (label, uri) = (description.entity.label(call.language()).to_owned(), entity_uri(call, &id));
    let (source, entity, members) = (description.row.source, description.entity, description.members);
    let whole = WholeEntity { id, source, label, uri, entity, members };
    let body = serde_json::to_vec(&whole).map_err(|error| Error::from(std::io::Error::from(error)))?;
    let tag = format!("\"{version}-{:x}\"", xxhash_rust::xxh3::xxh3_64(&body));
    let headers = [(header::CONTENT_TYPE, "application/json"), (header::VARY, "accept-language"), (header::ETAG, &tag)];
    Ok((headers, body).into_response())
}

fn entity(call: &Call) -> Reply {
    let format = call.parameters.get("format").filter(|&name| name != "json").map(output_format).transpose()?;
    or_moved(call, call.reader()?.entity(call.capture("id")), |description| {
        let Some(format) = format else { return whole(call, description) };
        let bytes = description.to_format(format, &write_options(call)?)?;
        let as_imported = description.original.as_ref().filter(|_| format.name == "original");
        let media_type = as_imported.map_or(format.media_type, |original| original.syntax.media_type());
        // An imported XML record may hold anything, so no browser may run it.
        Ok((
            [(header::CONTENT_TYPE, media_type), (header::CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'")],
            bytes,
        )
            .into_response())
    })
}

fn context(call: &Call) -> Reply {
    let (parameters, usual) = (&call.parameters, ContextRequest::default());
    let request = ContextRequest {
        depth: parameters.number("depth")?.unwrap_or(usual.depth),
        relation: parameters.text("relation"),
        limit: parameters.number("limit")?.unwrap_or(usual.limit),
        cursor: parameters.text("cursor"),
    };
    or_moved(call, call.reader()?.context(call.capture("id"), &request), |context| Ok(json(&context)))
}

fn justify(call: &Call) -> Reply {
    or_moved(call, call.reader()?.justify(call.capture("id")), |justification| Ok(json(&justification)))
}

fn export(call: &Call) -> Reply {
    let format = output_format(call.parameters.get("format").unwrap_or("jsonl"))?;
    let provisional = call.parameters.flag("provisional")?.unwrap_or_default();
    let (reader, options) = (call.reader()?, write_options(call)?);
    let export = reader.plan_export(&ExportRequest { selection: selection(&call.parameters)?, provisional }, format)?;
    let body = streamed(&call.site, move |out| reader.export(export, &options, out).map(drop))?;
    let disposition = format!("attachment; filename=\"catalogue.{}\"", format.extension);
    Ok(([(header::CONTENT_TYPE, format.media_type), (header::CONTENT_DISPOSITION, &disposition)], body).into_response())
}
