//! The options that make the pages a library's own.

use std::io::Read;

use clap::Args;

use super::options::language;
use crate::http::branding::{Branding, Colour, LARGEST_LOGO, Logo, Opac};
use crate::model::Language;

#[derive(Args)]
#[command(next_help_heading = "Pages")]
pub struct BrandingOptions {
    /// The library's name
    #[arg(long, value_name = "NAME", env = "ISNAD_SITE_NAME")]
    site_name: Option<String>,
    /// The library's name in Arabic
    #[arg(long, value_name = "NAME", env = "ISNAD_SITE_NAME_AR")]
    site_name_ar: Option<String>,
    /// The library's logo: SVG, PNG, JPEG, WebP or GIF
    #[arg(long, value_name = "FILE", env = "ISNAD_LOGO", value_parser = logo)]
    logo: Option<Logo>,
    /// The library's colour, such as '#7a1f2b'; a light one is darkened where it carries text
    #[arg(long, visible_alias = "color", value_name = "HEX", env = "ISNAD_COLOUR")]
    colour: Option<Colour>,
    /// The language of pages until a reader switches; by default, the browser's
    #[arg(long, value_name = "en|ar", env = "ISNAD_DEFAULT_LANG", value_parser = language)]
    default_lang: Option<Language>,
    /// Where a source's own catalogue shows the record {key}; repeat it, or part several by spaces
    #[arg(long, value_name = "SOURCE=URL", env = "ISNAD_OPAC_URL", value_delimiter = ' ')]
    opac_url: Vec<Opac>,
}

fn logo(path: &str) -> Result<Logo, String> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST_LOGO as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read it: {error}"))?;
    Ok(Logo::new(bytes)?)
}

impl From<BrandingOptions> for Branding {
    fn from(options: BrandingOptions) -> Self {
        let tidy = |name: Option<String>| Some(name?.trim().to_owned()).filter(|name| !name.is_empty());
        Self {
            name: tidy(options.site_name),
            arabic_name: tidy(options.site_name_ar),
            logo: options.logo,
            colour: options.colour.unwrap_or_default(),
            language: options.default_lang,
            opacs: options.opac_url,
        }
    }
}
