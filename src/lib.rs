//! Full-text and faceted search over authority data and the records that cite it.

#![allow(dead_code, unused_imports)]

mod formats;
mod model;
mod table;
mod text;
