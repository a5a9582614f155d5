//! Folding, tokens, stems, name keys, transliteration, collation and dates. No I/O.

mod compound;
pub mod dates;
mod filing;
pub mod fold;
mod heading_key;
mod lexicon;
pub mod names;
mod script;
mod sieve;
pub mod sound;
mod stem;
mod tokens;
mod word;

pub use filing::Filing;
pub use heading_key::HeadingKey;
pub use script::{Script, ascii_digit};
pub use sieve::Sieve;
pub use tokens::{Token, runs, tokens, tokens_with_particles, words_of_run};
pub use word::Word;

/// Settings for a property test that runs the same cases every time.
#[cfg(test)]
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1924), failure_persistence: None, ..Config::default() }
}
