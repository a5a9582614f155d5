//! EAC-CPF: archival authority records. Versions 2010 and 2.0 are read, and 2010 is written.

mod decode;
mod relations;
mod write;

#[cfg(test)]
mod tests;

pub use decode::decode;
pub use relations::relation;
pub use write::OUTPUT;
