//! A request's parameters, whether they came in the address, a form or a SOAP envelope.

use axum::http::{Method, header};

use super::cql::{self, Query};
use super::diagnostic::{self, Outcome};
use super::pqf;
use crate::formats::xml;
use crate::http::Call;
use crate::http::parameters::Parameters;

pub const SOAP_1_1: &str = "http://schemas.xmlsoap.org/soap/envelope/";
pub const SOAP_1_2: &str = "http://www.w3.org/2003/05/soap-envelope";
const VERSIONS: [&str; 3] = ["1.1", "1.2", "2.0"];
const LATEST: &str = "2.0";

/// The parameters that hold a query in CQL, and those that hold one in PQF.
pub struct QueryNames(&'static str, [&'static str; 2]);

pub const QUERY: QueryNames = QueryNames("query", ["x-pquery", "pQuery"]);
pub const SCAN_CLAUSE: QueryNames = QueryNames("scanClause", ["x-pScanClause", "pScanClause"]);

pub struct Request {
    pub parameters: Parameters,
    pub operation: String,
    /// The version of the reply.
    pub version: &'static str,
    /// The namespace of the SOAP envelope that it came in.
    pub soap: Option<&'static str>,
}

impl Request {
    /// Fails, with the cause, for a body that should be SOAP and is not.
    pub fn read(call: &Call) -> Result<Self, String> {
        let is_xml = call.header(header::CONTENT_TYPE).is_some_and(|media_type| media_type.contains("xml"))
            || call.body.trim_ascii_start().starts_with(b"<");
        match call.method == Method::POST && is_xml {
            true => Self::from_envelope(&call.body),
            false => Ok(Self::new(call.parameters.clone(), None)),
        }
    }

    fn from_envelope(body: &[u8]) -> Result<Self, String> {
        let text = str::from_utf8(body).map_err(|_| "the body is not UTF-8")?;
        let envelope = xml::parse_text(text.trim_start_matches('\u{FEFF}'), "").map_err(|fault| fault.to_string())?;
        let request = envelope.child("Body").and_then(|body| body.elements().next());
        let request = request.ok_or("the body is not a SOAP envelope with a request in its Body")?;
        let operation = request.name.strip_suffix("Request").unwrap_or(request.name);
        let mut parameters = vec![("operation".to_owned(), operation.to_owned())];
        parameters.extend(request.elements().map(|element| (element.name.to_owned(), element.text())));
        if request.namespace.starts_with("http://docs.oasis-open.org/") {
            parameters.push(("version".to_owned(), LATEST.to_owned()));
        }
        Ok(Self::new(Parameters(parameters), Some(if envelope.namespace == SOAP_1_2 { SOAP_1_2 } else { SOAP_1_1 })))
    }

    fn new(parameters: Parameters, soap: Option<&'static str>) -> Self {
        let has =
            |names: &QueryNames| parameters.0.iter().any(|(name, _)| name == names.0 || names.1.contains(&&**name));
        // Version 2.0 has neither `operation` nor `version`.
        let operation = match parameters.get("operation") {
            Some(operation) => operation,
            None if has(&SCAN_CLAUSE) => "scan",
            None if has(&QUERY) => "searchRetrieve",
            None => "explain",
        };
        let asked = VERSIONS.into_iter().find(|&version| parameters.get("version") == Some(version));
        let version = asked.unwrap_or(if parameters.get("operation").is_some() { "1.2" } else { LATEST });
        Self { operation: operation.to_owned(), version, soap, parameters }
    }

    pub fn is_second_version(&self) -> bool {
        self.version == LATEST
    }

    /// Refuses what no operation supports.
    pub fn check(&self) -> Outcome<()> {
        if self.parameters.get("version").is_some_and(|asked| asked != self.version) {
            return Err(diagnostic::VERSION.about(LATEST));
        }
        for (name, code) in [("stylesheet", diagnostic::STYLESHEET), ("recordXPath", diagnostic::XPATH)] {
            if self.parameters.get(name).is_some() {
                return Err(code.about(name));
            }
        }
        match self.packing() {
            "xml" | "string" => Ok(()),
            other => Err(diagnostic::PACKING.about(other)),
        }
    }

    /// Version 2.0 renamed the parameter, and gave the old name to something that changes nothing here.
    pub fn packing(&self) -> &str {
        let old = self.parameters.get("recordPacking").filter(|value| !matches!(*value, "packed" | "unpacked"));
        self.parameters.get("recordXMLEscaping").or(old).unwrap_or("xml")
    }

    /// A whole number that is at least `least`.
    pub fn number(&self, name: &str, least: usize, default: usize) -> Outcome<usize> {
        let number = self.parameters.number(name).ok().map(|number| number.unwrap_or(default));
        number.filter(|&number| number >= least).ok_or_else(|| diagnostic::PARAMETER_VALUE.about(name))
    }

    pub fn query(&self, names: &QueryNames) -> Outcome<Query> {
        if let Some(query) = names.1.iter().find_map(|name| self.parameters.get(name)) {
            return pqf::parse(query);
        }
        let query = self.parameters.get(names.0).ok_or_else(|| diagnostic::MISSING_PARAMETER.about(names.0))?;
        match self.parameters.get("queryType") {
            None | Some("cql") => cql::parse(query),
            Some("pqf") => pqf::parse(query),
            Some("searchTerms") => cql::parse(&format!("\"{}\"", cql::escape(query))),
            Some(_) => Err(diagnostic::PARAMETER_VALUE.about("queryType")),
        }
    }
}
