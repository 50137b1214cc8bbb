//! From scenario and data files to validated cases.

mod catalog;
mod data;
mod distributions;
mod failures;
mod syntax;
mod syntax_errors;
#[cfg(test)]
mod tests;
mod text;
mod theory;
mod timing;
mod values;

pub(crate) use catalog::Catalog;
pub(crate) use distributions::DataFile;
pub(crate) use text::Text;
pub(crate) use theory::Theory;
pub(crate) use values::{name_of, parse_count};

use crate::engine::{AnyFamily, Installed};
use crate::model::{Failures, MAX_NODES, Model, Timing};
use crate::problem::{Problem, Result};
use crate::protocol::{Properties, Property};
use distributions::Distributions;
use serde::{Deserialize, Serialize};
use std::path::Path;
use std::sync::Arc;
use syntax::{Kind, Value};
use timing::Timed;
use values::{Form, Spelled};

pub(crate) const MAX_TRIALS: u64 = 1_000_000_000;
const MAX_CASES: usize = 10_000;
const MAX_MEGABYTES: u64 = 1;
/// Every case repeats its values as text, so long values and many cases must not come together.
const MAX_LABEL_BYTES: usize = 32 << 20;
const DEFAULT_REQUESTS_PER_NODE: u64 = 1000;

const FIELDS: [&str; 11] = [
    "title",
    "protocol",
    "nodes",
    "failures",
    "timing",
    "trials",
    "seed",
    "rumor_bits",
    "time_unit",
    "require",
    "max_requests",
];

pub(crate) struct Scenario {
    pub description: Description,
    /// As many as the description has.
    pub cases: Vec<Case>,
    pub warnings: Vec<Problem>,
}

/// A scenario as results know it: plain data, which needs neither protocols nor data files.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Description {
    /// The file's name without its folder, and its text.
    pub file: String,
    pub source: String,
    pub title: String,
    pub time_unit: String,
    pub trials: u64,
    pub seed: u64,
    pub rumor_bits: u64,
    pub max_requests: Option<u64>,
    pub require: Properties,
    pub data: Vec<DataFile>,
    pub cases: Vec<Label>,
}

impl Description {
    /// A case as messages name it.
    pub fn name_case(&self, number: usize) -> String {
        format!(
            "case {number} ({}) of {}",
            crate::problem::shorten(&self.cases[number].to_string(), 200),
            self.file
        )
    }
}

/// A case in RON text.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Label {
    pub protocol: String,
    pub nodes: u32,
    pub failures: String,
    pub timing: String,
    /// The fields of `timing`, one by one.
    pub timing_fields: Vec<(String, String)>,
    pub theory: Theory,
}

impl Label {
    pub fn in_rounds(&self) -> bool {
        self.timing == "Rounds"
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            formatter,
            "{}, {} nodes, {}, {}",
            self.protocol, self.nodes, self.failures, self.timing
        )
    }
}

pub(crate) struct Case {
    pub family: Arc<dyn AnyFamily>,
    pub model: Model,
    required: Properties,
}

impl Case {
    /// What must hold when so many nodes crash.
    pub fn promised(&self, crashed: u32) -> Properties {
        self.family.promises(&self.model.setting(crashed)) | self.required
    }

    pub fn install(&self) -> Box<dyn Installed + '_> {
        self.family.install(&self.model, self.required)
    }
}

impl Scenario {
    pub fn load(path: &Path, catalog: &Catalog) -> Result<Self> {
        Self::read(&Text::read(path, MAX_MEGABYTES)?, path, catalog)
    }

    /// `path` gives the default title, and the folder of data files.
    pub fn read(file: &Text, path: &Path, catalog: &Catalog) -> Result<Self> {
        let root = syntax::parse(file)?;
        let example = "Scenario(protocol: Gp, nodes: 1024)";
        let form = match &root.kind {
            Kind::Form { name: "", arguments } => {
                Form { value: &root, arguments, name: "Scenario", example }
            }
            _ => root.form("a scenario", &[example])?,
        };
        form.allow_only(&FIELDS)?;
        let mut distributions = Distributions::in_folder(path.parent().unwrap_or(Path::new("")));
        let sweep = Sweep::read(&form, catalog, &mut distributions)?;
        let count = |name: &str, allowed| {
            form.field(name).map(|value| value.count(&format!("`{name}`"), allowed)).transpose()
        };
        let string = |name: &str| {
            form.field(name).map(|value| value.string(&format!("`{name}`"))).transpose()
        };
        let name = |part: Option<&std::ffi::OsStr>| {
            part.unwrap_or_default().to_string_lossy().into_owned()
        };
        let mut description = Description {
            file: name(path.file_name()),
            source: file.content.clone(),
            title: string("title")?.unwrap_or_else(|| name(path.file_stem())),
            time_unit: string("time_unit")?.unwrap_or_default(),
            trials: count("trials", 1..=MAX_TRIALS)?.unwrap_or(100),
            seed: count("seed", 0..=u64::MAX)?.unwrap_or(0),
            rumor_bits: count("rumor_bits", 0..=u64::MAX)?.unwrap_or(0),
            max_requests: count("max_requests", 1..=u64::MAX)?,
            require: form
                .field("require")
                .map_or(Ok(Properties::NONE), |value| read_required(value, &sweep))?,
            data: distributions.files,
            cases: Vec::new(),
        };
        let cases;
        (description.cases, cases) = sweep.unfold(&description).unzip();
        Ok(Self { description, cases, warnings: distributions.warnings })
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.description.seed = seed;
        self.cases.iter_mut().for_each(|case| case.model.seed = seed);
    }
}

/// The values of the four fields that can be swept.
struct Sweep {
    protocols: Vec<catalog::Chosen>,
    sizes: Vec<u32>,
    failures: Vec<Spelled<Failures>>,
    timings: Vec<Timed>,
}

impl Sweep {
    fn read(form: &Form, catalog: &Catalog, distributions: &mut Distributions) -> Result<Self> {
        let protocols = form.required("protocol")?.each("protocol", |value| catalog.read(value))?;
        let sizes = form
            .required("nodes")?
            .each("nodes", |value| Ok(value.count("`nodes`", 1..=MAX_NODES.into())? as u32))?;
        let fewest_nodes = sizes.iter().copied().min().unwrap_or(1);
        let failures = match form.field("failures") {
            Some(given) => given
                .each("failures", |value| failures::read(value, fewest_nodes, distributions))?,
            None => vec![Spelled::new(Failures::None, "None")],
        };
        let mut timings = Vec::new();
        match form.field("timing") {
            Some(given) => {
                _ = given.each("timing", |value| {
                    timings.extend(timing::read(value, distributions)?);
                    if timings.len() > MAX_CASES { Err(too_many_cases(value)) } else { Ok(()) }
                })?
            }
            None => timings.push(Timed::plain(Timing::default())),
        }
        let cases = [protocols.len(), sizes.len(), failures.len(), timings.len()]
            .into_iter()
            .fold(1, usize::saturating_mul);
        let longest_label = failures
            .iter()
            .map(|failures| failures.text.len())
            .chain(timings.iter().map(|timed| timed.text().len()))
            .max()
            .unwrap_or(0);
        if cases > MAX_CASES || cases * longest_label > MAX_LABEL_BYTES {
            return Err(too_many_cases(form.value));
        }
        Ok(Self { protocols, sizes, failures, timings })
    }

    fn unfold<'a>(&'a self, description: &'a Description) -> impl Iterator<Item = (Label, Case)> {
        let Self { protocols, sizes, failures, timings } = self;
        (0..protocols.len() * sizes.len() * failures.len() * timings.len()).map(move |number| {
            let timed = &timings[number % timings.len()];
            let number = number / timings.len();
            let failing = &failures[number % failures.len()];
            let number = number / failures.len();
            let nodes = sizes[number % sizes.len()];
            let protocol = &protocols[number / sizes.len()];
            let model = Model {
                nodes,
                failures: failing.value.clone(),
                timing: timed.timing.clone(),
                rumor_bits: description.rumor_bits,
                max_requests: description
                    .max_requests
                    .unwrap_or(DEFAULT_REQUESTS_PER_NODE * u64::from(nodes)),
                seed: description.seed,
            };
            let (family, built_in) = protocol.value.clone();
            let label = Label {
                protocol: protocol.text.clone(),
                nodes,
                failures: failing.text.clone(),
                timing: timed.text(),
                timing_fields: timed.fields.clone(),
                theory: Theory::of(built_in, &model),
            };
            (
                label,
                Case {
                    family,
                    required: description
                        .require
                        .within(Properties::judged(model.timing.in_rounds)),
                    model,
                },
            )
        })
    }
}

fn too_many_cases(value: &Value) -> Problem {
    let message = format!(
        "the sweep is over the limit of {MAX_CASES} cases, or of {} MB for their names",
        MAX_LABEL_BYTES >> 20
    );
    value
        .problem(message)
        .remedy("every combination of the lists is a case; shorten them, or split the scenario")
}

fn read_required(value: &Value, sweep: &Sweep) -> Result<Properties> {
    let judged = Properties::judged(sweep.timings.iter().any(|timed| timed.timing.in_rounds));
    value.items().iter().try_fold(Properties::NONE, |required, item| {
        let name = item.word("a property", &Property::ALL.map(Property::name))?;
        let property = judged.iter().find(|property| property.name() == name);
        let unjudged = || {
            item.problem(format!(
                "`{name}` is judged only in `Rounds`, so nothing here would check it"
            ))
            .remedy("remove it, or add `Rounds` to `timing`")
        };
        Ok(required | Properties::of(&[property.ok_or_else(unjudged)?]))
    })
}
