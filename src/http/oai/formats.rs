//! The metadata formats.

use super::request::{Outcome, refused};
use crate::catalog::Description;
use crate::formats::{OutputFormat, WriteOptions, mirror};
use crate::model::EntityType;

/// Where this server gives the schema of its own format.
pub const SCHEMA_ROUTE: &str = "/oai/isnad.xsd";
pub const CANNOT_DISSEMINATE: &str = "cannotDisseminateFormat";

pub struct MetadataFormat {
    pub prefix: &'static str,
    pub namespace: &'static str,
    schema: &'static str,
    /// The name of its output format; none for our own.
    output: Option<&'static str>,
}

const MARC: MetadataFormat = MetadataFormat {
    prefix: "marc21",
    namespace: "http://www.loc.gov/MARC21/slim",
    schema: "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd",
    output: Some("marcxml"),
};

pub const FORMATS: [MetadataFormat; 7] = [
    MetadataFormat {
        prefix: "oai_dc",
        namespace: "http://www.openarchives.org/OAI/2.0/oai_dc/",
        schema: "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
        output: Some("dc"),
    },
    MARC,
    MetadataFormat { prefix: "marcxml", ..MARC },
    MetadataFormat {
        prefix: "mods",
        namespace: "http://www.loc.gov/mods/v3",
        schema: "http://www.loc.gov/standards/mods/v3/mods-3-8.xsd",
        output: Some("mods"),
    },
    MetadataFormat {
        prefix: "mads",
        namespace: "http://www.loc.gov/mads/v2",
        schema: "http://www.loc.gov/standards/mads/mads-2-1.xsd",
        output: Some("mads"),
    },
    MetadataFormat {
        prefix: "eac-cpf",
        namespace: "urn:isbn:1-931666-33-4",
        schema: "http://eac.staatsbibliothek-berlin.de/schema/cpf.xsd",
        output: Some("eac-cpf"),
    },
    MetadataFormat { prefix: "isnad", namespace: mirror::NAMESPACE, schema: SCHEMA_ROUTE, output: None },
];

impl MetadataFormat {
    pub fn named(prefix: &str) -> Outcome<&'static Self> {
        FORMATS.iter().find(|format| format.prefix == prefix).ok_or_else(|| {
            refused(CANNOT_DISSEMINATE, format!("the formats are {}", FORMATS.map(|format| format.prefix).join(", ")))
        })
    }

    pub fn schema(&self, base_url: &str) -> String {
        [if self.schema.starts_with('/') { base_url } else { "" }, self.schema].concat()
    }

    pub fn accepts(&self, entity_type: EntityType) -> bool {
        self.output.and_then(OutputFormat::named).is_none_or(|output| (output.accepts)(entity_type))
    }

    /// The entity's element, which names its schema as the protocol demands.
    pub fn write(&self, description: &Description, options: &WriteOptions) -> Option<String> {
        let fragment = match self.output {
            Some(name) => OutputFormat::named(name)?.fragment?,
            None => mirror::fragment,
        };
        let xml = description.with_outgoing(|outgoing| fragment(outgoing, options))?;
        let (tag, content) = xml.split_once('>')?;
        if tag.contains("xsi:schemaLocation") || tag.ends_with('/') {
            return Some(xml);
        }
        let declaration =
            if tag.contains("xmlns:xsi") { String::new() } else { format!(" xmlns:xsi=\"{}\"", super::XSI) };
        let schema = self.schema(&options.base_url);
        let schema = crate::formats::xml::escape(&schema);
        Some(format!("{tag}{declaration} xsi:schemaLocation=\"{} {schema}\">{content}", self.namespace))
    }
}
