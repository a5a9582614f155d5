//! How words sound, whichever script or romanisation spells them.

mod align;
mod costs;
mod keys;
mod letters;
mod neighbours;

pub use align::Sounds;
pub use keys::{key, query_keys, slipped_keys};
pub use neighbours::{Neighbour, Vocabulary, neighbours, neighbours_with_slips};
