//! Find, its facets and its pages, against a scan of the same records.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Catalogue, Random, Server, api_path, column, record};

/// No two share a stem or a sound, so that a scan of the words as written is the whole truth.
const WORDS: [&str; 10] = ["river", "rivet", "moon", "desert", "garden", "pearl", "تاريخ", "مدينة", "بحر", "شمس"];
const PEOPLE: [&str; 5] = ["Zayd", "Khalid", "Maryam", "Yusuf", "Nadia"];
const LANGUAGES: [&str; 3] = ["ara", "eng", "per"];

struct Book {
    key: String,
    title: Vec<&'static str>,
    creator: &'static str,
    subject: &'static str,
    language: &'static str,
    year: usize,
}

/// Loaded in three imports, the last of which replaces some: so there are several segments, with deletions.
fn library(random: &mut Random) -> (Vec<Book>, Server) {
    let catalogue = Catalogue::new();
    let mut books: Vec<Book> = Vec::new();
    for keys in [0..150, 150..260, 120..170] {
        let mut rows = String::from("id,title,creator,subject,language,date\n");
        for key in keys.map(|key| format!("b{key}")) {
            let title: Vec<&str> = (0..=random.below(4)).map(|_| random.pick(&WORDS)).collect();
            let (creator, subject, language) = (random.pick(&PEOPLE), random.pick(&WORDS), random.pick(&LANGUAGES));
            let book = Book { key, title, creator, subject, language, year: 1890 + random.below(30) };
            rows += &format!("{},{},{creator},{subject},{language},{}\n", book.key, book.title.join(" "), book.year);
            books.retain(|other| other.key != book.key);
            books.push(book);
        }
        catalogue.import(rows);
    }
    (books, catalogue.into_server())
}

type Test = Box<dyn Fn(&Book) -> bool>;

fn clause(random: &mut Random) -> (String, Test) {
    let (word, other, person) = (random.pick(&WORDS), random.pick(&WORDS), random.pick(&PEOPLE));
    let has = |book: &Book, word| book.title.contains(&word) || book.subject == word;
    match random.below(8) {
        0 => (format!("-{word}"), Box::new(move |book| !has(book, word))),
        1 => (format!("{word} OR {other}"), Box::new(move |book| has(book, word) || has(book, other))),
        2 => (
            format!("\"{word} {other}\""),
            Box::new(move |book| book.title.windows(2).any(|pair| pair == [word, other])),
        ),
        3 => (format!("title:{word}"), Box::new(move |book| book.title.contains(&word))),
        4 => (format!("creator:{person}"), Box::new(move |book| book.creator == person)),
        5 => ("riv*".into(), Box::new(move |book| has(book, "river") || has(book, "rivet"))),
        _ => (word.into(), Box::new(move |book| has(book, word))),
    }
}

fn find(server: &Server, parameters: &[(&str, &str)], more: &[(&str, &str)]) -> Value {
    server.api("find", &[parameters, more, &[("scope", "records"), ("guess", "false")]].concat())
}

fn all_keys(server: &Server, parameters: &[(&str, &str)], limit: &str) -> Vec<String> {
    let (mut keys, mut cursor) = (Vec::new(), String::new());
    loop {
        let page = find(server, parameters, &[("limit", limit), ("cursor", &cursor)]);
        keys.extend(column(&page["hits"], "key"));
        match page["next"].as_str() {
            Some(next) => cursor = next.to_owned(),
            None => return keys,
        }
    }
}

#[test]
fn find_agrees_with_a_scan() {
    let mut random = Random(1);
    let (books, server) = library(&mut random);
    let mut with_hits = 0;
    for _ in 0..60 {
        let clauses: Vec<_> = (0..=random.below(3)).map(|_| clause(&mut random)).collect();
        let query = clauses.iter().map(|(text, _)| text.as_str()).collect::<Vec<_>>().join(" ");
        let (from, languages) = (1885 + random.below(20), [random.pick(&LANGUAGES), random.pick(&LANGUAGES)]);
        let fits = |book: &&Book| {
            clauses.iter().all(|(_, test)| test(book))
                && (from..=1912).contains(&book.year)
                && languages.contains(&book.language)
        };
        let expected: BTreeSet<String> = books.iter().filter(fits).map(|book| book.key.clone()).collect();
        let (from, filters) = (from.to_string(), languages.map(|language| format!("language:{language}")));
        let parameters =
            [("q", query.as_str()), ("from", &from), ("to", "1912"), ("filter", &filters[0]), ("filter", &filters[1])];
        assert_eq!(find(&server, &parameters, &[("limit", "0")])["total"], expected.len(), "{parameters:?}");
        assert_eq!(BTreeSet::from_iter(all_keys(&server, &parameters, "100")), expected, "{parameters:?}");
        with_hits += usize::from(!expected.is_empty());
    }
    assert!(with_hits > 30);
}

#[test]
fn each_facet_count_is_the_total_when_its_value_is_selected() {
    let (_, server) = library(&mut Random(2));
    let selected = [("filter", "language:ara"), ("filter", "language:eng"), ("filter", "creator:Zayd")];
    for name in ["creator", "subject", "language", "type", "decade", "century_hijri", "source"] {
        let found = find(&server, &selected, &[("q", "moon OR بحر"), ("facet", name), ("limit", "0")]);
        let values = found["facets"][name].as_array().unwrap();
        assert!(!values.is_empty(), "{name}");
        for value in values {
            let filter = format!("{name}:{}", value["value"].as_str().unwrap());
            let others: Vec<_> = selected.into_iter().filter(|(_, other)| !other.starts_with(name)).collect();
            assert_eq!(
                find(&server, &others, &[("q", "moon OR بحر"), ("filter", &filter), ("limit", "0")])["total"],
                value["count"],
                "{filter}"
            );
        }
    }
    assert_eq!(column(&server.api("facets/creator", &[("prefix", "mar")])["values"], "label"), ["Maryam"]);
    assert_eq!(column(&server.api("facets/language", &[("prefix", "pers")])["values"], "value"), ["per"]);
}

#[test]
fn pages_of_any_size_give_every_hit_once_in_one_order() {
    let (books, server) = library(&mut Random(3));
    for sort in ["relevance", "date", "-date", "title", "-title"] {
        let parameters = [("q", "moon"), ("sort", sort)];
        let whole = all_keys(&server, &parameters, "100");
        assert_eq!(all_keys(&server, &parameters, "7"), whole, "{sort}");
        assert_eq!(column(&find(&server, &parameters, &[("offset", "13")])["hits"], "key"), whole[13..23], "{sort}");
        let year = |key: &String| books.iter().find(|book| book.key == *key).unwrap().year;
        assert!(sort != "date" || whole.is_sorted_by_key(year));
        assert!(sort != "-date" || whole.iter().rev().is_sorted_by_key(year));
    }
}

fn titles(titles: &[&str]) -> Server {
    let records: String = titles
        .iter()
        .enumerate()
        .map(|(key, title)| record(&key.to_string(), &[&format!("245 10$a{title}")]))
        .collect();
    Catalogue::of(&[&records]).into_server()
}

#[test]
fn titles_sort_without_their_articles_and_the_readers_script_comes_first() {
    let server = titles(&["Bukhārā", "تيمور", "al-Baṣra", "البيروني", "The Aleppo codex", "ʿAden", "أمين", "Baghdad"]);
    let sorted = |language| column(&find(&server, &[("sort", "title")], &[("lang", language)])["hits"], "label");
    assert_eq!(
        sorted("en"),
        ["ʿAden", "The Aleppo codex", "Baghdad", "al-Baṣra", "Bukhārā", "أمين", "البيروني", "تيمور"]
    );
    assert_eq!(sorted("ar")[..4], ["أمين", "البيروني", "تيمور", "ʿAden"]);
}

#[test]
fn the_title_and_the_exact_spelling_rank_first() {
    let records = [
        record("note", &["245 10$aمقالات", "500 __$aعن علي"]),
        record("folded", &["245 10$aعلى الطريق"]),
        record("subject", &["245 10$aدراسات", "600 00$aعلي"]),
        record("exact", &["245 10$aعلي وبنوه الكرام"]),
    ];
    assert_eq!(
        Catalogue::of(&[&records.concat()]).into_server().keys("records", "علي"),
        ["exact", "folded", "subject", "note"]
    );
}

#[test]
fn a_highlight_is_the_whole_word_as_written() {
    let server =
        titles(&["العلم وَالْمُسْتَشْرِقُونَ 😀 هنا", "\u{FEDB}\u{FE98}\u{FE8E}\u{FE8F} البخلاء", "Kitāb wa-al-ḥayawān"]);
    for (query, expected) in
        [("مستشرق هنا", "وَالْمُسْتَشْرِقُونَ|هنا"), ("كتاب", "\u{FEDB}\u{FE98}\u{FE8E}\u{FE8F}"), ("hayaw*", "wa-al-ḥayawān")]
    {
        let highlight = find(&server, &[("q", query)], &[])["hits"][0]["highlights"][0].clone();
        let text: Vec<char> = highlight["text"].as_str().unwrap().chars().collect();
        let word = |span: &Value| {
            String::from_iter(&text[span["start"].as_u64().unwrap() as usize..span["end"].as_u64().unwrap() as usize])
        };
        assert_eq!(highlight["spans"].as_array().unwrap().iter().map(word).collect::<Vec<_>>().join("|"), expected);
    }
}

#[test]
fn identifiers_are_found_however_they_are_written() {
    let server = Catalogue::of(&[&record("b7", &["020 __$a0306406152 (pbk.)", "245 10$aOne"])]).into_server();
    for query in
        ["978-0-306-40615-7", "isbn:0-306-40615-2", "identifier:9780306406157", "identifier:B7", "one \"(", "[one"]
    {
        assert_eq!(server.keys("records", query), ["b7"], "{query}");
    }
}

#[test]
fn a_bad_parameter_is_named() {
    let server = titles(&["One"]);
    let (long, many) = ("x".repeat(1001), "x ".repeat(65));
    for (name, value) in [
        ("limit", "101"),
        ("limit", "-1"),
        ("offset", "100001"),
        ("scope", "books"),
        ("sort", "size"),
        ("facet", "colour"),
        ("filter", "language"),
        ("type", "book"),
        ("cursor", "AAAA"),
        ("from", "soon"),
        ("q", &long),
        ("q", &many),
    ] {
        let reply = server.get(&api_path("find", &[(name, value)]));
        assert_eq!((reply.status, reply.header("content-type")), (400, "application/problem+json"), "{name}");
        assert_eq!(reply.json()["parameter"], name);
    }
}

#[test]
fn the_command_line_gives_what_the_api_does() {
    let catalogue = Catalogue::of(&[&record("1", &["100 1_$aḤusayn, Ṭāhā", "245 10$aal-Ayyām"])]);
    let from_api = catalogue.serve().api("find", &[("q", "ayyam"), ("facet", "creator")]);
    assert_eq!(catalogue.run(&["search", "--json", "--facet", "creator", "ayyam"]).json(), from_api);
    let readable = catalogue.run(&["search", "ayyam"]);
    assert!(
        readable.stdout.starts_with("1 result\n")
            && readable.stdout.contains("1. al-Ayyām")
            && readable.stderr.is_empty()
    );
    let steps = catalogue.run(&["analyze", "--json", "وَالمكتبات"]).json()["words"][0].clone();
    assert_eq!(steps["folded"], "والمكتبات");
    assert!(steps["stems"].as_array().unwrap().contains(&"مكتب".into()));
}
