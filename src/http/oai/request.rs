//! The arguments of each verb, and the protocol's errors.

use jiff::Timestamp;

use crate::error::Error;
use crate::http::parameters::Parameters;

/// Why a request was not answered.
#[derive(Debug)]
pub enum Failure {
    /// One of the protocol's error codes, and what is wrong.
    Refused(&'static str, String),
    Catalogue(Error),
}

pub type Outcome<T> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Catalogue(error)
    }
}

pub fn refused(code: &'static str, message: impl Into<String>) -> Failure {
    Failure::Refused(code, message.into())
}

pub const BAD_VERB: &str = "badVerb";
pub const BAD_ARGUMENT: &str = "badArgument";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Identify,
    ListMetadataFormats,
    ListSets,
    GetRecord,
    ListIdentifiers,
    ListRecords,
}

const SELECTIVE: &[&str] = &["from", "until", "set", "resumptionToken"];

/// Each verb, with the arguments that it needs and those that it may have.
const VERBS: [(&str, Verb, &[&str], &[&str]); 6] = [
    ("Identify", Verb::Identify, &[], &[]),
    ("ListMetadataFormats", Verb::ListMetadataFormats, &[], &["identifier"]),
    ("ListSets", Verb::ListSets, &[], &["resumptionToken"]),
    ("GetRecord", Verb::GetRecord, &["identifier", "metadataPrefix"], &[]),
    ("ListIdentifiers", Verb::ListIdentifiers, &["metadataPrefix"], SELECTIVE),
    ("ListRecords", Verb::ListRecords, &["metadataPrefix"], SELECTIVE),
];

/// Whether a character may stand in a metadata prefix, or between the colons of a set.
pub fn is_unreserved(character: char) -> bool {
    character.is_ascii_alphanumeric() || "-_.!~*'()".contains(character)
}

/// The verb and its name, if the arguments are the ones that it takes and are well formed.
pub fn verb(arguments: &Parameters) -> Outcome<(&'static str, Verb)> {
    let asked: Vec<&str> = arguments.all("verb").collect();
    let Some(&(name, verb, needed, allowed)) = VERBS.iter().find(|(name, ..)| asked == [*name]) else {
        return Err(refused(BAD_VERB, format!("give one verb of {}", VERBS.map(|(name, ..)| name).join(", "))));
    };
    let bad = |message: String| Err(refused(BAD_ARGUMENT, message));
    let given: Vec<_> = arguments.0.iter().filter(|(key, value)| key != "verb" && !value.is_empty()).collect();
    for (key, value) in &given {
        if !needed.contains(&key.as_str()) && !allowed.contains(&key.as_str()) {
            return bad(format!("{name} takes no argument {}", key.chars().take(40).collect::<String>()));
        } else if arguments.all(key).count() > 1 {
            return bad(format!("{key} is given more than once"));
        } else if !is_well_formed(key, value) {
            return bad(format!("{key} has a character that it may not have"));
        }
    }
    match (arguments.get("resumptionToken"), needed.iter().find(|key| arguments.get(key).is_none())) {
        (Some(_), _) if given.len() > 1 => bad("resumptionToken comes with no other argument".into()),
        (None, Some(missing)) => bad(format!("{name} needs {missing}")),
        _ => Ok((name, verb)),
    }
}

/// Arguments are echoed, and the protocol's schema constrains these.
fn is_well_formed(key: &str, value: &str) -> bool {
    let is_name = |text: &str| !text.is_empty() && text.chars().all(is_unreserved);
    match key {
        "metadataPrefix" => is_name(value),
        "set" => value.split(':').all(is_name),
        "identifier" => value.chars().all(|c| is_unreserved(c) || ";/?:@&=+$,".contains(c)),
        _ => true,
    }
}

/// The first second of `from` and the last of `until`.
pub fn span(arguments: &Parameters) -> Outcome<(Option<i64>, Option<i64>)> {
    let second = |key: &str, time_of_day: &str| {
        let invalid = || refused(BAD_ARGUMENT, format!("write {key} as 2024-01-31 or 2024-01-31T23:59:59Z"));
        arguments.get(key).map(|text| second_of(text, time_of_day).ok_or_else(invalid)).transpose()
    };
    let (from, until) = (second("from", "T00:00:00Z")?, second("until", "T23:59:59Z")?);
    if arguments.get("from").zip(arguments.get("until")).is_some_and(|(from, until)| from.len() != until.len()) {
        return Err(refused(BAD_ARGUMENT, "give both from and until as days, or both as times"));
    }
    if from.zip(until).is_some_and(|(from, until)| from > until) {
        return Err(refused(BAD_ARGUMENT, "from is later than until"));
    }
    Ok((from, until))
}

fn second_of(text: &str, time_of_day: &str) -> Option<i64> {
    let whole = if text.contains('T') { text.to_owned() } else { format!("{text}{time_of_day}") };
    let shape = whole.replace(|c: char| c.is_ascii_digit(), "0");
    (shape == "0000-00-00T00:00:00Z" && !whole.starts_with("0000")).then_some(())?;
    // Harvesters write "no end" as the last day of 9999, which is past the last timestamp.
    let time: jiff::civil::DateTime = whole.trim_end_matches('Z').parse().ok()?;
    Some(time.duration_since(jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0)).as_secs())
}

pub fn datestamp(second: i64) -> String {
    Timestamp::from_second(second).unwrap_or_default().to_string()
}
