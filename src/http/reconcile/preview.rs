//! An entity in a few lines of HTML, which a client shows beside a candidate.

use axum::http::header;
use axum::response::{Html, IntoResponse, Response};
use serde_json::json;

use super::{Answer, description, entity};
use crate::error::Error;
use crate::formats::xml::escape;
use crate::http::linked_data::entity_uri;
use crate::http::{Call, Problem};
use crate::model::Language;

const MOST_VARIANTS: usize = 6;

fn card(call: &Call, id: &str) -> Result<String, Problem> {
    let reader = call.reader()?;
    let found = entity(call, &reader, id)?.ok_or_else(|| Error::NotFound(id.chars().take(40).collect()))?;
    let (summary, language) = (reader.summary(&found)?, reader.label_language());
    let line = |texts: Vec<&str>| {
        texts.iter().map(|text| format!("<bdi>{}</bdi>", escape(text))).collect::<Vec<_>>().join(" · ")
    };
    let is_shown = |text: &&str| *text == summary.label || Some(*text) == summary.other_label.as_deref();
    let variants = found.entity.names.iter().map(|name| name.text.as_str()).filter(|text| !is_shown(text));
    Ok(format!(
        r#"<div lang="{}" dir="{}" style="font: 14px/1.5 system-ui, sans-serif"><a href="{}" target="_blank" rel="noopener"><strong>{}</strong></a><div>{}</div><div style="color: #555">{}</div></div>"#,
        language.tag(),
        if language == Language::Arabic { "rtl" } else { "ltr" },
        escape(&entity_uri(call, &summary.id)),
        line(vec![&summary.label]),
        line(description(&summary, language).split(" · ").collect()),
        line(variants.take(MOST_VARIANTS).collect()),
    ))
}

/// For a frame in the client's own page.
pub fn page(call: &Call) -> Result<Response, Problem> {
    let card = card(call, call.capture("id"))?;
    let headers = [
        (header::CONTENT_SECURITY_POLICY, "default-src 'none'; style-src 'unsafe-inline'"),
        (header::VARY, "accept-language"),
    ];
    Ok((headers, Html(format!("<!doctype html>\n<meta charset=\"utf-8\">\n<title>Isnad</title>\n{card}\n")))
        .into_response())
}

pub fn flyout(call: &Call) -> Answer {
    let id = call.parameters.get("id").ok_or_else(|| Problem::invalid("id", "give the id of an entity"))?;
    Ok(json!({"id": id, "html": card(call, id)?}))
}
