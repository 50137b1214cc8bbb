//! Reading distributions.

use super::data_files::{DataFiles, FileKey, Opened, Reading, hash_numbers};
use super::form::Form;
use super::syntax::Value;
use super::term::Term;
use super::values::{Spelled, parameters_of};
use super::{data, links};
use crate::problem::{Problem, Result};
use crate::random::Distribution;
use std::collections::HashMap;

pub(super) const FORMS: [&str; 10] = [
    "Constant(2.0)",
    "Uniform(min: 1, max: 3)",
    "Exponential(mean: 2)",
    "Normal(mean: 2, std_dev: 1)",
    "LogNormal(median: 2, sigma: 0.5)",
    "Pareto(min: 1, shape: 2.5)",
    "Weibull(scale: 2, shape: 1.5)",
    "Gamma(shape: 2, scale: 1)",
    "Mixture([(0.99, Constant(1)), (0.01, Constant(50))])",
    "Samples(file: \"rtt.csv\", column: \"ms\")",
];

/// Reads distributions, and remembers the files that they used.
#[derive(Default)]
pub(super) struct Distributions {
    pub files: DataFiles,
    /// A sweep may name one file many times.
    samples: HashMap<FileKey, Spelled<Distribution>>,
}

impl Distributions {
    pub fn new(files: DataFiles) -> Self {
        Self { files, ..Self::default() }
    }

    pub fn read(&mut self, value: &Value, what: &str) -> Result<Spelled<Distribution>> {
        let constant = |value: &Value| Ok(value.amount(what)?.map(Distribution::Constant));
        if value.is_numeric() {
            return constant(value);
        }
        if let Ok(form) = value.form("", &links::FORMS) {
            return Err(value
                .problem(format!(
                    "`{}` can only be a whole `link_delay`, or what is `between` racks",
                    form.name
                ))
                .remedy("`Samples` draws measured values anywhere"));
        }
        let form = value.form("a distribution", &FORMS)?;
        match form.name {
            "Constant" => constant(form.only()?),
            "Mixture" => self.mixture(&form, what),
            "Samples" => self.samples(&form),
            _ => parametric(&form),
        }
    }

    fn mixture(&mut self, form: &Form, what: &str) -> Result<Spelled<Distribution>> {
        let mut parts = form.pairs("a weight and a distribution", |weight, distribution| {
            Ok(weight.amount("a weight")?.beside(self.read(distribution, what)?))
        })?;
        parts.value.retain(|&(weight, _)| weight > 0.0);
        if parts.value.is_empty() {
            return Err(form.misshapen("needs a part with a weight above zero"));
        }
        Ok(parts.map(Distribution::mixture))
    }

    fn samples(&mut self, form: &Form) -> Result<Spelled<Distribution>> {
        form.allow_only(data::Wanted::Samples.fields())?;
        let key = FileKey::of(form.value);
        if let Some(known) = self.samples.get(&key) {
            return Ok(known.clone());
        }
        let reading = Reading {
            read: data::read_samples,
            facts: |loaded| loaded.facts(),
            hash: &|loaded, checksum| {
                hash_numbers(&loaded.contents, loaded.account.is_halved, checksum)
            },
        };
        let Opened { contents, fields, .. } = self.files.load(form, reading)?;
        let samples =
            Spelled::new(Distribution::Samples(contents.into()), Term::form("Samples", fields));
        Ok(self.samples.entry(key).or_insert(samples).clone())
    }
}

/// The distributions that are given by named numbers.
fn parametric(form: &Form) -> Result<Spelled<Distribution>> {
    let names = parameters_of(form.example);
    form.allow_only(&names)?;
    let spelled = |name| form.required(name)?.amount(&format!("`{name}`"));
    let amount = |name| Ok::<_, Problem>(spelled(name)?.value);
    let positive =
        |name| Ok::<_, Problem>(form.required(name)?.positive(&format!("`{name}`"))?.value);
    let distribution = match form.name {
        "Uniform" if amount("min")? > amount("max")? => {
            return Err(form.value.problem("`min` is above `max`").remedy("swap them"));
        }
        "Uniform" => Distribution::Uniform { min: amount("min")?, max: amount("max")? },
        "Exponential" => Distribution::Exponential { mean: positive("mean")? },
        "Normal" => Distribution::Normal { mean: amount("mean")?, std_dev: amount("std_dev")? },
        "LogNormal" => {
            Distribution::LogNormal { median: positive("median")?, sigma: amount("sigma")? }
        }
        "Pareto" => Distribution::Pareto { min: positive("min")?, shape: positive("shape")? },
        "Weibull" => Distribution::Weibull { scale: positive("scale")?, shape: positive("shape")? },
        _ => Distribution::gamma(positive("shape")?, positive("scale")?)
            .map_err(|error| form.value.problem(error.to_string()))?,
    };
    let fields: Vec<_> =
        names.iter().map(|&name| Ok((name, spelled(name)?.term))).collect::<Result<_>>()?;
    Ok(Spelled::new(distribution, Term::form(form.name, fields)))
}
