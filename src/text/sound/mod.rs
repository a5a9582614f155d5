//! How words sound, whichever script or romanisation spells them.
//!
//! A coarse key fetches the words worth looking at, and an alignment with learned costs says how near each is.

mod align;
mod costs;
mod keys;
mod letters;
mod probe;
#[cfg(test)]
mod tests;

pub use align::Sounds;
pub use keys::key;
pub use probe::{Neighbour, Probe, Reach, TYPO, demerit};
