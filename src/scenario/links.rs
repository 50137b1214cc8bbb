//! Reading `link_delay`.

use super::data::{self, Loaded, Wanted};
use super::data_files::{DataFiles, FileKey, Opened, Reading, hash_numbers};
use super::distributions::{self, Distributions};
use super::form::Form;
use super::syntax::Value;
use super::term::Term;
use super::units::TimeUnit;
use super::values::Spelled;
use super::{placement, rates};
use crate::model::{
    FirstSite, HOST_BANDWIDTHS, LinkDelay, PlacedSites, Placement, Racks, Rates, SiteDelays,
    SiteNames, site_key,
};
use crate::problem::Result;
use crate::prose::shorten;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// What only a `link_delay` can be.
pub(super) const FORMS: [&str; 3] = [
    "Matrix(file: \"pings.csv\", round_trip: true)",
    "Graph(file: \"net.gml\", weight: \"latency\", scale: 1.0)",
    "Racks(size: 40, within: 0.05, between: 0.2)",
];

#[derive(Default)]
pub(super) struct LinkReader {
    pub time_unit: TimeUnit,
    /// The keys of the sites that failures or partitions name, if any do. Results then depend on the
    /// names in a file too.
    named_sites: Option<HashSet<String>>,
    /// Whatever the `scale`. A sweep may name one file many times, and its shortest paths are worked
    /// out only once.
    from_files: HashMap<FileKey, Opened<Arc<SiteDelays>>>,
    /// Each way to write a file's form and its `scale`.
    uses: HashSet<(FileKey, Option<String>)>,
    /// For `FromGraph`: tables of delays, each with the rates of its sites.
    rates: Vec<(Arc<SiteDelays>, Arc<[Rates]>)>,
}

impl LinkReader {
    pub fn new(time_unit: TimeUnit) -> Self {
        Self { time_unit, ..Self::default() }
    }

    /// It must come before any file is read.
    pub fn note_named_sites(&mut self, keys: &[String]) {
        self.named_sites.get_or_insert_default().extend(keys.iter().cloned());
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
        form.allow_only(&["size", "within", "between", "uplink"])?;
        let size = form.required("size")?.node_count("`size`", 1)?;
        let within = distributions.read(form.required("within")?, "`within`")?;
        let between = self.read(form.required("between")?, "`between`", distributions)?;
        let uplink =
            form.written("uplink").map(|it| rates::read_limit(it, "`uplink`", self.time_unit));
        let uplink = uplink.transpose()?;
        let racks = Racks {
            size: size.value,
            within: within.value,
            between: between.value,
            uplink: uplink.as_ref().and_then(|uplink| uplink.value),
        };
        let fields = [("size", size.term), ("within", within.term), ("between", between.term)];
        let fields = fields.into_iter().chain(uplink.map(|uplink| ("uplink", uplink.term)));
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
        let opened @ Opened { contents: sites, fields, .. } = &self.from_files[&key];
        let names = &sites.names;
        let placement = form.field("placement").map(|it| placement::read(it, names)).transpose()?;
        let source =
            form.field("source").map(|it| placement::find_site(it, names, "site")).transpose()?;
        if source.is_some()
            || placement.as_ref().is_some_and(|it| matches!(it.value, Placement::Weighted(_)))
        {
            files.note_reliance(opened, names.iter().map(|name| site_key(name) + "\n"));
        }
        let table = PlacedSites {
            sites: sites.clone(),
            scale: scale.as_ref().map_or(1.0, |scale| scale.value),
            placement: placement.as_ref().map_or(Placement::InTurn, |it| it.value.clone()),
            source: source.as_ref().map(|source| source.value),
            first: FirstSite::AS_IN_FILE,
        };
        let more = [
            scale.map(|it| ("scale", it.term)),
            placement.map(|it| ("placement", it.term)),
            source.map(|it| ("source", it.term)),
        ];
        let fields = fields.iter().cloned().chain(more.into_iter().flatten());
        Ok(Spelled::new(LinkDelay::Matrix(table), Term::form(form.name, fields)))
    }

    /// What `FromGraph` stands for beside these delays. It is written at `place`.
    pub fn rates_of_sites(
        &mut self,
        delays: &LinkDelay,
        place: &Value,
        files: &mut DataFiles,
    ) -> Result<Arc<[Rates]>> {
        let sites = delays.table().map(|table| &table.sites);
        let Some(sites) = sites.filter(|sites| !sites.bandwidths.is_empty()) else {
            let problem = place.problem("`FromGraph` needs a `link_delay` from a graph in GML");
            return Err(problem
                .remedy("add `link_delay: Graph(file: \"net.gml\")`, or write the rates here"));
        };
        if let Some((_, rates)) = self.rates.iter().find(|(known, _)| Arc::ptr_eq(known, sites)) {
            return Ok(rates.clone());
        }
        let opened =
            self.files().find(|file| Arc::ptr_eq(&file.contents, sites)).expect("it was read");
        let rate = |site: usize, way: usize| {
            let (key, name) = (HOST_BANDWIDTHS[way], shorten(&sites.names[site], 40));
            let whose = format!("`{key}` of \"{name}\" in {}", opened.file.file);
            let Some(text) = &sites.bandwidths[site][way] else {
                let problem = place.problem(format!("there is no {whose}"));
                return Err(
                    problem.remedy(format!("give each vertex one, as in `{key} \"50 Mbit\"`"))
                );
            };
            let rate = self.time_unit.rate_in_graph(text);
            rate.map_err(|problem| place.mark(problem.or(&format!("it is the {whose}"))))
        };
        let of_site = |site| Ok(Rates { up: rate(site, 0)?, down: rate(site, 1)? });
        let rates: Arc<[Rates]> = (0..sites.names.len()).map(of_site).collect::<Result<_>>()?;
        files.note_reliance(
            opened,
            rates.iter().flat_map(|it| [it.up, it.down].map(f64::to_le_bytes)),
        );
        self.rates.push((sites.clone(), rates.clone()));
        Ok(rates)
    }

    fn load(
        &self,
        form: &Form,
        wanted: Wanted,
        files: &mut DataFiles,
    ) -> Result<Opened<SiteDelays>> {
        let hash = |loaded: &Loaded<SiteDelays>, checksum: &mut crc32fast::Hasher| {
            hash_numbers(&loaded.contents.delays, loaded.account.is_halved, checksum);
            if let Some(named) = &self.named_sites {
                hash_names(&loaded.contents.names, named, checksum);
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
