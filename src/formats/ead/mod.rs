//! EAD 2002 and EAD3: finding aids, in which each unit of description is an entity.

mod decode;
mod split;

#[cfg(test)]
mod tests;

pub use decode::decode;
pub use split::split;

/// The notes in a unit's context.
pub(super) mod note {
    pub const KEY: &str = "key";
    pub const PARENT: &str = "parent";
    pub const PARENT_TITLE: &str = "parent_title";
    pub const PARENT_TYPE: &str = "parent_type";
    pub const POSITION: &str = "position";
    pub const HAS_PARTS: &str = "has_parts";
    /// The repository named by the nearest unit above.
    pub const REPOSITORY: &str = "repository";
    /// The unit stands within something for internal use.
    pub const INTERNAL: &str = "internal";
    /// For the top unit, the bytes of its original that hold the other units, as `start-end`.
    pub const COMPONENTS: &str = "components";
    /// For the top unit, something among those is for internal use.
    pub const INTERNAL_COMPONENTS: &str = "internal_components";
}

/// `text` without the given spans, which are in order. White space between two of them goes too.
fn without(text: &str, spans: impl IntoIterator<Item = std::ops::Range<usize>>) -> Option<String> {
    let (mut kept, mut from) = (String::new(), 0);
    for span in spans {
        kept.push_str(text.get(from..span.start)?.trim_ascii_end());
        from = span.end;
    }
    kept.push_str(text.get(from..)?);
    Some(kept)
}
