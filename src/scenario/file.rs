//! Reading a scenario's fields.

use super::conditions::Conditions;
use super::data_files::{DataFiles, StandIns};
use super::description::Description;
use super::distributions::Distributions;
use super::encoding::with_plain_spaces;
use super::form::Form;
use super::links::LinkReader;
use super::overlay_files::OverlayFiles;
use super::syntax::{self, Value};
use super::syntax_errors::SMALLEST;
use super::text::Text;
use super::units::TimeUnit;
use super::values::parse_count;
use super::{doubts, fields, footprint, measuring, rumors, scanner, sweeps};
use crate::model::MAX_NODES;
use crate::problem::{Error, Problem, Result};
use crate::protocol::{Properties, Property};
use indexmap::IndexSet;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fmt;
use std::path::{Path, PathBuf};

pub(crate) const MAX_TRIALS: u64 = 1_000_000_000;
pub(super) const MAX_MEGABYTES: u64 = 1;
/// The name of a scenario that is in no file.
pub(super) const UNSAVED: &str = "scenario.ron";

/// A scenario, with the contents of the data files that it names.
///
/// [`load`](Self::load) reads one from a file, and [`str::parse`] from a string. Both check all but
/// its protocols, which only a [`Simulator`](crate::Simulator) knows, and the `baseline` and
/// `charts` that refer to them.
#[derive(Clone)]
pub struct Scenario {
    pub(super) file: Text,
    pub(super) path: Option<PathBuf>,
    home: Home,
    pub(super) data_paths: Vec<PathBuf>,
    /// Without cases.
    pub(super) description: Description,
    sizes: NodeCounts,
    /// Each serves from its number of nodes on.
    conditions: BTreeMap<u32, Conditions>,
    pub(super) overlays: OverlayFiles,
    pub(super) warnings: Vec<Problem>,
}

/// Where a scenario's text is read as if it stood.
#[derive(Clone)]
pub(super) struct Home {
    /// It gives the default title, and the folder of data files.
    pub path: PathBuf,
    pub stand_ins: StandIns,
}

impl Home {
    fn at(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), stand_ins: StandIns::new() }
    }
}

/// The numbers of nodes.
#[derive(Clone)]
struct NodeCounts {
    all: Vec<u32>,
    /// Whether `nodes` was left out, so that they are those of the overlays.
    are_of_files: bool,
}

impl NodeCounts {
    /// Those that a protocol runs with.
    fn of(&self, protocol: &Value, overlays: &OverlayFiles) -> Vec<u32> {
        let own = overlays.nodes_of(protocol).filter(|_| self.are_of_files);
        own.map_or_else(|| self.all.clone(), |nodes| vec![nodes])
    }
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
        Ok(Self::from_bytes(text.as_bytes(), UNSAVED)?)
    }
}

impl Scenario {
    /// Reads a file. The paths of data files are relative to its folder.
    pub fn load(path: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let path = path.as_ref();
        let scenario = Self::read(Text::read(path, MAX_MEGABYTES)?, Home::at(path), None)?;
        Ok(Self { path: Some(path.into()), ..scenario })
    }

    pub(crate) fn from_bytes(bytes: &[u8], name: &str) -> Result<Self> {
        Text::check_size(name, bytes.len() as u64, MAX_MEGABYTES)?;
        Self::read(Text::decode(name.into(), bytes)?, Home::at(name), None)
    }

    /// The same scenario with this number of nodes in place of its own, which all its fields must
    /// suit.
    pub(crate) fn with_nodes(&self, nodes: u32) -> Result<Self> {
        let resized = Self::read(self.file.clone(), self.home.clone(), Some(nodes))?;
        Ok(Self { path: self.path.clone(), ..resized })
    }

    pub(super) fn read(file: Text, home: Home, nodes: Option<u32>) -> Result<Self> {
        let path = &home.path;
        let file = Text { content: scanner::with_plain_gaps(&file.content), ..file };
        footprint::require_for_text(&file)?;
        let root = syntax::parse(&file)?;
        let form = scenario_form(&root)?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut distributions = Distributions::new(DataFiles::new(folder, home.stand_ins.clone()));

        let protocols = sweeps::alternatives(form.required("protocol")?, |value| {
            sweeps::unfold_parameters(value, &[])
        })?;
        let mut overlays = OverlayFiles::default();
        let size = |value: &Value| Ok(value.count("`nodes`", 1..=MAX_NODES.into())? as u32);
        let written = form.field("nodes").map(|given| given.each(size)).transpose()?;
        let sizes = match nodes.map(|nodes| vec![nodes]).or(written) {
            Some(all) => NodeCounts { all, are_of_files: false },
            None => {
                overlays.open(&protocols, &mut distributions.files)?;
                let found = protocols.iter().filter_map(|protocol| overlays.nodes_of(protocol));
                NodeCounts {
                    all: Vec::from_iter(IndexSet::<_>::from_iter(found)),
                    are_of_files: true,
                }
            }
        };
        let Some(&fewest) = sizes.all.iter().min() else {
            let problem = form.misshapen("needs `nodes`");
            return Err(problem.or("only an `overlay` from a file makes that needless"));
        };

        let string = |name: &str| {
            form.field(name).map(|value| value.string(&format!("`{name}`"))).transpose()
        };
        let time_unit = string("time_unit")?.unwrap_or_default();
        let mut links = LinkReader::new(TimeUnit::named(&time_unit));
        let mut read = |nodes| Conditions::read(&form, nodes, &mut distributions, &mut links);
        let first = read(fewest)?;
        let pairs = protocols.iter().map(|protocol| sizes.of(protocol, &overlays).len()).sum();
        let cases = first.count_cases(pairs, &form)?;
        footprint::require_for(form.value, cases as u64 * footprint::BYTES_PER_CASE)?;
        let mut conditions = BTreeMap::from([(fewest, first)]);
        if Conditions::depend_on_nodes(&form) {
            for &nodes in sizes.all.iter().filter(|&&nodes| nodes > fewest) {
                conditions.insert(nodes, read(nodes)?);
            }
        }
        for &nodes in &sizes.all {
            rumors::require_ids(&form, &serving(&conditions, nodes).rumors, nodes)?;
        }
        // Stored results list the overlays last among their files.
        overlays.open(&protocols, &mut distributions.files)?;
        overlays.find_twins(&links);
        let DataFiles { files: data, paths: data_paths, readings, units, mut warnings, .. } =
            distributions.files;
        let (_, largest) = conditions.last_key_value().expect("there is one at least");

        let count = |name: &str, allowed| {
            form.field(name).map(|value| value.count(&format!("`{name}`"), allowed)).transpose()
        };
        let name = |part: Option<&OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
        let description = Description {
            file: name(path.file_name()),
            source: file.content.clone(),
            title: string("title")?.unwrap_or_else(|| name(path.file_stem())),
            time_unit,
            trials: count("trials", 1..=MAX_TRIALS)?.unwrap_or(100),
            seed: count("seed", 0..=u64::MAX)?.unwrap_or(0),
            max_requests: count("max_requests", 1..=u64::MAX)?,
            require: match form.field("require") {
                Some(value) => read_required(value, largest)?,
                None => Properties::NONE,
            },
            data,
            readings: readings.into_iter().collect(),
            measures: measuring::read(&form)?.needed(),
            cases: Vec::new(),
        };
        warnings.extend(doubts::of_numbers(&form, description.seed));
        warnings.extend(doubts::of_rumor_bits(&form, largest));
        warnings.extend(doubts::of_time_unit(&form, &description.time_unit, &units));
        Ok(Self {
            file,
            path: None,
            home,
            data_paths,
            description,
            sizes,
            conditions,
            overlays,
            warnings,
        })
    }

    pub(super) fn sizes_of(&self, protocol: &Value) -> Vec<u32> {
        self.sizes.of(protocol, &self.overlays)
    }

    pub(super) fn conditions_for(&self, nodes: u32) -> &Conditions {
        serving(&self.conditions, nodes)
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

fn serving(conditions: &BTreeMap<u32, Conditions>, nodes: u32) -> &Conditions {
    conditions.range(..=nodes).next_back().expect("the fewest nodes have some").1
}

/// Goes back to the text for what can be read only once the protocols are known, so that errors
/// have a place.
pub(super) fn with_fields<T>(file: &Text, read: impl FnOnce(&Form) -> Result<T>) -> Result<T> {
    footprint::require_for_text(file)?;
    read(&scenario_form(&syntax::parse(file)?)?)
}

pub(super) fn scenario_form<'v, 'a>(root: &'v Value<'a>) -> Result<Form<'v, 'a, 'static>> {
    let form = root.form_or_bare("a scenario", SMALLEST)?;
    form.allow_only(&fields::OF_SCENARIO)?;
    Ok(form)
}

fn read_required(value: &Value, conditions: &Conditions) -> Result<Properties> {
    let in_rounds = conditions.timings.iter().any(|timed| timed.timing.in_rounds);
    let judged = Properties::judged(in_rounds && !conditions.has_pieces());
    let mut required = Properties::NONE;
    for item in value.items() {
        let name = item.word("a property", &Property::ALL.map(Property::name))?;
        let Some(property) = judged.iter().find(|property| property.name() == name) else {
            if in_rounds {
                let problem = item.problem(format!("`{name}` is not judged for a rumor in pieces"));
                return Err(problem.remedy("remove it, or leave `pieces` out"));
            }
            let message =
                format!("`{name}` is judged only in `Rounds`, so nothing here would check it");
            return Err(item.problem(message).remedy("remove it, or add `Rounds` to `timing`"));
        };
        required = required | Properties::of(&[property]);
    }
    Ok(required)
}
