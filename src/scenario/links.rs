//! Reading `link_delay`.

use super::data::{self, Loaded, Wanted};
use super::data_files::{DataFile, DataFiles, Reading, hash_numbers};
use super::distributions::{self, Distributions};
use super::form::Form;
use super::syntax::{Kind, Value};
use super::term::Term;
use super::values::Spelled;
use crate::model::{LinkDelay, MAX_NODES, Racks, SiteDelays, site_key};
use crate::problem::Result;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// What only a `link_delay` can be.
pub(super) const FORMS: [&str; 3] = [
    "Matrix(file: \"pings.csv\", round_trip: true)",
    "Graph(file: \"net.gml\", weight: \"latency\", scale: 1.0)",
    "Racks(size: 40, within: 0.05, between: 0.2)",
];

pub(super) struct Links {
    /// Whether `failures` names sites. Results then depend on the names in a file too.
    names_matter: bool,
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
    pub fn new(names_matter: bool) -> Self {
        Self { names_matter, from_files: HashMap::new() }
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
            for name in loaded.contents.names.iter().filter(|_| self.names_matter) {
                checksum.update((site_key(name) + "\n").as_bytes());
            }
        };
        let read = if wanted == Wanted::Matrix { data::read_matrix } else { data::read_underlay };
        files.load(form, Reading { read, facts: |loaded| loaded.facts(), hash: &hash })
    }
}
