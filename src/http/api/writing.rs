//! Changing entities and importing files. Every reply comes after the change is durable and searchable.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use super::entities::{ID, WholeEntity, or_moved, whole};
use super::openapi::{Kind, Parameter, shape};
use super::{Handler, Operation, ROOT, Reply};
use crate::catalog::import::{DEFAULT_SOURCE, ImportObserver, ImportOptions, ImportReport};
use crate::catalog::work::{Signature, entity_from_json};
use crate::formats::{Input, Location, ReadOptions};
use crate::http::call::json;
use crate::http::{Call, Problem};
use crate::model::{Entity, Id};

const MOST_MESSAGES: usize = 200;

const SOURCE: Parameter = Parameter::new("source", Kind::Text, "Whose records these are; `local` by default.");
const SIGNATURE: &[Parameter] = &[
    Parameter::new("author", Kind::Text, "Who makes the change, for the history."),
    Parameter::new("note", Kind::Text, "Why, for the history."),
];
const IMPORT: &[Parameter] = &[
    SOURCE,
    Parameter::new("format", Kind::Text, "The file's format, where detection is wrong."),
    Parameter::new("encoding", Kind::Text, "Its character encoding, where detection is wrong."),
    Parameter::new("replace_source", Kind::Flag, "The file is a full export: delete the source's other records."),
];

pub const OPERATIONS: &[Operation] = &[
    Operation {
        parameters: &[&[SOURCE], SIGNATURE],
        body: Some(shape::<Entity>),
        status: 201,
        reply: Some(shape::<WholeEntity>),
        ..Operation::write("post", "/entities", "create", "Add an entity", Handler::Plain(create))
    },
    Operation {
        parameters: &[&[ID], SIGNATURE],
        body: Some(shape::<Entity>),
        reply: Some(shape::<WholeEntity>),
        ..Operation::write(
            "put",
            "/entities/{id}",
            "replace",
            "Replace an entity; If-Match takes its ETag",
            Handler::Plain(replace),
        )
    },
    Operation {
        parameters: &[&[ID], SIGNATURE],
        status: 204,
        ..Operation::write(
            "delete",
            "/entities/{id}",
            "delete",
            "Delete an entity; If-Match takes its ETag",
            Handler::Plain(delete),
        )
    },
    Operation {
        parameters: &[IMPORT],
        reply: Some(shape::<Imported>),
        ..Operation::write("post", "/import", "import", "Import the file that is the body", Handler::Upload(import))
    },
];

fn signature(call: &Call) -> Signature {
    Signature { author: call.parameters.text("author"), note: call.parameters.text("note") }
}

/// The versions that `If-Match` allows; none if any will do.
fn expected_versions(call: &Call) -> Option<Vec<&str>> {
    let tags = call.headers.get(header::IF_MATCH)?.to_str().unwrap_or_default();
    // An entity's tag is its version, then a hyphen and what tells one representation from another.
    let tags = tags.split(',').map(|tag| tag.trim().trim_start_matches("W/").trim_matches('"'));
    let versions: Vec<&str> = tags.filter_map(|tag| tag.split('-').next()).collect();
    (!versions.contains(&"*")).then_some(versions)
}

/// The entity that a change left.
pub fn changed(call: &Call, id: Id) -> Reply {
    whole(call, call.reader()?.entity_or_successor(&id.to_string())?)
}

fn create(call: &Call) -> Reply {
    let source = call.parameters.get("source").unwrap_or(DEFAULT_SOURCE);
    let id = call.site.catalog().create(source, entity_from_json(&call.body)?, &signature(call))?;
    let location = format!("{}{ROOT}/entities/{id}", call.prefix());
    Ok((StatusCode::CREATED, [(header::LOCATION, location)], changed(call, id)?).into_response())
}

fn replace(call: &Call) -> Reply {
    let (entity, expected) = (entity_from_json(&call.body)?, expected_versions(call));
    let replaced = call.site.catalog().replace(call.capture("id"), entity, expected.as_deref(), &signature(call));
    or_moved(call, replaced, |id| changed(call, id))
}

fn delete(call: &Call) -> Reply {
    // Not redirected: a client that followed would delete an entity that it never named.
    call.site.catalog().delete(call.capture("id"), expected_versions(call).as_deref(), &signature(call))?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

/// What an import did.
#[derive(Serialize, ToSchema)]
struct Imported {
    #[serde(flatten)]
    report: ImportReport,
    /// The first 200 rejections and the first 200 warnings, each with its place in the file.
    messages: Vec<String>,
}

/// Keeps the first of an import's rejections and warnings.
struct Messages {
    /// The server's own name for the file, which is not the client's business.
    path: String,
    rejections: Mutex<Vec<String>>,
    warnings: Mutex<Vec<String>>,
}

impl Messages {
    fn add(&self, list: &Mutex<Vec<String>>, line: String) {
        let mut list = list.lock().unwrap_or_else(PoisonError::into_inner);
        if list.len() < MOST_MESSAGES {
            list.push(line.replace(&self.path, "the file"));
        }
    }

    fn into_lines(self) -> Vec<String> {
        [self.rejections, self.warnings].map(|list| list.into_inner().unwrap_or_else(PoisonError::into_inner)).concat()
    }
}

impl ImportObserver for Messages {
    fn rejected(&self, location: &Location, cause: &str) {
        self.add(&self.rejections, format!("rejected: {location}: {cause}"));
    }

    fn warned(&self, location: &Location, message: &str) {
        self.add(&self.warnings, format!("warning: {location}: {message}"));
    }
}

fn import(call: &Call, file: &Path) -> Reply {
    let parameters = &call.parameters;
    let options = ImportOptions {
        source: parameters.text("source"),
        read: ReadOptions { format: parameters.text("format"), encoding: parameters.text("encoding") },
        replace_source: parameters.flag("replace_source")?.unwrap_or_default(),
    };
    let observer =
        Messages { path: file.display().to_string(), rejections: Mutex::default(), warnings: Mutex::default() };
    let report = call.site.catalog().import(&[Input::Path(file.to_owned())], &options, &observer)?;
    let messages = observer.into_lines();
    let cause = messages.first().map(|first| format!(" ({first})")).unwrap_or_default();
    match &report.not_replaced {
        Some(why) => Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, format!("{why}{cause}"))),
        None if report.has_failed() => Err(Problem::invalid("body", format!("nothing could be read{cause}"))),
        None => Ok(json(&Imported { report, messages })),
    }
}
