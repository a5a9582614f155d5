//! What the XML formats share: cutting records out of a stream, reading one as a tree, and writing.

pub(super) mod cut;
mod cutter;
pub(super) mod entities;
pub(super) mod scanner;
mod tree;
mod wrapper;
mod writer;

pub use cutter::{AROUND, Candidate, HARVESTED_AS, read};
pub use tree::{Element, Node, inherited_context, parse, parse_text};
pub use wrapper::{Wrapper, stands_alone};
pub use writer::{Collection, DECLARATION, Writer, any_uri, escape};

/// Whether a file starts as XML does. N-Triples also starts with `<`, but with an IRI.
pub fn looks_like(head: &[u8]) -> bool {
    let Some(rest) = head.trim_ascii_start().strip_prefix(b"<") else { return false };
    let name = rest.split(|byte| byte.is_ascii_whitespace() || *byte == b'>').next().unwrap_or_default();
    let name = name.strip_suffix(b"/").unwrap_or(name);
    let is_iri = name.contains(&b'/') || name.contains(&b'#') || name.starts_with(b"urn:");
    matches!(name.first(), Some(b'?' | b'!')) || !(name.is_empty() || is_iri)
}
