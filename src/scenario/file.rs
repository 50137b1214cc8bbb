//! Reading a scenario's fields.

use super::data_files::DataFiles;
use super::description::Description;
use super::distributions::Distributions;
use super::encoding::with_plain_spaces;
use super::form::Form;
use super::limits::{MAX_CASES, MAX_LABEL_BYTES, too_many_cases};
use super::links::Links;
use super::overlays::Overlays;
use super::syntax::{self, Value};
use super::syntax_errors::SMALLEST;
use super::term::Term;
use super::text::Text;
use super::timing::{self, Timed};
use super::values::{Spelled, parse_count};
use super::{doubts, failures, fields, footprint, measuring, scanner, sweeps};
use crate::model::{Failures, MAX_NODES, Timing};
use crate::problem::{Error, Problem, Result};
use crate::protocol::{Properties, Property};
use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) const MAX_TRIALS: u64 = 1_000_000_000;
const MAX_MEGABYTES: u64 = 1;

/// A scenario, with the contents of the data files that it names.
///
/// [`load`](Self::load) reads one from a file, and [`str::parse`] from a string. Both check all but
/// its protocols, which only a [`Simulator`](crate::Simulator) knows, and the `baseline` and
/// `charts` that refer to them.
#[derive(Clone)]
pub struct Scenario {
    pub(super) file: Text,
    pub(super) path: Option<PathBuf>,
    pub(super) data_paths: Vec<PathBuf>,
    /// Without cases.
    pub(super) description: Description,
    pub(super) sizes: Vec<u32>,
    pub(super) failures: Vec<Spelled<Failures>>,
    pub(super) timings: Vec<Timed>,
    pub(super) rumor_lengths: Vec<u64>,
    pub(super) overlays: Overlays,
    pub(super) warnings: Vec<Problem>,
}

impl fmt::Debug for Scenario {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Scenario").field(&self.file.content).finish()
    }
}

/// The paths of data files are relative to the current folder.
impl std::str::FromStr for Scenario {
    type Err = Error;

    fn from_str(text: &str) -> std::result::Result<Self, Error> {
        Ok(Self::from_bytes(text.as_bytes(), "scenario.ron")?)
    }
}

impl Scenario {
    /// Reads a file. The paths of data files are relative to its folder.
    pub fn load(path: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let path = path.as_ref();
        let scenario = Self::read(Text::read(path, MAX_MEGABYTES)?, path, None)?;
        Ok(Self { path: Some(path.into()), ..scenario })
    }

    pub(crate) fn from_bytes(bytes: &[u8], name: &str) -> Result<Self> {
        Text::check_size(name, bytes.len() as u64, MAX_MEGABYTES)?;
        Self::read(Text::decode(name.into(), bytes)?, name.as_ref(), None)
    }

    /// The same scenario with this number of nodes in place of its own, which all its fields must
    /// suit.
    pub(crate) fn with_nodes(&self, nodes: u32) -> Result<Self> {
        let path = self.path.as_deref().unwrap_or(self.file.name.as_ref());
        Ok(Self { path: self.path.clone(), ..Self::read(self.file.clone(), path, Some(nodes))? })
    }

    /// `path` gives the default title, and the folder of data files.
    fn read(file: Text, path: &Path, nodes: Option<u32>) -> Result<Self> {
        let file = Text { content: scanner::with_plain_gaps(&file.content), ..file };
        footprint::require_for_text(&file)?;
        let root = syntax::parse(&file)?;
        let form = scenario_form(&root)?;
        let mut distributions = Distributions::in_folder(path.parent().unwrap_or(Path::new("")));

        let protocols = sweeps::alternatives(form.required("protocol")?, |value| {
            sweeps::unfold_parameters(value, &[])
        })?
        .len();
        let size = |value: &Value| Ok(value.count("`nodes`", 1..=MAX_NODES.into())? as u32);
        let written_sizes = form.required("nodes")?.each(size)?;
        let sizes = nodes.map_or(written_sizes, |nodes| vec![nodes]);
        let fewest_nodes = sizes.iter().copied().min().unwrap_or(1);
        let failures = match form.field("failures") {
            Some(given) => {
                given.each(|value| failures::read(value, fewest_nodes, &mut distributions))?
            }
            None => vec![Spelled::new(Failures::default(), Term::word("None"))],
        };
        let mut links = Links::new(&failures);
        let timings = match form.field("timing") {
            Some(given) => timing::read_all(given, &mut distributions, &mut links)?,
            None => vec![Timed::plain(Timing::default())],
        };
        for value in form.field("failures").map_or(&[][..], Value::items) {
            failures::require_sites(value, &timings)?;
        }
        let overlays = Overlays::new(
            form.required("protocol")?.items(),
            &sizes,
            &timings,
            &mut distributions.files,
        )?;
        let DataFiles { files: data, paths: data_paths, readings, units, mut warnings, .. } =
            distributions.files;

        let rumor_lengths = match form.field("rumor_bits") {
            Some(given) => given.each(|value| value.count("`rumor_bits`", 0..=u64::MAX))?,
            None => vec![0],
        };

        let lengths = [protocols, sizes.len(), failures.len(), timings.len(), rumor_lengths.len()];
        let cases = lengths.into_iter().fold(1, usize::saturating_mul);
        let terms = failures.iter().map(|failures| failures.term.clone());
        let mut terms = terms.chain(timings.iter().map(Timed::term));
        if cases > MAX_CASES || terms.any(|term| cases * term.to_string().len() > MAX_LABEL_BYTES) {
            return Err(too_many_cases(form.value));
        }
        footprint::require_for(form.value, cases as u64 * footprint::BYTES_PER_CASE)?;

        let count = |name: &str, allowed| {
            form.field(name).map(|value| value.count(&format!("`{name}`"), allowed)).transpose()
        };
        let string = |name: &str| {
            form.field(name).map(|value| value.string(&format!("`{name}`"))).transpose()
        };
        let name = |part: Option<&OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
        let description = Description {
            file: name(path.file_name()),
            source: file.content.clone(),
            title: string("title")?.unwrap_or_else(|| name(path.file_stem())),
            time_unit: string("time_unit")?.unwrap_or_default(),
            trials: count("trials", 1..=MAX_TRIALS)?.unwrap_or(100),
            seed: count("seed", 0..=u64::MAX)?.unwrap_or(0),
            max_requests: count("max_requests", 1..=u64::MAX)?,
            require: match form.field("require") {
                Some(value) => read_required(value, &timings)?,
                None => Properties::NONE,
            },
            data,
            readings: readings.into_iter().collect(),
            measures: measuring::read(&form)?.needed(),
            cases: Vec::new(),
        };
        warnings.extend(doubts::of_numbers(&form, description.seed));
        warnings.extend(doubts::of_rumor_bits(&form, &rumor_lengths, &timings));
        warnings.extend(doubts::of_time_unit(&form, &description.time_unit, &units));
        Ok(Self {
            file,
            path: None,
            data_paths,
            description,
            sizes,
            failures,
            timings,
            rumor_lengths,
            overlays,
            warnings,
        })
    }

    /// Whether it has the text and the data that stored trials were made from.
    pub(crate) fn is_source_of(&self, stored: &Description) -> bool {
        // The first release stored every no-break space as a plain one.
        with_plain_spaces(&self.description.source) == with_plain_spaces(&stored.source)
            && self.description.data == stored.data
    }

    /// Whether it has the same number in a field as the text that stored trials were made from.
    /// If the trials have another, that came from an option.
    pub(crate) fn agrees_on(&self, field: &str, stored: &Description) -> bool {
        let written = |file: &Text| {
            let read =
                |form: &Form| Ok(form.field(field).and_then(|value| parse_count(value.text)));
            with_fields(file, read).ok()
        };
        written(&self.file) == written(&stored.text())
    }
}

/// Goes back to the text for what can be read only once the protocols are known, so that errors
/// have a place.
pub(super) fn with_fields<T>(file: &Text, read: impl FnOnce(&Form) -> Result<T>) -> Result<T> {
    footprint::require_for_text(file)?;
    read(&scenario_form(&syntax::parse(file)?)?)
}

fn scenario_form<'v, 'a>(root: &'v Value<'a>) -> Result<Form<'v, 'a, 'static>> {
    let form = root.form_or_bare("a scenario", SMALLEST)?;
    form.allow_only(&fields::OF_SCENARIO)?;
    Ok(form)
}

fn read_required(value: &Value, timings: &[Timed]) -> Result<Properties> {
    let judged = Properties::judged(timings.iter().any(|timed| timed.timing.in_rounds));
    let mut required = Properties::NONE;
    for item in value.items() {
        let name = item.word("a property", &Property::ALL.map(Property::name))?;
        let Some(property) = judged.iter().find(|property| property.name() == name) else {
            let message =
                format!("`{name}` is judged only in `Rounds`, so nothing here would check it");
            return Err(item.problem(message).remedy("remove it, or add `Rounds` to `timing`"));
        };
        required = required | Properties::of(&[property]);
    }
    Ok(required)
}
