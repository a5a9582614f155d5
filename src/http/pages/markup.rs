//! The only HTML that is made outside the templates. Text is escaped on its way in.

use std::fmt::{self, Display};

use askama::filters::HtmlSafe;

use crate::catalog::find::Span;
use crate::model::{EntityType, Scope};
use crate::text::Script;

/// Markup that a template writes as it is.
#[derive(Clone, Debug)]
pub struct Html(String);

impl HtmlSafe for Html {}

impl Display for Html {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

/// The direction of most of a text's letters: an Arabic title may well start with a Latin word.
pub fn direction(text: &str) -> &'static str {
    match Script::of(text) {
        Script::Arabic => "rtl",
        Script::Latin => "ltr",
        Script::Other => "auto",
    }
}

/// Text in a `<bdi>`, with some of its words marked.
pub fn isolated(text: &str, marks: &[Span]) -> Html {
    let mut html = String::from(match direction(text) {
        "rtl" => r#"<bdi dir="rtl" lang="ar">"#,
        "ltr" => r#"<bdi dir="ltr">"#,
        _ => "<bdi>",
    });
    let mut is_open = false;
    for (position, character) in text.chars().enumerate() {
        let is_marked = marks.iter().any(|span| (span.start..span.end).contains(&position));
        if std::mem::replace(&mut is_open, is_marked) != is_marked {
            html.push_str(if is_marked { "<mark>" } else { "</mark>" });
        }
        match character {
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '&' => html.push_str("&amp;"),
            _ if character.is_control() && character != '\n' => html.push(' '),
            _ => html.push(character),
        }
    }
    Html(html + if is_open { "</mark></bdi>" } else { "</bdi>" })
}

pub fn icon(name: &str) -> Html {
    let name: String = name.chars().filter(char::is_ascii_lowercase).collect();
    Html(format!(r##"<svg class="icon" aria-hidden="true"><use href="#i-{name}"/></svg>"##))
}

/// The icon of a type.
pub fn symbol_of(entity_type: EntityType) -> &'static str {
    let symbols = [
        (EntityType::Person, "person"),
        (EntityType::Agent, "body"),
        (EntityType::Place, "place"),
        (EntityType::RecordSet, "box"),
        (EntityType::RecordResource, "document"),
        (EntityType::Instantiation, "document"),
        (EntityType::Work, "work"),
        (EntityType::Expression, "work"),
    ];
    let other = if entity_type.scope() == Scope::Records { "book" } else { "tag" };
    symbols.into_iter().find(|(wider, _)| entity_type.is_a(*wider)).map_or(other, |(_, symbol)| symbol)
}

/// JSON for a `<script>` data block, which nothing in it can close.
pub fn embedded_json(json: &str) -> Html {
    Html(json.replace('<', "\\u003c").replace('>', "\\u003e").replace('&', "\\u0026"))
}

/// An address from a record, if it is safe to follow.
pub fn web_address(text: &str) -> Option<String> {
    url::Url::parse(text.trim()).ok().filter(|url| matches!(url.scheme(), "http" | "https")).map(String::from)
}

/// At most `most` characters, cut between words where it can be.
pub fn shortened(text: &str, most: usize) -> String {
    let mut spacing = text.char_indices().filter(|(_, c)| !unicode_normalization::char::is_combining_mark(*c));
    let Some(start) = spacing.nth(most).and_then(|(end, _)| text.get(..end)) else { return text.to_owned() };
    let words = start.rsplit_once(' ').map(|(words, _)| words).filter(|words| 3 * words.len() > 2 * start.len());
    format!("{}…", words.unwrap_or(start).trim_end_matches([' ', ',', '،', ':', '.', '-']))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_count_characters_and_text_stays_text() {
        let marked = isolated("<b>كتاب الأيام", &[Span { start: 8, end: 14 }]);
        assert_eq!(marked.0, r#"<bdi dir="rtl" lang="ar">&lt;b&gt;كتاب <mark>الأيام</mark></bdi>"#);
    }

    #[test]
    fn only_web_addresses_are_links() {
        assert_eq!(web_address(" http://example.org/a b\n").as_deref(), Some("http://example.org/a%20b"));
        for unsafe_address in ["javascript:alert(1)", " JavaScript:x", "java\nscript:x", "data:text/html,x", "//a.b"] {
            assert_eq!(web_address(unsafe_address), None);
        }
    }

    #[test]
    fn long_text_is_cut_between_words() {
        assert_eq!(shortened("Ibn Khaldūn, 1332-1406", 14), "Ibn Khaldūn…");
        assert_eq!(shortened("Ibn Khaldu\u{304}n", 11), "Ibn Khaldu\u{304}n");
    }
}
