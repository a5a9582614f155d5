//! Telling which character encoding text is in, whatever it declares.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_8859_6, REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1256};

use super::Fault;

/// What `--encoding` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Standard(&'static Encoding),
    Marc8,
    Iso5426,
}

impl Charset {
    pub fn named(label: &str) -> Result<Self, Fault> {
        let plain = label.trim().to_ascii_lowercase().replace(['_', ' '], "-");
        let standard = match plain.replace('-', "").as_str() {
            "marc8" | "ansel" => return Ok(Self::Marc8),
            "iso5426" => return Ok(Self::Iso5426),
            "utf8sig" => Some(UTF_8),
            compact => [label, &plain, compact, &compact.replace("windows", "cp").replace("utf", "utf-")]
                .iter()
                .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes())),
        };
        standard.map(Self::Standard).ok_or_else(|| {
            Fault::new(format!(
                "`{label}` is not a known encoding; try utf-8, utf-16, windows-1256, iso-8859-6, marc-8 or iso-5426"
            ))
        })
    }
}

/// UTF-16 without a byte-order mark: every other byte is the page of ASCII or of Arabic.
pub fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = head.as_chunks::<2>();
    let sample = || pairs.iter().take(512);
    let fits = |high: usize| {
        let paged = sample().filter(|pair| matches!(pair[high], 0 | 6) && **pair != [0, 0]).count();
        pairs.len() >= 2 && paged * 3 > sample().count() * 2
    };
    [(UTF_16LE, 1), (UTF_16BE, 0)].into_iter().find(|(_, high)| fits(*high)).map(|(encoding, _)| encoding)
}

/// The encoding that an XML declaration names.
pub fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head.trim_ascii_start().strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let after = declaration.get(memchr::memmem::find(declaration, b"encoding")?..)?;
    Encoding::for_label(after.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)?).filter(|found| *found != REPLACEMENT)
}

/// The encoding of `bytes`, which are not UTF-16. `declared` is believed unless the bytes speak against it.
pub fn guess(bytes: &[u8], declared: Option<&'static Encoding>) -> &'static Encoding {
    if is_mostly_utf8(bytes) {
        return UTF_8;
    }
    let declared = declared.filter(|encoding| encoding.output_encoding() != UTF_8);
    // Latin-1 is what programs declare when they do not know, and the two Arabic encodings are taken for each other.
    if let Some(encoding) = declared.filter(|encoding| ![WINDOWS_1252, WINDOWS_1256, ISO_8859_6].contains(encoding)) {
        return encoding;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    let detected = detector.guess(None, Utf8Detection::Deny);
    let likeness = |encoding: &'static Encoding| arabic_likeness(&encoding.decode_without_bom_handling(bytes).0);
    let (windows, iso) = (likeness(WINDOWS_1256), likeness(ISO_8859_6));
    let arabic =
        if iso > windows || (iso == windows && declared == Some(ISO_8859_6)) { ISO_8859_6 } else { WINDOWS_1256 };
    let high = || bytes.iter().filter(|byte| !byte.is_ascii());
    // The detector needs more text than a short file has; Arabic is the likelier reading here.
    let reads_as_arabic = windows.max(iso) > 0.6 && (high().count() < 200 || detected == WINDOWS_1252);
    match declared {
        _ if reads_as_arabic || [WINDOWS_1256, ISO_8859_6].contains(&detected) => arabic,
        Some(encoding) => encoding,
        None if high().count() < 200 && windows < 0.0 && !has_long_runs(bytes) => WINDOWS_1252,
        None => detected,
    }
}

fn has_long_runs(bytes: &[u8]) -> bool {
    bytes.split(u8::is_ascii).any(|run| run.len() > 3)
}

/// A few damaged bytes do not make a file another encoding's.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0_usize, 0_usize);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().bytes().filter(|byte| *byte >= 0xC0).count();
        bad += usize::from(!chunk.invalid().is_empty());
    }
    good >= bad * 2
}

/// The mean score of the characters outside ASCII: about 1.5 for Arabic, below zero for a misreading.
fn arabic_likeness(text: &str) -> f64 {
    let (mut score, mut count) = (0.0, 0.0);
    let is_arabic = |c: char| matches!(c, '\u{621}'..='\u{6FF}');
    let mut previous = ' ';
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let next = characters.peek().copied().unwrap_or(' ');
        if !character.is_ascii() {
            count += 1.0;
            score += match character {
                _ if is_arabic(character) && (previous.is_ascii_alphabetic() || next.is_ascii_alphabetic()) => -3.0,
                'ة' | 'ى' if matches!(next, 'ء'..='ي') => -3.0,
                '\u{64B}'..='\u{64D}' if !is_arabic(previous) || matches!(next, 'ب'..='ي') => -3.0,
                'ل' if previous == 'ا' => 4.0,
                'ا' | 'ل' | 'ي' | 'م' | 'ن' | 'و' | 'ر' | 'ب' => 2.0,
                'ت' | 'د' | 'ع' | 'ه' | 'ة' | 'س' | 'ح' | 'ف' | 'ق' | 'ك' | 'أ' | '،' => 1.0,
                '\u{64B}'..='\u{64D}' => -1.0,
                '؛' | '؟' => 0.0,
                _ if is_arabic(character) => 0.0,
                '\u{FFFD}' => -8.0,
                _ if is_arabic(previous) || is_arabic(next) => -4.0,
                _ => -0.5,
            };
        }
        previous = character;
    }
    if count == 0.0 { 0.0 } else { score / count }
}

/// `text` as it was in `encoding`, from which it was decoded.
pub fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    if encoding == UTF_16LE {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    } else if encoding == UTF_16BE {
        text.encode_utf16().flat_map(u16::to_be_bytes).collect()
    } else {
        encoding.encode(text).0.into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_one_arabic_name_shows_its_encoding() {
        for text in ["نجيب محفوظ", "طه حسين", "الغزالي", "ابن خلدون", "مي زيادة", "دار الكتب المصرية", "أحمد شوقي"]
        {
            for encoding in [WINDOWS_1256, ISO_8859_6, UTF_8] {
                let bytes = encode(&format!("id,name\n1,{text}\n"), encoding);
                for declared in [None, Some(UTF_8), Some(WINDOWS_1252), Some(WINDOWS_1256), Some(ISO_8859_6)] {
                    assert_eq!(guess(&bytes, declared), encoding, "{text}, declared {declared:?}");
                }
            }
        }
    }

    #[test]
    fn western_text_is_not_taken_for_arabic() {
        for text in ["Émile Zola", "Gérard de Nerval, Théophile", "Müller, Jürgen", "Ibáñez", "São Tomé"] {
            assert_eq!(guess(&encode(text, WINDOWS_1252), None), WINDOWS_1252, "{text}");
        }
    }

    #[test]
    fn encodings_go_by_their_usual_names() {
        for label in ["cp1256", "Windows-1256", "windows_1256", "windows1256"] {
            assert_eq!(Charset::named(label), Ok(Charset::Standard(WINDOWS_1256)), "{label}");
        }
        assert_eq!(Charset::named("UTF16BE"), Ok(Charset::Standard(UTF_16BE)));
        assert_eq!(Charset::named("MARC-8"), Ok(Charset::Marc8));
        assert!(Charset::named("klingon").is_err());
    }
}
