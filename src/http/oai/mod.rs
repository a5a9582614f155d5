//! OAI-PMH 2.0, as a provider. It gives public data only, whoever asks.

mod formats;
mod list;
mod request;
mod sets;

use axum::Router;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, get, on};
use url::Url;

use self::formats::{CANNOT_DISSEMINATE, FORMATS, MetadataFormat, SCHEMA_ROUTE};
use self::request::{BAD_ARGUMENT, BAD_VERB, Failure, Outcome, Verb, datestamp, refused};
use super::workers::{Lane, blocking};
use super::{Call, Problem, Routes};
use crate::catalog::Access;
use crate::catalog::changes::{Change, Feed};
use crate::formats::xml::{DECLARATION, Writer};
use crate::formats::{WriteOptions, mirror};
use crate::model::Id;

const MEDIA_TYPE: &str = "text/xml; charset=utf-8";
const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
const OAI: &str = "http://www.openarchives.org/OAI/2.0/";
/// What identifiers are made under while the server has not been told a domain of its own.
const NO_DOMAIN: &str = "isnad.localhost";

pub fn routes() -> Routes {
    let handler = on(MethodFilter::GET.or(MethodFilter::POST), blocking(Lane::Costly, respond));
    Router::new()
        .route("/oai", handler.clone())
        .route("/oai/", handler)
        .route("/oai/decisions", get(blocking(Lane::Costly, decisions)))
        .route(SCHEMA_ROUTE, get(async || ([(header::CONTENT_TYPE, MEDIA_TYPE)], mirror::SCHEMA)))
}

struct Repository<'a> {
    call: &'a Call,
    feed: Feed,
    options: WriteOptions,
    domain: String,
}

fn respond(call: &Call) -> Result<Response, Problem> {
    let mut feed = call.site.catalog().feed()?;
    // A replica has yet to hear of what has happened since its last change.
    if call.site.settings.read_only {
        feed.now = feed.latest()?;
    }
    let repository = Repository { call, feed, options: call.write_options(), domain: domain(call) };
    let xml = match repository.answer() {
        Ok(xml) => xml,
        Err(Failure::Catalogue(error)) => return Err(error.into()),
        Err(Failure::Refused(code, message)) => {
            let mut xml = repository.start(![BAD_VERB, BAD_ARGUMENT].contains(&code));
            xml.leaf("error", &[("code", code)], &message);
            xml
        }
    };
    let headers = [(header::CONTENT_TYPE, MEDIA_TYPE), (header::CACHE_CONTROL, "no-store")];
    Ok((headers, format!("{DECLARATION}{}\n", xml.finish())).into_response())
}

/// What another Isnad needs besides the entities to link them as they are linked here.
fn decisions(call: &Call) -> Result<Response, Problem> {
    let public = Call { access: Access::Public, ..call.clone() };
    Ok(axum::Json(public.reader()?.rulings()?).into_response())
}

/// Never from the request's `Host`: an identifier must not depend on how the server was reached.
fn domain(call: &Call) -> String {
    let is_label = |label: &str| {
        label.starts_with(|c: char| c.is_ascii_alphabetic())
            && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
    };
    let url = call.site.settings.base_url.as_deref().and_then(|url| Url::parse(url).ok());
    let domain = url.as_ref().and_then(Url::domain);
    domain.filter(|domain| domain.contains('.') && domain.split('.').all(is_label)).unwrap_or(NO_DOMAIN).to_owned()
}

impl Repository<'_> {
    fn base_url(&self) -> String {
        format!("{}/oai", self.options.base_url)
    }

    fn start(&self, echoes: bool) -> Writer {
        let arguments = self.call.parameters.0.iter().filter(|_| echoes);
        let arguments: Vec<(&str, &str)> = arguments.map(|(key, value)| (key.as_str(), value.as_str())).collect();
        let location = format!("{OAI} {OAI}OAI-PMH.xsd");
        let mut xml = Writer::new();
        xml.open("OAI-PMH", &[("xmlns", OAI), ("xmlns:xsi", XSI), ("xsi:schemaLocation", &location)])
            .leaf("responseDate", &[], &datestamp(self.feed.now))
            .leaf("request", &arguments, &self.base_url());
        xml
    }

    fn answer(&self) -> Outcome<Writer> {
        let (name, verb) = request::verb(&self.call.parameters)?;
        let mut xml = self.start(true);
        xml.open(name, &[]);
        match verb {
            Verb::Identify => self.identify(&mut xml),
            Verb::ListMetadataFormats => self.list_formats(&mut xml),
            Verb::ListSets => self.list_sets(&mut xml),
            Verb::GetRecord => self.get_record(&mut xml),
            Verb::ListIdentifiers | Verb::ListRecords => self.list(&mut xml, verb == Verb::ListRecords),
        }?;
        Ok(xml)
    }

    fn identify(&self, xml: &mut Writer) -> Outcome<()> {
        let (domain, namespace) = (&self.domain, format!("{OAI}oai-identifier"));
        let email = self.call.site.settings.admin_email.clone().unwrap_or_else(|| format!("postmaster@{domain}"));
        let location = format!("{namespace} {namespace}.xsd");
        xml.leaf("repositoryName", &[], &format!("Isnad at {domain}"))
            .leaf("baseURL", &[], &self.base_url())
            .leaf("protocolVersion", &[], "2.0")
            .leaf("adminEmail", &[], &email)
            .leaf("earliestDatestamp", &[], &datestamp(self.feed.earliest()?))
            .leaf("deletedRecord", &[], "persistent")
            .leaf("granularity", &[], "YYYY-MM-DDThh:mm:ssZ")
            .leaf("compression", &[], "gzip")
            .open("description", &[])
            .open("oai-identifier", &[("xmlns", &namespace), ("xsi:schemaLocation", &location)])
            .leaf("scheme", &[], "oai")
            .leaf("repositoryIdentifier", &[], domain)
            .leaf("delimiter", &[], ":")
            .leaf("sampleIdentifier", &[], &self.identifier(Id::from_bits(0)));
        Ok(())
    }

    fn list_formats(&self, xml: &mut Writer) -> Outcome<()> {
        let item = self.call.parameters.get("identifier").map(|identifier| self.item(identifier)).transpose()?;
        let is_offered = |format: &&MetadataFormat| item.as_ref().is_none_or(|item| is_offered_in(format, item));
        for format in FORMATS.iter().filter(is_offered) {
            xml.open("metadataFormat", &[])
                .leaf("metadataPrefix", &[], format.prefix)
                .leaf("schema", &[], &format.schema(&self.options.base_url))
                .leaf("metadataNamespace", &[], format.namespace)
                .close();
        }
        Ok(())
    }

    fn list_sets(&self, xml: &mut Writer) -> Outcome<()> {
        if self.call.parameters.get("resumptionToken").is_some() {
            return Err(list::bad_token());
        }
        for scope in sets::SCOPES {
            let sources = self.feed.sources(scope)?.into_iter();
            let beneath =
                sources.map(|source| (sets::spec(scope, &source), format!("The {} of {source}", scope.code())));
            for (spec, name) in [(scope.code().to_owned(), format!("All {}", scope.code()))].into_iter().chain(beneath)
            {
                xml.open("set", &[]).leaf("setSpec", &[], &spec).leaf("setName", &[], &name).close();
            }
        }
        Ok(())
    }

    fn get_record(&self, xml: &mut Writer) -> Outcome<()> {
        let argument = |key| self.call.parameters.get(key).unwrap_or_default();
        let (item, format) = (self.item(argument("identifier"))?, MetadataFormat::named(argument("metadataPrefix"))?);
        if !is_offered_in(format, &item) {
            return Err(refused(CANNOT_DISSEMINATE, format!("{} has no place for this type of entity", format.prefix)));
        }
        self.record(xml, &item, format).map(drop)
    }

    fn identifier(&self, id: Id) -> String {
        format!("oai:{}:{id}", self.domain)
    }

    fn item(&self, identifier: &str) -> Outcome<Change> {
        let id = identifier.rsplit(':').next().and_then(Id::parse).filter(|&id| self.identifier(id) == identifier);
        let item = id.map(|id| self.feed.change(id)).transpose()?.flatten();
        item.ok_or_else(|| refused("idDoesNotExist", "this repository has no item with that identifier"))
    }

    fn header(&self, xml: &mut Writer, change: &Change, is_deleted: bool) {
        xml.open("header", &[("status", if is_deleted { "deleted" } else { "" })])
            .leaf("identifier", &[], &self.identifier(change.id))
            .leaf("datestamp", &[], &datestamp(change.stamp));
        // Not every harvester works out the wider set from the narrower.
        let specs =
            change.scope_and_source().map(|(scope, source)| [scope.code().to_owned(), sets::spec(scope, source)]);
        xml.leaves("setSpec", &[], specs.into_iter().flatten()).close();
    }

    /// Writes a record, and gives the size of its metadata. One that the format cannot hold is deleted in that format.
    fn record(&self, xml: &mut Writer, change: &Change, format: &MetadataFormat) -> Outcome<usize> {
        let metadata = self.feed.describe(change)?.and_then(|description| format.write(&description, &self.options));
        self.header(xml.open("record", &[]), change, metadata.is_none());
        if let Some(metadata) = &metadata {
            xml.open("metadata", &[]).raw(metadata).close();
        }
        xml.close();
        Ok(metadata.map_or(0, |metadata| metadata.len()))
    }
}

/// What is withdrawn is so in every format, which keeps its type unknown.
fn is_offered_in(format: &MetadataFormat, item: &Change) -> bool {
    item.is_withdrawn() || format.accepts(item.entity_type())
}
