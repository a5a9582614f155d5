//! What a library makes its own: name, logo, colour, language, and the way back to its OPAC.

use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::assets::{Asset, CSS, SVG};
use super::markup::web_address;
use super::strings;
use crate::model::Language;

pub const LARGEST_LOGO: usize = 1 << 20;
/// Against white. It leaves 4.5, which WCAG asks of text, against the tints that pages use.
const LEAST_CONTRAST: f64 = 6.5;
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// How the pages present the library.
#[derive(Clone, Debug, Default)]
pub struct Branding {
    pub name: Option<String>,
    pub arabic_name: Option<String>,
    pub logo: Option<Logo>,
    pub colour: Colour,
    /// With none, the browser's.
    pub language: Option<Language>,
    pub opacs: Vec<Opac>,
}

impl Branding {
    /// A library that gives one name is called by it in both languages.
    pub fn name(&self, language: Language) -> &str {
        let (own, other) = match language {
            Language::English => (&self.name, &self.arabic_name),
            Language::Arabic => (&self.arabic_name, &self.name),
        };
        own.as_deref().or(other.as_deref()).or(strings::get("isnad", language)).unwrap_or_default()
    }

    /// The address of a record in its source's own catalogue.
    pub fn opac_address(&self, source: &str, key: &str) -> Option<String> {
        let opac = self.opacs.iter().rfind(|opac| opac.source == source)?;
        Some(opac.template.replace("{key}", &utf8_percent_encode(key, RESERVED).to_string()))
    }
}

/// An image that browsers can show.
#[derive(Clone, Debug)]
pub struct Logo(pub(super) Asset);

impl Logo {
    pub fn new(bytes: Vec<u8>) -> Result<Self, &'static str> {
        let media_type = match bytes.as_slice() {
            _ if bytes.len() > LARGEST_LOGO => return Err("a logo may have at most 1 MiB; scale it down"),
            [0x89, b'P', b'N', b'G', ..] => "image/png",
            [0xFF, 0xD8, 0xFF, ..] => "image/jpeg",
            [b'G', b'I', b'F', b'8', ..] => "image/gif",
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => "image/webp",
            _ if memchr::memmem::find(&bytes, b"<svg").is_some() => SVG,
            _ => return Err("give an SVG, PNG, JPEG, WebP or GIF image"),
        };
        Ok(Self(Asset::new(media_type, bytes)))
    }
}

/// The library's colour, and a shade of it dark enough to carry text.
#[derive(Clone, Debug)]
pub struct Colour {
    pub(super) style_sheet: Asset,
}

impl Colour {
    fn new(given: [u8; 3]) -> Self {
        let hex = |[red, green, blue]: [u8; 3]| format!("#{red:02x}{green:02x}{blue:02x}");
        let rule = format!(":root {{ --brand-given: {}; --brand: {}; }}\n", hex(given), hex(legible(given)));
        Self { style_sheet: Asset::new(CSS, rule) }
    }
}

impl Default for Colour {
    fn default() -> Self {
        Self::new([0x12, 0x4E, 0x4A])
    }
}

impl FromStr for Colour {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.trim().trim_start_matches('#').chars().map(|digit| Some(digit.to_digit(16)? as u8));
        match digits.collect::<Option<Vec<u8>>>().as_deref() {
            Some(&[red, green, blue]) => Ok(Self::new([red, green, blue].map(|digit| 17 * digit))),
            Some(&[a, b, c, d, e, f]) => Ok(Self::new([16 * a + b, 16 * c + d, 16 * e + f])),
            _ => Err("give a colour in hexadecimal, such as #7a1f2b"),
        }
    }
}

fn legible(mut colour: [u8; 3]) -> [u8; 3] {
    while contrast_with_white(colour) < LEAST_CONTRAST {
        colour = colour.map(|channel| (f64::from(channel) * 0.97) as u8);
    }
    colour
}

/// As WCAG 2 defines it.
fn contrast_with_white(colour: [u8; 3]) -> f64 {
    let [red, green, blue] = colour.map(|channel| match f64::from(channel) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    });
    1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05)
}

/// Where a source's own catalogue shows a record.
#[derive(Clone, Debug)]
pub struct Opac {
    source: String,
    template: String,
}

impl FromStr for Opac {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_usable = |(source, template): &(&str, &str)| {
            !source.is_empty() && template.contains("{key}") && web_address(template).is_some()
        };
        let (source, template) = text.split_once('=').filter(is_usable).ok_or(
            "give a source and an address with {key} in it, such as local=https://opac.example.org/record/{key}",
        )?;
        Ok(Self { source: source.to_owned(), template: template.to_owned() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_light_colour_is_darkened_and_a_dark_one_kept() {
        assert!((contrast_with_white([0x76; 3]) - 4.54).abs() < 0.01);
        assert_eq!(legible([0x7A, 0x1F, 0x2B]), [0x7A, 0x1F, 0x2B]);
        let [red, green, blue] = legible([0xFF, 0xD7, 0]);
        assert!(red > green && green > 0x40 && blue == 0 && red < 0x80);
    }

    #[test]
    fn a_key_cannot_change_the_rest_of_an_opac_address() {
        let opacs = vec!["koha=https://example.org/detail?n={key}".parse().unwrap()];
        let branding = Branding { opacs, ..Branding::default() };
        assert_eq!(branding.opac_address("koha", "a-1&b").unwrap(), "https://example.org/detail?n=a-1%26b");
        assert_eq!(branding.opac_address("other", "1"), None);
        for wrong in ["https://example.org/{key}", "a=https://example.org/", "a=javascript:{key}"] {
            assert!(wrong.parse::<Opac>().is_err(), "{wrong}");
        }
    }
}
