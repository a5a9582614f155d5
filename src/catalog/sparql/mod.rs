//! Read-only SPARQL 1.1, evaluated by spareval over the catalogue itself.
//!
//! Parsing and planning cannot be interrupted, so `screen` and `rewrite` first bound what they can cost. Evaluation is
//! then stopped from within by `budget`.

mod budget;
mod dataset;
mod functions;
pub(super) mod lookup;
mod rewrite;
mod screen;

use std::io::{self, Write};
use std::time::Duration;

use oxrdfio::{RdfFormat, RdfSerializer};
use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryEvaluationError, QueryResults};
use spargebra::SparqlParser;

use self::dataset::Dataset;
use super::Reader;
use crate::error::{Error, Result};
use crate::formats::rdf::PREFIXES;

/// The most rows or triples in an answer.
const MOST_RESULTS: usize = 100_000;
const LARGEST_ANSWER: usize = 64 << 20;

/// A query, and how its answer is to be written.
#[derive(Clone, Debug)]
pub struct SparqlRequest<'a> {
    pub query: &'a str,
    /// What the URIs of entities start with.
    pub base_url: &'a str,
    pub time: Duration,
    /// For SELECT and ASK.
    pub table_format: QueryResultsFormat,
    /// For CONSTRUCT and DESCRIBE.
    pub graph_format: RdfFormat,
}

/// A whole answer: one that runs into a limit is an error instead.
pub struct SparqlAnswer {
    pub media_type: &'static str,
    pub bytes: Vec<u8>,
}

fn refusal(why: impl Into<String>) -> Error {
    Error::invalid("query", why)
}

impl Reader {
    /// Answers from the triples that a dump has, so never from private data.
    pub fn sparql(self, request: &SparqlRequest<'_>) -> Result<SparqlAnswer> {
        let variables = screen::screen(request.query).map_err(refusal)?;
        budget::within(request.time, move || {
            let mut query = parse(request.query)?;
            budget::set_row_width(variables + rewrite::rewrite(&mut query).map_err(refusal)?);
            let dataset = Dataset::new(&self, request.base_url);
            write(functions::evaluator().prepare(&query).execute(&dataset).map_err(unanswerable)?, request)
        })
    }
}

fn parse(text: &str) -> Result<spargebra::Query> {
    let parser = PREFIXES.iter().fold(SparqlParser::new(), |parser, (prefix, namespace)| {
        parser.clone().with_prefix(*prefix, *namespace).unwrap_or(parser)
    });
    parser.clone().parse_query(text.trim_start_matches('\u{FEFF}')).map_err(|error| match parser.parse_update(text) {
        Ok(update) if !update.operations.is_empty() => {
            refusal("the endpoint is read-only; send SELECT, ASK, CONSTRUCT or DESCRIBE")
        }
        _ => refusal(error.to_string()),
    })
}

fn unanswerable(error: QueryEvaluationError) -> Error {
    refusal(error.to_string())
}

fn write(results: QueryResults<'_>, request: &SparqlRequest<'_>) -> Result<SparqlAnswer> {
    let (table, out) = (QueryResultsSerializer::from_format(request.table_format), Bounded(Vec::new()));
    let unwritable = |error: io::Error| refusal(error.to_string());
    let (media_type, out) = match results {
        QueryResults::Boolean(value) => {
            (request.table_format.media_type(), table.serialize_boolean_to_writer(out, value))
        }
        QueryResults::Solutions(rows) => {
            let mut table = table.serialize_solutions_to_writer(out, rows.variables().to_vec())?;
            counted(rows).try_for_each(|row| table.serialize(&row?).map_err(unwritable))?;
            (request.table_format.media_type(), table.finish())
        }
        QueryResults::Graph(triples) => {
            let mut graph = RdfSerializer::from_format(request.graph_format).for_writer(out);
            counted(triples).try_for_each(|triple| graph.serialize_triple(&triple?).map_err(unwritable))?;
            (request.graph_format.media_type(), graph.finish())
        }
    };
    Ok(SparqlAnswer { media_type, bytes: out.map_err(unwritable)?.0 })
}

fn counted<T>(results: impl Iterator<Item = Result<T, QueryEvaluationError>>) -> impl Iterator<Item = Result<T>> {
    results.enumerate().map(|(before, result)| match before < MOST_RESULTS {
        true => result.map_err(unanswerable),
        false => Err(refusal(format!("it has more than {MOST_RESULTS} results; page with LIMIT, or take a dump"))),
    })
}

struct Bounded(Vec<u8>);

impl Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > LARGEST_ANSWER {
            let megabytes = LARGEST_ANSWER >> 20;
            return Err(io::Error::other(format!(
                "its answer is over {megabytes} MiB; page with LIMIT, or take a dump"
            )));
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
