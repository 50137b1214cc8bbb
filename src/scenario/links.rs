//! Reading `link_delay`.

use super::data::{self, Loaded, Wanted};
use super::data_files::{Reading, hash_numbers};
use super::distributions::{self, Distributions};
use super::form::Form;
use super::syntax::{Kind, Value};
use super::term::Term;
use super::values::Spelled;
use crate::model::{LinkDelay, MAX_NODES, Racks, SiteDelays, site_key};
use crate::problem::Result;
use std::collections::HashMap;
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
    /// By the value as written and its `scale`, since a sweep may name one file many times.
    from_files: HashMap<(String, Option<String>), Spelled<LinkDelay>>,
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
                "Matrix" | "Graph" => {
                    let scale = form.field("scale").map(|scale| scale.spelling().to_owned());
                    let key = (value.text.to_owned(), scale);
                    if let Some(known) = self.from_files.get(&key) {
                        return Ok(known.clone());
                    }
                    let sites = self
                        .sites(&form, distributions)?
                        .map(|sites| LinkDelay::Matrix(Arc::new(sites)));
                    return Ok(self.from_files.entry(key).or_insert(sites).clone());
                }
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

    fn sites(&self, form: &Form, distributions: &mut Distributions) -> Result<Spelled<SiteDelays>> {
        let hash = |loaded: &Loaded<SiteDelays>, checksum: &mut crc32fast::Hasher| {
            hash_numbers(&loaded.contents.delays, loaded.account.is_halved, checksum);
            for name in loaded.contents.names.iter().filter(|_| self.names_matter) {
                checksum.update((site_key(name) + "\n").as_bytes());
            }
        };
        let read = if form.name == "Matrix" {
            form.allow_only(Wanted::Matrix.fields())?;
            data::read_matrix
        } else {
            form.allow_only(Wanted::Graph.fields())?;
            data::read_underlay
        };
        let scale = form.field("scale").map(|value| value.positive("`scale`")).transpose()?;
        let reading = Reading { read, facts: |loaded| loaded.facts(), hash: &hash };
        let (mut sites, mut fields) = distributions.files.load(form, reading)?;
        if let Some(scale) = scale {
            sites.delays.iter_mut().for_each(|delay| *delay *= scale);
            fields.push(("scale", Term::number(scale)));
        }
        Ok(Spelled::new(sites, Term::form(form.name, fields)))
    }
}
