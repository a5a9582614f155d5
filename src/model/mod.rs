//! The one graph that holds authority data, catalogue records and archival description.

mod entity;
mod entity_type;
mod id;
mod identifier;
mod name;
mod relation;
mod role;
pub mod vocabulary;

pub use entity::{Attribute, Date, DateKind, Entity, Holding, Provenance, SourceConsulted, Status, WebLink};
pub use entity_type::{EntityType, Scope};
pub use id::Id;
pub use identifier::Identifier;
pub use name::{Name, NameKind, NamePart, PartKind};
pub use relation::{Link, LinkMethod, Reference, Relation};
pub use role::Role;
pub use vocabulary::{Labels, Language};

/// A code from a table of `schema/`, or an IRI where the tables have none.
pub type Code = std::borrow::Cow<'static, str>;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
