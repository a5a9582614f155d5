//! SRU's numbered diagnostics.

use crate::error::Error;
use crate::http::Problem;

/// A number of `info:srw/diagnostic/1/`, and what it is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Code(pub u16, pub &'static str);

pub const SYSTEM: Code = Code(1, "General system error");
pub const UNAVAILABLE: Code = Code(2, "System temporarily unavailable");
pub const OPERATION: Code = Code(4, "Unsupported operation");
pub const VERSION: Code = Code(5, "Unsupported version");
pub const PARAMETER_VALUE: Code = Code(6, "Unsupported parameter value");
pub const MISSING_PARAMETER: Code = Code(7, "Mandatory parameter not supplied");
pub const SYNTAX: Code = Code(10, "Query syntax error");
pub const QUERY_LENGTH: Code = Code(12, "Too many characters in query");
pub const PARENTHESES: Code = Code(13, "Invalid or unsupported use of parentheses");
pub const QUOTES: Code = Code(14, "Invalid or unsupported use of quotes");
pub const CONTEXT_SET: Code = Code(15, "Unsupported context set");
pub const INDEX: Code = Code(16, "Unsupported index");
pub const RELATION: Code = Code(19, "Unsupported relation");
pub const RELATION_MODIFIER: Code = Code(20, "Unsupported relation modifier");
pub const RELATION_AND_INDEX: Code = Code(22, "Unsupported combination of relation and index");
pub const EMPTY_TERM: Code = Code(27, "Empty term unsupported");
pub const MASKING: Code = Code(28, "Masking character not supported");
pub const MASKED_TOO_SHORT: Code = Code(29, "Masked words too short");
pub const ANCHORING: Code = Code(32, "Anchoring character in unsupported position");
pub const TERM_FORMAT: Code = Code(36, "Term in invalid format for index or relation");
pub const TOO_MANY_BOOLEANS: Code = Code(38, "Too many boolean operators in query");
pub const PROXIMITY: Code = Code(39, "Proximity not supported");
pub const BOOLEAN_MODIFIER: Code = Code(46, "Unsupported boolean modifier");
pub const CANNOT_PROCESS: Code = Code(47, "Cannot process query");
pub const QUERY_FEATURE: Code = Code(48, "Query feature unsupported");
pub const FIRST_RECORD: Code = Code(61, "First record position out of range");
pub const SCHEMA: Code = Code(66, "Unknown schema for retrieval");
pub const NOT_IN_SCHEMA: Code = Code(67, "Record not available in this schema");
pub const PACKING: Code = Code(71, "Unsupported record packing");
pub const XPATH: Code = Code(72, "XPath retrieval unsupported");
pub const SORT: Code = Code(80, "Sort not supported");
pub const SORT_KEYS: Code = Code(84, "Too many sort keys");
pub const SORT_PATH: Code = Code(88, "Unsupported path for sort");
pub const STYLESHEET: Code = Code(110, "Stylesheets not supported");
pub const RESPONSE_POSITION: Code = Code(120, "Response position out of range");
pub const TOO_MANY_TERMS: Code = Code(121, "Too many terms requested");
pub const DATABASE: Code = Code(235, "Database does not exist");

const LONGEST_DETAILS: usize = 300;

/// Why a request was not answered.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub code: Code,
    pub details: String,
}

pub type Outcome<T> = Result<T, Diagnostic>;

impl Code {
    pub fn about(self, details: impl ToString) -> Diagnostic {
        Diagnostic { code: self, details: details.to_string().chars().take(LONGEST_DETAILS).collect() }
    }
}

impl From<Problem> for Diagnostic {
    fn from(problem: Problem) -> Self {
        if problem.status == 503 { UNAVAILABLE } else { SYSTEM }.about(problem.detail)
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid { parameter, message } => match parameter.as_str() {
                "mask" => MASKED_TOO_SHORT.about(message),
                "type" => TERM_FORMAT.about(message),
                _ => CANNOT_PROCESS.about(message),
            },
            Error::TimedOut => CANNOT_PROCESS.about(error),
            other => Problem::from(other).into(),
        }
    }
}
