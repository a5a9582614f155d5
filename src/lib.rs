//! Full-text and faceted search over authority data and the records that cite it.

#![allow(dead_code, unused_imports)]

mod catalog;
mod cli;
mod error;
mod formats;
mod harvest;
mod http;
mod index;
mod model;
mod store;
mod table;
mod text;

pub use cli::run;
