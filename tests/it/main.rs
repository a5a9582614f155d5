//! Black-box tests of the built binary.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod authority_work;
mod backup;
mod find;
mod harvest;
mod headings;
mod import;
mod limits;
mod linked_data;
mod linking;
mod names;
mod oai;
mod pages;
mod privacy;
mod reconcile;
mod sparql;
mod sru;
mod store;
mod support;
mod writing;
