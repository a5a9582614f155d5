//! When two headings are the same heading.

use xxhash_rust::xxh3::xxh3_64;

use super::fold::{AYN, HAMZA};
use super::{Script, Token, tokens};

/// A heading's words and years, without its punctuation, articles or letter case.
#[derive(Clone, Debug)]
pub struct HeadingKey {
    words: Vec<Token>,
    /// In order, because life dates are often stored backwards.
    years: Vec<u32>,
}

impl HeadingKey {
    /// A heading in the order written. `dates` is the part of `text` that gives dates, if the source marks one.
    pub fn as_written(text: &str, dates: Option<&str>) -> Self {
        let (words, years) = Self::words_and_years(text, dates);
        Self { words: tokens(&words), years }
    }

    /// An agent's name in direct order, so that "Maḥfūẓ, Najīb" meets "Najīb Maḥfūẓ".
    pub fn of_agent(text: &str, dates: Option<&str>) -> Self {
        let (text, mut years) = Self::words_and_years(text, dates);
        let mut words = tokens(&text);
        let is_comma = |c: char| matches!(c, ',' | '،');
        if let Some((surname, rest)) = text.split_once(is_comma) {
            let after_forename = rest.find(|c: char| is_comma(c) || c == '(' || c.is_numeric()).unwrap_or(rest.len());
            let end = text.len() - rest.len() + after_forename;
            let before = |offset: usize| words.partition_point(|word| word.span.start < offset);
            let (surname_words, name_words) = (before(surname.len()), before(end));
            words[..name_words].rotate_left(surname_words);
        }
        let is_year = |word: &Token| word.is_number() && (3..=4).contains(&word.key.len());
        years.extend(words.iter().filter(|word| is_year(word)).filter_map(|word| word.key.parse::<u32>().ok()));
        words.retain(|word| !is_year(word));
        years.sort_unstable();
        Self { words, years }
    }

    fn words_and_years(text: &str, dates: Option<&str>) -> (String, Vec<u32>) {
        let years = dates.map(Self::years_in).unwrap_or_default();
        match dates.filter(|_| !years.is_empty()) {
            Some(dates) => (text.replacen(dates, ",", 1), years),
            None => (text.to_owned(), years),
        }
    }

    /// The numbers of a date, without the "d.", "ca." or "ت." that rules and languages write differently.
    pub fn years_in(dates: &str) -> Vec<u32> {
        let digits: String = dates.chars().map(super::ascii_digit).collect();
        let mut years: Vec<u32> = digits.split(|c: char| !c.is_ascii_digit()).filter_map(|n| n.parse().ok()).collect();
        years.sort_unstable();
        years
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty() && self.years.is_empty()
    }

    pub fn years(&self) -> &[u32] {
        &self.years
    }

    pub fn with_years(&self, years: &[u32]) -> Self {
        Self { words: self.words.clone(), years: years.to_vec() }
    }

    /// The script of its first word that has one.
    pub fn script(&self) -> Script {
        self.words.iter().map(|word| word.script).find(|&script| script != Script::Other).unwrap_or(Script::Other)
    }

    /// Whether it is romanised with the marks that tell Ḥāmid from Ḥamīd.
    pub fn has_marks(&self) -> bool {
        self.words.iter().any(|word| word.script == Script::Latin && !word.bare.is_ascii())
    }

    /// Equal for headings that differ only in what search folds away.
    pub fn folded(&self) -> u64 {
        self.hash(|word| &word.key)
    }

    /// Equal for headings spelt alike.
    pub fn exact(&self) -> u64 {
        self.hash(|word| &word.bare)
    }

    /// Equal for headings that surely name one entity. Marks on Latin letters part names, unless the years agree
    /// too; Arabic spelling habits never do.
    pub fn distinctive(&self) -> u64 {
        self.hash(|word| if word.script == Script::Arabic || !self.years.is_empty() { &word.key } else { &word.bare })
    }

    fn hash(&self, form: impl Fn(&Token) -> &str) -> u64 {
        let mut bytes = Vec::with_capacity(128);
        for word in &self.words {
            // Cataloguers confuse the signs for ayn and hamza, and leave out a first or last one.
            for piece in form(word).trim_matches([AYN, HAMZA]).split([AYN, HAMZA]) {
                bytes.extend_from_slice(piece.as_bytes());
                bytes.push(b'\'');
            }
            bytes.push(b' ');
        }
        bytes.extend(self.years.iter().flat_map(|year| year.to_le_bytes()));
        xxh3_64(&bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forms_of_a_heading_meet() {
        let key = |text, dates| HeadingKey::of_agent(text, dates);
        for (left, right) in [
            (key("Maḥfūẓ, Najīb, 1911-2006", Some("1911-2006")), key("Najīb Maḥfūẓ (1911-2006)", None)),
            (key("شيخو، لويس، 1927-1859", Some("1927-1859")), key("لويس شيخو ١٨٥٩-١٩٢٧", None)),
            (key("al-Ghazzālī, d. 1111", Some("d. 1111")), key("Ghazzālī, -1111", Some("-1111"))),
            (key("ʻAbduh, Muḥammad", None), key("‘Abduh, Muḥammad.", None)),
        ] {
            assert_eq!(left.exact(), right.exact(), "{left:?}");
        }
        let (hamid, other_hamid) = (key("Ḥāmid, Aḥmad", None), key("Ḥamīd, Aḥmad", None));
        assert_eq!(hamid.folded(), other_hamid.folded());
        assert_ne!(hamid.distinctive(), other_hamid.distinctive());
        assert_eq!(
            key("Ḥusayn, Ṭāhā, 1889-1973", None).distinctive(),
            key("Ḥusayn, Ṭāha, 1889-1973", None).distinctive()
        );
        assert_ne!(key("Aḥmad, Muḥammad", None).folded(), key("Muḥammad, Aḥmad", None).folded());
        assert_ne!(key("Nūr, Salīm (Poet)", None).folded(), key("Nūr, Salīm", None).folded());
    }
}
