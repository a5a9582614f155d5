//! Style sheets, scripts and images: compiled in or made from the branding, and cached by their content.

use std::sync::LazyLock;

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use serde_json::{Map, Value, json};

use super::branding::Branding;
use super::strings;
use crate::http::Call;

/// The script that other sites load, at an address of its own.
pub const EMBED: &str = "embed.js";
pub const CSS: &str = "text/css; charset=utf-8";
pub const SVG: &str = "image/svg+xml";
const JAVASCRIPT: &str = "text/javascript; charset=utf-8";

/// A file that pages refer to.
#[derive(Clone, Debug)]
pub struct Asset {
    media_type: &'static str,
    content: Bytes,
    /// A hash of the content.
    pub version: String,
}

impl Asset {
    pub fn new(media_type: &'static str, content: impl Into<Bytes>) -> Self {
        let content = content.into();
        Self { media_type, version: format!("{:012x}", xxhash_rust::xxh3::xxh3_64(&content) >> 16), content }
    }
}

static BUILT_IN: LazyLock<[(&str, Asset); 6]> = LazyLock::new(|| {
    let style = concat!(include_str!("../../../assets/base.css"), include_str!("../../../assets/search.css"));
    // Results do without this one, and without site.js.
    let detail = concat!(include_str!("../../../assets/entity.css"), include_str!("../../../assets/tools.css"));
    [
        ("site.css", Asset::new(CSS, style)),
        ("detail.css", Asset::new(CSS, detail)),
        ("site.js", Asset::new(JAVASCRIPT, include_str!("../../../assets/site.js"))),
        ("mark.svg", Asset::new(SVG, include_str!("../../../assets/mark.svg"))),
        ("lattice.svg", Asset::new(SVG, include_str!("../../../assets/lattice.svg"))),
        (EMBED, Asset::new(JAVASCRIPT, embed_script())),
    ]
});

/// The script, with its strings in both languages.
fn embed_script() -> String {
    let words = strings::all().filter_map(|(key, text)| {
        Some((key.strip_prefix("embed.")?.to_owned(), json!({"en": text.en, "ar": text.ar})))
    });
    let words = Value::Object(Map::from_iter(words));
    include_str!("../../../assets/embed.js").replacen("STRINGS = {}", &format!("STRINGS = {words}"), 1)
}

pub fn find<'a>(branding: &'a Branding, name: &str) -> Option<&'a Asset> {
    match name {
        "brand.css" => Some(&branding.colour.style_sheet),
        "logo" => branding.logo.as_ref().map(|logo| &logo.0).or_else(|| find(branding, "mark.svg")),
        _ => BUILT_IN.iter().find(|(own, _)| *own == name).map(|(_, asset)| asset),
    }
}

pub fn serve(call: &Call, name: &str) -> Response {
    let Some(asset) = find(&call.site.settings.branding, name) else { return super::not_found(call) };
    let is_pinned = call.parameters.get("v") == Some(&asset.version);
    let tag = format!("\"{}\"", asset.version);
    let headers = [
        (header::CONTENT_TYPE, asset.media_type),
        (header::CACHE_CONTROL, if is_pinned { "public, max-age=31536000, immutable" } else { "public, max-age=3600" }),
        (header::ETAG, &format!("W/{tag}")),
        // A logo opened by itself may style itself, and nothing more.
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'; sandbox"),
    ];
    match call.header(header::IF_NONE_MATCH).is_some_and(|held| held.contains(&tag)) {
        true => (StatusCode::NOT_MODIFIED, headers).into_response(),
        false => (headers, asset.content.clone()).into_response(),
    }
}
