//! The character set of an ISO 2709 record, which its leader is often wrong about.

pub mod marc8;

use std::borrow::Cow;

use encoding_rs::UTF_8;

use crate::formats::encoding::{self, Charset};

pub static UTF8: Charset = Charset::Standard(UTF_8);

/// A name that [`Charset::named`] reads back.
pub fn name(charset: Charset) -> &'static str {
    match charset {
        Charset::Standard(encoding) => encoding.name(),
        Charset::Marc8 => "MARC-8",
        Charset::Iso5426 => "ISO-5426",
    }
}

/// Whether the record is plainly UTF-8. Arabic in MARC-8 is all ASCII bytes, so being valid is not enough.
pub fn as_utf8(bytes: &[u8]) -> Option<&str> {
    simdutf8::basic::from_utf8(bytes).ok().filter(|text| !(text.is_ascii() && marc8::has_escapes(bytes)))
}

/// The character set of a record that is not plainly UTF-8. `native` is the older set of its dialect.
pub fn detect(bytes: &[u8], native: Charset, declared: Charset) -> Charset {
    if marc8::has_escapes(bytes) {
        return native;
    }
    let upper = if native == Charset::Iso5426 { marc8::ISO_5426 } else { marc8::EXTENDED_LATIN };
    let misfits = marc8::misfits(bytes, upper);
    let outside_ascii = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    // One odd byte does not overrule the record's own word.
    let tolerated = (outside_ascii / 5).max(usize::from(declared == native));
    match encoding::guess(bytes, None) {
        guessed if guessed != UTF_8 && misfits <= tolerated => native,
        guessed => Charset::Standard(guessed),
    }
}

/// The text of one field, and the offset of its first byte that the character set does not have.
pub fn decode(bytes: &[u8], charset: Charset) -> (Cow<'_, str>, Option<usize>) {
    let owned = |(text, unmapped)| (Cow::Owned(text), unmapped);
    match charset {
        Charset::Marc8 => owned(marc8::decode(bytes, marc8::EXTENDED_LATIN)),
        Charset::Iso5426 => owned(marc8::decode(bytes, marc8::ISO_5426)),
        Charset::Standard(encoding) if encoding == UTF_8 => {
            (String::from_utf8_lossy(bytes), str::from_utf8(bytes).err().map(|error| error.valid_up_to()))
        }
        Charset::Standard(encoding) => {
            let (text, damaged) = encoding.decode_without_bom_handling(bytes);
            let unmapped = damaged.then(|| text.chars().take_while(|c| *c != char::REPLACEMENT_CHARACTER).count());
            (text, unmapped)
        }
    }
}
