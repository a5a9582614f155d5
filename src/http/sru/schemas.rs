//! The schemas that records can be asked for in.

use super::diagnostic::{self, Outcome};
use crate::catalog::Description;
use crate::formats::{OutputFormat, WriteOptions};
use crate::model::Scope;

pub struct Schema {
    pub name: &'static str,
    pub identifier: &'static str,
    pub title: &'static str,
    /// What else clients call it; a closing `*` stands for any version.
    aliases: &'static [&'static str],
    format: &'static str,
    /// The one database that has it, unless both do.
    scope: Option<Scope>,
}

const SCHEMAS: [Schema; 5] = [
    Schema {
        name: "marcxml",
        identifier: "info:srw/schema/1/marcxml-v1.1",
        title: "MARC 21 in MARCXML",
        aliases: &[
            "marc21",
            "marc21-xml",
            "marc",
            "usmarc",
            "info:srw/schema/1/marcxml-*",
            "http://www.loc.gov/MARC21/slim",
        ],
        format: "marcxml",
        scope: None,
    },
    Schema {
        name: "dc",
        identifier: "info:srw/schema/1/dc-v1.1",
        title: "Dublin Core",
        aliases: &["http://purl.org/dc/elements/1.1/"],
        format: "dc",
        scope: None,
    },
    Schema {
        name: "oai_dc",
        identifier: "http://www.openarchives.org/OAI/2.0/oai_dc/",
        title: "Dublin Core as OAI-PMH wraps it",
        aliases: &[],
        format: "dc",
        scope: None,
    },
    Schema {
        name: "mods",
        identifier: "http://www.loc.gov/mods/v3",
        title: "MODS 3",
        aliases: &["mods3*", "info:srw/schema/1/mods-*"],
        format: "mods",
        scope: Some(Scope::Records),
    },
    Schema {
        name: "mads",
        identifier: "http://www.loc.gov/mads/v2",
        title: "MADS 2",
        aliases: &["info:srw/schema/1/mads-*"],
        format: "mads",
        scope: Some(Scope::Authorities),
    },
];

impl Schema {
    /// Those of one database, the default first.
    pub fn all(scope: Scope) -> impl Iterator<Item = &'static Self> {
        SCHEMAS.iter().filter(move |schema| schema.scope.is_none_or(|own| own == scope))
    }

    pub fn named(asked: Option<&str>, scope: Scope) -> Outcome<&'static Self> {
        let found = Self::all(scope).find(|schema| asked.is_none_or(|asked| schema.answers_to(asked)));
        found.ok_or_else(|| diagnostic::SCHEMA.about(asked.unwrap_or_default()))
    }

    fn answers_to(&self, asked: &str) -> bool {
        [self.name, self.identifier].iter().chain(self.aliases).any(|name| match name.strip_suffix('*') {
            Some(start) => asked.starts_with(start),
            None => name.eq_ignore_ascii_case(asked),
        })
    }

    /// None if the schema has no place for the entity.
    pub fn write(&self, description: &Description, options: &WriteOptions) -> Option<String> {
        let fragment = OutputFormat::named(self.format)?.fragment?;
        let xml = description.with_outgoing(|outgoing| fragment(outgoing, options))?;
        if self.name != "dc" {
            return Some(xml);
        }
        // SRU puts the same elements under a root of its own.
        let (elements, _) = xml.split_once('>')?.1.rsplit_once("</")?;
        let namespaces = r#"xmlns:srw_dc="info:srw/schema/1/dc-schema" xmlns:dc="http://purl.org/dc/elements/1.1/""#;
        Some(format!("<srw_dc:dc {namespaces}>{elements}</srw_dc:dc>"))
    }
}
