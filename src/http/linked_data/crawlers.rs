//! `robots.txt` and the sitemap, which lead crawlers to each entity's page and away from endless searches.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use jiff::Timestamp;

use crate::formats::xml::{DECLARATION, Writer};
use crate::http::{Call, Problem};

const NAMESPACE: &[(&str, &str)] = &[("xmlns", "http://www.sitemaps.org/schemas/sitemap/0.9")];
const NOT_FOR_CRAWLERS: [&str; 12] = [
    "search",
    "browse",
    "facets/",
    "lookup?",
    "entities/*?",
    "api/",
    "authorities/",
    "dumps/",
    "oai",
    "reconcile",
    "sparql",
    "sru/",
];

pub fn robots(call: &Call) -> String {
    let (prefix, base_url) = (call.prefix(), call.base_url());
    let closed = NOT_FOR_CRAWLERS.map(|path| format!("Disallow: {prefix}/{path}\n")).concat();
    format!("User-agent: *\nAllow: {prefix}/api/v1/entities/\n{closed}\nSitemap: {base_url}/sitemap.xml\n")
}

pub fn sitemap_index(call: &Call) -> Result<Response, Problem> {
    let (mut xml, base_url) = (Writer::new(), call.base_url());
    xml.open("sitemapindex", NAMESPACE);
    for page in 1..=call.reader()?.sitemap_pages()? {
        xml.open("sitemap", &[]).leaf("loc", &[], &format!("{base_url}/sitemap-{page}.xml")).close();
    }
    Ok(document(xml))
}

pub fn sitemap(call: &Call) -> Result<Response, Problem> {
    let (reader, base_url) = (call.reader()?, call.base_url());
    let pages = 1..=reader.sitemap_pages()?;
    let page = call.capture("file").strip_suffix(".xml").and_then(|page| page.parse().ok());
    let no_such = || Problem::new(StatusCode::NOT_FOUND, "there is no such sitemap; /sitemap.xml lists them");
    let mut xml = Writer::new();
    xml.open("urlset", NAMESPACE);
    for entity in reader.sitemap_page(page.filter(|page| pages.contains(page)).ok_or_else(no_such)?)? {
        let changed = entity.changed.and_then(|seconds| Timestamp::from_second(seconds).ok());
        xml.open("url", &[]).leaf("loc", &[], &format!("{base_url}/entities/{}", entity.id));
        xml.leaves("lastmod", &[], changed.map(|changed| changed.to_string())).close();
    }
    Ok(document(xml))
}

fn document(xml: Writer) -> Response {
    ([(header::CONTENT_TYPE, "application/xml")], format!("{DECLARATION}{}", xml.finish())).into_response()
}
