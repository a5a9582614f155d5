//! Bounds what parsing a query can cost. The parser recurses at each bracket, and reads some brackets several times.

use foldhash::HashSet;

const LONGEST_QUERY: usize = 64 * 1024;
const LONGEST_IRI: usize = 2048;
const DEEPEST: usize = 32;
/// The most tokens that the parser may have to read, counting each time that it does.
const MOST_READINGS: usize = 200_000;
/// The most bytes that lists of objects may come to, once each has its own copy of the subject and the path.
const LARGEST_EXPANSION: usize = 32 << 20;
/// The functions whose arguments are read once for each form that they have.
const FORMS: [(&str, usize); 4] = [("REGEX", 2), ("SUBSTR", 2), ("REPLACE", 2), ("GROUP_CONCAT", 4)];

#[derive(Default)]
struct Screen<'a> {
    /// Each open bracket, and how many times what is inside it is read.
    open: Vec<(char, usize)>,
    /// A `!` or a function of [`FORMS`] has come since the last bracket opened.
    is_negated: bool,
    forms: usize,
    readings: usize,
    previous: char,
    steps: usize,
    objects: usize,
    longest_token: usize,
    variables: HashSet<&'a str>,
}

/// How many variables the query has, or why it is refused.
pub fn screen(query: &str) -> Result<usize, String> {
    if query.len() > LONGEST_QUERY {
        return Err(format!("it may have at most {LONGEST_QUERY} bytes"));
    }
    let (mut screen, mut rest) = (Screen::default(), query.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = screen.token(first, rest).map_err(|why| {
            let before = query.get(..query.len() - rest.len()).unwrap_or_default();
            format!("line {}: {why}", before.matches('\n').count() + 1)
        })?;
        rest = rest.get(length..).unwrap_or_default().trim_start();
    }
    let copies = (screen.steps + 1).saturating_mul(screen.objects + 1);
    if copies.saturating_mul(screen.longest_token + 256) > LARGEST_EXPANSION {
        return Err("its lists and paths are too long; put long lists in VALUES".into());
    }
    Ok(screen.variables.len())
}

impl<'a> Screen<'a> {
    /// Takes in the token that `text` starts with, and gives its length.
    fn token(&mut self, first: char, text: &'a str) -> Result<usize, String> {
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii();
        let word_from = |start: usize| {
            text.get(start..).and_then(|rest| rest.find(|c| !is_word(c))).map_or(text.len(), |end| start + end)
        };
        let mut length = first.len_utf8();
        match first {
            '#' => return Ok(text.find(['\n', '\r']).unwrap_or(text.len())),
            '"' | '\'' => length = string_length(first, text).ok_or("a string is not closed, or has a wrong escape")?,
            '<' if text.starts_with("<<") => return Err("<< is not SPARQL 1.1".into()),
            '<' => length = self.iri_length(text)?.unwrap_or(1),
            '\\' => length = text.chars().take(2).map(char::len_utf8).sum(),
            '!' if self.previous == '!' => return Err("!! is not SPARQL 1.1; write !(!…)".into()),
            '!' => self.is_negated |= !text.starts_with("!="),
            '(' | '[' | '{' => self.enter(first)?,
            ')' | ']' | '}' => drop(self.open.pop()),
            '/' | '|' => self.steps += 1,
            ',' | ';' => self.objects += 1,
            '?' | '$' => {
                length = word_from(1);
                self.variables.extend(text.get(1..length));
            }
            _ if is_word(first) => {
                length = word_from(0);
                // Keywords need no space between them.
                let word = text.get(..length).unwrap_or_default().to_ascii_uppercase();
                let forms = FORMS.iter().find(|(name, _)| word.ends_with(name));
                self.forms = self.forms.max(forms.map_or(0, |(_, forms)| *forms));
            }
            _ => {}
        }
        (self.previous, self.longest_token) = (first, self.longest_token.max(length));
        self.readings += self.times_read();
        if self.readings > MOST_READINGS {
            return Err("it nests too many groups, negations or text functions; name inner values with BIND".into());
        }
        Ok(length)
    }

    fn times_read(&self) -> usize {
        self.open.last().map_or(1, |(_, times)| *times)
    }

    fn enter(&mut self, bracket: char) -> Result<(), String> {
        if self.open.len() == DEEPEST {
            return Err(format!("brackets may nest at most {DEEPEST} deep"));
        }
        // A group is read once, but planned twice.
        let doublings = u32::from(std::mem::take(&mut self.is_negated)) + u32::from(bracket == '{');
        let times = (self.times_read() * std::mem::take(&mut self.forms).max(1)) << doublings;
        self.open.push((bracket, times));
        Ok(())
    }

    /// None where `<` cannot open an IRI.
    fn iri_length(&self, text: &str) -> Result<Option<usize>, String> {
        let rest = text.get(1..).unwrap_or_default();
        let end = rest.find(|c: char| c <= ' ' || "<>\"{}|^`".contains(c));
        let Some((iri, _)) = end.map(|end| rest.split_at(end)).filter(|(_, after)| after.starts_with('>')) else {
            return Ok(None);
        };
        if iri.len() > LONGEST_IRI {
            return Err(format!("an IRI may have at most {LONGEST_IRI} bytes"));
        }
        // After an operand this may be "less than", and hide brackets. No expression gets past a `//`.
        let may_compare = matches!(self.open.last(), Some(('(', _))) && !"(,=".contains(self.previous);
        if may_compare && iri.split("//").next().is_some_and(|start| start.contains(['(', ')', '[', '\'', '#', '!'])) {
            return Err("this < could open an IRI or compare; put a space after it, or use a prefixed name".into());
        }
        Ok(Some(iri.len() + 2))
    }
}

/// None for a string that the parser would not take as one.
fn string_length(quote: char, text: &str) -> Option<usize> {
    let long = quote.to_string().repeat(3);
    let end = if text.starts_with(&long) { &long } else { long.get(..1)? };
    let mut rest = text.strip_prefix(end)?;
    while !rest.starts_with(end) {
        let mut letters = rest.chars();
        let code_point = |digits: usize| {
            let hex = rest.get(2..2 + digits).filter(|hex| hex.bytes().all(|digit| digit.is_ascii_hexdigit()))?;
            char::from_u32(u32::from_str_radix(hex, 16).ok()?).map(|_| 2 + digits)
        };
        let length = match (letters.next()?, letters.next()?) {
            ('\\', 'u') => code_point(4)?,
            ('\\', 'U') => code_point(8)?,
            ('\\', escaped) => "tbnrf\"'\\".contains(escaped).then_some(2)?,
            ('\n' | '\r', _) if end.len() == 1 => return None,
            (letter, _) => letter.len_utf8(),
        };
        rest = rest.get(length..)?;
    }
    Some(text.len() - rest.len() + end.len())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn brackets_count_only_where_they_nest() {
        let deep = "(".repeat(40);
        for query in [
            format!("ASK {{ ?s ?p \"{deep}\\\"{deep}\" }}"),
            format!("ASK {{ ?s ?p '''it's\n{deep}''' }} # {deep}"),
            format!("ASK {{ VALUES (?s ?p) {{ (<http://a.example/#a> <http://a.example/'{deep}>) }} }}"),
            format!("ASK {{ ?s ?p skos:a{} FILTER(?s<1 && ?p>2) }}", "\\(".repeat(40)),
        ] {
            assert_eq!(screen(&query), Ok(2), "{query}");
        }
        for query in [
            format!("ASK {{ FILTER{deep}"),
            format!("ASK {{ ?s <http://a.example/#'> 1 FILTER{deep} ' }}"),
            format!("ASK {{ FILTER(?a<{deep}1>0"),
            format!("ASK {{ FILTER(?a<'>' && {deep} ' }}"),
            format!("ASK {{ ?s ?p (''' ' {deep} # \\uD800 ''' }}"),
            format!("ASK {{ FILTER({}", "!REGEX(".repeat(12)),
        ] {
            assert!(screen(&query).is_err_and(|why| why.starts_with("line 1: ")), "{query}");
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(500))]

        #[test]
        fn any_text_is_screened(query in r#"[(){}<>'"\\#!?u0aك \n]{0,40}"#) {
            prop_assert!(screen(&query).unwrap_or(0) <= query.matches('?').count());
        }
    }
}
