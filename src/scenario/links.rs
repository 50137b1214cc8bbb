//! Reading `link_delay`.

use super::data::{self, Loaded, Wanted};
use super::data_files::{DataFile, DataFiles, Reading, hash_numbers};
use super::distributions::{self, Distributions};
use super::form::Form;
use super::syntax::{Kind, Value};
use super::term::Term;
use super::values::Spelled;
use crate::model::{
    Failures, LinkDelay, MAX_NODES, Racks, SiteDelays, SiteNames, Victims, site_key,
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
    /// By the value as written, but for the number of its `scale`. A sweep may name one file many
    /// times, and its shortest paths are worked out only once.
    from_files: HashMap<String, FileOfSites>,
}

struct FileOfSites {
    sites: Arc<SiteDelays>,
    /// As they are spelled, without `scale`.
    fields: Vec<(&'static str, Term)>,
    file: DataFile,
    /// Results list the file once for each of these ways to write the value and its `scale`.
    uses: HashSet<(String, Option<String>)>,
}

impl Links {
    pub fn new(failures: &[Spelled<Failures>]) -> Self {
        let mut links = Self::default();
        for failures in failures {
            if let Victims::Sites(keys) = &failures.value.victims {
                links.crashed_sites.get_or_insert_default().extend(keys.iter().cloned());
            }
        }
        links
    }

    pub fn read(
        &mut self,
        value: &Value,
        what: &str,
        distributions: &mut Distributions,
    ) -> Result<Spelled<LinkDelay>> {
        if !matches!(value.kind, Kind::Number(_)) {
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
        let size = form.required("size")?.count("`size`", 1..=MAX_NODES.into())?;
        let within = distributions.read(form.required("within")?, "`within`")?;
        let between = self.read(form.required("between")?, "`between`", distributions)?;
        let racks = Racks { size: size as u32, within: within.value, between: between.value };
        let fields =
            [("size", Term::count(size)), ("within", within.term), ("between", between.term)];
        Ok(Spelled::new(LinkDelay::Racks(Arc::new(racks)), Term::form("Racks", fields)))
    }

    fn sites(&mut self, form: &Form, files: &mut DataFiles) -> Result<Spelled<LinkDelay>> {
        let wanted = if form.name == "Matrix" { Wanted::Matrix } else { Wanted::Graph };
        form.allow_only(wanted.fields())?;
        let given = form.field("scale");
        let scale = given.map(|value| value.positive("`scale`")).transpose()?;
        let usage = (form.value.text.to_owned(), given.map(|scale| scale.spelling().to_owned()));
        let mut key = usage.0.clone();
        if let Some(given) = given {
            let [whole, part] = [form.value, given].map(|value| value.file.span_of(value.text));
            key.replace_range(part.start - whole.start..part.end - whole.start, "");
        }
        if !self.from_files.contains_key(&key) {
            let (sites, fields) = self.load(form, wanted, files)?;
            let file = files.files.last().expect("it was just loaded").clone();
            let uses = HashSet::from([usage.clone()]);
            self.from_files
                .insert(key.clone(), FileOfSites { sites: Arc::new(sites), fields, file, uses });
        }
        let FileOfSites { sites, fields, file, uses } =
            self.from_files.get_mut(&key).expect("it was just added");
        files.files.extend(uses.insert(usage).then(|| file.clone()));
        let fields =
            fields.iter().cloned().chain(scale.map(|scale| ("scale", Term::number(scale))));
        let delay = LinkDelay::Matrix { sites: sites.clone(), scale: scale.unwrap_or(1.0) };
        Ok(Spelled::new(delay, Term::form(form.name, fields)))
    }

    fn load(
        &self,
        form: &Form,
        wanted: Wanted,
        files: &mut DataFiles,
    ) -> Result<(SiteDelays, Vec<(&'static str, Term)>)> {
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
