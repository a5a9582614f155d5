//! The words of the interface, from `templates/strings.tsv`.

use std::sync::LazyLock;

use foldhash::HashMap;
use serde::Serialize;

use crate::model::{Labels, Language};
use crate::table;

const TABLE: &str = include_str!("../../../templates/strings.tsv");

pub fn all() -> impl Iterator<Item = (&'static str, Labels)> {
    table::rows(TABLE).map(|row| (row.get("key"), Labels::of(&row, "en", "ar")))
}

pub fn get(key: &str, language: Language) -> Option<&'static str> {
    static BY_KEY: LazyLock<HashMap<&str, Labels>> = LazyLock::new(|| all().collect());
    BY_KEY.get(key).map(|labels| labels.get(language))
}

/// The code that the API gives a value of an enumeration.
pub fn code_of(value: impl Serialize) -> String {
    serde_json::to_value(value).ok().and_then(|code| Some(code.as_str()?.to_owned())).unwrap_or_default()
}

/// The one of a string's forms that goes with a number.
pub fn plural(forms: &str, number: u64, language: Language) -> &str {
    let position = match (language, number, number % 100) {
        (_, 1, _) => 0,
        (Language::English, ..) | (_, 2, _) => 1,
        (_, _, 3..=10) => 2,
        _ => 3,
    };
    forms.split('|').take(position + 1).last().unwrap_or(forms)
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::catalog::report::Concern;
    use crate::model::LinkMethod;
    use crate::text::Script;

    /// The text of every file under some folders of the project.
    fn sources(folders: &[&str]) -> String {
        let files =
            folders.iter().flat_map(|name| walkdir::WalkDir::new(format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))));
        files.filter_map(|file| std::fs::read_to_string(file.unwrap().path()).ok()).collect()
    }

    #[test]
    fn every_string_is_in_both_languages_once() {
        let mut seen = BTreeSet::new();
        for (key, Labels { en, ar }) in all() {
            assert!(seen.insert(key), "{key} is there twice");
            let is_arabic = ar.chars().any(|c| Script::of_letter(c) == Some(Script::Arabic));
            assert!(!en.is_empty() && (is_arabic || key.starts_with("format.") && ar == en), "{key}");
            assert_eq!(en.contains("{}"), ar.contains("{}"), "{key}");
            assert!(matches!((en.split('|').count(), ar.split('|').count()), (1, 1) | (2, 4)), "{key}");
        }
    }

    #[test]
    fn every_string_that_a_page_asks_for_exists() {
        let text = sources(&["templates", "src/http/pages"]);
        let asked = ["t", "count"].map(|method| format!("page.{method}(\""));
        let keys: Vec<&str> =
            asked.iter().flat_map(|call| text.split(call).skip(1)).filter_map(|rest| rest.split('"').next()).collect();
        assert!(keys.len() > 100);
        let missing: Vec<&&str> = keys.iter().filter(|key| get(key, Language::Arabic).is_none()).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }

    #[test]
    fn every_code_that_a_page_shows_has_a_string() {
        let methods = LinkMethod::ALL.map(|method| format!("method.{}", method.code()));
        let formats = crate::formats::OUTPUT_FORMATS.iter().map(|format| format!("format.{}", format.name));
        let fields =
            table::rows(include_str!("../../../indexes/fields.tsv")).map(|row| format!("why.{}", row.get("name")));
        let concerns = Concern::NAMED.map(|(name, _)| format!("report.{name}"));
        let operations = crate::http::api::operations().map(|operation| format!("operation.{}", operation.name));
        let keys = methods.into_iter().chain(formats).chain(fields).chain(concerns).chain(operations);
        let missing: Vec<String> = keys.filter(|key| get(key, Language::Arabic).is_none()).collect();
        assert!(missing.is_empty(), "{missing:?}");
    }

    #[test]
    fn every_finding_of_identify_has_a_string() {
        let text = sources(&["src/catalog/identify"]);
        let quoted = |code: &str| code.split('"').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
        let calls = text.lines().filter_map(|line| Some(quoted(line.split_once("Evidence::new(")?.1).join(".")));
        let of_names = text.split_once("fn finding(").unwrap().1.split_once("\n}").unwrap().0.lines();
        let of_names = of_names.filter_map(|line| quoted(line.split_once("=>")?.1).pop());
        let clues = table::rows(include_str!("../../../indexes/name-clues.tsv"));
        let bars = clues.filter(|row| row.get("bars_match") == "yes").map(|row| row.get("clue").to_owned());
        let of_names = of_names.chain(bars).chain(["undifferentiated".to_owned()]).map(|code| format!("name.{code}"));
        let found: BTreeSet<String> = calls.filter(|code| code.contains('.')).chain(of_names).collect();
        let named = all().filter_map(|(key, _)| Some(key.strip_prefix("evidence.")?.to_owned()));
        assert_eq!(found, named.collect());
    }

    #[test]
    fn numbers_take_their_plural_forms() {
        let arabic = [1, 2, 3, 10, 11, 100, 103, 0].map(|number| plural("a|b|c|d", number, Language::Arabic));
        assert_eq!(arabic.concat(), "abccddcd");
        assert_eq!([0, 1, 2].map(|number| plural("a|b", number, Language::English)).concat(), "bab");
        assert_eq!([7, 1000, 12_034_005].map(grouped), ["7", "1,000", "12,034,005"]);
    }
}
