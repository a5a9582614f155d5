//! Black-box tests of the built binary.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, dead_code)]

mod backup;
mod limits;
mod support;
