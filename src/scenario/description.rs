//! A scenario as results know it: plain data, which needs neither protocols nor data files.

use super::data_files::DataFile;
use super::rumors::RumorField;
use super::term::Term;
use super::text::Text;
use super::theory::Theory;
use crate::metrics::Frame;
use crate::model::Measure;
use crate::numbers::plural;
use crate::prose::shorten;
use crate::protocol::{Look, Properties};
use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone, Debug)]
pub(crate) struct Description {
    /// The file's name without its folder, and its text.
    pub file: String,
    pub source: String,
    pub title: String,
    pub time_unit: String,
    pub trials: u64,
    pub seed: u64,
    pub max_requests: Option<u64>,
    pub require: Properties,
    pub data: Vec<DataFile>,
    /// What was read from the data files, a line for each.
    pub readings: Vec<String>,
    /// Those that its trials have values for.
    pub measures: Vec<Measure>,
    pub cases: Vec<Coordinates>,
}

impl Description {
    pub(super) fn text(&self) -> Text {
        Text { name: self.file.clone(), content: self.source.clone() }
    }

    /// The options that choose these trials, whatever the file says.
    pub fn as_options(&self) -> String {
        format!("--seed {} --trials {}", self.seed, self.trials)
    }

    pub fn frame(&self, case: usize) -> Frame<'_> {
        let case = &self.cases[case];
        let has_midrun_crashes = case.has_failure("Midrun");
        Frame { nodes: case.nodes, has_midrun_crashes, measures: &self.measures }
    }

    /// A case as messages name it.
    pub fn name_case(&self, number: usize) -> String {
        let coordinates = shorten(&self.cases[number].to_string(), 200);
        format!("case {number} ({coordinates}) of {}", self.file)
    }
}

/// Where a case lies in its sweep.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Coordinates {
    pub protocol: Term,
    pub revision: Revision,
    pub nodes: u32,
    pub failures: Term,
    pub timing: Term,
    pub rumor_bits: u64,
    pub pieces: u32,
    /// `None` if all pieces are.
    pub needed: Option<u32>,
    /// Those that gave any of the last three, by the names of their fields.
    pub formulas: BTreeMap<String, String>,
    /// What the paper says about this point.
    pub theory: Theory,
    /// That of its protocol. A merge cannot ask the family for it.
    pub look: Look,
}

/// Trials of different revisions are never mixed.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub(crate) struct Revision {
    /// The protocol's [`Family::REVISION`](crate::Family::REVISION).
    pub protocol: u32,
    /// That of the simulator's rules, as far as they bear on the case.
    pub rules: u32,
}

impl Coordinates {
    /// All but its protocol. Cases that share this can be compared.
    pub fn setting(&self) -> (u32, &Term, &Term, [u64; 3]) {
        (self.nodes, &self.failures, &self.timing, RumorField::ALL.map(|field| field.value(self)))
    }

    /// ", in 8 pieces with 4 needed", or nothing for a whole rumor.
    pub fn in_pieces(&self) -> String {
        match (self.pieces, self.needed.filter(|&needed| needed < self.pieces)) {
            (1, _) => String::new(),
            (pieces, None) => format!(", in {pieces} pieces"),
            (pieces, Some(needed)) => format!(", in {pieces} pieces with {needed} needed"),
        }
    }

    /// Whether its failures are of this form, or have such a part however deep within `All`.
    pub fn has_failure(&self, name: &str) -> bool {
        self.failures.contains(&|part| part.name() == name)
    }

    pub fn in_rounds(&self) -> bool {
        self.timing.name() == "Rounds"
    }
}

impl fmt::Display for Coordinates {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { protocol, nodes, failures, timing, rumor_bits, .. } = self;
        let plural = plural((*nodes).into());
        let failures =
            if failures.name() == "None" { "no failures".into() } else { failures.to_string() };
        write!(formatter, "{protocol}, {nodes} node{plural}, {failures}, {timing}")?;
        if *rumor_bits > 0 {
            write!(formatter, ", a rumor of {rumor_bits} bits")?;
        }
        formatter.write_str(&self.in_pieces())
    }
}
