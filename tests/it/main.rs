//! Black-box tests of the built binary.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, dead_code)]

mod backup;
mod limits;
mod authority_work;
mod find;
mod headings;
mod import;
mod linking;
mod pages;
mod privacy;
mod store;
mod support;
mod writing;
