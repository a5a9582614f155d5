//! Which parts of a record are not for the public. The mappings and the redacted record both follow this one rule.

use super::dialect::Dialect;
use super::linkage;
use super::record::{Field, Record};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Private {
    Nothing,
    /// The nonpublic note in `$x`.
    Note,
    Field,
}

/// What is private in `field`. For an 880, `tag` is the tag that it stands for.
pub fn of(dialect: Dialect, tag: u16, field: &Field<'_>) -> Private {
    match (dialect, tag) {
        (_, 852 | 856 | 952) => Private::Note,
        (Dialect::UnimarcAuthority, 303) => Private::Field,
        (Dialect::UnimarcAuthority | Dialect::UnimarcBibliographic, 830) => Private::Field,
        _ if dialect.is_unimarc() => Private::Nothing,
        (_, 667) | (Dialect::Authority, 371) => Private::Field,
        (_, 361 | 541 | 542 | 561 | 583) if field.indicators[0] == '0' => Private::Field,
        (_, 526 | 583 | 863..=868 | 876..=878) => Private::Note,
        _ => Private::Nothing,
    }
}

/// Whether Koha hides the whole record from its public catalogue.
pub fn is_suppressed(record: &Record<'_>) -> bool {
    let flags = record.fields.iter().filter(|field| field.tag.number() == 942).flat_map(|field| field.all("n"));
    flags.map(str::trim).any(|flag| ["1", "true", "yes", "y"].iter().any(|yes| flag.eq_ignore_ascii_case(yes)))
}

/// Takes the private fields and subfields out.
pub fn redact(record: &mut Record<'_>, dialect: Dialect) {
    record.fields.retain_mut(|field| match of(dialect, linkage::own_tag(field), field) {
        Private::Nothing => true,
        Private::Note => {
            *field = field.filtered(|code| code != 'x');
            !field.data.is_empty()
        }
        Private::Field => false,
    });
}
