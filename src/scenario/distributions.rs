//! Reading distributions, and the data files that they name.

use super::data::{self, Loaded};
use super::syntax::{Kind, Value};
use super::term::Term;
use super::text::Text;
use super::values::{Form, Spelled};
use crate::model::LinkDelay;
use crate::problem::{Problem, Result};
use crate::random::Distribution;
use serde::Serialize;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const MAX_DATA_MEGABYTES: u64 = 256;

const FORMS: [&str; 11] = [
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
    "Matrix(file: \"pings.csv\", round_trip: true)",
];

/// Tells whether a data file still holds the numbers that results were made from.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct DataFile {
    pub file: String,
    /// CRC-32 of the numbers as read, so saving the file in another style changes nothing.
    pub checksum: u32,
}

/// Reads distributions, and remembers the files that they used.
#[derive(Default)]
pub(super) struct Distributions {
    /// What paths are relative to.
    pub folder: PathBuf,
    pub files: Vec<DataFile>,
    /// Where they were read from.
    pub paths: Vec<PathBuf>,
    pub warnings: Vec<Problem>,
    /// By the value as written, since a sweep may name one file many times.
    samples: HashMap<String, Spelled<Distribution>>,
    matrices: HashMap<String, Spelled<LinkDelay>>,
}

impl Distributions {
    pub fn in_folder(folder: &Path) -> Self {
        Self { folder: folder.into(), ..Self::default() }
    }

    pub fn read(&mut self, value: &Value, what: &str) -> Result<Spelled<Distribution>> {
        let constant = |value: &Value| {
            value
                .amount(what)
                .map(|number| Spelled::new(Distribution::Constant(number), Term::number(number)))
        };
        if let Kind::Number(_) = value.kind {
            return constant(value);
        }
        let form = value.form("a distribution", &FORMS)?;
        match form.name {
            "Constant" => constant(form.only()?),
            "Mixture" => self.mixture(&form, what),
            "Samples" => self.samples(&form),
            "Matrix" => Err(value
                .problem("a `Matrix` can only be a `link_delay` by itself")
                .remedy("`Samples` draws measured values anywhere")),
            _ => parametric(&form),
        }
    }

    pub fn link_delay(&mut self, value: &Value) -> Result<Spelled<LinkDelay>> {
        let Some(form) = value.form("", &FORMS).ok().filter(|form| form.name == "Matrix") else {
            return Ok(self.read(value, "`link_delay`")?.map(LinkDelay::Drawn));
        };
        if let Some(known) = self.matrices.get(value.text) {
            return Ok(known.clone());
        }
        let [_, round_trip, _] = form.fields(["file", "round_trip", "column"])?;
        let round_trip =
            round_trip.map(|value| value.word("true or false", &["true", "false"])).transpose()?
                == Some("true");
        let (mut sites, mut fields) = self.load(&form, data::read_matrix, |sites| &sites.delays)?;
        if round_trip {
            sites.delays.iter_mut().for_each(|delay| *delay /= 2.0);
            fields.insert(1, ("round_trip", Term::word("true")));
        }
        let matrix = Spelled::new(LinkDelay::Matrix(Arc::new(sites)), Term::form("Matrix", fields));
        Ok(self.matrices.entry(value.text.into()).or_insert(matrix).clone())
    }

    fn mixture(&mut self, form: &Form, what: &str) -> Result<Spelled<Distribution>> {
        let misshapen = |value: &Value, message| {
            value.problem(message).remedy(format!("write it as in `{}`", form.example))
        };
        let mut parts = Vec::new();
        let mut terms = Vec::new();
        for pair in form.only()?.items() {
            let (weight, part) = match &pair.kind {
                Kind::Form { name: "", arguments }
                    if arguments.len() == 2 && arguments[0].name.is_none() =>
                {
                    (arguments[0].value.amount("a weight")?, self.read(&arguments[1].value, what)?)
                }
                _ => {
                    return Err(misshapen(
                        pair,
                        "each part of a `Mixture` is a weight and a distribution",
                    ));
                }
            };
            terms.push(Term::form("", [("", Term::number(weight)), ("", part.term)]));
            parts.extend((weight > 0.0).then_some((weight, part.value)));
        }
        if parts.is_empty() {
            return Err(misshapen(form.value, "a `Mixture` needs a part with a weight above zero"));
        }
        Ok(Spelled::new(Distribution::mixture(parts), Term::wrapping("Mixture", Term::list(terms))))
    }

    fn samples(&mut self, form: &Form) -> Result<Spelled<Distribution>> {
        if let Some(known) = self.samples.get(form.value.text) {
            return Ok(known.clone());
        }
        form.allow_only(&["file", "column"])?;
        let (values, fields) = self.load(form, data::read_samples, |values| values)?;
        let samples =
            Spelled::new(Distribution::Samples(values.into()), Term::form("Samples", fields));
        Ok(self.samples.entry(form.value.text.into()).or_insert(samples).clone())
    }

    /// Reads the form's `file` and `column`. Returns the contents, and those two fields as they are
    /// spelled.
    fn load<T>(
        &mut self,
        form: &Form,
        read: fn(&Text, Option<&str>) -> Result<Loaded<T>>,
        numbers: fn(&T) -> &Vec<f64>,
    ) -> Result<(T, Vec<(&'static str, Term)>)> {
        let file = form.required("file")?;
        let written = PathBuf::from(file.string("`file`")?);
        let column = form.field("column").map(|column| column.string("`column`")).transpose()?;
        let here = |problem| file.file.mark(problem, file.file.span_of(file.text));
        let path = self.folder.join(&written);
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(file
                .problem(format!("{} is not a regular file", path.display()))
                .remedy("name a CSV, JSON or text file"));
        }
        let Loaded { contents, warnings } = Text::read(&path, MAX_DATA_MEGABYTES)
            .and_then(|text| read(&text, column.as_deref()))
            .map_err(here)?;
        self.warnings.extend(warnings.into_iter().map(here));
        self.paths.push(path);

        // Results hold no absolute path.
        let shown = if written.has_root() {
            written.file_name().unwrap_or_default()
        } else {
            written.as_os_str()
        }
        .to_string_lossy();
        let mut checksum = crc32fast::Hasher::new();
        numbers(&contents).iter().for_each(|number| checksum.update(&number.to_le_bytes()));
        self.files.push(DataFile { file: shown.to_string(), checksum: checksum.finalize() });
        let mut fields = vec![("file", Term::text(&shown))];
        fields.extend(column.map(|column| ("column", Term::text(&column))));
        Ok((contents, fields))
    }
}

/// The distributions that are given by named numbers.
fn parametric(form: &Form) -> Result<Spelled<Distribution>> {
    let names: Vec<_> = form
        .example
        .split(['(', ','])
        .skip(1)
        .filter_map(|field| Some(field.split_once(':')?.0.trim()))
        .collect();
    form.allow_only(&names)?;
    let amount = |name| form.required(name)?.amount(&format!("`{name}`"));
    let positive = |name| form.required(name)?.positive(&format!("`{name}`"));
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
        _ => Distribution::Gamma(
            rand_distr::Gamma::new(positive("shape")?, positive("scale")?)
                .map_err(|error| form.value.problem(error.to_string()))?,
        ),
    };
    let fields: Vec<_> =
        names.iter().map(|&name| Ok((name, Term::number(amount(name)?)))).collect::<Result<_>>()?;
    Ok(Spelled::new(distribution, Term::form(form.name, fields)))
}
