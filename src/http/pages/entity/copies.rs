//! What a cataloguer takes away: the heading, its MARC field and the URI.

use crate::catalog::Description;
use crate::formats::marc::heading_field;
use crate::http::pages::page::Page;
use crate::model::Scope;
use crate::text::Script;

/// A text with a button that copies it.
pub struct Copyable {
    /// `heading`, `field` or `uri`.
    pub kind: &'static str,
    pub text: String,
}

pub fn of(page: &Page<'_>, description: &Description) -> Vec<Copyable> {
    let (entity, options) = (&description.entity, page.call.write_options());
    let heading = entity.heading().filter(|_| entity.scope() == Scope::Authorities);
    let other_script = heading.and_then(|heading| {
        entity.names.iter().find(|name| name.preferred && Script::of(&name.text) != Script::of(&heading.text))
    });
    let headings = heading.into_iter().chain(other_script).map(|name| ("heading", name.text.clone()));
    let field = description.with_outgoing(|outgoing| heading_field(outgoing, &options));
    let uri = options.uri(&description.row.id.to_string());
    let rest = field.map(|line| ("field", line.trim_end().to_owned())).into_iter().chain(uri.map(|uri| ("uri", uri)));
    headings.chain(rest).map(|(kind, text)| Copyable { kind, text }).collect()
}
