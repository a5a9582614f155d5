//! How words sound, whichever script or romanisation spells them.

mod keys;
mod letters;

pub use keys::{key, query_keys};
