//! The sites that a data file names, and the delays between them.

use crate::prose::shorten;
use unicode_normalization::UnicodeNormalization;

/// Shadow's keys for the rates of a vertex's hosts.
pub(crate) const HOST_BANDWIDTHS: [&str; 2] = ["host_bandwidth_up", "host_bandwidth_down"];

/// One-way delays between sites, row by row.
#[derive(Debug)]
pub(crate) struct SiteDelays {
    pub sites: u32,
    pub names: SiteNames,
    pub delays: Vec<f64>,
    /// If the file is GML: for each site its [`HOST_BANDWIDTHS`] as they are written.
    pub bandwidths: Vec<[Option<String>; 2]>,
}

/// Those of sites or vertices, in their order. In GML several may have the same.
#[derive(Debug, PartialEq)]
pub(crate) struct SiteNames {
    names: Vec<String>,
    /// For all or for none. Scenarios may still use a vertex's id where it has a `name`, and a
    /// label with its entities as they are written.
    aliases: Vec<String>,
}

impl std::ops::Deref for SiteNames {
    type Target = [String];

    fn deref(&self) -> &[String] {
        &self.names
    }
}

impl SiteNames {
    pub fn new(names: Vec<String>, aliases: Vec<String>) -> Self {
        Self { names, aliases }
    }

    /// Its name, if it has no other.
    pub fn alias(&self, site: usize) -> &str {
        self.aliases.get(site).unwrap_or(&self.names[site])
    }

    /// The `site_key`s that a site answers to.
    pub fn keys(&self, site: usize) -> impl Iterator<Item = String> {
        [&self.names[site]].into_iter().chain(self.aliases.get(site)).map(|name| site_key(name))
    }

    pub fn first_few(&self) -> String {
        const FEW: usize = 8;
        let mut shown: Vec<_> = self.iter().take(FEW).map(|name| shorten(name, 30)).collect();
        shown.extend((self.len() > FEW).then(|| "…".into()));
        shown.join(", ")
    }
}

/// Names ignore case, and whether an accent is part of its letter or follows it.
pub(crate) fn site_key(name: &str) -> String {
    let lower = name.trim().to_lowercase();
    if lower.is_ascii() { lower } else { lower.nfc().collect() }
}
