//! explain: a database's address, indexes and schemas, in ZeeRex.

use axum::response::Response;
use url::Url;

use super::diagnostic::Outcome;
use super::indexes::{CONTEXT_SETS, Index};
use super::request::Request;
use super::response::Reply;
use super::scan::DEFAULT_TERMS;
use super::schemas::Schema;
use super::search::DEFAULT_RECORDS;
use super::translate::{MODIFIERS, RELATIONS};
use crate::catalog::find::LARGEST_PAGE;
use crate::catalog::query::MASKS;
use crate::formats::xml::Writer;
use crate::http::Call;
use crate::model::Scope;

const NAMESPACE: &str = "http://explain.z3950.org/dtd/2.0/";

/// The reply has a record even when it has a diagnostic, because its schema demands one.
pub fn respond(call: &Call, request: &Request, scope: Outcome<Scope>) -> Response {
    let mut reply = Reply::start(request, "explain");
    reply.record(NAMESPACE, &record(call, request, *scope.as_ref().unwrap_or(&Scope::Records)), None);
    reply.finish(scope.err())
}

fn record(call: &Call, request: &Request, scope: Scope) -> String {
    let mut xml = Writer::new();
    xml.open("explain", &[("xmlns", NAMESPACE), ("authoritative", "true")]);
    let url = Url::parse(&call.base_url()).ok();
    let transport = url.as_ref().map_or("http", Url::scheme);
    xml.open("serverInfo", &[("protocol", "SRU"), ("version", request.version), ("transport", transport)])
        .leaf("host", &[], url.as_ref().and_then(Url::host_str).unwrap_or("localhost"))
        .leaf("port", &[], &url.as_ref().and_then(Url::port_or_known_default).unwrap_or(80).to_string())
        .leaf("database", &[], format!("{}/sru/{}", call.prefix(), scope.code()).trim_start_matches('/'))
        .close();
    xml.open("databaseInfo", &[])
        .leaf("title", &[("lang", "en"), ("primary", "true")], &format!("Isnad: {}", scope.code()))
        .leaf("implementation", &[("identifier", "isnad"), ("version", env!("CARGO_PKG_VERSION"))], "")
        .close();
    index_info(&mut xml, scope);
    xml.open("schemaInfo", &[]);
    for schema in Schema::all(scope) {
        xml.open("schema", &[("identifier", schema.identifier), ("name", schema.name), ("retrieve", "true")]);
        xml.leaf("title", &[("lang", "en")], schema.title).close();
    }
    xml.close()
        .open("configInfo", &[])
        .leaf("default", &[("type", "numberOfRecords")], &DEFAULT_RECORDS.to_string())
        .leaf("default", &[("type", "numberOfTerms")], &DEFAULT_TERMS.to_string())
        .leaves("default", &[("type", "retrieveSchema")], Schema::all(scope).next().map(|schema| schema.name))
        .leaf("setting", &[("type", "maximumRecords")], &LARGEST_PAGE.to_string())
        .leaf("setting", &[("type", "maximumTerms")], &LARGEST_PAGE.to_string())
        .leaves("supports", &[("type", "relation")], RELATIONS)
        .leaves("supports", &[("type", "relationModifier")], MODIFIERS)
        .leaves("supports", &[("type", "maskingCharacter")], MASKS.map(String::from))
        .leaf("supports", &[("type", "sort")], "")
        .leaf("supports", &[("type", "scan")], "");
    xml.finish()
}

fn index_info(xml: &mut Writer, scope: Scope) {
    let flag = |holds: bool| if holds { "true" } else { "false" };
    xml.open("indexInfo", &[]);
    for (name, identifier) in CONTEXT_SETS {
        xml.leaf("set", &[("name", name), ("identifier", identifier)], "");
    }
    for index in Index::all(scope) {
        let (scan, sort) = (flag(index.scan_list().is_some()), flag(index.sort(scope, false).is_some()));
        let (set, name) = index.parts();
        xml.open("index", &[("search", "true"), ("scan", scan), ("sort", sort)]);
        xml.leaf("title", &[("lang", "en")], index.title()).open("map", &[]).leaf("name", &[("set", set)], name);
        xml.close().close();
    }
    xml.close();
}
