//! Whole dumps at fixed addresses, and the description that lists them.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::{SYNTAXES, syntax_with};
use crate::catalog::export::ExportRequest;
use crate::catalog::find::{SCOPES, Selection};
use crate::formats::rdf::escaped;
use crate::http::workers::streamed;
use crate::http::{Call, Problem};

/// `/dumps/{all|records|authorities}.{extension}`, with or without `.gz`.
pub fn dump(call: &Call) -> Result<Response, Problem> {
    let file = call.capture("file");
    let (plain, is_packed) = file.strip_suffix(".gz").map_or((file, false), |plain| (plain, true));
    let (part, extension) = plain.split_once('.').unwrap_or((plain, ""));
    let no_such = || Problem::new(StatusCode::NOT_FOUND, "there is no such dump; /dumps lists them");
    let (_, scope) = SCOPES.into_iter().find(|(name, _)| *name == part).ok_or_else(no_such)?;
    let (syntax, reader, options) = (syntax_with(extension)?, call.reader()?, call.write_options());
    let request = ExportRequest { selection: Selection { scope, ..Selection::default() }, provisional: true };
    let export = reader.plan_export(&request, syntax)?;
    let body = streamed(&call.site, move |out| {
        if !is_packed {
            return reader.export(export, &options, out).map(drop);
        }
        let mut packed = GzEncoder::new(out, Compression::new(3));
        reader.export(export, &options, &mut packed)?;
        Ok(packed.try_finish()?)
    })?;
    let media_type = if is_packed { "application/gzip" } else { syntax.media_type };
    let disposition = format!("attachment; filename=\"{file}\"");
    Ok(([(header::CONTENT_TYPE, media_type), (header::CONTENT_DISPOSITION, &disposition)], body).into_response())
}

/// The dumps in VoID and the endpoint as a SPARQL service description, in Turtle.
pub fn describe_dataset(call: &Call) -> Response {
    let base = escaped(&call.base_url());
    let dumps =
        |part: &str| SYNTAXES.map(|syntax| format!("<{base}/dumps/{part}.{}>", syntax.extension)).join(",\n        ");
    let (all, records, authorities) = (dumps("all"), dumps("records"), dumps("authorities"));
    let turtle = format!(
        r#"@prefix formats: <http://www.w3.org/ns/formats/> .
@prefix sd: <http://www.w3.org/ns/sparql-service-description#> .
@prefix void: <http://rdfs.org/ns/void#> .

<{base}/dumps#all> a void:Dataset ;
    void:uriSpace "{base}/id/" ;
    void:sparqlEndpoint <{base}/sparql> ;
    void:subset <{base}/dumps#records>, <{base}/dumps#authorities> ;
    void:dataDump {all} .

<{base}/dumps#records> a void:Dataset ;
    void:dataDump {records} .

<{base}/dumps#authorities> a void:Dataset ;
    void:dataDump {authorities} .

<{base}/sparql#service> a sd:Service ;
    sd:endpoint <{base}/sparql> ;
    sd:supportedLanguage sd:SPARQL11Query ;
    sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph <{base}/dumps#all> ] ;
    sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML, formats:SPARQL_Results_CSV,
        formats:SPARQL_Results_TSV, formats:Turtle, formats:N-Triples, formats:RDF_XML, formats:JSON-LD .
"#
    );
    ([(header::CONTENT_TYPE, "text/turtle; charset=utf-8")], turtle).into_response()
}
