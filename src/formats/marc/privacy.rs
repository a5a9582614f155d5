//! Which parts of a record are not for the public. The mappings and the redacted record both follow this one rule.

use super::dialect::Dialect;
use super::linkage::{self, Linked};
use super::record::Record;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Private {
    Nothing,
    /// The nonpublic note in `$x`.
    Note,
    Field,
}

/// What is private in a field and its 880s.
pub fn of(dialect: Dialect, linked: &Linked<'_>) -> Private {
    match (dialect, linked.tag) {
        (_, 852 | 856 | 952) => Private::Note,
        (Dialect::UnimarcAuthority, 303) => Private::Field,
        (Dialect::UnimarcAuthority | Dialect::UnimarcBibliographic, 830) => Private::Field,
        _ if dialect.is_unimarc() => Private::Nothing,
        (_, 667) | (Dialect::Authority, 371) => Private::Field,
        (_, 361 | 541 | 542 | 561 | 583) if linked.fields().any(|field| field.indicators[0] == '0') => Private::Field,
        (_, 526 | 583 | 863..=868 | 876..=878) => Private::Note,
        _ => Private::Nothing,
    }
}

/// Whether Koha hides the whole record from its public catalogue.
pub fn is_suppressed(record: &Record<'_>) -> bool {
    let flags = record.fields.iter().filter(|field| field.tag.number() == 942).flat_map(|field| field.all("n"));
    flags.map(str::trim).any(|flag| ["1", "true", "yes", "y"].iter().any(|yes| flag.eq_ignore_ascii_case(yes)))
}

/// The record without its private fields and subfields.
pub fn redacted(record: &Record<'_>, dialect: Dialect) -> Record<'static> {
    let mut withheld = vec![Private::Nothing; record.fields.len()];
    for linked in &linkage::pair(record) {
        let private = of(dialect, linked);
        linked.positions().for_each(|position| withheld[position] = private);
    }
    let public = record.fields.iter().zip(withheld).filter_map(|(field, private)| match private {
        Private::Nothing => Some(field.owned()),
        Private::Note => Some(field.filtered(|code| code != 'x')).filter(|field| !field.data.is_empty()),
        Private::Field => None,
    });
    Record { leader: record.leader, fields: public.collect() }
}
