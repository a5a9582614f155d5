//! Sets: one for each scope, and beneath it one for each of its sources.

use std::fmt::Write;

use super::request::is_unreserved;
use crate::model::Scope;

pub const SCOPES: [Scope; 2] = [Scope::Records, Scope::Authorities];
/// Stands before two hexadecimal digits, for a byte of a source's name that a setSpec may not have.
const ESCAPE: char = '~';

pub fn spec(scope: Scope, source: &str) -> String {
    let mut spec = format!("{}:", scope.code());
    for byte in source.bytes() {
        match char::from(byte) {
            plain if is_unreserved(plain) && plain != ESCAPE => spec.push(plain),
            // Writing to a string cannot fail.
            _ => drop(write!(spec, "{ESCAPE}{byte:02X}")),
        }
    }
    spec
}

/// The scope and source that a setSpec names.
pub fn parse(spec: &str) -> Option<(Scope, Option<String>)> {
    let (code, source) = spec.split_once(':').map_or((spec, None), |(code, source)| (code, Some(source)));
    let unescape = |source: &str| {
        percent_encoding::percent_decode_str(&source.replace(ESCAPE, "%")).decode_utf8_lossy().into_owned()
    };
    Some((SCOPES.into_iter().find(|scope| scope.code() == code)?, source.map(unescape)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_source_has_a_spec_that_leads_back_to_it() {
        assert_eq!(spec(Scope::Records, "aub-2 a:b"), "records:aub-2~20a~3Ab");
        for source in ["local", "دار الكتب", "~20 100%"] {
            assert_eq!(parse(&spec(Scope::Authorities, source)), Some((Scope::Authorities, Some(source.into()))));
        }
    }
}
