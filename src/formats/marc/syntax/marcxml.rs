//! MARCXML and MarcXchange. The XML reader cuts the records out.

use crate::formats::marc::record::{Field, Record};
use crate::formats::{Fault, Original, xml};

pub const NAMESPACE: &str = "http://www.loc.gov/MARC21/slim";

pub fn parse(original: &Original, warnings: &mut Vec<String>) -> Result<Record<'static>, Fault> {
    let root = xml::parse(original)?;
    let mut record = Record::default();
    for element in root.elements() {
        let mut tag = || super::tag_from(element.attribute("tag").unwrap_or_default(), warnings);
        match element.name {
            "leader" => record.set_leader(element.raw_text().as_bytes()),
            "controlfield" => record.fields.extend(tag().map(|tag| Field::control(tag, &element.raw_text()))),
            "datafield" => {
                let Some(tag) = tag() else { continue };
                let indicators = ["ind1", "ind2"].map(|name| super::indicator_from(element.attribute(name)));
                let mut field = Field::new(tag, indicators);
                for subfield in element.children("subfield") {
                    let code = subfield.attribute("code").and_then(|code| code.chars().next());
                    field.push(code.unwrap_or('a'), &subfield.raw_text());
                }
                record.fields.push(field);
            }
            _ => {}
        }
    }
    Ok(record)
}

/// The record as one element that declares its namespace.
pub fn write(record: &Record<'_>) -> String {
    let mut out = format!("<record xmlns=\"{NAMESPACE}\">\n  <leader>{}</leader>\n", xml::escape(record.leader_text()));
    let attribute = |character: char| xml::escape(character.encode_utf8(&mut [0; 4])).into_owned();
    for field in &record.fields {
        let tag = xml::escape(field.tag.as_str());
        if field.is_control() {
            out.extend(["  <controlfield tag=\"", &tag, "\">", &xml::escape(&field.data), "</controlfield>\n"]);
            continue;
        }
        let [first, second] = field.indicators.map(attribute);
        out.extend(["  <datafield tag=\"", &tag, "\" ind1=\"", &first, "\" ind2=\"", &second, "\">\n"]);
        for (code, value) in field.subfields() {
            out.extend(["    <subfield code=\"", &attribute(code), "\">", &xml::escape(value), "</subfield>\n"]);
        }
        out.push_str("  </datafield>\n");
    }
    out + "</record>"
}
