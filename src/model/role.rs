//! What an agent did for a resource, found by relator code or by the words that cataloguers write.

use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Labels;
use super::vocabulary::{ROLES, RelationKind};
use crate::table;

/// A row of `schema/roles.tsv`, or a relation that has a relator code too.
#[derive(Clone, Debug)]
pub struct Role {
    /// The kind of relation.
    pub code: &'static str,
    /// The MARC relator code that is written for it.
    pub marc: &'static str,
    pub labels: Labels,
}

/// Relations of `schema/relations.tsv` that have a relator code too.
const GENERAL: [(&str, &str); 3] = [("creator", "cre"), ("contributor", "ctb"), ("holder", "rps")];

#[derive(Default)]
struct Roles {
    by_code: HashMap<&'static str, Role>,
    /// MARC codes, UNIMARC numbers and folded terms, each with the code of its role.
    by_term: HashMap<String, &'static str>,
}

static KNOWN: LazyLock<Roles> = LazyLock::new(|| {
    let mut roles = Roles::default();
    let mut add = |role: Role, terms: Vec<&str>| {
        for term in [role.code, role.marc, role.labels.en, role.labels.ar].into_iter().chain(terms) {
            roles.by_term.entry(folded(term)).or_insert(role.code);
        }
        roles.by_code.insert(role.code, role);
    };
    for (code, marc) in GENERAL {
        if let Some(kind) = RelationKind::get(code) {
            add(Role { code, marc, labels: kind.labels }, Vec::new());
        }
    }
    for row in table::rows(ROLES) {
        let marc = row.list("marc", ' ').next().unwrap_or_default();
        let terms = row.list("marc", ' ').chain(row.list("unimarc", ' ')).chain(row.list("terms", ';'));
        add(Role { code: row.get("code"), marc, labels: Labels::of(&row, "en", "ar") }, terms.collect());
    }
    roles
});

impl Role {
    /// The role that is exactly the relation `code`.
    pub fn get(code: &str) -> Option<&'static Self> {
        KNOWN.by_code.get(code)
    }

    /// The role to write for a relation: its own, else that of the nearest wider kind.
    pub fn nearest(code: &str) -> Option<&'static Self> {
        Self::get(code).or_else(|| RelationKind::get(code)?.parents.iter().find_map(|parent| Self::nearest(parent)))
    }

    /// Finds a role by its code, MARC relator code or URI, UNIMARC number, or a term such as `ed.` or `تحقيق`.
    pub fn find(text: &str) -> Option<&'static Self> {
        let term = text.rsplit_once("/relators/").map_or(text, |(_, code)| code.trim_end_matches(".html"));
        let code =
            KNOWN.by_term.get(term.trim_matches([' ', '.', ',', '،'])).or_else(|| KNOWN.by_term.get(&folded(term)))?;
        Self::get(code)
    }

    /// Every role that a statement such as `ed. and tr.` or `تحقيق وتعليق` names.
    pub fn find_all(text: &str) -> Vec<&'static Self> {
        if let Some(role) = Self::find(text) {
            return vec![role];
        } else if text.contains("://") {
            return Vec::new();
        }
        let joined = [" and ", " et ", " und ", " و"].iter().fold(text.to_owned(), |text, and| text.replace(and, ","));
        joined.split([',', '،', ';', '&']).filter_map(Self::find).collect()
    }

    /// The relator term as MARC and MODS write it.
    pub fn term(&self) -> String {
        self.labels.en.to_lowercase()
    }
}

/// The letters and digits of a term, without case, marks or the Arabic article.
fn folded(term: &str) -> String {
    let words = term.split_whitespace().map(|word| word.strip_prefix("ال").unwrap_or(word));
    let letters = words.flat_map(UnicodeNormalization::nfd).filter(|&c| c.is_alphanumeric() && !is_combining_mark(c));
    letters
        .flat_map(char::to_lowercase)
        .map(|letter| match letter {
            'ة' => 'ه',
            'ى' | 'ی' => 'ي',
            'ک' => 'ك',
            other => other,
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_role_is_found_however_it_is_written() {
        for (text, expected) in [
            ("aut.", "author"),
            ("Joint author,", "author"),
            ("المؤلف.\u{202A}", "author"),
            ("http://id.loc.gov/vocabulary/relators/trl", "translator"),
            ("730", "translator"),
            ("هيئه اصدار", "issuing_body"),
            ("Übersetzer", "translator"),
            ("former_owner", "former_owner"),
            ("cre", "creator"),
        ] {
            assert_eq!(Role::find(text).map(|role| role.code), Some(expected), "{text}");
        }
        assert!(Role::find("").is_none() && Role::find("01/13/2010").is_none());
    }

    #[test]
    fn a_statement_may_name_several() {
        let codes = |text| Role::find_all(text).iter().map(|role| role.code).collect::<Vec<_>>();
        assert_eq!(codes("ed. and tr."), ["editor", "translator"]);
        assert_eq!(codes("تحقيق وتعليق"), ["editor", "annotator"]);
    }

    #[test]
    fn no_code_or_term_belongs_to_two_roles() {
        for row in table::rows(ROLES) {
            let terms = row.list("marc", ' ').chain(row.list("unimarc", ' ')).chain(row.list("terms", ';'));
            for term in terms.chain([row.get("en"), row.get("ar")]) {
                assert_eq!(Role::find(term).map(|role| role.code), Some(row.get("code")), "{term}");
            }
        }
    }
}
