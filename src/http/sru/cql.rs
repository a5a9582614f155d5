//! The syntax of CQL 1.1 to 2.0.

use super::diagnostic::{self, Outcome};

/// The most characters in a query.
const LONGEST: usize = 4000;
pub const MOST_CLAUSES: usize = 64;
pub const DEEPEST: usize = 32;
pub const SERVER_CHOICE: &str = "cql.serverChoice";

/// A query and its order.
#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    pub root: Node,
    pub sort: Vec<SortKey>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Clause(Clause),
    Joined(Box<Node>, Boolean, Box<Node>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boolean {
    And,
    Or,
    Not,
}

/// `index relation term`. Relations and modifiers are in lower case, without their context set.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// The identifier that the query itself assigns to the index's prefix.
    pub context_set: Option<String>,
    pub index: String,
    pub relation: String,
    pub modifiers: Vec<String>,
    /// With its backslashes, which tell a letter from a mask.
    pub term: String,
}

impl Clause {
    pub fn new(index: &str, relation: &str, term: impl Into<String>) -> Self {
        Self {
            context_set: None,
            index: index.into(),
            relation: relation.into(),
            modifiers: Vec::new(),
            term: term.into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct SortKey {
    pub index: String,
    pub descending: bool,
}

/// A term that means `text` and nothing else.
pub fn escape(text: &str) -> String {
    text.chars().flat_map(|c| "\\*?^\"".contains(c).then_some('\\').into_iter().chain([c])).collect()
}

pub fn check_length(query: &str) -> Outcome<()> {
    if query.chars().count() > LONGEST { Err(diagnostic::QUERY_LENGTH.about(LONGEST)) } else { Ok(()) }
}

/// What stands before the closing quotation mark, and what follows it.
pub fn until_quote(text: &str) -> Outcome<(&str, &str)> {
    let mut is_escaped = false;
    let closes = |c: char| {
        let was_escaped = is_escaped;
        is_escaped = !was_escaped && c == '\\';
        !was_escaped && c == '"'
    };
    text.split_once(closes).ok_or_else(|| diagnostic::QUOTES.about("a quotation mark is not closed"))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Symbol(&'a str),
    Word(&'a str),
    Quoted(&'a str),
}

const COMPARISONS: [&str; 7] = ["==", "<>", "<=", ">=", "=", "<", ">"];

fn tokens(query: &str) -> Outcome<Vec<Token<'_>>> {
    let (mut tokens, mut rest) = (Vec::new(), query.trim_start());
    while !rest.is_empty() {
        let symbol = COMPARISONS.iter().chain(&["(", ")", "/"]).find_map(|&it| Some((it, rest.strip_prefix(it)?)));
        let (token, after) = if let Some((symbol, after)) = symbol {
            (Token::Symbol(symbol), after)
        } else if let Some(inside) = rest.strip_prefix('"') {
            until_quote(inside).map(|(text, after)| (Token::Quoted(text), after))?
        } else {
            let end = rest.find(|c: char| c.is_whitespace() || "()=<>\"/".contains(c));
            let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
            (Token::Word(word), after)
        };
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(tokens)
}

pub fn parse(query: &str) -> Outcome<Query> {
    check_length(query)?;
    let tokens = tokens(query)?;
    let mut parser = Parser { rest: &tokens, prefixes: Vec::new(), clauses: 0 };
    let root = parser.query(0)?;
    let sort = if parser.keyword(&["sortby"]).is_some() { parser.sort_keys()? } else { Vec::new() };
    match parser.rest {
        [] => Ok(Query { root, sort }),
        [Token::Symbol(")"), ..] => Err(diagnostic::PARENTHESES.about("a ) closes nothing")),
        _ => Err(parser.expected("and, or, not or sortBy (put a term of several words in quotation marks)")),
    }
}

const KEYWORDS: [&str; 5] = ["and", "or", "not", "prox", "sortby"];
const NAMED_RELATIONS: [&str; 7] = ["adj", "all", "any", "exact", "scr", "within", "encloses"];

fn without_set(name: &str) -> String {
    name.rsplit('.').next().unwrap_or(name).to_lowercase()
}

struct Parser<'a> {
    rest: &'a [Token<'a>],
    /// The prefixes assigned so far, and their context sets. The default one is empty.
    prefixes: Vec<(&'a str, &'a str)>,
    clauses: usize,
}

impl<'a> Parser<'a> {
    fn take<T>(&mut self, accept: impl FnOnce(Token<'a>) -> Option<T>) -> Option<T> {
        let (&first, rest) = self.rest.split_first()?;
        accept(first).inspect(|_| self.rest = rest)
    }

    fn symbol(&mut self, among: &[&str]) -> Option<&'a str> {
        self.take(|token| match token {
            Token::Symbol(symbol) if among.contains(&symbol) => Some(symbol),
            _ => None,
        })
    }

    fn keyword(&mut self, among: &[&'static str]) -> Option<&'static str> {
        self.take(|token| match token {
            Token::Word(word) => among.iter().copied().find(|keyword| keyword.eq_ignore_ascii_case(word)),
            _ => None,
        })
    }

    fn text(&mut self, what: &str) -> Outcome<&'a str> {
        let text = self.take(|token| match token {
            Token::Word(text) | Token::Quoted(text) => Some(text),
            Token::Symbol(_) => None,
        });
        text.ok_or_else(|| self.expected(what))
    }

    fn expected(&self, what: &str) -> diagnostic::Diagnostic {
        diagnostic::SYNTAX.about(match self.rest.first() {
            Some(Token::Symbol(text) | Token::Word(text) | Token::Quoted(text)) => format!("expected {what} at {text}"),
            None => format!("expected {what} at the end"),
        })
    }

    fn query(&mut self, depth: usize) -> Outcome<Node> {
        let outer_prefixes = self.prefixes.len();
        while self.symbol(&[">"]).is_some() {
            let first = self.text("a prefix or a context set")?;
            let assigned =
                if self.symbol(&["="]).is_some() { (first, self.text("a context set")?) } else { ("", first) };
            self.prefixes.push(assigned);
        }
        let mut node = self.operand(depth)?;
        while let Some(keyword) = self.keyword(&["and", "or", "not", "prox"]) {
            let boolean = match keyword {
                "and" => Boolean::And,
                "or" => Boolean::Or,
                "not" => Boolean::Not,
                _ => return Err(diagnostic::PROXIMITY.about("use adj for words side by side")),
            };
            if let Some(modifier) = self.modifiers()?.first() {
                return Err(diagnostic::BOOLEAN_MODIFIER.about(modifier));
            }
            node = Node::Joined(node.into(), boolean, self.operand(depth)?.into());
        }
        self.prefixes.truncate(outer_prefixes);
        Ok(node)
    }

    fn operand(&mut self, depth: usize) -> Outcome<Node> {
        if self.symbol(&["("]).is_none() {
            return self.clause().map(Node::Clause);
        }
        if depth == DEEPEST {
            return Err(diagnostic::PARENTHESES.about(format!("they may be nested at most {DEEPEST} deep")));
        }
        let inner = self.query(depth + 1)?;
        match self.symbol(&[")"]) {
            Some(_) => Ok(inner),
            None if self.rest.is_empty() => Err(diagnostic::PARENTHESES.about("a ( is not closed")),
            None => Err(self.expected("and, or, not or )")),
        }
    }

    fn clause(&mut self) -> Outcome<Clause> {
        self.clauses += 1;
        if self.clauses > MOST_CLAUSES {
            return Err(diagnostic::TOO_MANY_BOOLEANS.about(MOST_CLAUSES - 1));
        }
        let first = self.text("a term")?;
        let Some(relation) = self.symbol(&COMPARISONS).map(str::to_owned).or_else(|| self.named_relation(first)) else {
            return Ok(Clause::new(SERVER_CHOICE, "=", self.more_words(first)));
        };
        let modifiers = self.modifiers()?;
        let term = self.text("a term")?;
        let prefix = first.split_once('.').map_or("", |(prefix, _)| prefix);
        let assigned = self.prefixes.iter().rfind(|(name, _)| name.eq_ignore_ascii_case(prefix));
        let context_set = assigned.map(|(_, set)| (*set).to_owned());
        Ok(Clause { context_set, modifiers, ..Clause::new(first, &relation, self.more_words(term)) })
    }

    /// Any word may be a relation, but only after what is plainly an index is an unknown one taken for one.
    fn named_relation(&mut self, index: &str) -> Option<String> {
        let is_index = index.split_once('.').is_some_and(|(set, name)| set.len() > 1 && name.len() > 1);
        let is_followed = self.rest.len() > 1;
        self.take(|token| match token {
            Token::Word(word) if is_followed => Some(without_set(word))
                .filter(|name| NAMED_RELATIONS.contains(&&**name) || is_index && !KEYWORDS.contains(&&**name)),
            _ => None,
        })
    }

    /// People type a name without quotation marks, and YAZ's own parser lets them.
    fn more_words(&mut self, first: &str) -> String {
        let is_plain = |word: &str| !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word));
        let more = std::iter::from_fn(|| {
            self.take(|token| match token {
                Token::Word(word) if is_plain(word) => Some(word),
                _ => None,
            })
        });
        more.fold(first.to_owned(), |term, word| term + " " + word)
    }

    /// The names of the modifiers; none that is supported has a value.
    fn modifiers(&mut self) -> Outcome<Vec<String>> {
        let mut names = Vec::new();
        while self.symbol(&["/"]).is_some() {
            names.push(without_set(self.text("a modifier")?));
            if self.symbol(&COMPARISONS).is_some() {
                self.text("the modifier's value")?;
            }
        }
        Ok(names)
    }

    fn sort_keys(&mut self) -> Outcome<Vec<SortKey>> {
        let mut keys = Vec::new();
        while keys.is_empty() || !self.rest.is_empty() {
            let mut key = SortKey { index: self.text("an index to sort by")?.to_owned(), descending: false };
            for modifier in self.modifiers()? {
                match modifier.as_str() {
                    "ascending" | "descending" => key.descending = modifier == "descending",
                    "ignorecase" | "ignoreaccents" | "missinghigh" => {}
                    _ => return Err(diagnostic::SORT.about(modifier)),
                }
            }
            keys.push(key);
        }
        Ok(keys)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use proptest::prelude::*;

    use super::*;

    pub fn show(node: &Node) -> String {
        match node {
            Node::Clause(clause) => {
                let relation = [std::slice::from_ref(&clause.relation), &clause.modifiers].concat().join("/");
                format!("{} {relation} [{}]", clause.index.replace(SERVER_CHOICE, "_"), clause.term)
            }
            Node::Joined(left, boolean, right) => format!("({} {boolean:?} {})", show(left), show(right)),
        }
    }

    #[test]
    fn queries_are_read() {
        for (query, expected) in [
            ("الغزالي", "_ = [الغزالي]"),
            ("ابن خلدون عبد الرحمن", "_ = [ابن خلدون عبد الرحمن]"),
            ("a or b AND c", "((_ = [a] Or _ = [b]) And _ = [c])"),
            ("a not (b or c)", "(_ = [a] Not (_ = [b] Or _ = [c]))"),
            (r#"dc.title="a \"b\\" and x>=1"#, r#"(dc.title = [a \"b\\] And x >= [1])"#),
            ("title cql.ADJ/cql.relevant \"and\"", "title adj/relevant [and]"),
            ("title = and", "title = [and]"),
            ("dc.title near x", "dc.title near [x]"),
            ("> x = \"info:a\" x.title == y", "x.title == [y]"),
        ] {
            assert_eq!(show(&parse(query).unwrap().root), expected, "{query}");
        }
        let key = SortKey { index: "dc.date".into(), descending: true };
        assert_eq!(parse("a sortBy dc.date/sort.descending").unwrap().sort, [key]);
    }

    #[test]
    fn faults_have_their_numbers() {
        for (query, number) in [
            ("title =", 10),
            ("a and", 10),
            ("a sortBy", 10),
            ("(a", 13),
            ("a)", 13),
            ("\"a", 14),
            ("a prox b", 39),
            ("a and/rel.sum b", 46),
            (&"(".repeat(1000), 13),
            (&"a or ".repeat(100), 38),
            (&"a".repeat(5000), 12),
        ] {
            assert_eq!(parse(query).unwrap_err().code.0, number, "{query}");
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(512))]
        #[test]
        fn any_text_can_be_a_term(text in "(\\PC|[\\\\\"*?^() ]){0,16}") {
            let term = escape(&text);
            let root = parse(&format!("title = \"{term}\"")).unwrap().root;
            prop_assert_eq!(root, Node::Clause(Clause::new("title", "=", term)));
        }
    }
}
