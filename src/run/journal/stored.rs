//! The manifest as a journal stores it, field for field.
//!
//! The program's own types may change freely, as long as they can be made from these. A field here
//! is never renamed or removed, and a new one needs a default for the journals that lack it. A
//! field that this program does not know could change the trials, so it is refused.

use crate::protocol::Properties;
use crate::run::{Manifest, Shard};
use crate::scenario::{self, Coordinates, Description, Term};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Header {
    sampling_version: u32,
    shard: Share,
    scenario: Scenario,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Share {
    index: u32,
    count: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Scenario {
    file: String,
    source: String,
    title: String,
    time_unit: String,
    trials: u64,
    seed: u64,
    /// That of the first case.
    rumor_bits: u64,
    max_requests: Option<u64>,
    /// A bit for each property.
    require: u8,
    data: Vec<DataFile>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    readings: Vec<String>,
    cases: Vec<Case>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DataFile {
    file: String,
    checksum: u32,
}

/// Its values are RON in the standard spelling.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    protocol: String,
    /// Format 1 has none.
    #[serde(default = "first_revision")]
    revision: u32,
    nodes: u32,
    failures: String,
    timing: String,
    /// The fields of `timing` once more, one by one.
    timing_fields: Vec<(String, String)>,
    /// Only where it differs from the scenario's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rumor_bits: Option<u64>,
    theory: Theory,
}

fn first_revision() -> u32 {
    1
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Theory {
    bound: Option<(String, f64)>,
    exact: Option<Exact>,
}

#[derive(Serialize, Deserialize)]
enum Exact {
    Gp(f64),
    Wakeup(f64),
    Fixed(u32),
    Timed(f64),
}

impl From<&Manifest> for Header {
    fn from(manifest: &Manifest) -> Self {
        let Manifest { sampling_version, shard, scenario } = manifest.clone();
        let rumor_bits = scenario.cases.first().map_or(0, |case| case.rumor_bits);
        let data_file = |scenario::DataFile { file, checksum }| DataFile { file, checksum };
        Self {
            sampling_version,
            shard: Share { index: shard.index, count: shard.count },
            scenario: Scenario {
                file: scenario.file,
                source: scenario.source,
                title: scenario.title,
                time_unit: scenario.time_unit,
                trials: scenario.trials,
                seed: scenario.seed,
                rumor_bits,
                max_requests: scenario.max_requests,
                require: scenario.require.0,
                data: scenario.data.into_iter().map(data_file).collect(),
                readings: scenario.readings,
                cases: scenario.cases.into_iter().map(|case| Case::new(case, rumor_bits)).collect(),
            },
        }
    }
}

impl Case {
    fn new(case: Coordinates, usual_rumor_bits: u64) -> Self {
        let Coordinates { protocol, revision, nodes, failures, timing, rumor_bits, theory } = case;
        let spell = |(name, value): &(String, Term)| (name.clone(), value.to_string());
        let exact = theory.exact.map(|exact| match exact {
            scenario::Exact::Gp(failure) => Exact::Gp(failure),
            scenario::Exact::Wakeup(failure) => Exact::Wakeup(failure),
            scenario::Exact::Fixed(crashed) => Exact::Fixed(crashed),
            scenario::Exact::Timed(failure) => Exact::Timed(failure),
        });
        Self {
            protocol: protocol.to_string(),
            revision,
            nodes,
            failures: failures.to_string(),
            timing: timing.to_string(),
            timing_fields: timing.fields().iter().map(spell).collect(),
            rumor_bits: Some(rumor_bits).filter(|&bits| bits != usual_rumor_bits),
            theory: Theory { bound: theory.bound, exact },
        }
    }
}

impl From<Header> for Manifest {
    fn from(Header { sampling_version, shard, scenario }: Header) -> Self {
        // A sweep repeats few values in many cases.
        let mut terms = HashMap::new();
        let mut term = |spelling: String| {
            terms.entry(spelling).or_insert_with_key(|text| Term::from_spelling(text)).clone()
        };
        let coordinates = |case: Case| Coordinates {
            protocol: term(case.protocol),
            revision: case.revision,
            nodes: case.nodes,
            failures: term(case.failures),
            timing: term(case.timing),
            rumor_bits: case.rumor_bits.unwrap_or(scenario.rumor_bits),
            theory: scenario::Theory {
                bound: case.theory.bound,
                exact: case.theory.exact.map(|exact| match exact {
                    Exact::Gp(failure) => scenario::Exact::Gp(failure),
                    Exact::Wakeup(failure) => scenario::Exact::Wakeup(failure),
                    Exact::Fixed(crashed) => scenario::Exact::Fixed(crashed),
                    Exact::Timed(failure) => scenario::Exact::Timed(failure),
                }),
            },
        };
        let data_file = |DataFile { file, checksum }| scenario::DataFile { file, checksum };
        Self {
            sampling_version,
            shard: Shard { index: shard.index, count: shard.count },
            scenario: Description {
                file: scenario.file,
                source: scenario.source,
                title: scenario.title,
                time_unit: scenario.time_unit,
                trials: scenario.trials,
                seed: scenario.seed,
                max_requests: scenario.max_requests,
                require: Properties(scenario.require),
                data: scenario.data.into_iter().map(data_file).collect(),
                readings: scenario.readings,
                cases: scenario.cases.into_iter().map(coordinates).collect(),
            },
        }
    }
}
