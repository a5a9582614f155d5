//! Feeds the parser that `ISNAD_FUZZ` names: an input format, `query`, `heading`, or `any` for detection and archives.

#![no_main]

use std::sync::LazyLock;

use isnad::internals;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("ISNAD_FUZZ").unwrap_or_else(|_| "any".into()));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match PARSER.as_str() {
    "query" => internals::read_as_query(&String::from_utf8_lossy(bytes)),
    "heading" => internals::read_as_heading(&String::from_utf8_lossy(bytes)),
    "any" => internals::read_and_write(bytes, None),
    format => internals::read_and_write(bytes, Some(format)),
});
