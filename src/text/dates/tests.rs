use proptest::prelude::*;

use super::*;

/// `from to`, with `~` if approximate.
fn shown(years: Option<Years>) -> String {
    years
        .map(|years| format!("{} {}{}", years.from, years.to, if years.approximate { "~" } else { "" }))
        .unwrap_or_default()
}

fn assert_read(examples: &[(&str, &str)]) {
    let read = examples.iter().map(|&(text, expected)| (text, expected, shown(parse(text))));
    let wrong: Vec<_> = read.filter(|(_, expected, got)| expected != got).collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn life_dates() {
    assert_read(&[
        ("1058-1111", "1058 1111"),
        ("1152 or 1153-1191", "1152 1191"),
        ("969 او 70-1016", "969 1016"),
        ("1878 or 9-1943 or 4", "1878 1944"),
        ("-1111", "1111 1111"),
        ("1911-", "1911 1911"),
        ("869-", "869 869"),
        ("ca. 820-ca. 912", "820 912~"),
        ("838؟-923", "838 923~"),
        ("d. 1899 or 00", "1899 1900"),
        ("1875 November 9-1955", "1875 1955"),
        ("1927-1859", "1859 1927"),
        ("3 or 962 .d", "962 963"),
        ("150-204", "150 204"),
        ("384-322 B.C.", "-384 -322"),
        ("42 B.C.-37 A.D.", "-42 37"),
        ("100-44 ق.م.", "-100 -44"),
    ]);
}

#[test]
fn hijri_and_solar_years() {
    assert_read(&[
        ("ت. 505 هـ", "1111 1112"),
        ("المتوفى ٥٠٥ هجرية", "1111 1112"),
        ("d. 672 AH", "1273 1274"),
        ("A.H. 1320-1322", "1902 1905"),
        ("المتوفي 40 هـ", "660 661"),
        ("1396 هـ", "1976 1976"),
        ("1333 هـ.ش.", "1954 1955"),
        ("۱۳۵۷ ش", "1978 1979"),
        ("12 رجب 1320", "1902 1902"),
        ("22-12-911 AH", "1506 1506"),
    ]);
}

#[test]
fn a_common_year_wins_over_the_hijri_beside_it() {
    assert_read(&[
        ("505/1111", "1111 1111"),
        ("450/1058-505/1111", "1058 1111"),
        ("450-505/1058-1111", "1058 1111"),
        ("1319هـ. [1901؟ م.]", "1901 1901~"),
        ("1362-1365 [1983 or 1984-1986]", "1983 1986"),
        ("1403- [1982 or 1983-]", "1982 1983"),
        ("1371 [H.] = 1952 [M.]", "1952 1952"),
        ("1300 [A.D. 1882]", "1882 1882"),
        ("[1970-71] 1390-91", "1970 1971"),
        ("1371 [1951/52]", "1951 1952"),
        ("1608 [i.e. 1987 or 1988]", "1987 1988"),
        ("1374 H. = 1955 H.", "1955 1955"),
        ("٤٠٣١-٣٢٣١ [٧٨٨١-٥٠٩١]", "1887 1905"),
        ("[13]48 [1969]", "1969 1969"),
    ]);
}

#[test]
fn centuries_and_unknown_digits() {
    assert_read(&[
        ("active 12th century", "1101 1200"),
        ("active 8th or 9th century", "701 900"),
        ("القرن 5 هـ", "1010 1107"),
        ("القرن الثامن عشر", "1701 1800"),
        ("XIXe siècle", "1801 1900"),
        ("5th century B.C.", "-500 -401"),
        ("197u", "1970 1979"),
        ("[19--?]", "1900 1999~"),
        ("[198-]", "1980 1989"),
        ("[198؟]", "1980 1989~"),
        ("[1954-196-?]", "1954 1969~"),
        ("1970s", "1970 1979"),
        ("[between 1930 and 1959?]", "1930 1959~"),
    ]);
}

#[test]
fn edtf_and_days() {
    assert_read(&[
        ("1985-04-12T23:20:30Z", "1985 1985"),
        ("2004-06~", "2004 2004~"),
        ("1964/2008", "1964 2008"),
        ("1250/1900", "1250 1900"),
        ("2004-02-01/2005-02", "2004 2005"),
        ("1985-21", "1985 1985"),
        ("19XX", "1900 1999"),
        ("1985-XX-XX", "1985 1985"),
        ("[1667,1668,1670..1672]", "1667 1672"),
        ("../1985", "1985 1985"),
        ("-0043", "-44 -44"),
        ("0850", "850 850"),
        ("19580312", "1958 1958"),
        ("20-24 Jan. 1986", "1986 1986"),
        ("May 16, 1906 - 3 June 1910", "1906 1910"),
        ("31.12.1999", "1999 1999"),
        ("1963-67", "1963 1967"),
        ("c1970", "1970 1970"),
        ("1990-9999", "1990 1990"),
    ]);
}

#[test]
fn what_is_no_date() {
    assert_read(&[
        ("", ""),
        ("n.d.", ""),
        ("[د.ت.]", ""),
        ("uuuu", ""),
        ("0000", ""),
        ("vol. 2", ""),
        ("9780140449", ""),
    ]);
}

#[test]
fn days_before_the_reform_are_julian() {
    for (text, common, hijri) in [
        ("22-12-911 AH", "1506-05-16", "911-12-22"),
        ("18-04-922 AH", "1516-05-21", "922-04-18"),
        ("16 May 1506", "1506-05-16", "911-12-22"),
        ("ت. 505 هـ", "1111–1112", "505"),
        ("1058-1111", "1058–1111", "449–505"),
    ] {
        assert_eq!(
            in_both_calendars(text),
            Some(BothCalendars { common: common.into(), hijri: hijri.into() }),
            "{text}"
        );
    }
    assert_eq!(in_both_calendars("500"), None);
}

#[test]
fn centuries_in_either_calendar() {
    assert_eq!([1, 100, 101, 2000, -1, -100, -101].map(century), [1, 1, 2, 20, -1, -1, -2]);
    assert_eq!([621, 622, 1112, 1976].map(hijri_year), [None, Some(1), Some(506), Some(1396)]);
}

#[test]
fn lives_agree_or_conflict() {
    use Agreement::{Compatible, Conflict, Same};
    for (a, b, expected) in [
        ("1058-1111", "ت. 505 هـ", Some(Same)),
        ("1058-1111", "1111", Some(Same)),
        ("1058-1111", "b. 1058", Some(Same)),
        ("1058-1111", "1095", Some(Compatible)),
        ("1058-1111", "active 11th century", Some(Compatible)),
        ("1058-1111", "d. ca. 1120", Some(Compatible)),
        ("1911-", "-2006", Some(Compatible)),
        ("1058-1111", "-1126", Some(Conflict)),
        ("1058-1111", "1070-1111", Some(Conflict)),
        ("1917-", "d. 1111", Some(Conflict)),
        ("1058-1111", "1950", Some(Conflict)),
        ("1058-1111", "", None),
    ] {
        assert_eq!(Life::parse(a).agreement(Life::parse(b)), expected, "{a} and {b}");
        assert_eq!(Life::parse(b).agreement(Life::parse(a)), expected, "{b} and {a}");
    }
}

proptest! {
    #[test]
    fn any_text_gives_ordered_years_or_none(text in r"([0-9٠-٩]{1,9}|[-/?\[\]. ux]|or|هـ|ش|B\.C\.|cent|May|i\.e\.|\PC){0,14}") {
        prop_assert!(parse(&text).is_none_or(|years| years.from <= years.to));
        prop_assert_eq!(parse(&text).is_some(), Life::parse(&text) != Life::default());
    }
}
