//! Full-text and faceted search over authority data and the records that cite it.

mod catalog;
mod cli;
mod error;
mod formats;
mod harvest;
mod http;
mod index;
#[cfg(feature = "unstable-internals")]
#[doc(hidden)]
pub mod internals;
mod model;
mod recent;
mod store;
mod table;
mod text;
mod tls;

pub use cli::run;
