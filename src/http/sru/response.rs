//! What the replies of all operations and versions share.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::diagnostic::Diagnostic;
use super::request::{Request, SOAP_1_1, SOAP_1_2};
use crate::formats::xml::{DECLARATION, Writer};

/// A reply being written. Its elements have the prefix `zs`, so that no default namespace reaches the records.
pub struct Reply<'a> {
    pub xml: Writer,
    request: &'a Request,
}

impl<'a> Reply<'a> {
    pub fn start(request: &'a Request, operation: &str) -> Self {
        let mut xml = Writer::new();
        if let Some(namespace) = request.soap {
            xml.open("soap:Envelope", &[("xmlns:soap", namespace)]).open("soap:Body", &[]);
        }
        let namespace = match operation {
            _ if !request.is_second_version() => "http://www.loc.gov/zing/srw/",
            "scan" => "http://docs.oasis-open.org/ns/search-ws/scan",
            _ => "http://docs.oasis-open.org/ns/search-ws/sruResponse",
        };
        xml.open(&format!("zs:{operation}Response"), &[("xmlns:zs", namespace)]);
        if !(request.is_second_version() && operation == "scan") {
            xml.leaf("zs:version", &[], request.version);
        }
        Self { xml, request }
    }

    pub fn number(&mut self, name: &str, number: impl ToString) {
        self.xml.leaf(name, &[], &number.to_string());
    }

    pub fn record(&mut self, schema: &str, data: &str, position: Option<usize>) {
        let is_string = self.request.packing() == "string";
        let packing = if self.request.is_second_version() { "zs:recordXMLEscaping" } else { "zs:recordPacking" };
        let xml = self.xml.open("zs:record", &[]).leaf("zs:recordSchema", &[], schema);
        match is_string {
            true => xml.leaf(packing, &[], "string").leaf("zs:recordData", &[], data),
            false => xml.leaf(packing, &[], "xml").raw(&format!("<zs:recordData>{data}</zs:recordData>")),
        };
        xml.leaves("zs:recordPosition", &[], position.map(|position| position.to_string())).close();
    }

    /// A diagnostic in place of one record.
    pub fn surrogate(&mut self, diagnostic: &Diagnostic, position: usize) {
        self.record("info:srw/schema/1/diagnostics-v1.1", &self.element(diagnostic), Some(position));
    }

    pub fn finish(mut self, diagnostic: Option<Diagnostic>) -> Response {
        if let Some(element) = diagnostic.map(|diagnostic| self.element(&diagnostic)) {
            self.xml.open("zs:diagnostics", &[]).raw(&element);
        }
        document(if self.request.soap == Some(SOAP_1_2) { SOAP_MEDIA_TYPE } else { MEDIA_TYPE }, self.xml)
    }

    fn element(&self, diagnostic: &Diagnostic) -> String {
        let namespace = match self.request.is_second_version() {
            true => "http://docs.oasis-open.org/ns/search-ws/diagnostic",
            false => "http://www.loc.gov/zing/srw/diagnostic/",
        };
        let mut xml = Writer::new();
        xml.open("diag:diagnostic", &[("xmlns:diag", namespace)])
            .leaf("diag:uri", &[], &format!("info:srw/diagnostic/1/{}", diagnostic.code.0))
            .leaves("diag:details", &[], [&diagnostic.details])
            .leaf("diag:message", &[], diagnostic.code.1);
        xml.finish()
    }
}

const MEDIA_TYPE: &str = "text/xml; charset=utf-8";
const SOAP_MEDIA_TYPE: &str = "application/soap+xml; charset=utf-8";

fn document(media_type: &'static str, xml: Writer) -> Response {
    ([(header::CONTENT_TYPE, media_type)], format!("{DECLARATION}{}\n", xml.finish())).into_response()
}

/// The answer to an envelope that cannot be read.
pub fn soap_fault(cause: &str) -> Response {
    let mut xml = Writer::new();
    xml.open("soap:Envelope", &[("xmlns:soap", SOAP_1_1)]).open("soap:Body", &[]).open("soap:Fault", &[]);
    xml.leaf("faultcode", &[], "soap:Client").leaf("faultstring", &[], cause);
    (StatusCode::BAD_REQUEST, document(MEDIA_TYPE, xml)).into_response()
}
