//! Folding, tokens, stems, name keys, transliteration, collation and dates. No I/O.

pub mod dates;
mod script;
pub mod sound;

pub use script::{Script, ascii_digit};
