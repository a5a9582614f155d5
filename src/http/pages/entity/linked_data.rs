//! The entity for machines that read its page: the same triples as JSON-LD and as RDFa.

use oxrdf::vocab::xsd;
use oxrdf::{NamedOrBlankNode, Term, Triple};

use crate::catalog::Description;
use crate::error::Result;
use crate::formats::{WriteOptions, rdf};
use crate::http::pages::markup::{Html, embedded_json};

pub struct LinkedData {
    pub json: Html,
    /// The attributes of one RDFa element for each triple.
    pub elements: Vec<Vec<(&'static str, String)>>,
}

impl LinkedData {
    pub fn of(description: &Description, options: &WriteOptions) -> Result<Self> {
        let json = description.to_format(&rdf::JSON_LD, options)?;
        let triples = description.with_outgoing(|outgoing| rdf::triples(outgoing, &options.base_url));
        Ok(Self {
            json: embedded_json(&String::from_utf8_lossy(&json)),
            elements: triples.into_iter().filter_map(attributes).collect(),
        })
    }
}

fn attributes(Triple { subject, predicate, object }: Triple) -> Option<Vec<(&'static str, String)>> {
    let NamedOrBlankNode::NamedNode(subject) = subject else { return None };
    let mut attributes = vec![("about", subject.into_string()), ("property", predicate.into_string())];
    match object {
        Term::NamedNode(target) => attributes.push(("resource", target.into_string())),
        Term::Literal(literal) => {
            attributes.push(("content", literal.value().to_owned()));
            match literal.language() {
                Some(tag) => attributes.push(("lang", tag.to_owned())),
                None if literal.datatype() == xsd::STRING => {}
                None => attributes.push(("datatype", literal.datatype().as_str().to_owned())),
            }
        }
        _ => return None,
    }
    Some(attributes)
}
