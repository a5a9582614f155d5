//! Chooses a media type by `Accept` (RFC 9110, section 12.5.1).

use std::cmp::Reverse;

use axum::http::{StatusCode, header};

use crate::http::{Call, Problem};

/// What goes with the offered media type that the caller likes best; the first, if it has no preference.
pub fn negotiate<T: Copy>(call: &Call, offers: &[(&str, T)]) -> Result<T, Problem> {
    let lines: Vec<&str> = call.headers.get_all(header::ACCEPT).iter().filter_map(|line| line.to_str().ok()).collect();
    choose(&lines.join(","), offers).ok_or_else(|| {
        let offered: Vec<&str> = offers.iter().map(|(media_type, _)| *media_type).collect();
        Problem::new(StatusCode::NOT_ACCEPTABLE, format!("accept one of {}", offered.join(", ")))
    })
}

fn choose<T: Copy>(accept: &str, offers: &[(&str, T)]) -> Option<T> {
    let accept = if accept.trim().is_empty() { "*/*".to_owned() } else { accept.to_ascii_lowercase() };
    let liked = offers.iter().filter_map(|(media_type, value)| Some((liking(&accept, media_type)?, *value)));
    liked.min_by_key(|(liking, _)| Reverse(*liking)).map(|(_, value)| value)
}

/// The quality that the narrowest fitting range gives, then how narrow and how early that range is.
fn liking(accept: &str, media_type: &str) -> Option<(u16, u8, Reverse<usize>)> {
    let fitting = accept.split(',').enumerate().filter_map(|(position, item)| {
        let mut parts = item.split(';').map(str::trim);
        let narrowness = match parts.next()? {
            "*/*" | "*" => 0,
            range if range.ends_with("/*") && media_type.starts_with(range.trim_end_matches('*')) => 1,
            range => (range == media_type).then_some(2)?,
        };
        let quality = parts.find_map(|part| part.strip_prefix("q=")?.parse::<f32>().ok()).unwrap_or(1.0);
        Some(((quality.clamp(0.0, 1.0) * 1000.0) as u16, narrowness, Reverse(position)))
    });
    fitting.max_by_key(|&(quality, narrowness, _)| (narrowness, quality)).filter(|(quality, ..)| *quality > 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quality_comes_before_narrowness_and_order() {
        let offers = [("text/html", "page"), ("text/turtle", "turtle"), ("application/rdf+xml", "xml")];
        for (accept, expected) in [
            ("", Some("page")),
            ("*/*", Some("page")),
            ("*/*, Text/Turtle; charset=utf-8", Some("turtle")),
            ("application/rdf+xml, text/turtle", Some("xml")),
            ("application/rdf+xml;q=0.5, text/turtle;q=0.9, */*;q=0.1", Some("turtle")),
            ("text/html;q=0, text/*", Some("turtle")),
            ("image/png, text/html;q=0", None),
        ] {
            assert_eq!(choose(accept, &offers), expected, "{accept}");
        }
    }
}
