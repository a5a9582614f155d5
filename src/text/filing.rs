//! Filing order: word by word, without articles, ayn or punctuation, by ICU collation.

use std::sync::LazyLock;

use icu_collator::options::{CollatorOptions, Strength};
use icu_collator::preferences::CollationNumericOrdering;
use icu_collator::{CollatorBorrowed, CollatorPreferences};

use super::fold::{AYN, HAMZA};
use super::lexicon::Rule;
use super::tokens_with_particles;

/// Headings that agree this far file together.
const LONGEST_KEY: usize = 56;

/// Whether a text is a title, whose opening "The" or "Le" does not file. La Fontaine files under L.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filing {
    Title,
    Heading,
}

static COLLATOR: LazyLock<Option<CollatorBorrowed<'static>>> = LazyLock::new(|| {
    let mut preferences = CollatorPreferences::default();
    preferences.numeric_ordering = Some(CollationNumericOrdering::True);
    let mut options = CollatorOptions::default();
    options.strength = Some(Strength::Primary);
    CollatorBorrowed::try_new(preferences, options).ok()
});

impl Filing {
    /// The words that decide where `text` files.
    pub fn form(self, text: &str) -> String {
        let tokens = tokens_with_particles(text);
        let mut form = String::with_capacity(text.len());
        for (position, token) in tokens.iter().enumerate() {
            let is_opening = self == Self::Title && position == 0 && Rule::Opening.covers(&token.exact);
            let is_article = token.is_particle && Rule::Article.covers(&token.exact);
            if (is_opening || is_article) && position + 1 < tokens.len() {
                continue;
            }
            if !form.is_empty() {
                form.push(' ');
            }
            form.push_str(token.clitic.unwrap_or_default());
            form.extend(token.bare.chars().filter(|&c| c != AYN && c != HAMZA).map(filing_letter));
        }
        form
    }

    /// Bytes that sort as texts file.
    pub fn key(self, text: &str) -> Vec<u8> {
        let form = self.form(text);
        let mut key = Vec::with_capacity(form.len() + 4);
        match COLLATOR.as_ref() {
            Some(collator) => {
                let Ok(()) = collator.write_sort_key_to(&form, &mut key);
            }
            None => key.extend(form.bytes()),
        }
        key.truncate(LONGEST_KEY);
        key
    }
}

/// Letters that the root collation keeps apart and Arabic catalogues interfile.
fn filing_letter(letter: char) -> char {
    match letter {
        'أ' | 'إ' | 'آ' | 'ٱ' => 'ا',
        'ؤ' => 'و',
        'ى' | 'ی' | 'ئ' => 'ي',
        'ک' => 'ك',
        'ة' => 'ه',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_file_without_their_articles() {
        for order in [
            &["Baghdad", "al-Baṣra", "Bukhārā"][..],
            &["Acre", "ʿAden", "Aleppo"],
            &["New York", "Newark"],
            &["Volume 2", "Volume 10"],
            &["أحمد", "آل ثاني", "الله", "أمين", "بدوي", "البيروني", "تيمور"],
            &["Zahran", "أبو ماضي"],
        ] {
            assert!(order.is_sorted_by_key(|text| Filing::Heading.key(text)), "{order:?}");
        }
        assert_eq!(Filing::Title.form("The Days"), "days");
        assert_eq!(Filing::Heading.form("La Fontaine"), "la fontaine");
    }
}
