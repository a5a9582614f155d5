//! A cursor is the place of the last hit, so a later page neither repeats nor skips one when others come and go.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::Sort;
use crate::error::{Error, Result};
use crate::index::Ranked;

pub fn write(last: &Ranked, sort: Sort) -> String {
    URL_SAFE_NO_PAD.encode([&[sort as u8][..], &last.entity.to_be_bytes(), &last.place].concat())
}

pub fn read(cursor: &str, sort: Sort) -> Result<Ranked> {
    let bytes = URL_SAFE_NO_PAD.decode(cursor).unwrap_or_default();
    let is_by_name = matches!(sort, Sort::Name | Sort::NameDescending);
    match bytes.strip_prefix(&[sort as u8]).and_then(<[u8]>::split_first_chunk) {
        Some((entity, place)) if is_by_name || place.len() == 8 => {
            Ok(Ranked { entity: u32::from_be_bytes(*entity), score: 0, place: place.to_vec() })
        }
        _ => Err(Error::invalid("cursor", "use the `next` of an earlier reply, with the same `sort`")),
    }
}
