//! Where to get a record, or read more of an entity.

use crate::catalog::Description;
use crate::http::pages::markup::web_address;
use crate::http::pages::page::Page;
use crate::model::{Holding, Scope, WebLink};

pub struct Access<'a> {
    /// The resource itself.
    pub online: Vec<Address>,
    /// What is only about it.
    pub elsewhere: Vec<Address>,
    pub holdings: &'a [Holding],
    /// Its page in each source's own catalogue.
    pub opacs: Vec<Address>,
}

pub struct Address {
    pub label: String,
    /// None for an address that is not of the web, which is shown as text.
    pub url: Option<String>,
}

impl<'a> Access<'a> {
    pub fn of(page: &Page<'_>, Description { row, entity, members, .. }: &'a Description) -> Self {
        let (online, elsewhere): (Vec<&WebLink>, _) = entity.links.iter().partition(|link| link.online_access);
        let mut keys: Vec<(&String, &String)> = members.iter().map(|member| (&member.source, &member.key)).collect();
        keys.extend(keys.is_empty().then_some((&row.source, &row.key)));
        let opacs = keys.into_iter().filter(|_| entity.scope() == Scope::Records).filter_map(|(source, key)| {
            Some(Address { label: source.clone(), url: Some(page.branding.opac_address(source, key)?) })
        });
        Self {
            online: online.into_iter().map(Address::of).collect(),
            elsewhere: elsewhere.into_iter().map(Address::of).collect(),
            holdings: &entity.holdings,
            opacs: opacs.collect(),
        }
    }

    pub fn is_obtainable(&self) -> bool {
        !(self.online.is_empty() && self.holdings.is_empty() && self.opacs.is_empty())
    }
}

impl Address {
    fn of(link: &WebLink) -> Self {
        let url = web_address(&link.url);
        let host = url.as_ref().and_then(|url| url.split('/').nth(2));
        let label = link.label.as_deref().filter(|_| url.is_some()).or(host).unwrap_or(&link.url).to_owned();
        Self { label, url }
    }
}
