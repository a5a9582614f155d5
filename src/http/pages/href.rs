//! Links within the site.

use std::fmt::{self, Display};

/// A path and its parameters. An empty value is no parameter.
#[derive(Clone, Debug)]
pub struct Href {
    pub path: String,
    pub parameters: Vec<(String, String)>,
}

impl Href {
    pub fn new(path: String) -> Self {
        Self { path, parameters: Vec::new() }
    }

    /// With one more value of a parameter.
    pub fn and(mut self, name: &str, value: impl Display) -> Self {
        let parameter = (name.to_owned(), value.to_string());
        if !parameter.1.is_empty() && !self.parameters.contains(&parameter) {
            self.parameters.push(parameter);
        }
        self
    }

    /// With this as a parameter's only value.
    pub fn with(self, name: &str, value: impl Display) -> Self {
        self.without(name).and(name, value)
    }

    pub fn without(mut self, name: &str) -> Self {
        self.parameters.retain(|(key, _)| key != name);
        self
    }

    pub fn has(&self, name: &str, value: &str) -> bool {
        self.parameters.iter().any(|(key, own)| key == name && own == value)
    }

    /// Without this value of a parameter if it has it, else with it.
    pub fn toggled(mut self, name: &str, value: &str) -> Self {
        if !self.has(name, value) {
            return self.and(name, value);
        }
        self.parameters.retain(|(key, own)| key != name || own != value);
        self
    }
}

impl Display for Href {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.path)?;
        if self.parameters.is_empty() {
            return Ok(());
        }
        write!(out, "?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.parameters).finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_are_added_replaced_and_toggled() {
        let href = Href::new("/search".into()).and("q", "a&b").and("filter", "x:1").and("sort", "");
        assert_eq!(href.to_string(), "/search?q=a%26b&filter=x%3A1");
        assert_eq!(href.clone().toggled("filter", "x:1").with("q", "c").to_string(), "/search?q=c");
        assert_eq!(href.without("q").toggled("filter", "y").to_string(), "/search?filter=x%3A1&filter=y");
    }
}
