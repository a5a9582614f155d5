//! Telling MARC 21 from UNIMARC, and an authority from a bibliographic record, by content.

use super::record::Record;
use crate::formats::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Bibliographic,
    Authority,
    UnimarcBibliographic,
    UnimarcAuthority,
}

impl Dialect {
    /// In the order of the variants, as `schema/marc-fields.tsv` names them.
    pub const CODES: [&str; 4] = ["bib", "auth", "ubib", "uauth"];

    pub fn of(record: &Record<'_>) -> Result<Self, Fault> {
        let record_type = record.leader[6].to_ascii_lowercase();
        if is_unimarc(record) {
            let describes = record.has(|tag| tag == 200)
                && record.has(|tag| matches!(tag, 11 | 101 | 205 | 210 | 214 | 215 | 700..=722))
                && !record.has(|tag| tag == 152);
            return Ok(match record_type {
                b'x'..=b'z' => Self::UnimarcAuthority,
                b'a'..=b'r' => Self::UnimarcBibliographic,
                _ if describes => Self::UnimarcBibliographic,
                _ => Self::UnimarcAuthority,
            });
        }
        let other = |what: &str, advice: &str| Err(Fault::new(format!("this is a MARC 21 {what} record; {advice}")));
        let titled = || record.has(|tag| tag == 245);
        match record_type {
            b'z' => Ok(Self::Authority),
            b'u' | b'v' | b'x' | b'y' if !titled() => {
                other("holdings", "export holdings inside their bibliographic records, as 852 or 952")
            }
            b'w' if !titled() => other("classification", "only authority and bibliographic records are read"),
            b'a'..=b'y' => Ok(Self::Bibliographic),
            _ if record.has(|tag| matches!(tag, 245 | 250 | 264 | 300)) => Ok(Self::Bibliographic),
            _ => Ok(Self::Authority),
        }
    }

    pub fn is_unimarc(self) -> bool {
        matches!(self, Self::UnimarcBibliographic | Self::UnimarcAuthority)
    }
}

/// UNIMARC has coded data in 100 where MARC 21 has a name, its title or heading in 2XX, and no 008.
pub fn is_unimarc(record: &Record<'_>) -> bool {
    if record.has(|tag| tag == 8) && !record.has(|tag| tag == 200) {
        return false;
    }
    let is_date = |start: &[u8]| start.iter().all(|byte| byte.is_ascii_digit() || b" #|-".contains(byte));
    match record.subfield(100, 'a') {
        Some(coded) => coded.len() >= 17 && coded.as_bytes().get(..8).is_some_and(is_date),
        None if record.has(|tag| tag == 245) => false,
        None => {
            record.has(|tag| matches!(tag, 152 | 200 | 801))
                || (matches!(record.leader[6], b'x' | b'y') && record.has(|tag| (200..300).contains(&tag)))
        }
    }
}
