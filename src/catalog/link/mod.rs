//! Authority control: which entity each heading leads to, and which entities are shown as one.
//!
//! Every distinct reference is one row of the store, found again by its keys whenever an entity with one of those keys
//! comes, changes or goes. So the links depend on what is loaded, never on the order of loading.

mod citation;
mod cluster;
mod heading;
mod keys;
mod likeness;
mod provisional;
mod resolve;
mod update;

pub use citation::{Citation, Cited, citations};
pub use heading::Heading;
pub use keys::{harvest_key, identifier_key};
pub use likeness::plainly_different;
pub use provisional::{PROVISIONAL_SOURCE, describe_provisional};
pub use resolve::candidates;
pub use update::{Derived, KnownHeadings, Update};
