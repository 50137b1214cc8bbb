//! Reading `link_delay`.

use super::data::{self, Loaded, Wanted};
use super::data_files::{DataFiles, FileKey, Opened, Reading, hash_numbers};
use super::distributions::{self, Distributions};
use super::form::Form;
use super::syntax::Value;
use super::term::Term;
use super::values::Spelled;
use crate::model::{
    Failures, LinkDelay, Racks, SiteDelays, SiteNames, SourceSite, Victims, site_key,
};
use crate::problem::Result;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// What only a `link_delay` can be.
pub(super) const FORMS: [&str; 3] = [
    "Matrix(file: \"pings.csv\", round_trip: true)",
    "Graph(file: \"net.gml\", weight: \"latency\", scale: 1.0)",
    "Racks(size: 40, within: 0.05, between: 0.2)",
];

#[derive(Default)]
pub(super) struct Links {
    /// The keys of the sites that `failures` names, if it has a `Sites`. Results then depend on
    /// the names in a file too.
    crashed_sites: Option<HashSet<String>>,
    /// Whatever the `scale`. A sweep may name one file many times, and its shortest paths are worked
    /// out only once.
    from_files: HashMap<FileKey, Opened<Arc<SiteDelays>>>,
    /// Each way to write a file's form and its `scale`.
    uses: HashSet<(FileKey, Option<String>)>,
}

impl Links {
    /// It must come before any file is read.
    pub fn note_crashed_sites(&mut self, failures: &[Spelled<Failures>]) {
        for failures in failures {
            if let Victims::Sites(keys) = &failures.value.victims {
                self.crashed_sites.get_or_insert_default().extend(keys.iter().cloned());
            }
        }
    }

    pub fn files(&self) -> impl Iterator<Item = &Opened<Arc<SiteDelays>>> {
        self.from_files.values()
    }

    pub fn read(
        &mut self,
        value: &Value,
        what: &str,
        distributions: &mut Distributions,
    ) -> Result<Spelled<LinkDelay>> {
        if !value.is_numeric() {
            let form =
                value.form("a distribution", &[&distributions::FORMS[..], &FORMS].concat())?;
            match form.name {
                "Racks" => return self.racks(&form, distributions),
                "Matrix" | "Graph" => return self.sites(&form, &mut distributions.files),
                _ => {}
            }
        }
        Ok(distributions.read(value, what)?.map(LinkDelay::Drawn))
    }

    fn racks(
        &mut self,
        form: &Form,
        distributions: &mut Distributions,
    ) -> Result<Spelled<LinkDelay>> {
        form.allow_only(&["size", "within", "between"])?;
        let size = form.required("size")?.node_count("`size`", 1)?;
        let within = distributions.read(form.required("within")?, "`within`")?;
        let between = self.read(form.required("between")?, "`between`", distributions)?;
        let racks = Racks { size: size.value, within: within.value, between: between.value };
        let fields = [("size", size.term), ("within", within.term), ("between", between.term)];
        Ok(Spelled::new(LinkDelay::Racks(Arc::new(racks)), Term::form("Racks", fields)))
    }

    fn sites(&mut self, form: &Form, files: &mut DataFiles) -> Result<Spelled<LinkDelay>> {
        let wanted = if form.name == "Matrix" { Wanted::Matrix } else { Wanted::Graph };
        form.allow_only(wanted.fields())?;
        let given = form.field("scale");
        let scale = given.map(|value| value.positive("`scale`")).transpose()?;
        let usage = (FileKey::of(form.value), given.map(|scale| scale.spelling().to_owned()));
        let key = given.map_or(usage.0.clone(), |scale| FileKey::ignoring(form.value, scale));
        let is_new_use = self.uses.insert(usage);
        match self.from_files.get(&key) {
            Some(known) if is_new_use => files.list(known),
            Some(_) => {}
            None => {
                let opened = self.load(form, wanted, files)?;
                self.from_files.insert(key.clone(), opened.shared());
            }
        }
        let Opened { contents: sites, fields, .. } = &self.from_files[&key];
        let delay = LinkDelay::Matrix {
            sites: sites.clone(),
            scale: scale.as_ref().map_or(1.0, |scale| scale.value),
            source: SourceSite::FIRST,
        };
        let fields = fields.iter().cloned().chain(scale.map(|scale| ("scale", scale.term)));
        Ok(Spelled::new(delay, Term::form(form.name, fields)))
    }

    fn load(
        &self,
        form: &Form,
        wanted: Wanted,
        files: &mut DataFiles,
    ) -> Result<Opened<SiteDelays>> {
        let hash = |loaded: &Loaded<SiteDelays>, checksum: &mut crc32fast::Hasher| {
            hash_numbers(&loaded.contents.delays, loaded.account.is_halved, checksum);
            if let Some(crashed) = &self.crashed_sites {
                hash_names(&loaded.contents.names, crashed, checksum);
            }
        };
        let read = if wanted == Wanted::Matrix { data::read_matrix } else { data::read_underlay };
        files.load(form, Reading { read, facts: |loaded| loaded.facts(), hash: &hash })
    }
}

/// Stored checksums are of the aliases in lower case. A name counts only where a scenario uses it.
fn hash_names(names: &SiteNames, used: &HashSet<String>, checksum: &mut crc32fast::Hasher) {
    for (site, name) in names.iter().enumerate() {
        let (key, alias) = (site_key(name), names.alias(site));
        checksum.update((alias.trim().to_lowercase() + "\n").as_bytes());
        if key != site_key(alias) && used.contains(&key) {
            checksum.update(key.as_bytes());
        }
    }
}
